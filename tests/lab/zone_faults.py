"""What the differential run does to a signed zone. Some is harmless, to catch false alarms."""

from __future__ import annotations

import random
import time
from typing import Any, Callable

import dns.name
import dns.rdata
from dns.rdatatype import CNAME, DNAME, DNSKEY, DS, NS, NSEC, NSEC3, SOA, TXT, A, RdataType

from keys import DAY, KSK, REVOKE, ZSK, Key
from zones import Nsec3, Place, Zone

Fault = Callable[[Zone, random.Random], None]
SignatureFault = Callable[[Zone, Place], None]

UNASSIGNED_ALGORITHM = 100
UNASSIGNED_DIGEST = 100
DENIALS = (NSEC, NSEC3)


def flipped(data: bytes) -> bytes:
    return data[:-8] + bytes([data[-8] ^ 1]) + data[-7:]


def days_from_now(days: int) -> int:
    return int(time.time()) + days * DAY


def new_key(zone: Zone, flags: int, rng: random.Random) -> Key:
    return Key.generate(zone.apex, zone.ksk.record.algorithm, flags, rng, bits=1024)


def places(zone: Zone, *types: RdataType) -> list[Place]:
    return [place for place in zone.signatures if not types or place[1] in types]


# Faults of the signature over one RRset.


def corrupt(zone: Zone, place: Place) -> None:
    zone.signatures[place] = [
        s.replace(signature=flipped(s.signature)) for s in zone.signatures[place]
    ]


def expire(zone: Zone, place: Place) -> None:
    zone.sign_rrset(place, inception=days_from_now(-30), expiration=days_from_now(-2))


def sign_as_parent(zone: Zone, place: Place) -> None:
    zone.sign_rrset(place, signer=zone.parent.apex)


def change_original_ttl(zone: Zone, place: Place) -> None:
    zone.signatures[place] = [s.replace(original_ttl=zone.ttl + 1) for s in zone.signatures[place]]


def beside_good(fault: SignatureFault) -> SignatureFault:
    def apply(zone: Zone, place: Place) -> None:
        good = zone.signatures[place]
        fault(zone, place)
        zone.signatures[place] += good

    return apply


SIGNATURE_FAULTS: dict[str, SignatureFault] = {
    "corrupt": corrupt,
    "expired": expire,
    "early": lambda zone, place: zone.sign_rrset(place, inception=days_from_now(2)),
    "missing": lambda zone, place: zone.signatures[place].clear(),
    "unknown-tag": lambda zone, place: zone.sign_rrset(place, key_tag=7),
    "unknown-algorithm": lambda zone, place: zone.sign_rrset(place, algorithm=UNASSIGNED_ALGORITHM),
    "parent-as-signer": sign_as_parent,
    "stranger-as-signer": lambda zone, place: zone.sign_rrset(
        place, signer=dns.name.from_text("x")
    ),
    "too-many-labels": lambda zone, place: zone.sign_rrset(place, labels=len(place[0]) + 1),
    "changed-ttl": change_original_ttl,
    "corrupt-beside-good": beside_good(corrupt),
    "expired-beside-good": beside_good(expire),
}

TARGETS: dict[str, tuple[RdataType, ...]] = {
    "all": (),
    "keys": (DNSKEY,),
    "ds": (DS,),
    "soa": (SOA,),
    "ns": (NS,),
    "data": (A, TXT),
    "aliases": (CNAME, DNAME),
    "denials": DENIALS,
}


