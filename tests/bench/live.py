"""Replays an Ethernet pcap file on a virtual link of its own, which `rrsight summary -i` captures.

Prints the rate that was reached, what was lost, and rrsight's processor time. Needs root and
tcpreplay.
"""

from __future__ import annotations

import argparse
import ctypes
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

CLONE_NEWNET = 0x40000000
SETTLE_SECONDS = 2  # for rrsight to open the interface, and to read the last packets


def enter_namespace() -> None:
    if ctypes.CDLL(None).unshare(CLONE_NEWNET) != 0:
        sys.exit("live: cannot make a network namespace")
    subprocess.run(["ip", "link", "add", "out", "type", "veth", "peer", "name", "in"], check=True)
    for end in ("out", "in"):
        subprocess.run(["ip", "link", "set", end, "addrgenmode", "none", "up"], check=True)


def replay(capture: Path, rate: int) -> tuple[int, float]:
    """Returns how many were sent, and how many in a second."""
    command = ["tcpreplay", "--preload-pcap", f"--pps={rate}", "--pps-multi=100", "--timer=nano"]
    report = subprocess.check_output([*command, "-i", "out", str(capture)], text=True)
    found = re.search(r"Actual: (\d+) packets.* ([\d.]+) pps", report, re.DOTALL)
    if found is None:
        sys.exit(f"live: tcpreplay printed no figures: {report}")
    return int(found[1]), float(found[2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rrsight")
    parser.add_argument("capture", type=Path)
    parser.add_argument("--rate", type=int, default=200_000, help="packets a second")
    options, passed_on = parser.parse_known_args()
    enter_namespace()
    command = [options.rrsight, "summary", "--format=json", "-i", "in", *passed_on]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        time.sleep(SETTLE_SECONDS)
        sent, rate = replay(options.capture, options.rate)
        time.sleep(SETTLE_SECONDS)
        process.send_signal(signal.SIGINT)
        assert process.stdout is not None
        summary = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    print(f"sent {sent:,} packets, {rate:,.0f} a second")
    print(f"read {summary['messages']:,} messages: {summary['verdicts']}")
    print(f"dropped {summary['capture']['kernel_drops']:,}, evidence {summary['evidence']}")
    print(f"{summary['messages'] / seconds:,.0f} messages for each second of processor time")
    if summary["capture"]["packets"] < sent:
        sys.exit("live: packets were lost")


if __name__ == "__main__":
    main()
