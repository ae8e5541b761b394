"""NSD, Unbound and tcpdump, on the loopback interface of a network namespace of their own."""

from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterator

import dns.edns
import dns.flags
import dns.message
import dns.name
import dns.rcode
import dns.rdatatype

from zones import Zone, anchor_text, server_address

PROJECT = Path(__file__).resolve().parents[2]
RRSIGHT = str(PROJECT / "build" / "rrsight")
CLIENT = "127.0.0.1"
RESOLVER = "127.0.0.53"
PATIENCE_SECONDS = 60
CLONE_NEWNET = 0x40000000

NSD_CONFIG = """server:
    ip-address: {address}
    username: ""
    database: ""
    zonesdir: "{folder}"
    pidfile: ""
    zonelistfile: "{folder}/zone.list"
    xfrdfile: ""
    xfrdir: "{folder}"
    minimal-responses: {minimal}
    rrl-ratelimit: 0
remote-control:
    control-enable: no
"""

# Each answer is to rest on packets of its own: nothing is inferred from cached denials.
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
    trust-anchor-signaling: no
    target-fetch-policy: "0 0 0 0 0"
    qname-minimisation: no
    aggressive-nsec: no
    harden-below-nxdomain: no
    val-max-restart: 0
    val-log-level: 2
    ede: yes
"""


def enter_namespace() -> None:
    """From here on this process and its children can reach nothing but each other."""
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET) != 0:
        sys.exit(f"lab: a network namespace needs root: {os.strerror(ctypes.get_errno())}")
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)


@contextlib.contextmanager
def temporary_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="rrsight-lab-") as name:
        yield Path(name)


@contextlib.contextmanager
def running(command: list[str], log: Path, ready: str) -> Iterator[None]:
    """Runs a server from when its log says `ready` until the block ends."""
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        wait_until(lambda: ready in log.read_text() or process.poll() is not None, command[0])
        if process.poll() is not None:
            raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
        yield
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait()


def port_is_free(address: str) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((address, 53))
        except OSError:
            return False
    return True


@contextlib.contextmanager
def nsd(zones: list[Zone], minimal: bool) -> Iterator[None]:
    address = server_address(zones[0].depth)
    with temporary_folder() as folder:
        config = NSD_CONFIG.format(
            address=address, folder=folder, minimal="yes" if minimal else "no"
        )
        for zone in zones:
            (folder / f"{zone.apex}zone").write_text(zone.text())
            config += f'zone:\n    name: "{zone.apex}"\n    zonefile: "{zone.apex}zone"\n'
        (folder / "conf").write_text(config)
        with running(["nsd", "-d", "-c", str(folder / "conf")], folder / "log", "nsd started"):
            log = (folder / "log").read_text()
            if "error" in log:
                raise RuntimeError(f"NSD refused a zone:\n{log}")
            yield
        wait_until(lambda: port_is_free(address), "NSD's children to end")


@contextlib.contextmanager
def servers(root: Zone, minimal: bool = True) -> Iterator[None]:
    """Serves the whole tree. With `minimal`, answers carry no NS records and addresses."""
    zones = list(root.tree())
    with contextlib.ExitStack() as stack:
        for depth in sorted({zone.depth for zone in zones}):
            stack.enter_context(nsd([zone for zone in zones if zone.depth == depth], minimal))
        yield


@contextlib.contextmanager
def resolver(root: Zone, more_config: str = "") -> Iterator[None]:
    """Unbound, with an empty cache."""
    with temporary_folder() as folder:
        (folder / "hints").write_text(f". NS ns.\nns. A {server_address(0)}\n")
        (folder / "anchor.zone").write_text(anchor_text(root))
        (folder / "conf").write_text(UNBOUND_CONFIG.format(folder=folder) + more_config)
        command = ["unbound", "-d", "-c", str(folder / "conf")]
        with running(command, folder / "log", "start of service"):
            yield


@dataclasses.dataclass(frozen=True)
class Reply:
    """What Unbound made of a question."""

    message: dns.message.Message
    wire: bytes

    @property
    def question(self) -> str:
        question = self.message.question[0]
        return f"{question.name} {dns.rdatatype.to_text(question.rdtype)}"

    @property
    def reason(self) -> str:
        options = self.message.options
        return " ".join(o.text or "" for o in options if isinstance(o, dns.edns.EDEOption))

    @property
    def verdict(self) -> str:
        if self.message.rcode() == dns.rcode.SERVFAIL:
            return "bogus"
        return "secure" if self.message.flags & dns.flags.AD else "insecure"


class Client:
    """Asks the resolver, and keeps the replies."""

    def __init__(self) -> None:
        self.replies: list[Reply] = []

    def ask(
        self, name: str | dns.name.Name, kind: str, *, checking_disabled: bool = False
    ) -> Reply:
        query = dns.message.make_query(name, kind, want_dnssec=True, payload=16384)
        if checking_disabled:
            query.flags |= dns.flags.CD
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
            link.settimeout(PATIENCE_SECONDS)
            link.bind((CLIENT, 0))
            link.sendto(query.to_wire(), (RESOLVER, 53))
            wire = link.recv(65535)
        self.replies.append(Reply(dns.message.from_wire(wire), wire))
        return self.replies[-1]


@contextlib.contextmanager
def recording(path: Path, wanted: str = "port 53") -> Iterator[Client]:
    """Records all DNS, up to the last reply to the client that it gives."""
    client = Client()
    with temporary_folder() as folder:
        capture, log = folder / "capture.pcap", folder / "log"
        command = ["tcpdump", "-i", "lo", "-Z", "root", "--immediate-mode", "-U", "-s", "16384"]
        with running([*command, "-B", "16384", "-w", str(capture), wanted], log, "listening on"):
            yield client
            wait_until(lambda: client.replies[-1].wire in capture.read_bytes(), "the last packet")
        if "\n0 packets dropped by kernel" not in log.read_text():
            raise RuntimeError(f"tcpdump lost packets:\n{log.read_text()}")
        path.write_bytes(capture.read_bytes())
