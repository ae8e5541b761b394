"""The faults that `faults.py` plays, each with the incident that it must give.

The codes and zones follow from what is broken and from docs/findings.md, and not from what rrsight
prints. A play has several codes only where each is a true account of the fault.
"""

from __future__ import annotations

import dataclasses
from typing import Any, Callable

import dns.rcode
from dns.rdatatype import DNSKEY, DS, NS, NSEC, A, RdataType

import relay
import zone_faults
from keys import KSK, ZSK, Key
from network import CLIENT, RESOLVER
from world import ALGORITHM, HOSTS, World
from zones import Zone

Fault = Callable[[World], None]

SHOP = "shop.example."
BANK = "bank.example."
CLIENT_SIDE = f"host {CLIENT} and host {RESOLVER}"
UPSTREAM_SIDE = f"not host {CLIENT}"
ABSENT = [f"absent-{host}" for host in HOSTS]


@dataclasses.dataclass(frozen=True)
class Play:
    name: str
    fault: Fault
    codes: str  # one of which the first incident must have; "" if there must be no incident
    zones: tuple[str | None, ...] = (SHOP,)
    hosts: tuple[str, ...] = tuple(HOSTS)  # of the shop, that clients look up
    side: str = "ip"  # what is captured, as a filter
    warm: bool = False  # the keys are cached before the capture begins, and the fault comes in it
    asks_ns: bool = False  # a client first asks for the shop's NS set
    probes: bool = False  # a client also asks the shop's servers itself, without EDNS


def signatures(name: str, *types: RdataType) -> Fault:
    def apply(world: World) -> None:
        for place in zone_faults.places(world.shop, *types):
            zone_faults.SIGNATURE_FAULTS[name](world.shop, place)

    return apply


def in_zone(name: str) -> Fault:
    return lambda world: zone_faults.OTHER_FAULTS[name](world.shop, world.rng)


def expire_ds(world: World) -> None:
    zone_faults.expire(world.top, (world.shop.apex, DS))


def forge_addresses(world: World) -> None:
    for host in HOSTS:
        world.shop.add(host, "A", "203.0.113.66")


def remove_denials(world: World) -> None:
    for place in zone_faults.places(world.shop, NSEC):
        world.shop.remove(place)


def replace_keys(world: World) -> None:
    """The parent is not told."""
    shop = world.shop
    shop.use_keys(*(Key.generate(shop.apex, ALGORITHM, flags, world.rng) for flags in (KSK, ZSK)))
    shop.sign()


def servers(count: int = 2, **fields: Any) -> Fault:
    def apply(world: World) -> None:
        for server in world.servers[world.shop][:count]:
            vars(server).update(fields)

    return apply


def cut_link(world: World) -> None:
    for server in world.all_servers():
        server.conduct, server.answers_tcp = relay.ignore, False


def lose_large_keys(world: World) -> None:
    """A firewall drops both fragments and TCP. Either alone, resolvers get past."""
    shop = world.shop
    spares = [Key.generate(shop.apex, 8, ZSK, world.rng, bits=2048) for _ in range(5)]
    shop.use_keys(shop.ksk, shop.zsk, *spares)
    shop.sign_rrset((shop.apex, DNSKEY))
    world.udp_size = 4096
    servers(conduct=relay.lose_fragments, answers_tcp=False)(world)


def delegate(zone: Zone, server: str) -> None:
    """To a name for which the parent has no glue."""
    for holder in (zone, zone.parent):
        holder.remove((zone.apex, NS))
        holder.add(zone.apex, "NS", server)
    zone.parent.remove((zone.name("ns"), A))
    zone.sign()


def delegate_in_circle(world: World) -> None:
    delegate(world.shop, f"ns.{BANK}")
    delegate(world.others[0], f"ns.{SHOP}")


def name_dead_servers(world: World) -> None:
    """Only the child does: the parent's servers work."""
    dead = relay.Server("127.0.8.1", "", relay.ignore, answers_tcp=False)
    world.servers[world.shop].append(dead)
    world.shop.remove((world.shop.apex, NS))
    world.shop.add("@", "NS", "old")
    world.shop.add("old", "A", dead.address)
    world.shop.sign()


def loop_through(choose: Callable[[World], Zone]) -> Fault:
    def apply(world: World) -> None:
        shop, other = world.shop, choose(world)
        for host in HOSTS:
            shop.remove((shop.name(host), A))
            shop.add(host, "CNAME", str(other.name(f"{host}-edge")))
            other.add(f"{host}-edge", "CNAME", str(shop.name(host)))
        shop.sign()
        other.sign()

    return apply


