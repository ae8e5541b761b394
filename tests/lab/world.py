"""A small signed internet with two servers for each zone, and the resolvers that look at it."""

from __future__ import annotations

import contextlib
import random
import subprocess
from typing import Callable, ContextManager, Iterator

from dns.rdatatype import NS, A

import network
from network import RESOLVER
from relay import Server
from zones import Zone, anchor_text, server_address

ALGORITHM = 13
HOSTS = ["www", "mail", "api", "blog", "cdn", "login"]

# Both are as their makers ship them, but for what the lab needs, and Unbound's extended errors.
UNBOUND_CONFIG = f"""server:
    interface: {RESOLVER}
    outgoing-interface: {RESOLVER}
    do-ip6: no
    do-not-query-localhost: no
    username: ""
    chroot: ""
    pidfile: ""
    use-syslog: no
    root-hints: "{{folder}}/hints"
    trust-anchor-file: "{{folder}}/anchor.zone"
    edns-buffer-size: {{udp_size}}
    ede: yes
"""

BIND_CONFIG = """options {{
    directory "{folder}";
    pid-file none;
    session-keyfile none;
    listen-on {{ {address}; }};
    listen-on-v6 {{ none; }};
    query-source address {address};
    dnssec-validation yes;
    edns-udp-size {udp_size};
    max-cache-size 8m;
}};
controls {{ }};
trust-anchors {{ . static-ds {ds.key_tag} {ds.algorithm:d} {ds.digest_type:d} "{digest}"; }};
zone "." {{ type hint; file "hints"; }};
"""


class World:
    """Faults are built into `shop`, unless they say otherwise."""

    def __init__(self) -> None:
        self.rng = random.Random(0)
        self.servers: dict[Zone, list[Server]] = {}
        self.udp_size = 1232  # that the resolver offers
        self.root = self._add_zone(".", None)
        self.top = self._add_zone("example", self.root)
        self.shop = self._add_zone("shop", self.top)
        self.others = [self._add_zone(name, self.top) for name in ("bank", "news", "mall")]
        for zone in self.root.tree():
            zone.sign()

    def _add_zone(self, name: str, parent: Zone | None) -> Zone:
        zone = Zone(name, parent).secure(ALGORITHM, self.rng)
        addresses = [f"127.0.{10 + len(self.servers)}.{host}" for host in (1, 2)]
        self.servers[zone] = [Server(each, server_address(zone.depth)) for each in addresses]
        for holder in (zone, zone.parent):
            holder.remove((zone.name("ns"), A))
            for address in addresses:
                holder.add(zone.name("ns"), "A", address)
        for host in [*HOSTS, "home"] if zone.depth == 2 else []:
            zone.add(host, "A", "192.0.2.1")
        return zone

    def all_servers(self) -> list[Server]:
        return [server for servers in self.servers.values() for server in servers]

    def hints(self) -> str:
        places = [(self.root.apex, NS), (self.root.name("ns"), A)]
        return "".join(f"{self.root.rrsets[place]}\n" for place in places)


@contextlib.contextmanager
def unbound(world: World) -> Iterator[None]:
    with network.temporary_folder() as folder:
        (folder / "hints").write_text(world.hints())
        (folder / "anchor.zone").write_text(anchor_text(world.root))
        (folder / "conf").write_text(UNBOUND_CONFIG.format(folder=folder, udp_size=world.udp_size))
        command = ["unbound", "-d", "-c", str(folder / "conf")]
        with network.running(command, folder / "log", "start of service"):
            yield


@contextlib.contextmanager
def bind(world: World) -> Iterator[None]:
    # BIND listens only on addresses that an interface lists.
    subprocess.run(["ip", "address", "add", RESOLVER, "dev", "lo"], check=True)
    ds = world.root.ksk.ds()
    with network.temporary_folder() as folder:
        (folder / "hints").write_text(world.hints())
        config = BIND_CONFIG.format(
            folder=folder, address=RESOLVER, udp_size=world.udp_size, ds=ds, digest=ds.digest.hex()
        )
        (folder / "conf").write_text(config)
        command = ["named", "-g", "-4", "-n", "1", "-c", str(folder / "conf")]
        with network.running(command, folder / "log", " running\n"):
            yield


RESOLVERS: dict[str, Callable[[World], ContextManager[None]]] = {"unbound": unbound, "bind": bind}
