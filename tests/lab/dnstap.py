#!/usr/bin/python3
"""Watches a real resolver with `rrsight report --dnstap-socket`, as a user would.

With --record, writes the dnstap sample in pcaps/ and its anchor instead.
"""

from __future__ import annotations

import json
import random
import signal
import subprocess
import time
import unittest
from pathlib import Path
from typing import Any

import network
from live import QUESTIONS
from record import SAMPLE_QUESTIONS, SAMPLES, build_zones, test_or_record, write_own_anchor
from zones import anchor_text

DNSTAP_CONFIG = """dnstap:
    dnstap-enable: yes
    dnstap-socket-path: "{socket}"
    dnstap-log-client-query-messages: yes
    dnstap-log-client-response-messages: yes
    dnstap-log-resolver-query-messages: yes
    dnstap-log-resolver-response-messages: yes
"""
FLUSH_SECONDS = 3  # Unbound writes its frames out once a second, and not when it stops


def client_responses(output: Path) -> list[dict[str, Any]]:
    lines = output.read_text().split("\n")[:-1]
    return [row for row in map(json.loads, lines) if row["dnstap"]["type"] == "CLIENT_RESPONSE"]


class DnstapSocket(unittest.TestCase):
    def test_unbound_is_watched_across_a_restart(self) -> None:
        root = build_zones(random.Random(1))["root"]
        self.enterContext(network.servers(root))
        folder = self.enterContext(network.temporary_folder())
        socket, anchor, output = folder / "dnstap", folder / "anchor.zone", folder / "output"
        anchor.write_text(anchor_text(root))
        command = [network.RRSIGHT, "report", "--dnstap-socket", str(socket)]
        command += ["--anchor", str(anchor), "--format", "jsonl"]
        process = self.enterContext(
            subprocess.Popen(command, stdout=self.enterContext(output.open("wb")))
        )
        self.addCleanup(process.kill)
        network.wait_until(socket.exists, "rrsight to listen")
        self.assertEqual(socket.stat().st_mode & 0o777, 0o660)

        client = network.Client()
        for _ in range(2):
            with network.resolver(root, DNSTAP_CONFIG.format(socket=socket)):
                for name, verdict in QUESTIONS.items():
                    self.assertEqual(client.ask(name, "A").verdict, verdict)
                network.wait_until(
                    lambda: len(client_responses(output)) == len(client.replies),
                    "the last response to be reported while rrsight runs",
                )
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(network.PATIENCE_SECONDS), 0)
        self.assertFalse(socket.exists())

        for row, reply in zip(client_responses(output), client.replies, strict=True):
            self.assertEqual((row["id"], row["pairing"]), (reply.message.id, "matched"))
            if reply.verdict == "bogus":
                self.assertIn("upstream-bogus", [finding["code"] for finding in row["findings"]])
            else:
                self.assertEqual(row["verdict"], reply.verdict)


def record_sample() -> None:
    root = build_zones(random.SystemRandom())["root"]
    client = network.Client()
    with network.servers(root), network.temporary_folder() as folder:
        socket, log = folder / "dnstap", folder / "log.dnstap"
        command = ["fstrm_capture", "-t", "protobuf:dnstap.Dnstap", "-u", str(socket)]
        with network.running([*command, "-w", str(log), "-dddd"], folder / "log", "opened output"):
            network.wait_until(socket.exists, "fstrm_capture to listen")
            with network.resolver(root, DNSTAP_CONFIG.format(socket=socket)):
                network.wait_until(
                    lambda: "START" in (folder / "log").read_text(), "Unbound to connect"
                )
                for name in SAMPLE_QUESTIONS:
                    print(name, client.ask(name, "A").verdict)
                time.sleep(FLUSH_SECONDS)
        if client.replies[-1].wire not in log.read_bytes():
            raise RuntimeError("the log lacks the last response")
        (SAMPLES / "unbound.dnstap").write_bytes(log.read_bytes())
    write_own_anchor(SAMPLES / "unbound.dnstap", root)


if __name__ == "__main__":
    test_or_record(record_sample)
