"""Builds the KEY/SIG/NXT sample packet by packet, as no server signs that way today."""

from __future__ import annotations

import random
import socket
import struct
from pathlib import Path

import dns.flags
import dns.message
import dns.name
import dns.rcode
import dns.rdata
import dns.rrset
from dns.rdatatype import DS, KEY, NS, NXT, SIG, SOA, A, RdataType

from keys import DAY, ZSK, Key

START = 1054461600  # 2003-06-01 10:00:00 UTC
TTL = 3600
CLIENT = "192.0.2.1"
LINKTYPE_RAW = 101


def opaque(name: dns.name.Name, kind: RdataType, rdata: bytes) -> dns.rrset.RRset:
    """dnspython has no classes for these types. KEY and SIG are laid out as DNSKEY and RRSIG."""
    return dns.rrset.from_rdata(name, TTL, dns.rdata.GenericRdata("IN", kind, rdata))


def nxt(name: str, following: str, *types: RdataType) -> dns.rrset.RRset:
    """RFC 2535 §5.2: one flat bit map."""
    bitmap = sum(1 << 127 - kind for kind in (*types, SIG, NXT)).to_bytes(16, "big").rstrip(b"\0")
    return opaque(
        dns.name.from_text(name), NXT, dns.name.from_text(following).to_digestable() + bitmap
    )


def signed(key: Key, *rrsets: dns.rrset.RRset) -> list[dns.rrset.RRset]:
    result = []
    for rrset in rrsets:
        signature = key.sign(rrset, inception=START - 7 * DAY, expiration=START + 23 * DAY)
        result += [rrset, opaque(rrset.name, SIG, signature.to_wire())]
    return result


def udp_packet(source: tuple[str, int], destination: tuple[str, int], payload: bytes) -> bytes:
    addresses = socket.inet_aton(source[0]) + socket.inet_aton(destination[0])
    header = struct.pack("!BBHIBB", 0x45, 0, 28 + len(payload), 0, 64, socket.IPPROTO_UDP)
    checksum = 0xFFFF - sum(struct.unpack("!9H", header + addresses)) % 0xFFFF
    udp = struct.pack("!4H", source[1], destination[1], 8 + len(payload), 0)
    return header + struct.pack("!H", checksum) + addresses + udp + payload


class Capture:
    def __init__(self) -> None:
        self.content = struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, LINKTYPE_RAW)
        self.questions: list[str] = []

    def exchange(
        self, server: str, question: str, records: list[dns.rrset.RRset], rcode: str = "NOERROR"
    ) -> None:
        self.questions.append(question)
        number = len(self.questions)
        name, kind = question.split()
        query = dns.message.make_query(name, kind, want_dnssec=True, id=number, flags=0)
        reply = dns.message.make_response(query)
        reply.want_dnssec()
        reply.flags |= dns.flags.AA
        reply.set_rcode(dns.rcode.from_text(rcode))
        (reply.authority if records[0].rdtype == SOA else reply.answer).extend(records)
        ends = (CLIENT, 40000 + number), (server, 53)
        self._add(number * 50000, udp_packet(ends[0], ends[1], query.to_wire()))
        self._add(number * 50000 + 20000, udp_packet(ends[1], ends[0], reply.to_wire()))

    def _add(self, microseconds: int, packet: bytes) -> None:
        self.content += struct.pack("<4I", START, microseconds, len(packet), len(packet)) + packet


def build(path: Path, rng: random.Random) -> tuple[str, list[str]]:
    """Returns the line for the anchor file, and the questions, which are all secure by design."""
    top = Key.generate(dns.name.from_text("test."), 5, ZSK, rng)
    key = Key.generate(dns.name.from_text("museum.test."), 1, ZSK, rng, bits=1024)
    top_server, server = "198.51.100.1", "203.0.113.1"
    soa = dns.rrset.from_text(
        key.owner, TTL, "IN", SOA, f"ns.museum.test. admin.museum.test. 1 7200 3600 1209600 {TTL}"
    )
    address = dns.rrset.from_text("www.museum.test.", TTL, "IN", A, "203.0.113.80")
    apex = nxt("museum.test.", "ns.museum.test.", NS, SOA, KEY)
    last = nxt("www.museum.test.", "museum.test.", A)

    capture = Capture()
    capture.exchange(server, "www.museum.test. A", signed(key, address))
    capture.exchange(
        top_server, "test. KEY", signed(top, opaque(top.owner, KEY, top.record.to_wire()))
    )
    ds = opaque(key.owner, DS, key.ds(1).to_wire())
    capture.exchange(top_server, "museum.test. DS", signed(top, ds))
    keys = opaque(key.owner, KEY, key.record.to_wire())
    capture.exchange(server, "museum.test. KEY", signed(key, keys))
    capture.exchange(server, "www.museum.test. MX", signed(key, soa, last))
    capture.exchange(server, "gift.museum.test. A", signed(key, soa, apex), "NXDOMAIN")
    path.write_bytes(capture.content)
    return f"test. IN DS {top.ds(1)}\n", capture.questions
