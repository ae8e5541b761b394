"""Half an hour at a caching resolver, with its clients on one side and the servers on the other."""

from __future__ import annotations

import heapq
import struct
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from signing import APEX_TYPES, TTL, Key, Type, Zone, after_owner, below
from traffic import MICROSECONDS, NXDOMAIN, OPT_WITH_DO, RESOLVER, SERVER, Connection, Reply
from traffic import Traffic, client_address, question, reply, with_length
from workloads import HOSTS, Resolver, rsa_key

HALF_AN_HOUR = 1_800 * MICROSECONDS
ZONES = 50_000
FAILING_ZONES = 20
CLIENTS = 5_000
SERVERS = 2_000
RETRY = 800_000  # microseconds
SERVFAIL = 2
RESPONSE, RECURSION_DESIRED, RECURSION_AVAILABLE, AUTHENTIC_DATA = 0x8000, 0x100, 0x80, 0x20
OPT_WITHOUT_DO = bytes.fromhex("00 0029 04d0 00000000 0000")
# What the clients add to a query: a tenth set DO, and most of the rest send no EDNS at all.
CLIENT_OPTS = [OPT_WITH_DO] + 3 * [OPT_WITHOUT_DO] + 6 * [b""]
CHAIN = sorted(HOSTS)


class Overlapping(Traffic):
    """Packets may be made out of order, and wait here for their time."""

    def begin(self) -> None:
        super().begin()
        self.waiting: list[tuple[int, bytes]] = []

    def write_frame(self, frame: bytes) -> None:
        heapq.heappush(self.waiting, (self.clock, frame))
        self.clock += self.gap

    def go_to(self, now: int) -> None:
        """No packet may be made for an earlier time after this."""
        while self.waiting and self.waiting[0][0] <= now:
            self.clock, frame = heapq.heappop(self.waiting)
            super().write_frame(frame)
        self.clock = now

    def end(self) -> None:
        self.go_to(self.clock + HALF_AN_HOUR)


class Data(NamedTuple):
    """What a zone says to one question. Without DO, a client gets the first record alone."""

    rcode: int
    records: list[bytes]
    is_denial: bool


class Cached(NamedTuple):
    data: Data
    since: int
    ttl: int


FAILURE = Data(SERVFAIL, [], False)


def with_ttl(record: bytes, ttl: int) -> bytes:
    place = (2 if record[0] == 0xC0 else record.index(0) + 1) + 4
    return record[:place] + ttl.to_bytes(4, "big") + record[place + 4 :]


