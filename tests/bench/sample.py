"""Makes pcaps/busy-resolver.pcap.xz and its anchor anew, and prints the totals that it holds."""

from __future__ import annotations

import lzma
import tempfile
from pathlib import Path

from both_sides import busy_resolver
from inputs import Workload

SAMPLES = Path(__file__).resolve().parents[2] / "pcaps"
LOOKUPS = 4_000


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        load = Workload(Path(home), busy_resolver, LOOKUPS)
        (SAMPLES / "busy-resolver.pcap.xz").write_bytes(lzma.compress(load.capture.read_bytes()))
        (SAMPLES / "busy-resolver-anchor.zone").write_bytes(load.anchor.read_bytes())
    print(f"{load.messages} messages; {load.verdicts}")


if __name__ == "__main__":
    main()
