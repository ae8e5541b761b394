#!/usr/bin/python3
"""Decides a warm capture of both sides of Unbound, by `rrsight fetch` and by the cache's dump."""

from __future__ import annotations

import json
import random
import socket
import subprocess
import sys
import time
import unittest
from typing import Any

import dns.message
import dns.query
import dns.rcode

import network
from zones import Nsec3, Zone, anchor_text

LOOKUPS = 1500
ZONES = 120
MANY_ZONES = 5000
CONTROL = """    msg-cache-size: 64m
    rrset-cache-size: 128m
remote-control:
    control-enable: yes
    control-interface: "{socket}"
"""
QUESTIONS = [
    ("www", "A"), ("www", "A"), ("www", "AAAA"), ("@", "MX"), ("mail", "A"), ("shop", "A"),
    ("a.wild", "A"), ("b.wild", "TXT"), ("missing", "A"), ("mail", "TXT"), ("deep.down", "A"),
]  # fmt: skip


def build_tree(rng: random.Random, count: int, signed_share: float) -> tuple[Zone, list[Zone]]:
    """Top-level zones with NSEC, NSEC3 and opt-out, and `count` zones below them."""
    root = Zone(".", None).secure(13, rng)
    tops = [Zone(f"top{i}", root).secure(13, rng) for i in range(3)]
    tops[1].nsec3, tops[2].nsec3 = Nsec3(), Nsec3(opt_out=True)
    leaves = [Zone(f"zone{i}", rng.choice(tops)) for i in range(count)]
    for leaf in leaves:
        leaf.add("www", "A", "192.0.2.1")
        if rng.random() < signed_share:
            leaf.secure(15, rng).nsec3 = rng.choice([None, Nsec3()])
    return root, leaves


def fill(leaf: Zone, other: Zone) -> None:
    leaf.add("www", "AAAA", "2001:db8::1")
    leaf.add("@", "MX", "10 mail")
    leaf.add("mail", "A", "192.0.2.25")
    leaf.add("shop", "CNAME", str(other.name("www")))
    leaf.add("*.wild", "A", "192.0.2.2")
    leaf.add("deep.down", "A", "192.0.2.3")


def sign(root: Zone) -> None:
    for zone in root.tree():
        zone.sign()


def ask_without_do(name: Any, kind: str) -> None:
    query = dns.message.make_query(name, kind, use_edns=0)
    reply = dns.query.udp(query, network.RESOLVER, network.PATIENCE_SECONDS, source=network.CLIENT)
    assert reply.rcode() in (dns.rcode.NOERROR, dns.rcode.NXDOMAIN)


