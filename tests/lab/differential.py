#!/usr/bin/python3
"""Resolves random zones with random faults through Unbound, and compares rrsight's verdicts."""

from __future__ import annotations

import argparse
import collections
import dataclasses
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator

import network
from cases import Case, random_case
from explained import explain
from zones import Zone, anchor_text

Row = dict[str, Any]

BATCH_SIZE = 50
VERDICTS = ["secure", "insecure", "bogus", "indeterminate", "none"]
UNEXPLAINED = "UNEXPLAINED"


@dataclasses.dataclass(frozen=True)
class Comparison:
    case: Case
    reply: network.Reply  # to the question without CD
    row: Row  # what rrsight said of a response that holds the data

    @property
    def agrees(self) -> bool:
        return self.reply.verdict == self.row["verdict"]

    @property
    def accounts(self) -> tuple[str, str, str]:
        """What Unbound said, what rrsight said, and what had been done to the zones."""
        findings = [f"{finding['code']}: {finding['message']}" for finding in self.row["findings"]]
        return (
            f"{self.reply.verdict}; {self.reply.reason}",
            "; ".join([self.row["verdict"], *findings]),
            ", ".join(self.case.faults),
        )

    def describe(self) -> str:
        place = f"case{self.case.seed}.pcap frame {self.row['frame']}: {self.reply.question}"
        return "{}\n    Unbound: {}\n    rrsight: {}\n    faults: {}".format(place, *self.accounts)


def resolve(case: Case, root: Zone, capture: Path) -> list[network.Reply]:
    """A SERVFAIL holds no data, so the question is put again with CD. If that fails too, the
    cause was not validation, and the question is left out."""
    replies = []
    with network.resolver(root), network.recording(capture) as client:
        for question in case.questions:
            reply = client.ask(*question)
            if (
                reply.verdict != "bogus"
                or client.ask(*question, checking_disabled=True).verdict != "bogus"
            ):
                replies.append(reply)
    return replies


def report(capture: Path, anchor: Path) -> list[Row]:
    command: list[str | Path] = [
        network.RRSIGHT,
        "report",
        "--format=jsonl",
        "--records",
        "--anchor",
        anchor,
        capture,
    ]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return [row for row in map(json.loads, output.splitlines()) if row["response"]]


def is_whole_answer(row: Row) -> bool:
    """Neither a referral, nor truncated, nor an alias that the resolver must follow."""
    types = {
        record["text"].split()[3] for record in row["records"] if record["section"] == "answer"
    }
    return "aa" in row["flags"] and "tc" not in row["flags"] and not types & {"CNAME", "DNAME"}


def compare(case: Case, replies: list[network.Reply], rows: list[Row]) -> Iterator[Comparison]:
    """Holds Unbound's verdict against ours of its own response, and of the server's behind it."""
    for reply in replies:
        same = [
            row
            for row in rows
            if f"{row['qname']} {row['qtype']}".lower() == reply.question.lower()
        ]
        own = [row for row in same if row["src"] == network.RESOLVER]
        for row in [own[-1], *[row for row in same if is_whole_answer(row)][-1:]]:
            yield Comparison(case, reply, row)


def run_batch(seeds: list[int], minimal: bool, folder: Path) -> Iterator[Comparison]:
    root = Zone(".", None).secure(15, random.Random(0))
    root.sign()
    cases = [random_case(seed, root) for seed in seeds]
    root.sign()
    anchor = folder / "anchor.zone"
    anchor.write_text(anchor_text(root))
    with network.servers(root, minimal):
        for case in cases:
            capture = folder / f"case{case.seed}.pcap"
            replies = resolve(case, root, capture)
            comparisons = list(compare(case, replies, report(capture, anchor)))
            if all(comparison.agrees for comparison in comparisons):
                capture.unlink()
            yield from comparisons


def run(seeds: range, folder: Path) -> Iterator[Comparison]:
    """The servers give minimal responses in the cases with even seeds."""
    for start in range(0, len(seeds), BATCH_SIZE):
        for parity in (0, 1):
            batch = [seed for seed in seeds[start : start + BATCH_SIZE] if seed % 2 == parity]
            yield from run_batch(batch, parity == 0, folder)
        print(f"{min(start + BATCH_SIZE, len(seeds))} of {len(seeds)} cases", file=sys.stderr)


def print_results(
    totals: collections.Counter[tuple[str, str]], causes: dict[str, list[int]]
) -> None:
    print(
        f"\n{totals.total()} verdicts compared\nUnbound \\ rrsight", *(f"{v:>13}" for v in VERDICTS)
    )
    for theirs in VERDICTS[:3]:
        print(f"{theirs:17}", *(f"{totals[theirs, ours]:13}" for ours in VERDICTS))
    print("\nverdicts  cases  first  why they differ")
    for why, seeds in sorted(causes.items(), key=lambda cause: -len(cause[1])):
        print(f"{len(seeds):8} {len(set(seeds)):6} {min(seeds):6}  {why}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=500, help="how many (default 500)")
    parser.add_argument("--first", type=int, default=1, help="the first seed (default 1)")
    options = parser.parse_args()
    folder = network.PROJECT / "build" / "differential"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    network.enter_namespace()

    totals: collections.Counter[tuple[str, str]] = collections.Counter()
    causes: dict[str, list[int]] = {}
    for comparison in run(range(options.first, options.first + options.cases), folder):
        totals[comparison.reply.verdict, comparison.row["verdict"]] += 1
        if not comparison.agrees:
            why = explain(*comparison.accounts) or UNEXPLAINED
            causes.setdefault(why, []).append(comparison.case.seed)
            if why == UNEXPLAINED:
                print(comparison.describe(), flush=True)
    print_results(totals, causes)
    print(f"The captures that hold a difference are in {folder}, with anchor.zone.")
    return 1 if UNEXPLAINED in causes or not totals else 0


if __name__ == "__main__":
    sys.exit(main())
