"""DNSSEC keys and signatures for the lab, from dnspython and cryptography alone."""

from __future__ import annotations

import dataclasses
import random
import time
from typing import Any

import dns.dnssec
import dns.name
import dns.rrset
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, padding, rsa, utils
from dns.rdtypes.ANY.DNSKEY import DNSKEY
from dns.rdtypes.ANY.DS import DS
from dns.rdtypes.ANY.RRSIG import RRSIG

ZSK = 256
KSK = 257
REVOKE = 128
DAY = 86400

RSA_HASHES = {
    1: hashes.MD5(),
    5: hashes.SHA1(),
    7: hashes.SHA1(),
    8: hashes.SHA256(),
    10: hashes.SHA512(),
}
CURVES = {13: (ec.SECP256R1, hashes.SHA256), 14: (ec.SECP384R1, hashes.SHA384)}
EDWARDS = {
    15: (ed25519.Ed25519PrivateKey.from_private_bytes, 32),
    16: (ed448.Ed448PrivateKey.from_private_bytes, 57),
}


@dataclasses.dataclass(frozen=True)
class Key:
    owner: dns.name.Name
    record: DNSKEY
    private: Any

    @staticmethod
    def generate(
        owner: dns.name.Name, algorithm: int, flags: int, rng: random.Random, bits: int = 2048
    ) -> Key:
        """RSA keys are new each time; the others follow from `rng`."""
        if algorithm in RSA_HASHES:
            private: Any = rsa.generate_private_key(65537, bits)
        elif algorithm in CURVES:
            private = ec.derive_private_key(rng.getrandbits(250), CURVES[algorithm][0]())
        else:
            load, size = EDWARDS[algorithm]
            private = load(rng.randbytes(size))
        return Key(owner, dns.dnssec.make_dnskey(private.public_key(), algorithm, flags), private)

    def changed(self, **fields: int) -> Key:
        return dataclasses.replace(self, record=self.record.replace(**fields))

    def ds(self, digest: int = 2) -> DS:
        policy = dns.dnssec.allow_all_policy
        return dns.dnssec.make_ds(
            self.owner, self.record, dns.dnssec.DSDigest(digest), policy=policy
        )

    def sign(self, rrset: dns.rrset.RRset, **fields: Any) -> RRSIG:
        """RFC 4034 §3.1.8.1. `fields` replace those of the RRSIG before it is signed."""
        now = int(time.time())
        labels = len(rrset.name) - 1 - rrset.name.is_wild()
        template: Any = RRSIG(
            "IN", "RRSIG", rrset.rdtype, self.record.algorithm, labels, rrset.ttl, now + 21 * DAY,
            now - 7 * DAY, dns.dnssec.key_id(self.record), self.owner, b"",
        ).replace(**fields)  # fmt: skip
        head = rrset.name.to_digestable() + rrset.rdtype.to_bytes(2, "big") + b"\0\1"
        head += template.original_ttl.to_bytes(4, "big")
        data = template.to_digestable()
        for rdata in sorted(record.to_digestable() for record in rrset):
            data += head + len(rdata).to_bytes(2, "big") + rdata
        return template.replace(signature=self._sign_bytes(data))

    def _sign_bytes(self, data: bytes) -> bytes:
        algorithm = self.record.algorithm
        if algorithm in RSA_HASHES:
            return self.private.sign(data, padding.PKCS1v15(), RSA_HASHES[algorithm])
        if algorithm in CURVES:
            der = self.private.sign(data, ec.ECDSA(CURVES[algorithm][1]()))
            size = self.private.key_size // 8
            return b"".join(part.to_bytes(size, "big") for part in utils.decode_dss_signature(der))
        return self.private.sign(data)
