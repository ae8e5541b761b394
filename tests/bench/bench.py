"""Measures rrsight beside other tools, on captures whose totals are known.

Exit status: 0 if every total is right, whether or not the targets are met; 1 if not."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import workloads
from measure import Command, Cost, Scorecard, cost_of, output_of
from workloads import Recipe, Workload

EXCHANGES = 500_000
MEMORY_CAP = 64  # MiB
IN_PROPORTION = 12  # for ten times the size, with a fifth more for caches and noise


class Bench:
    def __init__(self, build: Path, runs: int) -> None:
        self.build = build
        self.runs = runs
        self.card = Scorecard()

    def command(self, load: Workload, *words: str) -> Command:
        return [self.build / "rrsight", *words, "--anchor", load.anchor, load.capture]

    def workload(self, recipe: Recipe, size: int) -> Workload:
        """Checks the totals, which also brings the file into the page cache."""
        load = Workload(self.build / "bench", recipe, size)
        summary = json.loads(output_of(self.command(load, "summary", "--format", "json")))
        verdicts = {name: count for name, count in summary["verdicts"].items() if count > 0}
        if (summary["messages"], verdicts) != (load.messages, load.verdicts):
            sys.exit(
                f"bench: {load.capture}: found {summary['messages']} messages and {verdicts}, "
                f"but it holds {load.messages} and {load.verdicts}"
            )
        megabytes = load.capture.stat().st_size / 1e6
        print(f"{load.capture.parent.name}: {load.messages:,} messages, {megabytes:,.0f} MB")
        return load

    def rrsight(self, load: Workload, *words: str) -> Cost:
        return cost_of(" ".join(["rrsight", *words]), self.command(load, *words), self.runs)

    def against(self, words: str, peer: str, times: float) -> None:
        """The peers take long enough for one run to do."""
        load = self.workload(workloads.resolver, EXCHANGES)
        ours = self.rrsight(load, *words.split())
        theirs = cost_of(peer, [*peer.split(), "-r", load.capture], 1)
        self.card.at_least(f"{words}: speed over {peer.split()[0]}'s", theirs[0] / ours[0], times)

    def distinct(self) -> None:
        load = self.workload(workloads.distinct, 50_000)
        ours = load.verdicts["secure"] / self.rrsight(load, "summary").seconds
        cores = len(os.sched_getaffinity(0))
        speed = ["openssl", "speed", "-seconds", "3", "-multi", str(cores), "ecdsap256"]
        row = re.search(r"\(nistp256\).* ([\d.]+)$", output_of(speed), re.MULTILINE)
        if row is None:
            sys.exit("bench: openssl speed printed no figure for nistp256")
        theirs = float(row[1])
        print(f"  signatures a second: rrsight {ours:,.0f}; {' '.join(speed)} {theirs:,.0f}")
        self.card.at_least("distinct signatures: speed over openssl's", ours / theirs, 0.85)

    def tenfold(self) -> None:
        small = self.rrsight(self.workload(workloads.resolver, EXCHANGES), "summary")
        load = self.workload(workloads.resolver, 10 * EXCHANGES)
        large = self.rrsight(load, "summary")
        dnstop = cost_of("dnstop", ["dnstop", load.capture], self.runs)
        self.card.at_most("ten times the size: time", large.seconds / small.seconds, 10)
        self.card.at_most("ten times the size: memory", large.mebibytes / small.mebibytes, 1.5)
        self.card.at_most("ten times the size: MiB", large.mebibytes, MEMORY_CAP)
        self.card.at_least(
            "ten times the size: speed over dnstop's", dnstop.seconds / large.seconds, 0.7
        )

    def scaling(self, recipe: Recipe, size: int, what: str) -> None:
        small = self.rrsight(self.workload(recipe, size // 10), "summary")
        large = self.rrsight(self.workload(recipe, size), "summary")
        label = f"{size:,} {what}, over a tenth"
        self.card.at_most(f"{label}: time", large.seconds / small.seconds, IN_PROPORTION)
        self.card.at_most(f"{label}: memory", large.mebibytes / small.mebibytes, 10)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    "summary": partial(Bench.against, words="summary", peer="tshark -q -z dns,tree", times=10),
    "text": partial(Bench.against, words="report", peer="tcpdump -n", times=4),
    "jsonl": partial(
        Bench.against, words="report --format jsonl --records", peer="tshark -T ek -J dns", times=40
    ),
    "distinct": Bench.distinct,
    "tenfold": Bench.tenfold,
    "zones": partial(Bench.scaling, recipe=workloads.many_zones, size=100_000, what="zones"),
    "flows": partial(Bench.scaling, recipe=workloads.open_flows, size=100_000, what="TCP flows"),
    "nsec3": partial(
        Bench.scaling, recipe=workloads.nsec3_flood, size=300_000, what="NSEC3 denials"
    ),
    "unanswered": partial(
        Bench.scaling, recipe=workloads.unanswered, size=2_000_000, what="lone queries"
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("build", type=Path, help="holds rrsight; captures are kept in its bench/")
    parser.add_argument("sections", nargs="*", help=f"some of: {', '.join(SECTIONS)}; or all")
    parser.add_argument("--runs", type=int, default=3, help="of rrsight, for each figure (3)")
    arguments = parser.parse_intermixed_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"'{name}' is none of: {', '.join(SECTIONS)}")
    if arguments.runs < 1:
        parser.error("--runs takes 1 or more")
    if not (arguments.build / "rrsight").is_file():
        parser.error(f"{arguments.build} holds no rrsight")
    bench = Bench(arguments.build, arguments.runs)
    for name in arguments.sections or SECTIONS:
        SECTIONS[name](bench)
    bench.card.show()


if __name__ == "__main__":
    main()
