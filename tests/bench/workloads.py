"""The captures of the benchmark. Keys are new each time; the traffic and its totals are not."""

from __future__ import annotations

import random
from bisect import bisect
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, islice
from typing import BinaryIO

from carriers import DnstapTraffic, TlsTraffic
from signing import APEX_TYPES, TTL, Key, Type, Zone, below, nsec3_hash
from traffic import MICROSECONDS, NXDOMAIN, SERVER, Connection, Reply, Traffic
from traffic import client_address, question, reply, with_length

TWO_HOURS = 7_200 * MICROSECONDS
HOSTS = ("www", "mail", "api", "cdn", "app", "blog", "media", "store")


@cache
def rsa_key(number: int) -> Key:
    """They are slow to make, so zones share them."""
    return Key(use_rsa=True)


def mixed_key(number: int) -> Key | None:
    """Of ten zones, five use P-256, two use RSA and three are unsigned."""
    if number % 10 < 5:
        return Key()
    return rsa_key(1 + number % 7) if number % 10 < 7 else None


class Resolver:
    """Asks for a zone's chain after its first answer, and again when the TTL has run out."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self.random = random.Random(1)
        self.root = Zone(b"\0", None, rsa_key(0))
        self.top_zones = [
            Zone(below(label, b"\0"), self.root, Key()) for label in ("example", "invalid", "test")
        ]
        self.chains: dict[bytes, list[tuple[bytes, Reply]]] = {}
        self.stale_at: dict[bytes, int] = {}

    def new_zone(self, number: int, key: Key | None, lapsed: bool = False) -> Zone:
        parent = self.top_zones[number % len(self.top_zones)]
        return Zone(below(f"zone{number:07}", parent.name), parent, key, lapsed)

    def learn_chain(self, zone: Zone) -> None:
        if self.traffic.clock < self.stale_at.get(zone.name, 0):
            return
        if zone.parent is not None:
            self.learn_chain(zone.parent)
        self.stale_at[zone.name] = self.traffic.clock + TTL * MICROSECONDS
        if zone.name not in self.chains:
            self.chains[zone.name] = list(link_exchanges(zone))
        for asked, answer in self.chains[zone.name]:
            self.traffic.exchange(asked, answer)

    def look_up(self, zone: Zone, asked: bytes, answer: Reply) -> None:
        self.traffic.exchange(asked, answer)
        self.learn_chain(zone)

    def by_popularity(self, count: int) -> Iterator[int]:
        """Endless numbers below `count`, by Zipf's law."""
        weights = list(accumulate(1 / rank for rank in range(5, count + 5)))
        while True:
            yield from self.random.choices(range(count), cum_weights=weights, k=4096)


def link_exchanges(zone: Zone) -> Iterator[tuple[bytes, Reply]]:
    name, parent, key = zone.name, zone.parent, zone.key
    if parent is not None and key is not None:
        ds = parent.rrset(name, Type.DS, key.ds(name), asked=True)
        yield question(name, Type.DS), reply("secure", ds, [])
    elif parent is not None:
        following = below(name[1 : 1 + name[0]].decode() + "a", parent.name)
        proof = parent.soa() + parent.nsec(name, following, Type.NS, Type.RRSIG)
        yield question(name, Type.DS), reply("secure", [], proof)
    if key is not None:
        keys = zone.rrset(name, Type.DNSKEY, key.rdata, asked=True)
        yield question(name, Type.DNSKEY), reply("secure", keys, [])


def address_exchange(zone: Zone, host: str, kind: Type = Type.A) -> tuple[bytes, Reply]:
    name = below(host, zone.name)
    prefix = bytes.fromhex("cb0071" if kind == Type.A else "20010db8" + "00" * 11)
    records = zone.rrset(name, kind, prefix + bytes([sum(name) % 256]), asked=True)
    return question(name, kind), reply(zone.verdict, records, [])


