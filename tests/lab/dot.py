#!/usr/bin/python3
"""Watches kdig ask a real resolver over TLS, with a key log that grows meanwhile.

With --record, writes the DoT sample in pcaps/, its key log and its anchor instead.
"""

from __future__ import annotations

import contextlib
import json
import os
import random
import signal
import subprocess
import unittest
from pathlib import Path
from typing import Any, Iterator

import network
from live import QUESTIONS
from record import SAMPLE_QUESTIONS, SAMPLES, build_zones, test_or_record, write_own_anchor
from zones import Zone, anchor_text

TLS_CONFIG = f"""server:
    interface: {network.RESOLVER}@853
    tls-service-key: "{{folder}}/key.pem"
    tls-service-pem: "{{folder}}/certificate.pem"
"""
CERTIFY = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=resolver.example"


@contextlib.contextmanager
def tls_resolver(root: Zone) -> Iterator[None]:
    with network.temporary_folder() as folder:
        command = ["openssl", *CERTIFY.split(), "-keyout", "key.pem", "-out", "certificate.pem"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        with network.resolver(root, TLS_CONFIG.format(folder=folder)):
            yield


def ask(name: str, keylog: Path, kind: str = "A") -> None:
    command = ["kdig", "+tls", "+dnssec", "+timeout=30", "-b", network.CLIENT]
    subprocess.run(
        [*command, f"@{network.RESOLVER}", name, kind],
        env=os.environ | {"SSLKEYLOGFILE": str(keylog)},
        check=True,
        stdout=subprocess.DEVNULL,
    )


def dot_responses(output: Path) -> list[dict[str, Any]]:
    rows = map(json.loads, output.read_text().split("\n")[:-1])
    return [row for row in rows if row["transport"] == "dot" and row["response"]]


class LiveDot(unittest.TestCase):
    def test_secrets_are_read_as_they_are_logged(self) -> None:
        root = build_zones(random.Random(1))["root"]
        self.enterContext(network.servers(root))
        self.enterContext(tls_resolver(root))
        folder = self.enterContext(network.temporary_folder())
        keylog, anchor, output = folder / "keylog", folder / "anchor.zone", folder / "output"
        keylog.touch()
        anchor.write_text(anchor_text(root))
        command = [network.RRSIGHT, "report", "-i", "lo", "--keylog", str(keylog)]
        command += ["--anchor", str(anchor), "--format", "jsonl"]
        process = self.enterContext(
            subprocess.Popen(command, stdout=self.enterContext(output.open("wb")))
        )
        self.addCleanup(process.kill)
        status = Path(f"/proc/{process.pid}/status")
        network.wait_until(lambda: "Uid:\t0\t" not in status.read_text(), "rrsight to listen")

        for name in QUESTIONS:
            ask(name, keylog)
        network.wait_until(lambda: len(dot_responses(output)) == len(QUESTIONS), "the responses")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(network.PATIENCE_SECONDS), 0)

        for row in dot_responses(output):
            self.assertEqual(row["pairing"], "matched")
            if QUESTIONS[row["qname"]] == "bogus":
                self.assertIn("upstream-bogus", [finding["code"] for finding in row["findings"]])
            else:
                self.assertEqual(row["verdict"], QUESTIONS[row["qname"]])


def record_sample() -> None:
    root = build_zones(random.SystemRandom())["root"]
    keylog = SAMPLES / "dot.keylog"
    keylog.write_text("")
    with network.servers(root), tls_resolver(root):
        with network.recording(SAMPLES / "dot.pcap", "port 53 or port 853") as client:
            for name in SAMPLE_QUESTIONS:
                ask(name, keylog)
            ask("shop.example.", keylog, "DNSKEY")
            # One plain exchange, by which the recording knows that it has all before it.
            client.ask(SAMPLE_QUESTIONS[0], "A")
    write_own_anchor(SAMPLES / "dot.pcap", root)


if __name__ == "__main__":
    test_or_record(record_sample)
