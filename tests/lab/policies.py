#!/usr/bin/python3
"""Runs real resolvers with everyday local policy over healthy zones. None may give an incident."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import ipaddress
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator

import network
from network import RESOLVER
from zones import Nsec3, Zone, anchor_text, server_address

UPSTREAM = "127.0.0.54"
ROOT_SERVER = server_address(0)
# One for each length of RFC 6052 §2.2, and the well-known one.
PREFIXES = [
    "64:ff9b::/96",
    "2001:db8::/32",
    "2001:db8:100::/40",
    "2001:db8:122::/48",
    "2001:db8:122:300::/56",
    "2001:db8:122:344::/64",
    "2001:db8:122:344::/96",
]

POLICY_ZONE = """$TTL 60
@ SOA localhost. nobody.invalid. 1 3600 600 86400 60
@ NS localhost.
ads.example CNAME .
*.ads.example CNAME .
empty.shop.example CNAME *.
track.shop.example A 0.0.0.0
portal.bank.example A 198.51.100.99
garden.bank.example CNAME www.shop.example.
32.66.2.0.192.rpz-ip CNAME .
"""

# The lab's addresses and files, without the settings that turn Unbound's defaults off.
UNBOUND = network.UNBOUND_CONFIG.split("    trust-anchor-signaling")[0].replace(
    RESOLVER, "{address}"
)
UNBOUND += """\
    module-config: "respip dns64 validator iterator"
    dns64-prefix: {prefix}
    local-zone: "lan." static
    local-data: "nas.lan. A 192.168.1.5"
    local-zone: "office." static
    local-data: "printer.office. A 192.168.1.6"
    local-data: "intranet.shop.example. A 10.0.0.7"
    local-zone: "spy.bank.example." always_null
rpz:
    name: policy.
    zonefile: "{folder}/policy.zone"
"""

BIND = """options {{
    directory "{folder}";
    pid-file none;
    session-keyfile none;
    listen-on {{ {address}; }};
    listen-on-v6 {{ none; }};
    query-source address {address};
    allow-recursion {{ any; }};
    dnssec-validation yes;
    response-policy {{ zone "policy"; }} break-dnssec yes qname-wait-recurse no;
    dns64 {prefix} {{ break-dnssec yes; }};
}};
controls {{ }};
trust-anchors {{ . static-ds {tag} {algorithm} 2 "{digest}"; }};
zone "." {{ type hint; file "hints"; }};
zone "policy" {{ type primary; file "policy.zone"; }};
zone "lan" {{ type primary; file "local.zone"; }};
zone "office" {{ type primary; file "local.zone"; }};
zone "intranet.shop.example" {{ type primary; file "local.zone"; }};
"""

LOCAL_ZONE = """$TTL 60
@ SOA localhost. nobody.invalid. 1 3600 600 86400 60
@ NS localhost.
@ A 10.0.0.7
nas A 192.168.1.5
printer A 192.168.1.6
"""

KNOT = """net.listen('{address}', 53)
net.ipv6 = false
net.outgoing_v4('{address}')
option('ALLOW_LOCAL', true)
modules.load('hints > iterate')
hints.root({{['ns.'] = '{root}'}})
hints['nas.lan'] = '192.168.1.5'
hints['printer.office'] = '192.168.1.6'
hints['intranet.shop.example'] = '10.0.0.7'
trust_anchors.remove('.')
trust_anchors.add('. DS {tag} {algorithm} 2 {digest}')
modules.load('dns64')
dns64.config('{network}')
policy.add(policy.suffix(policy.DENY, {{todname('ads.example')}}))
policy.add(policy.suffix(policy.ANSWER({{[kres.type.A] = {{rdata = kres.str2ip('198.51.100.99')}}}}, true),
                         {{todname('portal.bank.example')}}))
