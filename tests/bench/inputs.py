"""Makes each capture once, and keeps it with its anchor and its totals."""

from __future__ import annotations

import hashlib
import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from carriers import KEY_LOG
from signing import Key
from workloads import Resolver, rsa_key

Recipe = Callable[[BinaryIO, int], Resolver]


def generator_of(recipe: Recipe) -> str:
    """Goes by the scripts' text and not their dates, so that checkouts can share the inputs."""
    modules = sorted({"carriers", "signing", "traffic", "workloads", recipe.__module__})
    scripts = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in modules]
    return hashlib.sha256(b"".join(scripts)).hexdigest()


class Workload:
    def __init__(self, home: Path, recipe: Recipe, size: int, suffix: str = "pcap") -> None:
        self.folder = home / f"{recipe.__name__}-{size}"
        self.capture = self.folder / f"capture.{suffix}"
        self.anchor = self.folder / "anchor.zone"
        self.key_log = self.folder / KEY_LOG
        self.packed = self.folder / f"capture.{suffix}.xz"
        totals = self.folder / "totals.json"
        known = json.loads(totals.read_text()) if totals.exists() else {}
        is_brought = "generator" not in known and "distinct_signatures" in known
        if not is_brought and known.get("generator") != generator_of(recipe):
            totals.unlink(missing_ok=True)
            known = self.make(recipe, size)
            totals.write_text(json.dumps(known) + "\n")
        self.messages: int = known["messages"]
        self.signatures: int = known["distinct_signatures"]
        self.verdicts: dict[str, int] = dict(known["verdicts"])

    def make(self, recipe: Recipe, size: int) -> dict[str, object]:
        print(f"making {self.capture}", flush=True)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.packed.unlink(missing_ok=True)
        signatures_before = Key.signatures_made
        with self.capture.open("wb", buffering=1 << 20) as file:
            traffic = recipe(file, size).traffic
            traffic.end()
        key = rsa_key(0)
        self.anchor.write_text(f". DS {key.tag} {key.algorithm} 2 {key.ds(bytes(1))[4:].hex()}\n")
        return {
            "generator": generator_of(recipe),
            "messages": traffic.queries + sum(traffic.verdicts.values()),
            "distinct_signatures": Key.signatures_made - signatures_before,
            "verdicts": traffic.verdicts,
        }

    def pack(self) -> Workload:
        """From here on the capture is its xz file, which is one block as from a plain `xz`."""
        if not self.packed.exists():
            print(f"making {self.packed}", flush=True)
            unfinished = self.packed.with_suffix(".part")
            with unfinished.open("wb") as file:
                subprocess.run(["xz", "-1", "-T1", "-c", self.capture], stdout=file, check=True)
            unfinished.rename(self.packed)
        self.capture = self.packed
        return self
