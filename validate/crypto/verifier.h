/* Verifies signatures, each once: results are shared between threads, and parsed keys are kept. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/dnssec.h"
#include "validate/crypto/hasher.h"
#include "validate/crypto/public_key.h"
#include "validate/crypto/signature_cache.h"

/* A DNSKEY or KEY, with what is worked out once. */
struct key {
    const struct record *record;
    struct dnskey fields;
    uint32_t cost; /* of one verification; 0 if the key is too large to try */
    uint8_t fingerprint[FINGERPRINT_SIZE];
};

struct key_ring {
    const struct key *keys;
    size_t count;
};

/* Fills `keys`, which has room for `count`, leaving out records that are no key. */
struct key_ring key_ring_fill(struct key *keys, const struct record *const *records, size_t count,
                              struct hasher *hasher);

/* For one thread. */
struct verifier;
struct verifier *verifier_create(struct signature_cache *cache);
void verifier_destroy(struct verifier *verifier);

struct hasher *verifier_hasher(struct verifier *verifier);
bool verifier_supports(struct verifier *verifier, uint8_t algorithm);
enum verify_result verifier_check(struct verifier *verifier, const struct key *key,
                                  struct hash_input data, struct hash_input signature);
