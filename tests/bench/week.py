"""Pipes a simulated week of a resolver's traffic into `rrsight report --follow`.

Every zone, the root included, signs with a new key each day. One signs its key set afresh for each
answer. The resolver fetches a DS or key set only when its copy has run out, and after the answer
that needs it. Fails if a verdict is wrong, if the last hour has more left open than the first, or
if memory still grows.
"""

from __future__ import annotations

import argparse
import csv
import random
import struct
import subprocess
import sys
import tempfile
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO, cast

from signing import DAY, EPOCH, Key, Type, below, label_count, type_bitmap
from traffic import MICROSECONDS, Traffic, question, reply

HOUR = 3_600
ROOT = b"\0"
KEY_POOL = 61  # zones share keys, which only spares the time to make them
BROKEN_SHARE = 0.02
GROWTH_ALLOWED = 1.1  # over the last two days
OPEN_SHARE_ALLOWED = 0.01  # in the last hour, beyond the first's


@dataclass
class Domain:
    name: bytes
    parent: Domain | None
    number: int
    signed: bool = True
    keys_ttl: int = HOUR
    keys_until: int = 0  # when the resolver's copy runs out
    ds_until: int = 0


class Resolver:
    """Appends the hour and the true verdict of each response to `expected`."""

    def __init__(self, file: BinaryIO, anchor: Key, expected: deque[tuple[int, str]]) -> None:
        self.traffic = Traffic(file, gap=5_000)
        self.anchor = anchor
        self.expected = expected
        self.pool = [Key() for _ in range(KEY_POOL)]

    @property
    def now(self) -> int:
        return self.traffic.clock // MICROSECONDS

    def keys(self, zone: Domain) -> list[Key]:
        """Yesterday's, today's and tomorrow's."""
        today = zone.number + (self.now - EPOCH) // DAY
        return [self.pool[(today + step) % KEY_POOL] for step in (-1, 0, 1)]

    def rrset(
        self, zone: Domain, owner: bytes, kind: Type, ttl: int, rdatas: list[bytes]
    ) -> list[bytes]:
        records = [
            owner + struct.pack("!HHIH", kind, 1, ttl, len(rdata)) + rdata
            for rdata in sorted(rdatas)
        ]
        if not zone.signed:
            return records
        key = self.anchor if (owner, kind) == (ROOT, Type.DNSKEY) else self.keys(zone)[1]
        fields = struct.pack("!HBBI", kind, key.algorithm, label_count(owner), ttl)
        fields += struct.pack("!IIH", self.now + 3 * DAY, self.now - HOUR, key.tag) + zone.name
        rdata = fields + key.sign(fields + b"".join(records))
        return [*records, owner + struct.pack("!HHIH", Type.RRSIG, 1, ttl, len(rdata)) + rdata]

    def ask(
        self, asked: bytes, verdict: str, answer: list[bytes], authority: list[bytes] | None = None
    ) -> None:
        self.expected.append(((self.now - EPOCH) // HOUR, verdict))
        self.traffic.exchange(asked, reply(verdict, answer, authority or []))

    def fetch_ds(self, zone: Domain) -> None:
        parent = zone.parent
        if parent is None or self.now < zone.ds_until:
            return
        zone.ds_until = self.now + (DAY if zone.signed else HOUR)
        asked = question(zone.name, Type.DS)
        if zone.signed:
            digests = [key.ds(zone.name) for key in self.keys(zone)]
            self.ask(asked, "secure", self.rrset(parent, zone.name, Type.DS, DAY, digests))
        else:
            following = below(zone.name[1 : 1 + zone.name[0]].decode() + "-", parent.name)
            span = following + type_bitmap(Type.NS, Type.RRSIG, Type.NSEC)
            self.ask(asked, "secure", [], self.rrset(parent, zone.name, Type.NSEC, HOUR, [span]))
        self.fetch_keys(parent)

    def fetch_keys(self, zone: Domain) -> None:
        if self.now < zone.keys_until:
            return
        self.fetch_ds(zone)
        if zone.signed:
            zone.keys_until = self.now + zone.keys_ttl
            keys = self.keys(zone) + ([self.anchor] if zone.parent is None else [])
            rdatas = [key.rdata for key in keys]
            records = self.rrset(zone, zone.name, Type.DNSKEY, zone.keys_ttl, rdatas)
            self.ask(question(zone.name, Type.DNSKEY), "secure", records)

    def look_up(self, zone: Domain, broken: bool) -> None:
        name = below("www", zone.name)
        records = self.rrset(zone, name, Type.A, 300, [bytes([192, 0, 2, 80])])
        verdict = "secure" if zone.signed else "insecure"
        if broken and zone.signed:
            records[0] = records[0][:-1] + b"\x51"
            verdict = "bogus"
        self.ask(question(name, Type.A), verdict, records)
        self.fetch_keys(zone)


def memory_of(process: subprocess.Popen[bytes]) -> float:
    """The peak so far, in MiB."""
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def play(
    resolver: Resolver, process: subprocess.Popen[bytes], options: argparse.Namespace
) -> list[float]:
    """Returns the memory at the end of each day."""
    chance = random.Random(1)
    top = Domain(below("example", ROOT), Domain(ROOT, None, 0, keys_ttl=2 * DAY), 1)
    afresh = Domain(below("afresh", top.name), top, 2, keys_ttl=0)
    zones = [
        Domain(below(f"zone{number}", top.name), top, number, signed=number % 5 != 4)
        for number in range(options.zones)
    ]
    memory = []
    for day in range(options.days):
        count = 24 * options.lookups
        for step in range(count):
            due = (EPOCH + day * DAY + step * DAY // count) * MICROSECONDS
            resolver.traffic.clock = max(resolver.traffic.clock, due)
            zone = afresh if step % 10 == 0 else zones[int(len(zones) * chance.random() ** 2)]
            resolver.look_up(zone, chance.random() < BROKEN_SHARE)
        memory.append(memory_of(process))
        print(f"day {day + 1}: peak memory {memory[-1]:.0f} MiB", flush=True)
    return memory


def compare(report: IO[bytes], expected: deque[tuple[int, str]]) -> dict[int, Counter[str]]:
    """For each hour, how many verdicts were right, left open and wrong."""
    hours: dict[int, Counter[str]] = {}
    for row in csv.DictReader(line.decode() for line in report):
        if row["verdict"] in ("secure", "insecure", "bogus", "indeterminate"):
            hour, truth = expected.popleft()
            missed = "open" if row["verdict"] == "indeterminate" else "wrong"
            outcome = truth if row["verdict"] == truth else missed
            hours.setdefault(hour, Counter())[outcome] += 1
    return hours


def faults_of(hours: dict[int, Counter[str]], memory: list[float]) -> list[str]:
    first, last, whole = hours[0], hours[max(hours)], sum(hours.values(), Counter[str]())
    for label, counts in (("first hour", first), ("last hour", last), ("in all", whole)):
        outcomes = ("secure", "insecure", "bogus", "open", "wrong")
        print(f"{label}: " + ", ".join(f"{counts[each]:,} {each}" for each in outcomes))
    decline = last["open"] / last.total() - first["open"] / first.total()
    checks = {
        "some verdicts are wrong": whole["wrong"] > 0,
        "the last hour has more left open than the first": decline > OPEN_SHARE_ALLOWED,
        "memory still grows": memory[-1] > GROWTH_ALLOWED * memory[-3:][0],
    }
    return [fault for fault, found in checks.items() if found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rrsight")
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--lookups", type=int, default=600, help="in each hour")
    parser.add_argument("--zones", type=int, default=20_000)
    options = parser.parse_args()
    key = Key()
    expected: deque[tuple[int, str]] = deque()
    with tempfile.NamedTemporaryFile("w") as anchor, ThreadPoolExecutor() as threads:
        print(f". DS {key.tag} {key.algorithm} 2 {key.ds(ROOT)[4:].hex()}", file=anchor, flush=True)
        command = [options.rrsight, "report", "--format=csv", "--anchor", anchor.name, "--follow"]
        with subprocess.Popen(
            [*command, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as process:
            assert process.stdin is not None and process.stdout is not None
            comparison = threads.submit(compare, process.stdout, expected)
            with process.stdin:
                resolver = Resolver(cast(BinaryIO, process.stdin), key, expected)
                memory = play(resolver, process, options)
            faults = faults_of(comparison.result(), memory)
    if process.returncode != 0 or expected:
        faults.append(f"status {process.returncode}, {len(expected)} responses without a verdict")
    if faults:
        sys.exit("week: " + "; ".join(faults))


if __name__ == "__main__":
    main()
