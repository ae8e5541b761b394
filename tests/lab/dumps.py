#!/usr/bin/python3
"""Gives --keys what real resolvers and lookup tools write, and holds the verdicts to Unbound's."""

from __future__ import annotations

import json
import random
import subprocess
import sys
import unittest
from pathlib import Path

import network
from fetch import CONTROL, QUESTIONS, ask_without_do, build_tree, fill, sign
from zones import anchor_text, server_address

OTHER_RESOLVER = "127.0.0.54"
NAMED_CONFIG = """options {{
    directory "{folder}"; pid-file none; session-keyfile none;
    listen-on {{ {address}; }}; listen-on-v6 {{ none; }};
    dnssec-validation yes; stale-cache-enable yes;
}};
key control {{ algorithm hmac-sha256; secret "bGFib3JhdG9yeQ=="; }};
controls {{ inet 127.0.0.1 allow {{ any; }} keys {{ control; }}; }};
include "{folder}/anchor.conf";
view idle {{ match-clients {{ none; }}; zone "." {{ type hint; file "hints"; }}; }};
view busy {{ zone "." {{ type hint; file "hints"; }}; }};
"""
RECURSOR_CONFIG = """local-address={address}
socket-dir={folder}
hint-file={folder}/hints
lua-config-file={folder}/anchor.lua
dnssec=validate
dont-query=
security-poll-suffix=
"""


