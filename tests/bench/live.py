"""Replays an Ethernet pcap file on a loopback of its own, which `rrsight summary -i` captures.

Prints the rate that was reached, what was lost, and rrsight's processor time. Needs root.
"""

from __future__ import annotations

import argparse
import ctypes
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

from traffic import PACKET_HEADER

CLONE_NEWNET = 0x40000000
FILE_HEADER_SIZE = 24
BURST = 200
SETTLE_SECONDS = 2  # for rrsight to open the interface, and to read the last packets


def frames_of(path: Path) -> list[bytes]:
    data = path.read_bytes()
    frames, offset = [], FILE_HEADER_SIZE
    while offset < len(data):
        start = offset + PACKET_HEADER.size
        offset = start + PACKET_HEADER.unpack_from(data, offset)[2]
        frames.append(data[start:offset])
    return frames


def enter_namespace() -> None:
    if ctypes.CDLL(None).unshare(CLONE_NEWNET) != 0:
        sys.exit("live: cannot make a network namespace")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def replay(frames: list[bytes], rate: int) -> float:
    """Returns how many were sent in a second."""
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as link:
        link.bind(("lo", 0))
        start = time.perf_counter()
        for first in range(0, len(frames), BURST):
            ahead = start + first / rate - time.perf_counter()
            if ahead > 0:
                time.sleep(ahead)
            for frame in frames[first : first + BURST]:
                link.send(frame)
        return len(frames) / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rrsight")
    parser.add_argument("capture", type=Path)
    parser.add_argument("--rate", type=int, default=200_000, help="packets a second")
    options, passed_on = parser.parse_known_args()
    frames = frames_of(options.capture)
    enter_namespace()
    command = [options.rrsight, "summary", "--format=json", "-i", "lo", *passed_on]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        time.sleep(SETTLE_SECONDS)
        rate = replay(frames, options.rate)
        time.sleep(SETTLE_SECONDS)
        process.send_signal(signal.SIGINT)
        assert process.stdout is not None
        summary = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    print(f"sent {len(frames):,} packets, {rate:,.0f} a second")
    print(f"read {summary['messages']:,} messages: {summary['verdicts']}")
    print(f"dropped {summary['capture']['kernel_drops']:,}, evidence {summary['evidence']}")
    print(f"{summary['messages'] / seconds:,.0f} messages for each second of processor time")
    if summary["capture"]["packets"] < len(frames):
        sys.exit("live: packets were lost")


if __name__ == "__main__":
    main()