class Fetch(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = self.enterContext(network.temporary_folder())

    def serve(self, root: Zone) -> None:
        sign(root)
        (self.folder / "anchor.zone").write_text(anchor_text(root))
        control = CONTROL.format(socket=self.folder / "control")
        (self.folder / "control.conf").write_text("server:\n" + control)
        self.enterContext(network.servers(root))
        self.enterContext(network.resolver(root, control))

    def control(self, *words: str) -> bytes:
        command = ["unbound-control", "-c", "control.conf", *words]
        return subprocess.check_output(command, cwd=self.folder)

    def rrsight(
        self, *words: str, before: tuple[str, ...] = ()
    ) -> subprocess.CompletedProcess[str]:
        command = [*before, network.RRSIGHT, *words, "--anchor", "anchor.zone", "warm.pcap"]
        return subprocess.run(command, cwd=self.folder, text=True, capture_output=True)

    def fetch(self, *options: str) -> None:
        start = time.monotonic()
        done = self.rrsight("fetch", "--server", network.RESOLVER, "-o", "fetched", *options)
        print(f"\n{done.stderr}fetch took {time.monotonic() - start:.1f} s")
        self.assertEqual(done.returncode, 0)

    def indeterminate_share(self, title: str, *options: str) -> float:
        summary = json.loads(self.rrsight("summary", "--format", "json", *options).stdout)
        verdicts = summary["verdicts"]
        judged = sum(verdicts.values()) - verdicts["none"]
        share = verdicts["indeterminate"] / judged
        print(f"{title}: {verdicts['indeterminate']} of {judged} indeterminate, {share:.1%}")
        self.assertEqual((verdicts["bogus"], summary["incidents"]), (0, []))
        return float(share)

    def assert_verdicts_are_unbounds(self, keys: str, expected: dict[str, str]) -> None:
        lines = self.rrsight("report", "--format", "jsonl", "--keys", keys).stdout.splitlines()
        rows = [row for row in map(json.loads, lines) if row["dst"] == network.CLIENT]
        self.assertEqual(len(rows), LOOKUPS)
        for row in rows:
            question = f"{row['qname']} {row['qtype']}"
            self.assertIn(row["verdict"], (expected[question], "indeterminate"), question)

    def test_mixed_lookups(self) -> None:
        """Popular zones are asked about most, and one client in five sets DO."""
        rng = random.Random(1)
        root, leaves = build_tree(rng, ZONES, signed_share=0.6)
        for leaf in leaves:
            fill(leaf, rng.choice(leaves))
        self.serve(root)
        weights = [1 / (rank + 1) for rank in range(ZONES)]

        def draw(count: int) -> list[tuple[Any, str]]:
            picks = zip(rng.choices(leaves, weights, k=count), rng.choices(QUESTIONS, k=count))
            return [(leaf.name(name), kind) for leaf, (name, kind) in picks]

        for name, kind in draw(LOOKUPS):
            ask_without_do(name, kind)
        lookups = draw(LOOKUPS)
        with network.recording(self.folder / "warm.pcap") as client:
            for number, (name, kind) in enumerate(lookups, 1):
                if number % 5 == 0:
                    client.ask(name, kind)
                else:
                    ask_without_do(name, kind)
        (self.folder / "dump").write_bytes(self.control("dump_cache"))
        self.fetch("--answers")

        self.assertGreater(self.indeterminate_share("the capture alone"), 0.5)
        self.assertLess(self.indeterminate_share("fetch --answers", "--keys", "fetched"), 0.01)
        self.assertLess(self.indeterminate_share("the cache's dump", "--keys", "dump"), 0.05)
        replies = [network.Client().ask(name, kind) for name, kind in set(lookups)]
        for keys in ("fetched", "dump"):
            self.assert_verdicts_are_unbounds(keys, {r.question: r.verdict for r in replies})

    def test_many_zones(self) -> None:
        """The resolver's cache is emptied before the fetch, so it must ask for everything."""
        root, leaves = build_tree(random.Random(2), MANY_ZONES, signed_share=1)
        self.serve(root)
        network.Client().ask(leaves[0].name("www"), "A")
        with network.recording(self.folder / "both.pcap") as client:
            for leaf in leaves:
                client.ask(leaf.name("www"), "A")
        command = ["tcpdump", "-r", "both.pcap", "-w", "-", f"host {network.CLIENT}"]
        client_side = subprocess.run(command, cwd=self.folder, capture_output=True, check=True)
        (self.folder / "warm.pcap").write_bytes(client_side.stdout)
        self.control("flush_zone", ".")
        self.fetch()
        self.assertEqual(self.indeterminate_share(f"{MANY_ZONES} zones", "--keys", "fetched"), 0)

    def record_one_lookup(self) -> None:
        root, leaves = build_tree(random.Random(3), 1, signed_share=1)
        self.serve(root)
        network.Client().ask(leaves[0].name("www"), "A")
        with network.recording(self.folder / "warm.pcap") as client:
            client.ask(leaves[0].name("www"), "A")

    def test_the_default_server_is_the_systems(self) -> None:
        self.record_one_lookup()
        (self.folder / "resolv.conf").write_text(f"nameserver {network.RESOLVER}\n")
        script = 'mount --bind resolv.conf /etc/resolv.conf && exec "$0" "$@"'
        done = self.rrsight("fetch", "-o", "fetched", before=("unshare", "-m", "sh", "-c", script))
        self.assertIn(f"asking {network.RESOLVER},", done.stderr)
        self.assertEqual(self.indeterminate_share("\none lookup", "--keys", "fetched"), 0)

    def test_a_silent_server_is_named(self) -> None:
        self.record_one_lookup()
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as silent:
            silent.bind(("::1", 5300))
            done = self.rrsight("fetch", "--server", "::1@5300", "-o", "fetched")
        self.assertEqual(done.returncode, 2)
        self.assertIn("::1@5300 does not answer (. DNSKEY: timed out)", done.stderr)


if __name__ == "__main__":
    network.enter_namespace()
    unittest.main(argv=[sys.argv[0], "--verbose", *sys.argv[1:]])
