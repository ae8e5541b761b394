"""Times whole processes, and prints figures beside their targets."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def output_of(command: Command, keep: bool = True) -> str:
    """Ends the benchmark if the command fails."""
    target = subprocess.PIPE if keep else subprocess.DEVNULL
    words = [str(word) for word in command]
    done = subprocess.run(
        words, stdin=subprocess.DEVNULL, stdout=target, stderr=subprocess.PIPE, text=True
    )
    if done.returncode != 0:
        sys.exit(f"bench: {' '.join(words)}: status {done.returncode}\n{done.stderr}")
    return done.stdout if keep else ""


def cost_of(command: Command) -> Cost:
    # A child of this process would start from its peak memory; a child of time(1) does not.
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        output_of(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], keep=False)
        return Cost(time.perf_counter() - start, int(peak.read()) / 1024)


def best_of(label: str, costs: Sequence[Cost]) -> Cost:
    """Prints and returns the least wall time and the greatest peak of resident memory."""
    cost = Cost(min(each.seconds for each in costs), max(each.mebibytes for each in costs))
    print(f"  {label:<54}{cost.seconds:9.3f} s {cost.mebibytes:7.1f} MiB", flush=True)
    return cost


class Scorecard:
    def __init__(self) -> None:
        self.row = ""  # that the next figures belong to
        self.lines: list[str] = []
        self.outcomes: list[bool] = []

    def add(self, label: str, value: float, remark: str) -> None:
        self.lines.append(f"  {self.row:<12}{label:<42}{value:9.2f}   {remark}")

    def judge(self, label: str, value: float, target: str, met: bool) -> None:
        self.add(label, value, f"{target:<15}{'met' if met else 'MISSED'}")
        self.outcomes.append(met)

    def at_least(self, label: str, value: float, bound: float | None) -> None:
        if bound is None:
            self.add(label, value, "no target")
        else:
            self.judge(label, value, f"at least {bound:g}", value >= bound)

    def at_most(self, label: str, value: float, bound: float) -> None:
        self.judge(label, value, f"at most {bound:g}", value <= bound)

    def show(self) -> None:
        print("\nTargets", *self.lines, sep="\n")
        missed = self.outcomes.count(False)
        print(f"Every total was right. {missed} of {len(self.outcomes)} targets missed.")
