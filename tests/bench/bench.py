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

import cache_dump
import workloads
from both_sides import both_sides
from inputs import Recipe, Workload
from measure import Command, Cost, Scorecard, best_of, cost_of, output_of

EXCHANGES = 500_000
IN_PROPORTION = 12  # for ten times the size, with a fifth more for caches and noise
SLOW_PEER_SECONDS = 60  # one that takes longer runs once


def openssl_rate() -> float:
    cores = len(os.sched_getaffinity(0))
    speed = ["openssl", "speed", "-seconds", "3", "-multi", str(cores), "ecdsap256"]
    row = re.search(r"\(nistp256\).* ([\d.]+)$", output_of(speed), re.MULTILINE)
    if row is None:
        sys.exit("bench: openssl speed printed no figure for nistp256")
    return float(row[1])


class Bench:
    def __init__(self, program: Path, runs: int) -> None:
        self.program = program
        self.runs = runs
        self.card = Scorecard()
        self.checked: set[Path] = set()

    def command(self, load: Workload, *words: str) -> Command:
        secrets: Command = ["--keylog", load.key_log] if load.key_log.exists() else []
        return [self.program, *words, *secrets, "--anchor", load.anchor, load.capture]

    def check(self, load: Workload) -> None:
        """Checks the totals, which also brings the file into the page cache."""
        summary = json.loads(output_of(self.command(load, "summary", "--format", "json")))
        verdicts = {name: count for name, count in summary["verdicts"].items() if count > 0}
        if (summary["messages"], verdicts) != (load.messages, load.verdicts):
            sys.exit(
                f"bench: {load.capture}: found {summary['messages']} messages and {verdicts}, "
                f"but it holds {load.messages} and {load.verdicts}"
            )
        self.checked.add(load.capture)

    def rrsight(
        self, load: Workload, words: str = "summary", peer: Callable[[], None] = lambda: None
    ) -> Cost:
        """The peer has a turn after each run, so that a slow spell of the machine falls on both."""
        if load.capture not in self.checked:
            self.check(load)
        size = f"{load.messages:,} messages, {load.capture.stat().st_size / 1e6:,.0f} MB"
        print(f"{load.folder.name}/{load.capture.name}: {size}")
        costs = []
        for _ in range(self.runs):
            costs.append(cost_of(self.command(load, *words.split())))
            peer()
        return best_of(f"rrsight {words}", costs)

    def beside(
        self, load: Workload, peer: str, target: float | None, words: str = "summary"
    ) -> Cost:
        name = peer.split()[0]
        secrets = ["-o", f"tls.keylog_file:{load.key_log}"] if load.key_log.exists() else []
        command: Command = [*peer.split(), load.capture, *secrets]
        costs: list[Cost] = []

        def run_peer() -> None:
            if not costs or costs[0].seconds < SLOW_PEER_SECONDS:
                costs.append(cost_of(command))

        ours = self.rrsight(load, words, run_peer)
        theirs = best_of(peer, costs)
        rates = [f"{load.messages / each.seconds:,.0f}" for each in (ours, theirs)]
        print(f"  messages a second: rrsight {rates[0]}; {name} {rates[1]}")
        self.card.at_least(f"speed over {name}'s", theirs.seconds / ours.seconds, target)
        return ours

    def signatures(self, load: Workload, target: float) -> Cost:
        rates: list[float] = []
        cost = self.rrsight(load, peer=lambda: rates.append(openssl_rate()))
        ours, theirs = load.signatures / cost.seconds, max(rates)
        print(f"  distinct signatures a second: rrsight {ours:,.0f}; openssl speed {theirs:,.0f}")
        self.card.at_least("signatures a second over openssl's", ours / theirs, target)
        return cost

    def long_tail(self, load: Workload) -> None:
        self.card.at_most("MiB", self.signatures(load, 0.95).mebibytes, 128)

    def growth(self, small: Cost, large: Cost, time: float, memory: float) -> None:
        self.card.at_most("time, over a tenth's", large.seconds / small.seconds, time)
        self.card.at_most("memory, over a tenth's", large.mebibytes / small.mebibytes, memory)

    def tenfold(self, tenth: Workload, whole: Workload) -> None:
        small, large = self.rrsight(tenth), self.beside(whole, "dnstop", 1.0)
        self.card.at_most("MiB", large.mebibytes, 64)
        self.growth(small, large, 10, 1.5)

    def dump(self, load: Workload, dump: Path) -> None:
        self.check(load)
        command = self.command(load, "summary", "--keys", str(dump))
        costs = [cost_of(command) for _ in range(self.runs)]
        cost = best_of("rrsight summary --keys, a million records", costs)
        self.card.at_most("seconds", cost.seconds, 10)

    def scaling(self, tenth: Workload, whole: Workload) -> None:
        self.growth(self.rrsight(tenth), self.rrsight(whole), IN_PROPORTION, 10)


