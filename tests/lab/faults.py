#!/usr/bin/python3
"""Plays faults to Unbound and BIND, and counts how often the first incident names the fault."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import json
import multiprocessing
import re
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any, Iterator

import dns.message

import network
import stubs
from plays import PLAYS, Play
from world import HOSTS, RESOLVERS, World
from zones import anchor_text

FOLDER = network.PROJECT / "build" / "faults"
GOAL = 0.9
PROBE_AFTER_SECONDS = 6  # a reply before the first failure would not show that the server lives
BEHIND_RELAYS = "net 127.0.1.0/24"


@dataclasses.dataclass(frozen=True)
class Run:
    number: int  # of its play
    resolver: str

    @property
    def play(self) -> Play:
        return PLAYS[self.number]

    @property
    def name(self) -> str:
        return f"{self.play.name}-{self.resolver}"

    def file(self, suffix: str) -> Path:
        return FOLDER / f"{self.name}.{suffix}"


@contextlib.contextmanager
def capturing(run: Run) -> Iterator[None]:
    command = ["tcpdump", "-i", "lo", "-Z", "root", "--immediate-mode", "-U", "-s", "8192"]
    command += ["-w", str(run.file("pcap")), f"{run.play.side} and not {BEHIND_RELAYS}"]
    with network.temporary_folder() as folder:
        with network.running(command, folder / "log", "listening on"):
            yield
            time.sleep(1)
        if "\n0 packets dropped by kernel" not in (folder / "log").read_text():
            raise RuntimeError(f"tcpdump lost packets of {run.name}")


def look_up_everywhere(world: World, host: str) -> None:
    if any(stubs.fails(zone.name(host)) for zone in [world.shop, *world.others]):
        raise RuntimeError("a lookup failed before any fault")


def look_up_during_fault(world: World, play: Play) -> int:
    """Lookups in the shop take turns with others. Returns how many failed."""
    if play.asks_ns:
        stubs.fails(world.shop.apex, "NS")
    for server in world.servers[world.shop] if play.probes else []:
        query = dns.message.make_query(world.shop.name("www"), "A", flags=0)
        threading.Timer(PROBE_AFTER_SECONDS, stubs.ask, [query, server.address]).start()
    names = []
    for turn, host in enumerate(play.hosts):
        names += [world.shop.name(host), world.others[turn % len(world.others)].name(HOSTS[turn])]
    return stubs.count_failures(names)


def record(run: Run) -> None:
    """Takes a process of its own, for the sake of the namespace."""
    network.enter_namespace()
    world, play = World(), run.play
    run.file("zone").write_text(anchor_text(world.root))
    if not play.warm:
        play.fault(world)
    for server in world.all_servers():
        server.start()
    with contextlib.ExitStack() as zones, contextlib.ExitStack() as stack:
        zones.enter_context(network.servers(world.root))
        stack.enter_context(RESOLVERS[run.resolver](world))
        if play.warm:
            look_up_everywhere(world, "@")
        stack.enter_context(capturing(run))
        if play.warm:
            look_up_everywhere(world, "home")
            zones.close()
            play.fault(world)
            zones.enter_context(network.servers(world.root))
        failures = look_up_during_fault(world, play)
    run.file("failures").write_text(f"{failures}\n")


def record_all(runs: list[Run], jobs: int) -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    with multiprocessing.get_context("fork").Pool(jobs, maxtasksperchild=1) as pool:
        results = [pool.apply_async(record, [run]) for run in runs]
        pool.close()
        pool.join()  # so that each run ends its own servers, even if another has failed
    for result in results:
        result.get()


def first_incident(run: Run, program: str) -> dict[str, Any] | None:
    command = [program, "summary", "--format=json", "--anchor", str(run.file("zone"))]
    output = subprocess.run([*command, str(run.file("pcap"))], check=True, stdout=subprocess.PIPE)
    return next(iter(json.loads(output.stdout)["incidents"]), None)


def judge(run: Run, program: str) -> str:
    """Prints one line, and returns its last word."""
    failures = int(run.file("failures").read_text())
    incident = first_incident(run, program)
    is_right = incident is not None and incident["code"] in run.play.codes.split()
    is_right = is_right and incident is not None and incident["zone"] in run.play.zones
    if failures > 0:
        outcome = "right" if is_right else "MISSED"
    else:
        outcome = "unharmed" if incident is None or is_right else "FALSE-ALARM"
    said = f"{incident['code']} {incident['zone'] or incident['server']}" if incident else "-"
    print(f"{run.name:27} {failures:6}  {said:42} {outcome}")
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only the runs whose names match")
    parser.add_argument("--jobs", type=int, default=24, help="runs side by side (default 24)")
    parser.add_argument("--again", action="store_true", help="judge the last captures again")
    parser.add_argument("--program", default=network.RRSIGHT, help="another build of rrsight")
    options = parser.parse_args()
    runs = [Run(number, resolver) for number in range(len(PLAYS)) for resolver in RESOLVERS]
    runs = [run for run in runs if re.search(options.pattern, run.name)]
    if not runs:
        parser.error(f"no run matches {options.pattern}")
    if not options.again:
        print(f"playing {len(runs)} runs, of up to half a minute each", file=sys.stderr)
        record_all(runs, options.jobs)

    print(f"{'run':27} {'failed':6}  first incident")
    outcomes = [judge(run, options.program) for run in runs]
    right, alarms = outcomes.count("right"), outcomes.count("FALSE-ALARM")
    failed = right + outcomes.count("MISSED")
    print(f"\nThe first incident is right in {right} of the {failed} runs in which lookups failed.")
    print(f"There is a false alarm in {alarms} of the other {len(runs) - failed}.")
    print(f"The captures and their anchors are in {FOLDER}.")
    return 0 if right >= GOAL * failed and alarms == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
