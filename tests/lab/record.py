#!/usr/bin/python3
"""Records the samples in pcaps/ anew, under new keys, and notes Unbound's verdicts."""

from __future__ import annotations

import random
import sys
import time
import unittest
from pathlib import Path
from typing import Callable

from dns.rdatatype import DS, A

import legacy
import network
from keys import DAY, KSK, ZSK, Key
from zones import Nsec3, Zone, anchor_text

SAMPLES = network.PROJECT / "pcaps"
VERDICTS = Path(__file__).with_name("verdicts.txt")
ROLLOVER_TTL = 30
# For the samples that other scripts record: one secure, one insecure and one bogus.
SAMPLE_QUESTIONS = ["www.shop.example.", "www.blog.example.", "www.news.example."]

# Each is recorded from an empty cache.
STORIES = {
    "secure-chain": ["www.shop.example. A"],
    "nsec-denial": ["sale.shop.example. A", "www.shop.example. MX"],
    "nsec3-denial": ["loans.bank.example. A", "www.bank.example. MX"],
    "wildcard": ["alice.pages.example. A"],
    "unsigned-delegation": ["www.blog.example. A"],
    "expired-signature": ["www.news.example. A"],
    "wrong-ds": ["www.travel.example. A"],
    "tcp-fallback": ["www.library.example. A"],
}


def build_zones(rng: random.Random) -> dict[str, Zone]:
    root = Zone(".", None, DAY).secure(8, rng)
    top = Zone("example", root, DAY).secure(13, rng)
    zones = {"root": root}
    labels = ["shop", "bank", "pages", "blog", "news", "travel", "library", "radio"]
    for number, label in enumerate(labels, start=10):
        zone = zones[label] = Zone(label, top, ROLLOVER_TTL if label == "radio" else 3600)
        zone.add("*" if label == "pages" else "www", "A", f"192.0.2.{number}")
        if label != "blog":
            zone.secure(8 if label == "library" else 13, rng)

    zones["shop"].add("mail", "A", "192.0.2.25")
    zones["bank"].nsec3 = Nsec3()
    # The zone has a new KSK, and the parent still has the DS of the old one.
    travel = zones["travel"]
    top.put((travel.apex, DS), [Key.generate(travel.apex, 13, KSK, rng).ds()])
    # Two standby keys take the key set past 1232 bytes.
    library = zones["library"]
    spares = [Key.generate(library.apex, 8, flags, rng) for flags in (KSK, ZSK)]
    library.use_keys(library.ksk, library.zsk, *spares)

    for zone in root.tree():
        zone.sign()
    news, now = zones["news"], int(time.time())
    news.sign_rrset((news.name("www"), A), inception=now - 30 * DAY, expiration=now - 2 * DAY)
    return zones


def record_story(
    root: Zone, name: str, questions: list[str], before: str = ""
) -> list[network.Reply]:
    with network.resolver(root):
        if before:
            network.Client().ask(*before.split())
        with network.recording(SAMPLES / f"{name}.pcap") as client:
            return [client.ask(*question.split()) for question in questions]


def record_rollover(root: Zone, zone: Zone, rng: random.Random) -> list[network.Reply]:
    """A ZSK rollover by pre-publication (RFC 6781 §4.1.1.1), with one question at each stage."""
    old, new = zone.zsk, Key.generate(zone.apex, 13, ZSK, rng)
    with network.resolver(root), network.recording(SAMPLES / "key-rollover.pcap") as client:
        for stage in ([old], [old, new], [new, old], [new]):
            if client.replies:
                time.sleep(ROLLOVER_TTL + 2)
            zone.use_keys(zone.ksk, *stage)
            zone.sign()
            with network.servers(root):
                client.ask(zone.name("www"), "A")
        return client.replies


def write_own_anchor(sample: Path, root: Zone) -> None:
    """For a sample that another script records, under a root of its own."""
    sample.with_name(f"{sample.stem}-anchor.zone").write_text(
        f"; The trust anchor for {sample.name}: a made-up root.\n" + anchor_text(root)
    )


def test_or_record(record_sample: Callable[[], None]) -> None:
    """The command line of such a script: its tests, or else --record."""
    network.enter_namespace()
    if sys.argv[1:] == ["--record"]:
        record_sample()
    else:
        unittest.main(argv=[sys.argv[0], "--verbose", *sys.argv[1:]])


def main() -> None:
    network.enter_namespace()
    rng = random.SystemRandom()
    zones = build_zones(rng)
    root = zones["root"]
    with network.servers(root):
        replies = {name: record_story(root, name, asked) for name, asked in STORIES.items()}
        replies["warm-cache"] = record_story(
            root, "warm-cache", ["www.bank.example. A"], before="www.shop.example. A"
        )
    replies["key-rollover"] = record_rollover(root, zones["radio"], rng)
    legacy_anchor, legacy_questions = legacy.build(SAMPLES / "key-sig-nxt.pcap", rng)

    (SAMPLES / "anchor.zone").write_text(
        "; Trust anchors for the samples: a made-up root, and the top of key-sig-nxt.pcap.\n"
        + anchor_text(root)
        + legacy_anchor
    )
    lines = [f"{name} {r.question} {r.verdict}" for name in replies for r in replies[name]]
    lines += [f"key-sig-nxt {question} secure" for question in legacy_questions]
    VERDICTS.write_text("".join(f"{line}\n" for line in dict.fromkeys(lines)))
    print(VERDICTS.read_text(), end="")


if __name__ == "__main__":
    main()