Input = Callable[[Path], Workload | Path]
Row = tuple[Callable[..., object], list[Input]]


def made(recipe: Recipe, size: int, suffix: str = "pcap") -> Callable[[Path], Workload]:
    return lambda home: Workload(home, recipe, size, suffix)


def made_dump(home: Path) -> Path:
    path = home / "cache.dump"
    if not path.exists():
        cache_dump.write(path.with_suffix(".part"), 1_000_000)
        path.with_suffix(".part").rename(path)
    return path


def beside(source: Input, peer: str, target: float | None, words: str = "summary") -> Row:
    return partial(Bench.beside, peer=peer, target=target, words=words), [source]


def scaling(recipe: Recipe, size: int) -> Row:
    return Bench.scaling, [made(recipe, size // 10), made(recipe, size)]


MILLION = made(workloads.resolver, EXCHANGES)
ROWS: dict[str, Row] = {
    "tenfold": (Bench.tenfold, [MILLION, made(workloads.resolver, 10 * EXCHANGES)]),
    "summary": beside(MILLION, "tshark -q -z dns,tree -r", 15),
    "text": beside(MILLION, "tcpdump -n -r", 6, "report"),
    "jsonl": beside(MILLION, "tshark -T ek -J dns -r", 70, "report --format jsonl --records"),
    "distinct": (partial(Bench.signatures, target=0.9), [made(workloads.distinct, 50_000)]),
    "tail": (Bench.long_tail, [made(workloads.long_tail, EXCHANGES)]),
    "xz": beside(lambda home: MILLION(home).pack(), "xz -dc", 0.75),
    "real": beside(made(both_sides, 300_000), "dnstop", None),
    "dot": beside(made(workloads.over_tls, 200_000), "tshark -q -z dns,tree -r", None),
    "dnstap": beside(made(workloads.as_dnstap, 200_000, "dnstap"), "dnstap-read", None),
    "dump": (Bench.dump, [made(workloads.resolver, 1_000), made_dump]),
    "zones": scaling(workloads.many_zones, 100_000),
    "flows": scaling(workloads.open_flows, 100_000),
    "nsec3": scaling(workloads.nsec3_flood, 300_000),
    "unanswered": scaling(workloads.unanswered, 2_000_000),
}


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("build", type=Path, help="the folder that holds rrsight")
    parser.add_argument("rows", nargs="*", help=f"some of: {', '.join(ROWS)} (default: all)")
    parser.add_argument("--runs", type=int, default=3, help="of rrsight, for each figure (3)")
    parser.add_argument("--inputs", type=Path, help="where captures are kept (build's bench/)")
    parser.add_argument("--make-only", action="store_true", help="make the captures, and stop")
    arguments = parser.parse_intermixed_args()
    for name in arguments.rows:
        if name not in ROWS:
            parser.error(f"'{name}' is none of: {', '.join(ROWS)}")
    if arguments.runs < 1:
        parser.error("--runs takes 1 or more")
    if not arguments.make_only and not (arguments.build / "rrsight").is_file():
        parser.error(f"{arguments.build} holds no rrsight")
    return arguments


def main() -> None:
    arguments = read_arguments()
    home = arguments.inputs or arguments.build / "bench"
    loads = {name: [make(home) for make in ROWS[name][1]] for name in arguments.rows or ROWS}
    if arguments.make_only:
        return
    bench = Bench((arguments.build / "rrsight").absolute(), arguments.runs)
    for name, inputs in loads.items():
        bench.card.row = name
        ROWS[name][0](bench, *inputs)
    bench.card.show()


if __name__ == "__main__":
    main()