class Dumps(unittest.TestCase):
    """The capture holds only a client's side, and its queries do not set DO."""

    folder: Path
    lookups: list[tuple[str, str]]
    chain: list[tuple[str, str]]
    expected: dict[str, str]

    @classmethod
    def setUpClass(cls) -> None:
        rng = random.Random(4)
        root, leaves = build_tree(rng, 9, signed_share=0.6)
        for leaf in leaves:
            fill(leaf, rng.choice(leaves))
        sign(root)
        cls.folder = cls.enterClassContext(network.temporary_folder())
        cls.write_anchors(anchor_text(root))
        cls.enterClassContext(network.servers(root))
        control = CONTROL.format(socket=cls.folder / "control")
        cls.write("control.conf", "server:\n" + control)
        cls.enterClassContext(network.resolver(root, control))
        cls.lookups = [(str(z.name(name)), kind) for z in leaves for name, kind in QUESTIONS]
        cls.chain = [(str(zone.apex), kind) for zone in root.tree() for kind in ("DS", "DNSKEY")]
        replies = [network.Client().ask(name, kind) for name, kind in cls.lookups]
        cls.expected = {reply.question: reply.verdict for reply in replies}
        with network.recording(cls.folder / "warm.pcap", f"host {network.CLIENT}") as client:
            for name, kind in cls.lookups:
                ask_without_do(name, kind)
            client.ask(*cls.lookups[0])

    @classmethod
    def write(cls, name: str, text: str) -> None:
        (cls.folder / name).write_text(text)

    @classmethod
    def write_anchors(cls, anchor: str) -> None:
        kind, *numbers, data = anchor.split()[-5:]
        fields = " ".join(numbers)
        assert kind == "DS"
        cls.write("anchor.zone", anchor)
        cls.write("anchor.conf", f'trust-anchors {{ . static-ds {fields} "{data}"; }};\n')
        cls.write("anchor.lua", f'clearTA()\naddTA(".", "{fields} {data}")\n')
        cls.write("hints", f". 3600 IN NS ns.\nns. 3600 IN A {server_address(0)}\n")

    def output(self, *command: str) -> str:
        return subprocess.run(command, cwd=self.folder, text=True, capture_output=True).stdout

    def ask_all(self, *command: str) -> str:
        words = [word for question in self.chain + self.lookups for word in question]
        return self.output(*command, *words)

    def assert_decides(self, dump: str, share: float) -> None:
        command = [network.RRSIGHT, "report", "--format", "jsonl", "--anchor", "anchor.zone"]
        command += ["--keys", "-", "warm.pcap"]
        done = subprocess.run(command, cwd=self.folder, input=dump, text=True, capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        rows = [row for row in map(json.loads, done.stdout.splitlines()) if row["response"]]
        decided = [row for row in rows if row["verdict"] != "indeterminate"]
        print(f"{len(decided)} of {len(rows)} decided ", end="", flush=True)
        for row in decided:
            question = f"{row['qname']} {row['qtype']}"
            self.assertEqual(row["verdict"], self.expected[question], question)
        self.assertGreaterEqual(len(decided) / len(rows), share)

    def test_unbound(self) -> None:
        self.assert_decides(self.output("unbound-control", "-c", "control.conf", "dump_cache"), 1)

    def test_bind(self) -> None:
        """BIND leaves the signatures out of its denials, so those and unsigned zones stay open."""
        config = NAMED_CONFIG.format(folder=self.folder, address=OTHER_RESOLVER)
        self.write("named.conf", config)
        self.write("rndc.key", next(line for line in config.splitlines() if "secret" in line))
        subprocess.run(["ip", "address", "add", OTHER_RESOLVER, "dev", "lo"], check=True)
        command = ["named", "-g", "-4", "-c", str(self.folder / "named.conf")]
        dump = self.folder / "named_dump.db"
        with network.running(command, self.folder / "log", "all zones loaded"):
            self.ask_all("dig", f"@{OTHER_RESOLVER}")
            self.output("rndc", "-s", "127.0.0.1", "-k", "rndc.key", "dumpdb", "-all")
            network.wait_until(lambda: "; Dump complete" in dump.read_text(), "the dump")
        self.assert_decides(dump.read_text(), 0.5)

    def test_recursor(self) -> None:
        self.write(
            "recursor.conf", RECURSOR_CONFIG.format(folder=self.folder, address=OTHER_RESOLVER)
        )
        option = f"--config-dir={self.folder}"
        with network.running(["pdns_recursor", option], self.folder / "log", "multiplexer"):
            self.ask_all("dig", f"@{OTHER_RESOLVER}")
            self.output("rec_control", option, "dump-cache", "recursor.dump")
        self.assert_decides((self.folder / "recursor.dump").read_text(), 1)

    def test_dig_and_kdig(self) -> None:
        for tool in ("dig +multi", "dig +yaml +qr", "dig +yaml +multi", "kdig", "kdig +json +qr"):
            with self.subTest(tool):
                command = [*tool.split(), "+dnssec", f"@{network.RESOLVER}"]
                self.assert_decides(self.ask_all(*command), 1)

    def test_delv(self) -> None:
        """It asks one question a run, and leaves the signatures out of denials as BIND does."""
        for form in ("+multi", "+yaml"):
            command = ["delv", "-a", "anchor.conf", form, f"@{network.RESOLVER}"]
            questions = self.chain + [pair for pair in self.lookups if pair[1] == "MX"]
            with self.subTest(form):
                self.assert_decides("".join(self.output(*command, *q) for q in questions), 0.03)

    def test_traces(self) -> None:
        """dig's trace has no keys, and drill's no signatures, so the keys are added to each."""
        names = sorted({name for name, _ in self.lookups if name.startswith("www.")})
        keys = [word for pair in self.chain for word in pair]
        chain = self.output("dig", "+dnssec", f"@{network.RESOLVER}", *keys)
        self.write("resolv.conf", f"nameserver {network.RESOLVER}\n")
        script = 'mount --bind resolv.conf /etc/resolv.conf && exec "$0" "$@"'
        drill = "drill -4 -r hints -k anchor.zone"
        for tool in ("dig -4 +trace", f"{drill} -TD", f"{drill} -TD -V5", f"{drill} -S"):
            with self.subTest(tool):
                command = ["unshare", "-m", "sh", "-c", script, *tool.split()]
                traces = [self.output(*command, name) for name in names]
                self.assertTrue(all(traces))
                self.assert_decides("".join(traces) + chain, 0.1)

    def test_dnsviz(self) -> None:
        names = {name for name, _ in self.lookups if name.startswith("www.")}
        command = ["dnsviz", "probe", "-4", "-p", "-s", network.RESOLVER, "-R", "A,AAAA", *names]
        self.assert_decides(self.output(*command), 0.25)


if __name__ == "__main__":
    network.enter_namespace()
    unittest.main(argv=[sys.argv[0], "--verbose", *sys.argv[1:]])
