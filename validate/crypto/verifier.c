#include "validate/crypto/verifier.h"

#include <stdlib.h>

#include "base/memory.h"
#include "validate/bounds.h"

enum {
    WAYS = 8,
    KEY_BUCKETS = PARSED_KEYS_PER_THREAD / WAYS,
};

struct parsed_key {
    uint8_t fingerprint[FINGERPRINT_SIZE];
    struct public_key key;
};

enum support {
    SUPPORT_UNKNOWN,
    SUPPORT_YES,
    SUPPORT_NO,
};

struct verifier {
    struct signature_cache *cache;
    struct hasher hasher;
    struct curves curves;
    uint8_t support[UINT8_MAX + 1];
    struct parsed_key keys[KEY_BUCKETS][WAYS]; /* each bucket with its last used first */
};

static uint32_t verification_cost(const struct dnskey *key)
{
    struct rsa_key rsa;
    if (algorithm_find(key->algorithm)->family != FAMILY_RSA || !dnskey_read_rsa(key, &rsa))
        return 1;
    if (dnskey_bits(key) > LIMIT_RSA_MODULUS_BITS ||
        rsa.exponent_size * 8 > LIMIT_RSA_EXPONENT_BITS)
        return 0;
    return 1 + (uint32_t)(rsa.exponent_size / 8);
}

struct key_ring key_ring_fill(struct key *keys, const struct record *const *records, size_t count,
                              struct hasher *hasher)
{
    struct key_ring ring = {keys, 0};
    for (size_t i = 0; i < count; i++) {
        struct key *key = &keys[ring.count];
        const struct hash_input rdata = {records[i]->rdata, records[i]->rdata_size};
        const bool is_key = records[i]->type == TYPE_DNSKEY || records[i]->type == TYPE_KEY;
        if (is_key && dnskey_read(records[i], &key->fields) &&
            hasher_fingerprint(hasher, &rdata, 1, key->fingerprint)) {
            key->record = records[i];
            key->cost = verification_cost(&key->fields);
            ring.count++;
        }
    }
    return ring;
}

struct verifier *verifier_create(struct signature_cache *cache)
{
    struct verifier *verifier = memory_zeroed(1, sizeof *verifier);
    verifier->cache = cache;
    return verifier;
}

void verifier_destroy(struct verifier *verifier)
{
    for (size_t bucket = 0; bucket < KEY_BUCKETS; bucket++) {
        for (size_t way = 0; way < WAYS; way++)
            public_key_free(&verifier->keys[bucket][way].key);
    }
    curves_free(&verifier->curves);
    hasher_free(&verifier->hasher);
    free(verifier);
}

struct hasher *verifier_hasher(struct verifier *verifier)
{
    return &verifier->hasher;
}

bool verifier_supports(struct verifier *verifier, uint8_t algorithm)
{
    if (verifier->support[algorithm] == SUPPORT_UNKNOWN) {
        const struct algorithm *row = algorithm_find(algorithm);
        const bool available = row->standing != STANDING_UNIMPLEMENTED &&
                               algorithm_is_available(row, &verifier->hasher, &verifier->curves);
        verifier->support[algorithm] = available ? SUPPORT_YES : SUPPORT_NO;
    }
    return verifier->support[algorithm] == SUPPORT_YES;
}

static const struct public_key *parsed_key(struct verifier *verifier, const struct key *key)
{
    struct parsed_key *bucket = verifier->keys[fingerprint_bucket(key->fingerprint, KEY_BUCKETS)];
    size_t way = 0;
    while (way < WAYS && memcmp(bucket[way].fingerprint, key->fingerprint, FINGERPRINT_SIZE) != 0)
        way++;
    if (way == WAYS) {
        way--;
        public_key_import(&bucket[way].key, &key->fields, &verifier->hasher, &verifier->curves);
        memcpy(bucket[way].fingerprint, key->fingerprint, FINGERPRINT_SIZE);
    }
    const struct parsed_key used = bucket[way];
    memmove(bucket + 1, bucket, way * sizeof *bucket);
    *bucket = used;
    return &bucket->key;
}

enum verify_result verifier_check(struct verifier *verifier, const struct key *key,
                                  struct hash_input data, struct hash_input signature)
{
    struct attestation attestation = {key->fingerprint, data, signature, {0}};
    enum verify_result result =
        signature_cache_find(verifier->cache, &verifier->hasher, &attestation);
    if (result == 0) {
        result = public_key_verify(parsed_key(verifier, key), &verifier->hasher, data, signature);
        signature_cache_store(verifier->cache, &attestation, result);
    }
    return result;
}
