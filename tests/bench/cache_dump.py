"""A busy resolver's cache, as Unbound dumps it. Loading verifies nothing, so its data is random."""

from __future__ import annotations

import base64
import random
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

RECORDS_OF_A_ZONE = 13


def zone_entries(rng: random.Random) -> Iterator[str]:
    """Keys, a DS, two addresses and two of the parent's NSEC3 records. All must be kept."""

    def data(size: int) -> str:
        return base64.b64encode(rng.randbytes(size)).decode()

    def entry(owner: str, kind: str, signer: str, *rdatas: str) -> str:
        signature = f"RRSIG\t{kind} 8 2 300 20270101000000 20260101000000 1 {signer} {data(256)}"
        records = [*(f"{kind}\t{rdata}" for rdata in rdatas), signature]
        lines = "".join(f"{owner}\t300\tIN\t{record}\n" for record in records)
        return f";rrset 300 {len(rdatas)} 1 8 5\n{lines}"

    while True:
        zone = f"{rng.randbytes(6).hex()}.dump."
        hashes = [base64.b32hexencode(rng.randbytes(20)).decode() for _ in range(2)]
        entries = [
            entry(zone, "DNSKEY", zone, f"256 3 13 {data(64)}", f"257 3 13 {data(64)}"),
            entry(zone, "DS", "dump.", f"1 13 2 {rng.randbytes(32).hex()}"),
            *(entry(f"{host}.{zone}", "A", zone, "192.0.2.1") for host in ("www", "mail")),
            *(entry(f"{h}.dump.", "NSEC3", "dump.", f"1 1 0 - {h} NS DS RRSIG") for h in hashes),
        ]
        yield "".join(entries)


def write(path: Path, records: int) -> None:
    with path.open("w") as file:
        file.write("START_RRSET_CACHE\n")
        file.writelines(islice(zone_entries(random.Random(1)), -(-records // RECORDS_OF_A_ZONE)))
        file.write("END_RRSET_CACHE\nSTART_MSG_CACHE\nEND_MSG_CACHE\nEOF\n")
