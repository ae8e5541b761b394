#!/usr/bin/python3
"""Watches a real resolver with `rrsight report -i lo`, as a user would."""

from __future__ import annotations

import contextlib
import json
import random
import re
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path
from typing import Iterator

import network
from record import build_zones
from zones import Zone, anchor_text

KERNEL_DELAY_SECONDS = 1  # for packets to reach rrsight, and less than it holds a response back
QUESTIONS = {
    "www.shop.example.": "secure",
    "loans.bank.example.": "secure",
    "www.library.example.": "secure",  # its keys come over TCP
    "www.blog.example.": "insecure",
    "www.news.example.": "bogus",
    "www.travel.example.": "bogus",
}


def totals(report: str) -> list[str]:
    return re.findall(r"^(?:Messages|Verdicts|Signatures) .*", report, re.MULTILINE)


class Watcher:
    def __init__(self, process: subprocess.Popen[bytes], output: Path) -> None:
        self.process = process
        self.output = output

    def status(self, field: str) -> list[str]:
        text = Path(f"/proc/{self.process.pid}/status").read_text()
        return re.findall(rf"^{field}:(.*)$", text, re.MULTILINE)[0].split()

    def has_dropped_root(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"rrsight ended with status {self.process.returncode}")
        return "0" not in self.status("Uid")

    def interrupt(self) -> int:
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(network.PATIENCE_SECONDS)


class LiveCapture(unittest.TestCase):
    root: Zone

    @classmethod
    def setUpClass(cls) -> None:
        cls.root = build_zones(random.Random(1))["root"]
        cls.enterClassContext(network.servers(cls.root))

    def setUp(self) -> None:
        self.folder = self.enterContext(network.temporary_folder())
        self.enterContext(network.resolver(self.root))

    @contextlib.contextmanager
    def watching(self, *options: str) -> Iterator[Watcher]:
        """The anchor file is for root's eyes only, so it must be read before root is given up."""
        anchor, output = self.folder / "anchor.zone", self.folder / "output"
        anchor.write_text(anchor_text(self.root))
        command = [network.RRSIGHT, "report", "-i", "lo", "--anchor", str(anchor), *options]
        with output.open("wb") as file, subprocess.Popen(command, stdout=file) as process:
            try:
                watcher = Watcher(process, output)
                network.wait_until(watcher.has_dropped_root, "rrsight to give up root")
                yield watcher
            finally:
                process.kill()

    def ask_all(self, client: network.Client) -> None:
        for name, verdict in QUESTIONS.items():
            self.assertEqual(client.ask(name, "A").verdict, verdict)

    def test_root_is_given_up(self) -> None:
        with self.watching() as watcher:
            self.assertNotIn("0", watcher.status("Gid") + watcher.status("Groups"))
            self.assertEqual(int(watcher.status("CapPrm")[0], 16), 0)

    def test_verdicts_are_unbounds(self) -> None:
        with self.watching("--format", "jsonl") as watcher:
            self.ask_all(network.Client())
            network.wait_until(
                lambda: watcher.output.read_text().count('"rcode":"SERVFAIL"') == 2,
                "the last response to be reported while rrsight runs",
            )
            self.assertEqual(watcher.interrupt(), 0)
        rows = [json.loads(line) for line in watcher.output.read_text().splitlines()]
        answers = [row for row in rows if "aa" in row["flags"] and row["qtype"] == "A"]
        self.assertEqual({row["qname"]: row["verdict"] for row in answers}, QUESTIONS)
        failures = [row for row in rows if row["rcode"] == "SERVFAIL"]
        self.assertEqual(len(failures), 2)
        for row in failures:
            self.assertIn("upstream-bogus", [finding["code"] for finding in row["findings"]])

    def test_interrupt_reports_what_is_held_back_and_the_totals(self) -> None:
        with self.watching("--fail-on", "bogus") as watcher:
            with network.recording(self.folder / "same.pcap") as client:
                self.ask_all(client)
            time.sleep(KERNEL_DELAY_SECONDS)
            self.assertEqual(watcher.interrupt(), 1)
        command = [network.RRSIGHT, "report", "--anchor", "anchor.zone", "same.pcap"]
        from_file = subprocess.check_output(command, cwd=self.folder, text=True)
        self.assertEqual(totals(watcher.output.read_text()), totals(from_file))
        self.assertEqual(len(totals(from_file)), 3)


if __name__ == "__main__":
    network.enter_namespace()
    unittest.main(argv=[sys.argv[0], "--verbose", *sys.argv[1:]])
