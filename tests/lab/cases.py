"""A case of the differential run: a random tree of zones, its faults, and questions to ask."""

from __future__ import annotations

import dataclasses
import random

from zone_faults import apply_random_fault
from zones import Nsec3, Zone

ALGORITHMS = [5, 7, 8, 8, 10, 13, 13, 13, 14, 15, 15]
QUESTION_COUNT = 24

# Relative to each zone. fill_zone makes the names.
QUESTIONS = [
    "host A", "HoSt TXT", "host MX", "host DS", "@ SOA", "@ MX", "@ NS", "@ DNSKEY", "@ DS", "@ A",
    "absent A", "0 A", "zzz.zzz A", "below.host A",
    "empty A", "deep.empty A", "absent.empty A",
    "any.wild A", "two.any.wild A", "any.wild TXT", "own.wild A", "below.own.wild A", "*.wild A",
    "alias A", "alias MX", "alias CNAME", "away A", "dangling A", "any.aliases A",
    "host.moved A", "absent.moved A", "moved A",
]  # fmt: skip


@dataclasses.dataclass(frozen=True)
class Case:
    seed: int
    faults: list[str]
    questions: list[tuple[str, str]]


def random_zone(label: str, parent: Zone, signed_share: float, rng: random.Random) -> Zone:
    zone = Zone(label, parent, rng.choice([300, 3600, 86400]))
    if rng.random() < signed_share:
        algorithm = rng.choice(ALGORITHMS)
        zone.secure(algorithm, rng, bits=1024, digest=rng.choice([1, 2, 2, 4]))
        if algorithm != 5 and rng.random() < 0.6:
            salt = rng.randbytes(rng.choice([0, 0, 4])).hex()
            zone.nsec3 = Nsec3(rng.choice([0, 0, 5]), salt, opt_out=rng.random() < 0.4)
    return zone


def fill_zone(zone: Zone, other: Zone) -> None:
    for name in ("host", "deep.empty", "*.wild", "own.wild"):
        zone.add(name, "A", "192.0.2.1")
    zone.add("host", "A", "192.0.2.2")
    zone.add("host", "TXT", "text")
    zone.add("@", "MX", "10 HOST")
    zone.add("alias", "CNAME", "host")
    zone.add("*.aliases", "CNAME", "any.wild")
    zone.add("away", "CNAME", str(other.name("alias")))
    zone.add("dangling", "CNAME", str(other.name("absent")))
    zone.add("moved", "DNAME", str(other.apex))


def random_case(seed: int, root: Zone) -> Case:
    """Adds a top-level zone to `root`, with up to three zones below it."""
    rng = random.Random(seed)
    top = random_zone(f"case{seed}", root, 0.95, rng)
    child = random_zone(rng.choice(["child", "child.gap"]), top, 0.85, rng)
    if rng.random() < 0.5:
        random_zone("plain", top, 0, rng)
    if rng.random() < 0.5:
        random_zone(rng.choice(["leaf", "leaf.gap"]), child, 0.6, rng)
    zones = list(top.tree())
    for zone in zones:
        fill_zone(zone, rng.choice([other for other in zones if other is not zone]))
        zone.sign()

    # Children first, as their faults may have the parent signed anew.
    signed = [zone for zone in zones if zone.keys]
    broken = rng.sample(signed, min(len(signed), rng.choice([0, 1, 1, 1, 1, 1, 1, 1, 2, 2])))
    broken.sort(key=lambda zone: -zone.depth)
    faults = [f"{apply_random_fault(zone, rng)} in {zone.apex}" for zone in broken]

    questions = []
    for question in rng.sample(QUESTIONS, QUESTION_COUNT):
        name, kind = question.split()
        questions.append((str(rng.choice(zones + broken * 3).name(name)), kind))
    return Case(seed, faults, questions)
