"""Signed zones in wire format. Shares no code with rrsight, whose verdicts it checks."""

from __future__ import annotations

import base64
import hashlib
import struct
from dataclasses import dataclass
from enum import IntEnum

from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256

EPOCH = 1_772_359_200  # 2026-03-01 10:00:00 UTC, when every capture starts
DAY = 86_400
TTL = 3_600
QUESTION_POINTER = b"\xc0\x0c"


class Type(IntEnum):
    A = 1
    NS = 2
    SOA = 6
    AAAA = 28
    DS = 43
    RRSIG = 46
    NSEC = 47
    DNSKEY = 48
    NSEC3 = 50


APEX_TYPES = (Type.NS, Type.SOA, Type.RRSIG, Type.DNSKEY)


def below(label: str, name: bytes) -> bytes:
    return len(label).to_bytes(1, "big") + label.encode() + name


def label_count(name: bytes) -> int:
    return 1 + label_count(name[1 + name[0] :]) if name[0] else 0


def type_bitmap(*types: Type) -> bytes:
    size = max(types) // 8 + 1
    bits = sum(1 << (size * 8 - 1 - each) for each in types)
    return size.to_bytes(2, "big") + bits.to_bytes(size, "big")


def after_owner(kind: Type, rdata: bytes, ttl: int = TTL) -> bytes:
    return struct.pack("!HHIH", kind, 1, ttl, len(rdata)) + rdata


def nsec3_hash(name: bytes) -> bytes:
    """With no salt and no further iterations, as RFC 9276 asks."""
    return hashlib.sha1(name).digest()


class Key:
    """One key that signs a whole zone: RSA-2048 or P-256."""

    signatures_made = 0  # by all keys

    def __init__(self, use_rsa: bool = False) -> None:
        self.private: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
        if use_rsa:
            self.algorithm = 8
            self.private = rsa.generate_private_key(0x10001, 2048)
            modulus = self.private.public_key().public_numbers().n
            public = bytes.fromhex(f"03010001{modulus:0512x}")
        else:
            self.algorithm = 13
            self.private = ec.generate_private_key(ec.SECP256R1())
            point = self.private.public_key().public_numbers()
            public = bytes.fromhex(f"{point.x:064x}{point.y:064x}")
        self.rdata = bytes([1, 1, 3, self.algorithm]) + public
        words = 256 * sum(self.rdata[0::2]) + sum(self.rdata[1::2])
        self.tag = (words + words // 65536) % 65536

    def sign(self, data: bytes) -> bytes:
        Key.signatures_made += 1
        if isinstance(self.private, rsa.RSAPrivateKey):
            return self.private.sign(data, PKCS1v15(), SHA256())
        r, s = decode_dss_signature(self.private.sign(data, ec.ECDSA(SHA256())))
        return (r << 256 | s).to_bytes(64, "big")

    def ds(self, owner: bytes) -> bytes:
        digest = hashlib.sha256(owner + self.rdata).digest()
        return struct.pack("!HBB", self.tag, self.algorithm, 2) + digest


@dataclass
class Zone:
    """Each method gives a list of records: an RRset of one, then its RRSIG if there is a key."""

    name: bytes
    parent: Zone | None
    key: Key | None
    lapsed: bool = False  # all its signatures but the key set's ran out yesterday
    ttl: int = TTL  # of all but its key set

    @property
    def verdict(self) -> str:
        if self.key is None:
            return "insecure"
        return "bogus" if self.lapsed else "secure"

    def rrset(self, owner: bytes, kind: Type, rdata: bytes, asked: bool = False) -> list[bytes]:
        """`asked` says that the owner is the question's name, and so can be compressed."""
        shown = QUESTION_POINTER if asked else owner
        ttl = TTL if kind == Type.DNSKEY else self.ttl
        rest = after_owner(kind, rdata, ttl)
        if self.key is None:
            return [shown + rest]
        days_left = -1 if self.lapsed and kind != Type.DNSKEY else 20
        fields = struct.pack("!HBBI", kind, self.key.algorithm, label_count(owner), ttl)
        fields += struct.pack("!IIH", EPOCH + days_left * DAY, EPOCH - 10 * DAY, self.key.tag)
        fields += self.name
        signature = self.key.sign(fields + owner + rest)
        return [shown + rest, shown + after_owner(Type.RRSIG, fields + signature, ttl)]

    def soa(self) -> list[bytes]:
        names = below("ns", self.name) + below("admin", self.name)
        return self.rrset(self.name, Type.SOA, names + struct.pack("!5I", 1, TTL, 600, DAY, TTL))

    def nsec(self, owner: bytes, following: bytes, *types: Type) -> list[bytes]:
        if self.key is None:
            return []
        return self.rrset(owner, Type.NSEC, following + type_bitmap(Type.NSEC, *types))

    def nsec3(self, owner_hash: bytes, next_hash: bytes, *types: Type) -> list[bytes]:
        owner = below(base64.b32hexencode(owner_hash).decode().lower(), self.name)
        parameters = bytes([1, 0, 0, 0, 0, len(next_hash)])
        return self.rrset(owner, Type.NSEC3, parameters + next_hash + type_bitmap(*types))