def on_signatures(fault: SignatureFault, types: tuple[RdataType, ...]) -> Fault:
    def apply(zone: Zone, rng: random.Random) -> None:
        chosen = places(zone, *types)
        for place in rng.choice([chosen, rng.sample(chosen, (len(chosen) + 1) // 2)]):
            fault(zone, place)

    return apply


# Faults of keys.


def set_ds(zone: Zone, *records: dns.rdata.Rdata) -> None:
    if zone.parent.keys:
        zone.parent.put((zone.apex, DS), records)
        zone.parent.sign_rrset((zone.apex, DS))


def changed_zsk(**fields: int) -> Fault:
    def apply(zone: Zone, _: random.Random) -> None:
        zone.use_keys(zone.ksk, zone.zsk.changed(**fields))
        zone.sign()

    return apply


def changed_ksk(**fields: int) -> Fault:
    def apply(zone: Zone, _: random.Random) -> None:
        zone.use_keys(zone.ksk.changed(**fields), zone.zsk)
        zone.sign()
        set_ds(zone, zone.ksk.ds())

    return apply


def publish(choose: Callable[[Zone, random.Random], list[Key]]) -> Fault:
    def apply(zone: Zone, rng: random.Random) -> None:
        zone.put((zone.apex, DNSKEY), [key.record for key in choose(zone, rng)])
        zone.sign_rrset((zone.apex, DNSKEY))

    return apply


def colliding_key(key: Key) -> Key:
    """Swapping two words of a key keeps its tag."""
    data = key.record.key
    return key.changed(key=data[:8] + data[10:12] + data[8:10] + data[12:])


def sign_keys_with_zsk(zone: Zone, _: random.Random) -> None:
    place = (zone.apex, DNSKEY)
    zone.signatures[place] = [zone.zsk.sign(zone.rrsets[place])]


def use_one_key(zone: Zone, _: random.Random) -> None:
    zone.use_keys(zone.ksk, zone.ksk)
    zone.sign()


def unsign(zone: Zone, _: random.Random) -> None:
    zone.remove((zone.apex, DNSKEY))
    zone.keys = []
    for child in zone.children:
        zone.remove((child.apex, DS))
    zone.sign()


# Faults of the DS RRset.


def ds_of(choose: Callable[[Zone, random.Random], list[dns.rdata.Rdata]]) -> Fault:
    return lambda zone, rng: set_ds(zone, *choose(zone, rng))


def wrong_digest(key: Key, digest: int = 2) -> dns.rdata.Rdata:
    return key.ds(digest).replace(digest=flipped(key.ds(digest).digest))


def withdraw_ds(zone: Zone, _: random.Random) -> None:
    zone.parent.remove((zone.apex, DS))
    zone.parent.sign()


def hide_ds(zone: Zone, _: random.Random) -> None:
    """The parent's NSEC or NSEC3 record still lists it."""
    zone.parent.remove((zone.apex, DS))


# Faults of the data, and of denial.


def forge_data(zone: Zone, _: random.Random) -> None:
    for name in ("host", "*.wild"):
        zone.add(name, "A", "203.0.113.66")


def add_unsigned_name(zone: Zone, _: random.Random) -> None:
    zone.add("absent", "A", "203.0.113.66")


def hide(name: str, *types: RdataType) -> Fault:
    def apply(zone: Zone, _: random.Random) -> None:
        for kind in types:
            zone.remove((zone.name(name), kind))

    return apply


def drop_denials(zone: Zone, rng: random.Random) -> None:
    chosen = places(zone, *DENIALS)
    for place in rng.sample(chosen, rng.randint(1, len(chosen))):
        zone.remove(place)


def change_denials(change: Callable[[dns.rdata.Rdata, Place], dns.rdata.Rdata]) -> Fault:
    def apply(zone: Zone, _: random.Random) -> None:
        for place in places(zone, *DENIALS):
            zone.put(place, [change(record, place) for record in zone.rrsets[place]])
            zone.sign_rrset(place)

    return apply


def shrink_span(record: dns.rdata.Rdata, place: Place) -> dns.rdata.Rdata:
    if record.rdtype == NSEC:
        return record.replace(next=dns.name.from_text("\\000", place[0]))
    following = int(place[0][0], 32) + 1
    return record.replace(next=following.to_bytes(20, "big"))


def toggle_type(kind: RdataType) -> Fault:
    def change(record: Any, _: Place) -> dns.rdata.Rdata:
        bits = bytearray(dict(record.windows).get(0, b"").ljust(32, b"\0"))
        bits[kind // 8] ^= 0x80 >> kind % 8
        window = bytes(bits).rstrip(b"\0")
        return record.replace(windows=[(0, window)] if window else [])

    return change_denials(change)


def with_nsec3(iterations: int) -> Fault:
    def apply(zone: Zone, _: random.Random) -> None:
        zone.nsec3 = Nsec3(iterations, "ab")
        zone.sign()

    return apply


def clear_opt_out(record: dns.rdata.Rdata, _: Place) -> dns.rdata.Rdata:
    return record.replace(flags=0) if record.rdtype == NSEC3 else record


OTHER_FAULTS: dict[str, Fault] = {
    "keys-unsigned-zone": unsign,
    "keys-none": hide("@", DNSKEY),
    "keys-no-zsk": publish(lambda zone, _: [zone.ksk]),
    "keys-no-ksk": publish(lambda zone, _: [zone.zsk]),
    "keys-spare": publish(lambda zone, rng: [zone.ksk, zone.zsk, new_key(zone, ZSK, rng)]),
    "keys-same-tag": publish(lambda zone, _: [zone.ksk, zone.zsk, colliding_key(zone.zsk)]),
    "keys-signed-by-zsk": sign_keys_with_zsk,
    "keys-single": use_one_key,
    "zsk-not-zone-key": changed_zsk(flags=0),
    "zsk-protocol": changed_zsk(protocol=2),
    "zsk-revoked": changed_zsk(flags=ZSK | REVOKE),
    "zsk-reserved-flag": changed_zsk(flags=ZSK | 8),
    "ksk-not-zone-key": changed_ksk(flags=1),
    "ksk-protocol": changed_ksk(protocol=2),
    "ksk-no-sep": changed_ksk(flags=ZSK),
    "ds-withdrawn": withdraw_ds,
    "ds-hidden": hide_ds,
    "ds-wrong-digest": ds_of(lambda zone, _: [wrong_digest(zone.ksk)]),
    "ds-other-key": ds_of(lambda zone, rng: [new_key(zone, KSK, rng).ds()]),
    "ds-of-zsk": ds_of(lambda zone, _: [zone.zsk.ds()]),
    "ds-stale-beside-good": ds_of(lambda zone, rng: [new_key(zone, KSK, rng).ds(), zone.ksk.ds()]),
    "ds-wrong-sha1-beside-good": ds_of(lambda zone, _: [wrong_digest(zone.ksk, 1), zone.ksk.ds()]),
    "ds-sha1-beside-wrong": ds_of(lambda zone, _: [zone.ksk.ds(1), wrong_digest(zone.ksk)]),
    "ds-unknown-algorithm": ds_of(
        lambda zone, _: [zone.ksk.ds().replace(algorithm=UNASSIGNED_ALGORITHM)]
    ),
    "ds-unknown-digest": ds_of(
        lambda zone, _: [zone.ksk.ds().replace(digest_type=UNASSIGNED_DIGEST)]
    ),
    "ds-unknown-beside-wrong": ds_of(
        lambda zone, _: [
            zone.ksk.ds().replace(algorithm=UNASSIGNED_ALGORITHM),
            wrong_digest(zone.ksk),
        ]
    ),
    "data-forged": forge_data,
    "data-unsigned-name": add_unsigned_name,
    "data-hidden-type": hide("host", A),
    "data-hidden-name": hide("host", A, TXT, NSEC),
    "data-hidden-wildcard": hide("*.wild", A, NSEC),
    "data-hidden-beside-wildcard": hide("own.wild", A, NSEC),
    "data-hidden-below-empty": hide("deep.empty", A, NSEC),
    "data-hidden-cname": hide("alias", CNAME),
    "data-hidden-dname": hide("moved", DNAME),
    "denial-dropped": drop_denials,
    "denial-short-spans": change_denials(shrink_span),
    "denial-no-opt-out": change_denials(clear_opt_out),
    "denial-ns-bit": toggle_type(NS),
    "denial-ds-bit": toggle_type(DS),
    "denial-cname-bit": toggle_type(CNAME),
    "denial-dname-bit": toggle_type(DNAME),
    "nsec3-150-iterations": with_nsec3(150),
    "nsec3-151-iterations": with_nsec3(151),
}


def apply_random_fault(zone: Zone, rng: random.Random) -> str:
    """Returns the fault's name."""
    if rng.random() < 0.4:
        name, target = rng.choice(list(SIGNATURE_FAULTS)), rng.choice(list(TARGETS))
        on_signatures(SIGNATURE_FAULTS[name], TARGETS[target])(zone, rng)
        return f"rrsig-{name}:{target}"
    name = rng.choice(list(OTHER_FAULTS))
    OTHER_FAULTS[name](zone, rng)
    return name
