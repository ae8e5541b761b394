"""The ways in which Unbound is known to differ from rrsight, through no fault of rrsight's.

None excuses a `secure` from rrsight.
"""

from __future__ import annotations

import dataclasses
import re


@dataclasses.dataclass(frozen=True)
class Explanation:
    """It applies if each pattern is found in that part of the difference."""

    why: str
    unbound: str  # its verdict and its extended error
    rrsight: str  # its verdict and its findings
    faults: str = ""


EXPLANATIONS = [
    Explanation(
        "Unbound lets a revoked key sign data",
        unbound="^(in)?secure",
        rrsight="^bogus.*dnskey-unusable",
        faults="zsk-revoked",
    ),
    Explanation(
        "Unbound accepts NXDOMAIN for an empty non-terminal",
        unbound="^(in)?secure",
        rrsight=r"^bogus.*denial-invalid: the NXDOMAIN for (\S+) .*shows that \1 exists",
        faults="data-hidden",
    ),
    Explanation(
        "Unbound takes a denial by a delegation's NSEC as insecure",
        unbound="^insecure",
        rrsight="^bogus.*denial-invalid.*(at a delegation|parent's side)",
        faults="denial-ns-bit",
    ),
    Explanation(
        "Unbound fails on the DS of an empty non-terminal above the zone cut",
        unbound=r"^bogus.* for DS gap\.",
        rrsight="^insecure.*unsigned-delegation|^indeterminate.*evidence-missing",
    ),
    Explanation(
        "Unbound stops at a costly NSEC3 above the zone cut, and fetches no keys",
        unbound="^insecure",
        rrsight=r"^indeterminate.*evidence-missing.*\.gap\.\S+ DNSKEY",
        faults="nsec3-151-iterations",
    ),
    Explanation(
        "a DS question is answered by a broken CNAME, which rules out no delegation",
        unbound="^bogus.*(DS got unsigned CNAME|CNAME in DS response was not secure)",
        rrsight="^indeterminate.*evidence-missing|^insecure.*nsec3-opt-out",
    ),
    Explanation(
        "an opt-out span makes the response insecure without its broken NSEC3",
        unbound="^bogus.*NSEC3 IN>",
        rrsight="^insecure.*nsec3-opt-out",
        faults="rrsig-.*:(denials|all)",
    ),
    Explanation(
        "Unbound leaves the SOA of an insecure denial unchecked",
        unbound="^insecure",
        rrsight=r"^bogus.*rrsig-bad-signer: \S+ SOA.*nsec3-opt-out",
        faults="as-signer",
    ),
]


def explain(unbound: str, rrsight: str, faults: str) -> str | None:
    for known in EXPLANATIONS:
        patterns = (known.unbound, known.rrsight, known.faults)
        if all(map(re.search, patterns, (unbound, rrsight, faults))):
            return known.why
    return None