@dataclass
class Site:
    """A zone, its server, and what the resolver has learnt of them."""

    zone: Zone
    number: int
    is_silent: bool
    known_since: int = 0
    said: dict[tuple[str, Type], Data] = field(default_factory=dict)
    soa: list[bytes] = field(default_factory=list)

    @property
    def server(self) -> bytes:
        host = SERVERS + self.number if self.is_silent else self.number % SERVERS
        return bytes([198, 18]) + (host + 1).to_bytes(2, "big")

    def says(self, host: str, kind: Type) -> Data:
        key = (host, kind) if host in HOSTS else ("", Type.A)
        if key not in self.said:
            self.said[key] = self.sign(*key)
        return self.said[key]

    def sign(self, host: str, kind: Type) -> Data:
        """Half of the zones have no IPv6 addresses."""
        zone = self.zone
        if host and (kind == Type.A or self.number // 10 % 2 == 0):
            address = bytes.fromhex("cb0071" if kind == Type.A else "20010db8" + "00" * 11)
            address += bytes([self.number % 256])
            return Data(0, zone.rrset(below(host, zone.name), kind, address, asked=True), False)
        self.soa = self.soa or zone.soa()
        if not host:
            span = zone.nsec(zone.name, below(CHAIN[0], zone.name), *APEX_TYPES)
            return Data(NXDOMAIN, self.soa + span, True)
        following = (
            zone.name if host == CHAIN[-1] else below(CHAIN[CHAIN.index(host) + 1], zone.name)
        )
        span = zone.nsec(below(host, zone.name), following, Type.A, Type.RRSIG)
        return Data(0, self.soa + span, True)

    def referral(self) -> Reply:
        name, parent, key = self.zone.name, self.zone.parent, self.zone.key
        assert parent is not None
        server = below("ns", name)
        if key is not None:
            proof = parent.rrset(name, Type.DS, key.ds(name))
        else:
            following = below(name[1 : 1 + name[0]].decode() + "a", parent.name)
            proof = parent.nsec(name, following, Type.NS, Type.RRSIG)
        records = [name + after_owner(Type.NS, server), *proof]
        records += [server + after_owner(Type.A, self.server), OPT_WITH_DO]
        header = struct.pack("!5H", RESPONSE, 1, 0, 3, 2)
        return Reply(header, b"".join(records), "secure" if key else "insecure")


class CachingResolver(Resolver):
    def __init__(self, file: BinaryIO) -> None:
        self.wire = Overlapping(file, 20)
        super().__init__(self.wire)
        self.sites: dict[int, Site] = {}
        self.cache: dict[bytes, Cached] = {}
        for zone in self.top_zones:
            self.learn_chain(zone)

    def site(self, number: int) -> Site:
        """Of ten zones, two use P-256, one uses RSA and seven are unsigned. Past ZONES come those
        that fail: by expired signatures, or by a server that does not answer."""
        if number not in self.sites:
            fails = number >= ZONES
            key = Key() if fails or number % 10 in (1, 6) else None
            key = rsa_key(1 + number % 7) if number % 10 == 3 else key
            zone = self.new_zone(number, key, lapsed=fails and number % 2 == 0)
            zone.ttl = (60, 300, 300, TTL)[number // 3 % 4]
            self.sites[number] = Site(zone, number, is_silent=fails and not zone.lapsed)
        return self.sites[number]

    def mix_case(self, asked: bytes) -> bytes:
        """Lengths, digits and the type lack bit 0x40, which marks the letters."""
        plain = int.from_bytes(asked, "big")
        letters = plain & int.from_bytes(b"\x40" * len(asked), "big")
        flips = letters >> 1 & self.random.getrandbits(8 * len(asked))
        return (plain ^ flips).to_bytes(len(asked), "big")

    def ask(self, server: bytes, asked: bytes, answer: Reply | None) -> None:
        wire = self.wire
        query = wire.new_query(self.mix_case(asked))
        port = 10_000 + wire.queries % 50_021
        wire.write_udp(RESOLVER + server, port, 53, query)
        wire.clock += RETRY if answer is None else 5_000 + self.random.getrandbits(15)
        if answer is not None:
            wire.write_udp(server + RESOLVER, 53, port, wire.response_to(query, answer))

    def resolve(self, site: Site, asked: bytes, host: str, kind: Type) -> Cached:
        wire, zone = self.wire, site.zone
        is_new = site.known_since == 0
        if is_new:
            self.ask(SERVER, asked, site.referral())
            site.known_since = wire.clock
        wire.clock = max(wire.clock, site.known_since)
        if site.is_silent:
            for _ in range(3):
                self.ask(site.server, asked, None)
            return Cached(FAILURE, wire.clock, 5)
        data = site.says(host, kind)
        answer = [] if data.is_denial else data.records
        authority = data.records if data.is_denial else []
        self.ask(site.server, asked, reply(zone.verdict, answer, authority, data.rcode))
        cached = Cached(data, wire.clock, zone.ttl)
        if is_new and zone.key is not None:
            keys = zone.rrset(zone.name, Type.DNSKEY, zone.key.rdata, asked=True)
            self.ask(site.server, question(zone.name, Type.DNSKEY), reply("secure", keys, []))
            site.known_since = wire.clock
        return Cached(FAILURE, wire.clock, 5) if zone.lapsed else cached

    def answer(self, site: Site, host: str, kind: Type, opt: bytes) -> Reply:
        """Moves the clock on to when the answer is ready."""
        wire = self.wire
        asked = question(below(host, site.zone.name), kind)
        cached = self.cache.get(asked)
        # It fetches anew shortly before the TTL ends, as resolvers that prefetch do.
        if cached is None or wire.clock >= cached.since + (cached.ttl - 2) * MICROSECONDS:
            cached = self.cache[asked] = self.resolve(site, asked, host, kind)
        wire.clock = max(wire.clock, cached.since, site.known_since)
        data = cached.data
        ttl = cached.ttl - (wire.clock - cached.since) // MICROSECONDS
        wants_dnssec = opt == OPT_WITH_DO
        records = [with_ttl(each, ttl) for each in data.records[: None if wants_dnssec else 1]]
        verdict = "none" if data is FAILURE else site.zone.verdict
        flags = RESPONSE | RECURSION_DESIRED | RECURSION_AVAILABLE | data.rcode
        flags |= AUTHENTIC_DATA if wants_dnssec and verdict == "secure" else 0
        counts = (0, len(records)) if data.is_denial else (len(records), 0)
        header = struct.pack("!5H", flags, 1, *counts, bool(opt))
        return Reply(header, b"".join(records) + opt, verdict)

    def serve(self, client: int, site: Site, host: str, kind: Type) -> None:
        """One client in 50 uses TCP, and one in 7 mixes the case of its names."""
        wire = self.wire
        opt = CLIENT_OPTS[client % len(CLIENT_OPTS)]
        asked = question(below(host, site.zone.name), kind)
        asked = self.mix_case(asked) if client % 7 == 0 else asked
        identifier = wire.new_query(asked)[:2]
        query = identifier + struct.pack("!5H", RECURSION_DESIRED, 1, 0, 0, bool(opt)) + asked + opt
        address, port = client_address(1 + client), 10_000 + wire.queries % 50_021
        tcp = Connection(wire, address + RESOLVER, (port, 53)) if client // 10 % 50 == 0 else None
        if tcp is not None:
            tcp.send(True, with_length(query))
        else:
            wire.write_udp(address + RESOLVER, port, 53, query)
        answer = self.answer(site, host, kind, opt)
        wire.verdicts[answer.verdict] += 1
        response = identifier + answer.header + asked + answer.records
        if tcp is not None:
            tcp.send(False, with_length(response))
            tcp.close()
        else:
            wire.write_udp(RESOLVER + address, 53, port, response)


def both_sides(file: BinaryIO, size: int, zones: int = ZONES) -> Resolver:
    """`size` lookups, of which 1% fail and 5% are for names that do not exist."""
    world = CachingResolver(file)
    start = world.wire.clock
    draw = world.random.random
    for count, number in zip(range(size), world.by_popularity(zones)):
        world.wire.go_to(start + count * HALF_AN_HOUR // size)
        site = world.site(ZONES + number % FAILING_ZONES if draw() < 0.01 else number)
        host = f"a{count:07}" if draw() < 0.05 else HOSTS[int(draw() ** 4 * len(HOSTS))]
        world.serve(int(draw() * CLIENTS), site, host, Type.AAAA if draw() < 0.3 else Type.A)
    return world


def busy_resolver(file: BinaryIO, size: int) -> Resolver:
    """The same over few zones, so that a short capture has a cache as warm as a long one."""
    return both_sides(file, size, 60)
