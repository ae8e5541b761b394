"""Zones for the lab: their records, delegations, NSEC or NSEC3 chains and signatures."""

from __future__ import annotations

import dataclasses
import random
from typing import Any, Iterable, Iterator

import dns.dnssec
import dns.name
import dns.rdata
import dns.rdatatype
import dns.rrset
from dns.name import Name
from dns.rdatatype import DNSKEY, DS, NS, NSEC, NSEC3, NSEC3PARAM, RRSIG, RdataType

from keys import KSK, ZSK, Key

Place = tuple[Name, RdataType]


@dataclasses.dataclass(frozen=True)
class Nsec3:
    iterations: int = 0
    salt: str = ""
    opt_out: bool = False

    def hash(self, name: Name) -> str:
        return dns.dnssec.nsec3_hash(name, self.salt, self.iterations, 1)

    def fields(self, flags: int) -> str:
        return f"1 {flags} {self.iterations} {self.salt or '-'}"


def server_address(depth: int) -> str:
    """All zones of one depth share a server, so that each delegation is a real referral."""
    return f"127.0.1.{depth + 1}"


class Zone:
    """Unsigned until it is given keys. Names in arguments are relative to its apex."""

    def __init__(self, name: str, parent: Zone | None, ttl: int = 3600) -> None:
        self.apex: Name = dns.name.from_text(name, parent.apex if parent else dns.name.root)
        self.parent: Zone = parent or self
        self.depth: int = parent.depth + 1 if parent else 0
        self.ttl = ttl
        self.children: list[Zone] = []
        self.rrsets: dict[Place, dns.rrset.RRset] = {}
        self.signatures: dict[Place, list[Any]] = {}
        self.keys: list[Key] = []
        self.nsec3: Nsec3 | None = None

        self.add("@", "SOA", f"ns admin 1 7200 3600 1209600 {ttl}")
        for zone in (self, parent) if parent else (self,):
            zone.add(self.apex, "NS", str(self.name("ns")))
            zone.add(self.name("ns"), "A", server_address(self.depth))
        if parent:
            parent.children.append(self)

    @property
    def ksk(self) -> Key:
        return self.keys[0]

    @property
    def zsk(self) -> Key:
        return self.keys[1]

    def name(self, name: str | Name) -> Name:
        return name if isinstance(name, Name) else dns.name.from_text(name, self.apex)

    def add(self, name: str | Name, kind: str, text: str) -> None:
        record = dns.rdata.from_text("IN", kind, text, origin=self.apex, relativize=False)
        place = (self.name(name), record.rdtype)
        self.put(place, [*self.rrsets.get(place, []), record])

    def put(self, place: Place, records: Iterable[dns.rdata.Rdata]) -> None:
        """Replaces an RRset, and leaves its signatures as they were."""
        self.rrsets[place] = dns.rrset.from_rdata_list(place[0], self.ttl, list(records))

    def remove(self, place: Place) -> None:
        self.rrsets.pop(place, None)
        self.signatures.pop(place, None)

    def use_keys(self, ksk: Key, zsk: Key, *spares: Key) -> None:
        self.keys = [ksk, zsk, *spares]
        self.put((self.apex, DNSKEY), [key.record for key in self.keys])

    def secure(self, algorithm: int, rng: random.Random, bits: int = 2048, digest: int = 2) -> Zone:
        """Gives the zone new keys, and its parent the DS."""
        ksk, zsk = (Key.generate(self.apex, algorithm, flags, rng, bits) for flags in (KSK, ZSK))
        self.use_keys(ksk, zsk)
        if self.parent is not self and self.parent.keys:
            self.parent.put((self.apex, DS), [ksk.ds(digest)])
        return self

    def sign_rrset(self, place: Place, **fields: Any) -> None:
        key = self.ksk if place[1] == DNSKEY else self.zsk
        self.signatures[place] = [key.sign(self.rrsets[place], **fields)]

    def sign(self) -> None:
        """Makes the chain of denial and all signatures anew."""
        self.signatures = {}
        for place in [place for place in self.rrsets if place[1] in (NSEC, NSEC3, NSEC3PARAM)]:
            self.remove(place)
        if not self.keys:
            return
        if self.nsec3:
            self._chain_nsec3(self.nsec3)
        else:
            self._chain_nsec()
        for place in self._own_places():
            if place[1] != NS or place[0] == self.apex:
                self.sign_rrset(place)

    def tree(self) -> Iterator[Zone]:
        yield self
        for child in self.children:
            yield from child.tree()

    def text(self) -> str:
        lines = [rrset.to_text() for rrset in self.rrsets.values()]
        for (name, _), signatures in self.signatures.items():
            lines += [f"{name} {self.ttl} IN RRSIG {signature}" for signature in signatures]
        return "\n".join(lines) + "\n"

    def _own_places(self) -> list[Place]:
        """All but glue."""
        glue = {child.name("ns") for child in self.children}
        return [place for place in self.rrsets if place[0] not in glue]

    def _types_by_name(self) -> dict[Name, set[RdataType]]:
        types: dict[Name, set[RdataType]] = {}
        for name, kind in self._own_places():
            types.setdefault(name, set()).add(kind)
        return types

    def _chain_nsec(self) -> None:
        types = self._types_by_name()
        names = sorted(types)
        for name, following in zip(names, names[1:] + names[:1]):
            self.add(name, "NSEC", f"{following} {type_list(types[name] | {NSEC, RRSIG})}")

    def _chain_nsec3(self, nsec3: Nsec3) -> None:
        """RFC 5155 §7.1."""
        self.add("@", "NSEC3PARAM", nsec3.fields(0))
        types: dict[str, set[RdataType]] = {}
        for name, kinds in self._types_by_name().items():
            unsigned_cut = kinds == {NS}
            if unsigned_cut and nsec3.opt_out:
                continue
            types[nsec3.hash(name)] = kinds if unsigned_cut else kinds | {RRSIG}
            while name != self.apex:
                name = name.parent()
                types.setdefault(nsec3.hash(name), set())
        digests = sorted(types)
        for digest, following in zip(digests, digests[1:] + digests[:1]):
            fields = nsec3.fields(int(nsec3.opt_out))
            self.add(digest.lower(), "NSEC3", f"{fields} {following} {type_list(types[digest])}")


def type_list(types: Iterable[RdataType]) -> str:
    return " ".join(dns.rdatatype.to_text(kind) for kind in sorted(types))


def anchor_text(root: Zone) -> str:
    return f"{root.apex} IN DS {root.ksk.ds()}\n"
