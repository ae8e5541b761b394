"""Clients that behave as stub resolvers do: they wait five seconds, and try twice."""

from __future__ import annotations

import concurrent.futures
import contextlib
import time

import dns.exception
import dns.flags
import dns.message
import dns.query
import dns.rcode
from dns.name import Name

from network import CLIENT, RESOLVER

PATIENCE_SECONDS = 5  # RES_TIMEOUT in resolv.h
TRIES = 2
PACE_SECONDS = 0.7


def ask(query: dns.message.Message, server: str = RESOLVER) -> dns.rcode.Rcode | None:
    for _ in range(TRIES):
        with contextlib.suppress(dns.exception.Timeout):
            return dns.query.udp(query, server, PATIENCE_SECONDS, source=CLIENT).rcode()
    return None


def fails(name: Name, kind: str = "A") -> bool:
    """After a SERVFAIL it asks again with CD, as an engineer would."""
    query = dns.message.make_query(name, kind, want_dnssec=True)
    rcode = ask(query)
    if rcode == dns.rcode.SERVFAIL:
        query = dns.message.make_query(name, kind, want_dnssec=True)
        query.flags |= dns.flags.CD
        ask(query)
    return rcode not in (dns.rcode.NOERROR, dns.rcode.NXDOMAIN)


def count_failures(names: list[Name]) -> int:
    """Each lookup begins at its own time, whether or not the last has ended."""
    with concurrent.futures.ThreadPoolExecutor(len(names)) as pool:
        lookups = []
        for name in names:
            lookups.append(pool.submit(fails, name))
            time.sleep(PACE_SECONDS)
        return sum(lookup.result() for lookup in lookups)