def upstream(file: BinaryIO, size: int, zone_count: int, carrier: type[Traffic]) -> Resolver:
    """Two hours; 1% of the zones have expired signatures, and a tenth of the names do not exist."""
    world = Resolver(carrier(file, TWO_HOURS // (2 * size)))
    zones = [world.new_zone(n, mixed_key(n), lapsed=n % 100 == 11) for n in range(zone_count)]
    kinds = (Type.A, Type.A, Type.AAAA)

    @cache
    def address(number: int, host: str, kind: Type) -> tuple[bytes, Reply]:
        return address_exchange(zones[number], host, kind)

    @cache
    def no_such_name(number: int) -> Reply:
        zone = zones[number]
        span = zone.nsec(zone.name, below(min(HOSTS), zone.name), *APEX_TYPES)
        return reply(zone.verdict, [], zone.soa() + span, NXDOMAIN)

    for number in world.by_popularity(len(zones)):
        if world.traffic.queries >= size:
            break
        zone = zones[number]
        draw = world.random.getrandbits(24)
        if draw % 10 == 0:
            name = below(f"a{draw:07}", zone.name)
            world.look_up(zone, question(name, Type.A), no_such_name(number))
        else:
            world.look_up(zone, *address(number, HOSTS[draw // 10 % 8], kinds[draw // 80 % 3]))
    return world


def resolver(file: BinaryIO, size: int) -> Resolver:
    return upstream(file, size, 1_000, Traffic)


def long_tail(file: BinaryIO, size: int) -> Resolver:
    return upstream(file, size, 100_000, Traffic)


def over_tls(file: BinaryIO, size: int) -> Resolver:
    return upstream(file, size, 1_000, TlsTraffic)


def as_dnstap(file: BinaryIO, size: int) -> Resolver:
    return upstream(file, size, 1_000, DnstapTraffic)


def distinct(file: BinaryIO, size: int) -> Resolver:
    """An online signer: each answer has a P-256 signature of its own."""
    world = Resolver(Traffic(file, TWO_HOURS // (2 * size)))
    zones = [world.new_zone(number, Key()) for number in range(50)]
    for count, number in enumerate(islice(world.by_popularity(len(zones)), size)):
        world.look_up(zones[number], *address_exchange(zones[number], f"host{count}"))
    return world


def many_zones(file: BinaryIO, size: int) -> Resolver:
    """One answer from each zone, and its chain; 70% have a P-256 key of their own."""
    world = Resolver(Traffic(file, 1_000))
    for number in range(size):
        zone = world.new_zone(number, Key() if number % 10 < 7 else None)
        world.look_up(zone, *address_exchange(zone, "www"))
    return world


def open_flows(file: BinaryIO, size: int) -> Resolver:
    """All connections ask, then all get half of their response, then all get the rest."""
    world = Resolver(Traffic(file, 20))
    traffic = world.traffic
    zone = world.new_zone(0, Key())
    world.learn_chain(zone)
    asked, answer = address_exchange(zone, "www")
    waiting = []
    for number in range(size):
        connection = Connection(traffic, client_address(number) + SERVER, (40_000, 53))
        query = traffic.new_query(asked)
        connection.send(True, with_length(query))
        waiting.append((connection, with_length(traffic.response_to(query, answer))))
    for connection, response in waiting:
        connection.send(False, response[: len(response) // 2])
    for connection, response in waiting:
        connection.send(False, response[len(response) // 2 :])
    return world


def nsec3_flood(file: BinaryIO, size: int) -> Resolver:
    """Random names that do not exist, in a zone of 1,000 names under NSEC3."""
    world = Resolver(Traffic(file, 50))
    zone = world.new_zone(0, Key())
    apex = nsec3_hash(zone.name)
    hashes = sorted([apex, *(nsec3_hash(below(f"host{n}", zone.name)) for n in range(999))])
    spans = [
        zone.nsec3(owner, following, *(APEX_TYPES if owner == apex else (Type.A, Type.RRSIG)))
        for owner, following in zip(hashes, hashes[1:] + hashes[:1])
    ]
    soa = zone.soa()

    def span_of(name: bytes) -> int:
        return (bisect(hashes, nsec3_hash(name)) - 1) % len(hashes)

    @cache
    def denial(span: int) -> Reply:
        needed = {span_of(zone.name), span_of(below("*", zone.name)), span}
        proof = [record for number in sorted(needed) for record in spans[number]]
        return reply("secure", [], soa + proof, NXDOMAIN)

    for _ in range(size):
        name = below(world.random.randbytes(6).hex(), zone.name)
        world.look_up(zone, question(name, Type.A), denial(span_of(name)))
    return world


def unanswered(file: BinaryIO, size: int) -> Resolver:
    """20,000 queries a second, each for a new name, to a server that has gone silent."""
    world = Resolver(Traffic(file, 50))
    zone = world.new_zone(0, Key())
    world.learn_chain(zone)
    for number in range(size):
        world.traffic.exchange(question(below(f"host{number}", zone.name), Type.A), None)
    return world
