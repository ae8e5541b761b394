/* The bounds on all that a sender controls. docs/limits.md says what happens past each. */
#pragma once

#include "base/util.h"

enum {
    /* For one RRset: pairs of a signature and a key with its tag. */
    LIMIT_RRSET_ATTEMPTS = 16,
    /* For one response. A verification costs 1, and 1 more for each 64 bits of RSA exponent. */
    LIMIT_VERIFICATION_COST = 1024,
    LIMIT_FAILED_VERIFICATIONS = 32,
    LIMIT_DS_DIGESTS = 128,
    LIMIT_NSEC3_HASHES = 256,
    LIMIT_CHAIN_STEPS = 512,
    LIMIT_ALIASES = 32,
    LIMIT_SIGNERS = 4,
    LIMIT_DENIAL_RECORDS = 32,
    LIMIT_FINDINGS = 64,
    /* For warnings alone: signatures verified beside a valid one, and records looked at in a set.
     */
    LIMIT_SPARE_SIGNATURES = 4,
    LIMIT_HEALTH_RECORDS = 32,

    LIMIT_NSEC3_ITERATIONS = 150,
    LIMIT_RSA_MODULUS_BITS = 8192,
    LIMIT_RSA_EXPONENT_BITS = 4096,

    /* For the key set, or the DS set, of one name. */
    LIMIT_VERSIONS = 4096,
    LIMIT_SIGHTINGS = 65536,
    LIMIT_DISTINCT_KEYS = 1024,
    /* Looked at for one response: in force, on each side of its time; and not in force. */
    LIMIT_SIGHTINGS_WEIGHED = 1024,
    LIMIT_FALLBACK_VERSIONS = 16,

    LIMIT_EVIDENCE_BYTES = 512 << 20,
    /* Of that, for NSEC and NSEC3 records met in passing, of which a flood brings any number. */
    LIMIT_SPAN_BYTES = 10 << 20,
    /* Besides, for the keys, DS records and denials of --keys text. */
    LIMIT_TEXT_EVIDENCE_BYTES = 1 << 30,

    /* For the links that validators keep; or a thirty-second of the evidence, if that is more. */
    LIMIT_WORKSPACE_BYTES = 4 << 20,
    /* For the records of all zone transfers; and for those of one name and type in one. */
    LIMIT_TRANSFER_BYTES = 256 << 20,
    LIMIT_TRANSFER_RRSET_RECORDS = 1024,
    /* How often one message of a transfer may start anew on LIMIT_NSEC3_HASHES. */
    LIMIT_TRANSFER_HASH_ALLOWANCES = 32,

    /* What answers to queries without DO borrow from: recent responses, and RRsets of --keys. */
    LIMIT_LENDER_BYTES = 128 << 20,
    LIMIT_GIVEN_BYTES = 1 << 30,
    /* The responses that one may borrow from. */
    LIMIT_LOANS = 16,

    SIGNATURE_CACHE_ENTRIES = TABLE_SIZE(1 << 18),
    SIGNATURE_CACHE_FAVOURITE_BYTES = (3 << 20) + (448 << 10) /* fills out the last huge page */,
    PARSED_KEYS_PER_THREAD = TABLE_SIZE(256),
};
