"""Writes a resolver's exchanges as a pcap file, and counts what rrsight must find in it."""

from __future__ import annotations

import struct
from collections import Counter
from typing import BinaryIO, NamedTuple

from signing import EPOCH, Type

MICROSECONDS = 1_000_000
RESOLVER = bytes([192, 0, 2, 1])
SERVER = bytes([198, 51, 100, 53])
OPT_WITH_DO = bytes.fromhex("00 0029 04d0 00008000 0000")
QUERY_HEADER = struct.pack("!5H", 0, 1, 0, 0, 1)
NXDOMAIN = 3
FIN, SYN, ACK = 0x01, 0x02, 0x10

PACKET_HEADER = struct.Struct("<4I")
UDP_HEADERS = struct.Struct("!12xH BxH4xBB2x8s HHH2x")
TCP_HEADERS = struct.Struct("!12xH BxH4xBB2x8s HHIIBBH4x")


class Reply(NamedTuple):
    """A response without its ID and its question, so that it can be sent many times."""

    header: bytes
    records: bytes
    verdict: str


def reply(verdict: str, answer: list[bytes], authority: list[bytes], rcode: int = 0) -> Reply:
    header = struct.pack("!5H", 0x8400 + rcode, 1, len(answer), len(authority), 1)
    return Reply(header, b"".join([*answer, *authority, OPT_WITH_DO]), verdict)


def question(name: bytes, kind: Type) -> bytes:
    return name + bytes([0, kind, 0, 1])


class Traffic:
    """Each packet moves the clock on by `gap` microseconds."""

    def __init__(self, file: BinaryIO, gap: int) -> None:
        self.file = file
        self.gap = gap
        self.clock = EPOCH * MICROSECONDS
        self.queries = 0
        self.verdicts: Counter[str] = Counter()
        self.begin()

    def begin(self) -> None:
        self.file.write(struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 1))

    def end(self) -> None:
        """A pcap file needs no ending."""

    def write_frame(self, frame: bytes) -> None:
        seconds, fraction = divmod(self.clock, MICROSECONDS)
        self.file.write(PACKET_HEADER.pack(seconds, fraction, len(frame), len(frame)) + frame)
        self.clock += self.gap

    def write_udp(self, hosts: bytes, source: int, destination: int, message: bytes) -> None:
        size = len(message) + 8
        headers = UDP_HEADERS.pack(0x800, 0x45, size + 20, 64, 17, hosts, source, destination, size)
        self.write_frame(headers + message)

    def new_query(self, asked: bytes) -> bytes:
        self.queries += 1
        identifier = self.queries * 40503 % 65536
        return identifier.to_bytes(2, "big") + QUERY_HEADER + asked + OPT_WITH_DO

    def response_to(self, query: bytes, answer: Reply) -> bytes:
        self.verdicts[answer.verdict] += 1
        return query[:2] + answer.header + query[12 : -len(OPT_WITH_DO)] + answer.records

    def exchange(self, asked: bytes, answer: Reply | None) -> None:
        query = self.new_query(asked)
        port = 10_000 + self.queries % 50_021
        self.write_udp(RESOLVER + SERVER, port, 53, query)
        if answer is not None:
            self.write_udp(SERVER + RESOLVER, 53, port, self.response_to(query, answer))


class Connection:
    """A TCP connection between two addresses and ports, each pair with the client's first."""

    def __init__(self, traffic: Traffic, hosts: bytes, ports: tuple[int, int]) -> None:
        self.traffic = traffic
        self.hosts = hosts
        self.ports = ports
        self.sent = {True: 0, False: 0}  # by the client, and by the server
        self.send(True, b"", SYN)
        self.send(False, b"", SYN | ACK)

    def send(self, from_client: bool, payload: bytes, flags: int = ACK) -> None:
        hosts = self.hosts if from_client else self.hosts[4:] + self.hosts[:4]
        ports = self.ports if from_client else self.ports[::-1]
        numbers = (self.sent[from_client], self.sent[not from_client])
        ip_fields = (0x45, len(payload) + 40, 64, 6, hosts)
        headers = TCP_HEADERS.pack(0x800, *ip_fields, *ports, *numbers, 0x50, flags, 65535)
        self.traffic.write_frame(headers + payload)
        self.sent[from_client] += len(payload) + bool(flags & (SYN | FIN))

    def close(self) -> None:
        self.send(True, b"", FIN | ACK)
        self.send(False, b"", FIN | ACK)


def client_address(number: int) -> bytes:
    return (10 << 24 | number).to_bytes(4, "big")


def with_length(message: bytes) -> bytes:
    return len(message).to_bytes(2, "big") + message