print('ready')
io.stdout:flush()
"""

POWERDNS = """local-address={address}
query-local-address={address}
socket-dir={folder}
hint-file={folder}/hints
lua-config-file={folder}/lua
dont-query=
dnssec=validate
dns64-prefix={prefix}
security-poll-suffix=
disable-syslog=yes
threads=1
auth-zones=lan={folder}/local.zone,office={folder}/local.zone
"""

POWERDNS_LUA = """clearTA()
addTA('.', '{tag} {algorithm} 2 {digest}')
rpzFile('{folder}/policy.zone')
"""

DNSMASQ = """listen-address={address}
bind-interfaces
no-resolv
no-hosts
user=root
pid-file=
log-facility=-
server={upstream}@{address}
dnssec
trust-anchor=.,{tag},{algorithm},2,{digest}
domain-needed
bogus-priv
local=/lan/
host-record=nas.lan,192.168.1.5
host-record=printer.office,192.168.1.6
host-record=intranet.shop.example,10.0.0.7
address=/spy.bank.example/#
address=/spy.shop.example/
"""


@dataclasses.dataclass(frozen=True)
class Resolver:
    config: str
    command: str
    ready: str
    any_prefix: bool = False  # the others take only a /96


RESOLVERS = {
    "unbound": Resolver(UNBOUND, "unbound -d -c {folder}/conf", "start of service", True),
    "bind": Resolver(BIND, "named -g -4 -n 1 -c {folder}/conf", " running\n", True),
    "knot": Resolver(KNOT, "kresd -n -c {folder}/conf {folder}", "ready"),
    "powerdns": Resolver(POWERDNS, "pdns_recursor --config-dir={folder}", "multiplexer"),
    "dnsmasq": Resolver(DNSMASQ, "dnsmasq -k -C {folder}/conf", "started"),
}

NAMES = """track.shop.example www.shop.example www.bank.example www.blog.example two.shop.example
alias.bank.example none.shop.example localhost x.localhost x.onion x.invalid x.test x.home.arpa
nas.lan tv.lan printer.office none.office wpad.home wpad x.local intranet.shop.example
x.intranet.shop.example ads.example www.ads.example cloak.shop.example empty.shop.example
portal.bank.example garden.bank.example spy.bank.example spy.shop.example bad.bank.example
ipv4only.arpa www.shop.example""".split()
ADDRESSES = "127.0.0.1 ::1 10.1.2.3 172.20.1.1 192.168.1.5 169.254.1.1 100.64.0.1 fd00::1".split()


def build_zones(rng: random.Random) -> Zone:
    root = Zone(".", None).secure(13, rng)
    top, arpa = (Zone(name, root).secure(13, rng) for name in ("example", "arpa"))
    shop, bank, ads = (Zone(name, top).secure(13, rng) for name in ("shop", "bank", "ads"))
    bank.nsec3 = Nsec3()
    for number, zone in enumerate([shop, bank, ads, Zone("blog", top)], start=10):
        for label in ("www", "track", "empty", "portal", "garden", "spy"):
            zone.add(label, "A", f"11.0.2.{number}")
    shop.add("two", "A", "11.0.2.1")
    shop.add("two", "A", "11.0.2.2")
    shop.add("cloak", "CNAME", "www.ads.example.")
    bank.add("alias", "CNAME", "www.shop.example.")
    bank.add("bad", "A", "192.0.2.66")
    Zone("in-addr", arpa).secure(13, rng).add("10.2.0.11", "PTR", "www.shop.example.")
    Zone("ip6", arpa).secure(13, rng)
    Zone("ipv4only", arpa).add("@", "A", "192.0.0.170")
    for zone in root.tree():
        zone.sign()
    return root


@contextlib.contextmanager
def resolver(name: str, root: Zone, prefix: str, address: str = RESOLVER) -> Iterator[None]:
    kind, ds = RESOLVERS[name], root.ksk.ds()
    with network.temporary_folder() as folder, contextlib.ExitStack() as stack:
        if name == "dnsmasq":
            stack.enter_context(resolver("unbound", root, prefix, UPSTREAM))
        values = {
            "address": address,
            "folder": folder,
            "prefix": prefix,
            "network": prefix.split("/")[0],
            "root": ROOT_SERVER,
            "upstream": UPSTREAM,
            "tag": ds.key_tag,
            "algorithm": int(ds.algorithm),
            "digest": ds.digest.hex(),
        }
        files = {
            "conf": kind.config,
            "recursor.conf": kind.config,
            "lua": POWERDNS_LUA,
            "hints": f". 3600 NS ns.\nns. 3600 A {ROOT_SERVER}\n",
            "anchor.zone": anchor_text(root),
            "policy.zone": "$ORIGIN policy.\n" + POLICY_ZONE,
            "local.zone": LOCAL_ZONE,
        }
        for file, text in files.items():
            (folder / file).write_text(text.format(**values))
        with network.running(kind.command.format(**values).split(), folder / "log", kind.ready):
            network.wait_until(lambda: not network.port_is_free(address), name)
            yield


def ask_everything(client: network.Client) -> None:
    for name in NAMES:
        for kind in ("AAAA", "A", "MX", "DS", "DNSKEY"):
            client.ask(name, kind)
    answers = client.ask("www.shop.example", "AAAA").message.answer
    synthesised = [record.address for rrset in answers[:1] for record in rrset]
    for address in ADDRESSES + synthesised:
        client.ask(ipaddress.ip_address(address).reverse_pointer, "PTR")
    # What a validating client fetches, so that its side alone holds the chains.
    for zone in ("example", "shop.example", "bank.example", "arpa", "ip6.arpa", "in-addr.arpa"):
        client.ask(zone, "DS")
        client.ask(zone, "DNSKEY")
    client.ask(".", "DNSKEY")


def summarise(program: str, capture: Path, anchor: Path, *more: str) -> Any:
    command = [program, "summary", "--format", "json", "--anchor", str(anchor), *more, str(capture)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def count_incidents(program: str, capture: Path, anchor: Path) -> int:
    count = 0
    sides: dict[str, list[str]] = {
        "both sides": [],
        "client side": ["--filter", f"host {network.CLIENT}"],
    }
    for side, more in sides.items():
        summary = summarise(program, capture, anchor, *more)
        print(
            f"{capture.stem}, {side}: {summary['responses']} responses, "
            f"{summary['verdicts']['bogus']} bogus, {len(summary['incidents'])} incidents"
        )
        for incident in summary["incidents"]:
            print(f"    {incident['code']}: {incident['message']}")
        count += len(summary["incidents"])
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rrsight", default=network.RRSIGHT, help="the program to try")
    parser.add_argument("--keep", type=Path, help="a folder to leave the captures in")
    parser.add_argument("resolvers", nargs="*", default=list(RESOLVERS))
    options = parser.parse_args()
    network.enter_namespace()
    for address in (RESOLVER, UPSTREAM):  # BIND listens only on the addresses of an interface
        subprocess.run(["ip", "address", "add", address, "dev", "lo"], check=True)
    root = build_zones(random.SystemRandom())
    incidents = 0
    with network.temporary_folder() as scratch, network.servers(root):
        folder = options.keep or scratch
        anchor = folder / "anchor.zone"
        anchor.write_text(anchor_text(root))
        for name in options.resolvers:
            if not shutil.which(RESOLVERS[name].command.split()[0]):
                print(f"{name}: not installed")
                continue
            for number, prefix in enumerate(PREFIXES):
                if RESOLVERS[name].any_prefix or prefix.endswith("/96"):
                    capture = folder / f"{name}-{number}.pcap"
                    with resolver(name, root, prefix), network.recording(capture) as client:
                        ask_everything(client)
                    incidents += count_incidents(options.rrsight, capture, anchor)
    sys.exit(1 if incidents else 0)


if __name__ == "__main__":
    main()