DEAD = servers(conduct=relay.ignore, answers_tcp=False)
REFUSE = relay.fail_with(dns.rcode.REFUSED)
CLAIM = "resolver-says-bogus"
NEW_KEYS = f"ds-no-key rrsig-no-key signing-changed {CLAIM}"
UNSIGNED = f"rrsig-missing dnskey-missing signing-changed {CLAIM}"

PLAYS = [
    # DNSSEC, with a cold cache.
    Play("zone-expired", signatures("expired"), "rrsig-expired"),
    Play("keys-expired", signatures("expired", DNSKEY), "rrsig-expired"),
    Play("ds-expired", expire_ds, "rrsig-expired", ("example.",)),
    Play("signed-too-early", signatures("early"), "rrsig-not-yet-valid"),
    Play("keys-corrupt", signatures("corrupt", DNSKEY), "rrsig-invalid"),
    Play("data-forged", forge_addresses, "rrsig-invalid"),
    Play("data-unsigned", signatures("missing", A), "rrsig-missing"),
    Play("zone-unsigned", in_zone("keys-unsigned-zone"), "dnskey-missing rrsig-missing"),
    Play("zsk-withdrawn", in_zone("keys-no-zsk"), "rrsig-no-key"),
    Play("ds-of-other-key", in_zone("ds-other-key"), "ds-no-key"),
    Play("ds-wrong-digest", in_zone("ds-wrong-digest"), "ds-digest-mismatch"),
    Play("nsec-lost", remove_denials, "denial-missing", hosts=tuple(ABSENT)),
    Play("nsec-too-short", in_zone("denial-short-spans"), "denial-invalid", hosts=tuple(ABSENT)),
    # Servers, and the way to them.
    Play("dead", DEAD, "upstream-timeout"),
    Play("dead-upstream-side", DEAD, "upstream-timeout", side=UPSTREAM_SIDE),
    Play("refusing", servers(conduct=REFUSE), "lame-delegation"),
    Play("failing", servers(conduct=relay.fail_with(dns.rcode.SERVFAIL)), "upstream-error"),
    Play("referring-upward", servers(conduct=relay.refer_upward), "lame-delegation"),
    Play("edns-rejected", servers(conduct=relay.reject_edns), "edns-intolerant"),
    Play(
        "edns-ignored",
        servers(conduct=relay.ignore_edns, answers_tcp=False),
        "edns-intolerant",
        probes=True,
    ),
    Play("port-closed", servers(opens_udp=False, opens_tcp=False), "upstream-unreachable"),
    Play("prohibited", servers(conduct=relay.prohibit, opens_tcp=False), "upstream-unreachable"),
    Play(
        "wrong-source",
        servers(conduct=relay.answer_from_elsewhere, answers_tcp=False),
        "reply-wrong-source",
    ),
    Play("fragments-lost", lose_large_keys, "large-reply-lost tcp-fallback-failed"),
    Play("tcp-closed", servers(conduct=relay.truncate, opens_tcp=False), "tcp-fallback-failed"),
    Play("tcp-silent", servers(conduct=relay.truncate, answers_tcp=False), "tcp-fallback-failed"),
    # Delegations and aliases.
    Play("glue-missing", lambda world: delegate(world.shop, f"ns.{SHOP}"), "glue-missing"),
    Play("ns-nonexistent", lambda world: delegate(world.shop, f"gone.{BANK}"), "ns-no-address"),
    Play("ns-cycle", delegate_in_circle, "delegation-loop", (SHOP, BANK)),
    Play("child-ns-dead", name_dead_servers, "ns-mismatch", asks_ns=True),
    Play("alias-loop", loop_through(lambda world: world.shop), "alias-loop"),
    Play("alias-loop-abroad", loop_through(lambda w: w.others[0]), "alias-loop", (SHOP, BANK)),
    # With a warm cache.
    Play("link-down", cut_link, "uplink-down", (None,), warm=True),
    Play("warm-dead", DEAD, "upstream-timeout", warm=True),
    Play("warm-expired", signatures("expired"), "rrsig-expired", warm=True),
    Play("warm-new-keys", replace_keys, NEW_KEYS, warm=True),
    Play("warm-unsigned", in_zone("keys-unsigned-zone"), UNSIGNED, warm=True),
    Play(
        "client-expired",
        signatures("expired"),
        f"rrsig-expired {CLAIM}",
        side=CLIENT_SIDE,
        warm=True,
    ),
    Play("client-new-keys", replace_keys, NEW_KEYS, side=CLIENT_SIDE, warm=True),
    Play("client-unsigned", in_zone("keys-unsigned-zone"), UNSIGNED, side=CLIENT_SIDE, warm=True),
    # No lookup should fail, and there must be no incident.
    Play("healthy", lambda _: None, ""),
    Play("one-dead", servers(1, conduct=relay.ignore, answers_tcp=False), ""),
    Play("one-refusing", servers(1, conduct=REFUSE), ""),
]
