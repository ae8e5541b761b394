"""Stands in front of NSD at a name server's address, to break what a zone file cannot."""

from __future__ import annotations

import contextlib
import dataclasses
import socket
import struct
import threading
from typing import Callable

import dns.flags
import dns.message
import dns.query
import dns.rcode
import dns.rrset
from dns.message import Message

MTU = 1500
IP_HEADER_SIZE = 20
MORE_FRAGMENTS = 0x2000
ICMP_UNREACHABLE = 3
ICMP_PROHIBITED = 13
ROUTER = "127.0.9.1"
STRANGER = "127.0.9.2"


def ip_packet(source: str, destination: str, protocol: int, payload: bytes, flags: int) -> bytes:
    size = IP_HEADER_SIZE + len(payload)
    header = struct.pack("!BxHHHBBxx", 0x45, size, 0, flags, 64, protocol)
    return header + socket.inet_aton(source) + socket.inet_aton(destination) + payload


def udp_datagram(source_port: int, destination_port: int, payload: bytes) -> bytes:
    return struct.pack("!HHHxx", source_port, destination_port, 8 + len(payload)) + payload


def checksum(data: bytes) -> int:
    """RFC 1071."""
    return 0xFFFF - (int.from_bytes(data + b"\0" * (len(data) % 2), "big") - 1) % 0xFFFF - 1


@dataclasses.dataclass(frozen=True)
class Query:
    """One query over UDP, and the ways to reply to it."""

    server: Server
    link: socket.socket
    client: tuple[str, int]
    wire: bytes

    @property
    def message(self) -> Message:
        return dns.message.from_wire(self.wire)

    def true_reply(self) -> bytes:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
            link.settimeout(5)
            link.sendto(self.wire, (self.server.backend, 53))
            return link.recv(65535)

    def empty_reply(self, rcode: dns.rcode.Rcode = dns.rcode.NOERROR) -> Message:
        reply = dns.message.make_response(self.message)
        reply.set_rcode(rcode)
        return reply

    def send(self, wire: bytes) -> None:
        self.link.sendto(wire, self.client)

    def send_packet(self, source: str, protocol: int, payload: bytes, flags: int = 0) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_RAW) as link:
            packet = ip_packet(source, self.client[0], protocol, payload, flags)
            link.sendto(packet, (self.client[0], 0))


Conduct = Callable[[Query], None]


def answer(query: Query) -> None:
    query.send(query.true_reply())


def ignore(_: Query) -> None:
    pass


def fail_with(rcode: dns.rcode.Rcode) -> Conduct:
    return lambda query: query.send(query.empty_reply(rcode).to_wire())


def refer_upward(query: Query) -> None:
    reply = query.empty_reply()
    reply.authority.append(dns.rrset.from_text(".", 3600, "IN", "NS", "ns."))
    query.send(reply.to_wire())


def reject_edns(query: Query) -> None:
    """As a server does that predates EDNS (RFC 6891 §7)."""
    reply = query.empty_reply(dns.rcode.FORMERR)
    reply.use_edns(False)
    query.send(reply.to_wire() if query.message.edns >= 0 else query.true_reply())


def ignore_edns(query: Query) -> None:
    if query.message.edns < 0:
        answer(query)


def truncate(query: Query) -> None:
    reply = query.empty_reply()
    reply.flags |= dns.flags.AA | dns.flags.TC
    query.send(reply.to_wire())


def answer_from_elsewhere(query: Query) -> None:
    datagram = udp_datagram(53, query.client[1], query.true_reply())
    query.send_packet(STRANGER, socket.IPPROTO_UDP, datagram)


def lose_fragments(query: Query) -> None:
    """Of a reply that the path must split, only the first fragment arrives."""
    reply = query.true_reply()
    datagram = udp_datagram(53, query.client[1], reply)
    first = datagram[: MTU - IP_HEADER_SIZE]
    if first == datagram:
        query.send(reply)
    else:
        query.send_packet(query.server.address, socket.IPPROTO_UDP, first, MORE_FRAGMENTS)


def prohibit(query: Query) -> None:
    """A firewall on the way rejects the query, and quotes it (RFC 1812 §5.2.7.1)."""
    datagram = udp_datagram(query.client[1], 53, query.wire)
    quote = ip_packet(query.client[0], query.server.address, socket.IPPROTO_UDP, datagram, 0)
    kind = bytes([ICMP_UNREACHABLE, ICMP_PROHIBITED])
    error = kind + struct.pack("!H4x", checksum(kind + quote)) + quote
    query.send_packet(ROUTER, socket.IPPROTO_ICMP, error)


@dataclasses.dataclass
class Server:
    """`conduct` and `answers_tcp` may change while it runs."""

    address: str
    backend: str
    conduct: Conduct = answer
    answers_tcp: bool = True
    opens_udp: bool = True
    opens_tcp: bool = True

    def start(self) -> None:
        """It runs until the process ends."""
        if self.opens_udp:
            link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            link.bind((self.address, 53))
            threading.Thread(target=self._serve_udp, args=[link], daemon=True).start()
        if self.opens_tcp:
            listener = socket.create_server((self.address, 53))
            threading.Thread(target=self._accept, args=[listener], daemon=True).start()

    def _serve_udp(self, link: socket.socket) -> None:
        while True:
            wire, client = link.recvfrom(65535)
            with contextlib.suppress(TimeoutError):  # NSD is being restarted
                self.conduct(Query(self, link, client, wire))

    def _accept(self, listener: socket.socket) -> None:
        while True:
            link, _ = listener.accept()
            threading.Thread(target=self._serve_tcp, args=[link], daemon=True).start()

    def _serve_tcp(self, link: socket.socket) -> None:
        with link, contextlib.suppress(EOFError, ConnectionError):
            while True:
                query, _ = dns.query.receive_tcp(link)
                if self.answers_tcp:
                    dns.query.send_tcp(
                        link, dns.query.tcp(query, self.backend).to_wire(None, 65535)
                    )
