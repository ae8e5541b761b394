#include "validate/crypto/verifier.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/memory.h"
#include "validate/bounds.h"

enum {
    WAYS = 8,
    LOCKS = 256,
    CACHE_BUCKETS = SIGNATURE_CACHE_ENTRIES / WAYS,
    KEY_BUCKETS = PARSED_KEYS_PER_THREAD / WAYS,
};

/* One octet of the fingerprint gives way to the result; it still counts, in choosing the bucket. */
struct cached_result {
    uint8_t result; /* enum verify_result, or 0 if unused */
    uint8_t fingerprint_rest[FINGERPRINT_SIZE - 1];
};

struct signature_cache {
    pthread_mutex_t locks[LOCKS];
    struct cached_result buckets[CACHE_BUCKETS][WAYS]; /* each with its newest first */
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
        const struct piece rdata = {records[i]->rdata, records[i]->rdata_size};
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

struct signature_cache *signature_cache_create(void)
{
    struct signature_cache *cache = memory_zeroed(1, sizeof *cache);
    for (size_t i = 0; i < LOCKS; i++)
        pthread_mutex_init(&cache->locks[i], NULL);
    return cache;
}

void signature_cache_destroy(struct signature_cache *cache)
{
    for (size_t i = 0; i < LOCKS; i++)
        pthread_mutex_destroy(&cache->locks[i]);
    free(cache);
}

static size_t bucket_of(const uint8_t *fingerprint, size_t buckets)
{
    return (fingerprint[0] | (size_t)fingerprint[1] << 8 | (size_t)fingerprint[2] << 16) % buckets;
}

static enum verify_result cache_find(struct signature_cache *cache, const uint8_t *fingerprint)
{
    const size_t index = bucket_of(fingerprint, CACHE_BUCKETS);
    const struct cached_result *bucket = cache->buckets[index];
    enum verify_result result = 0;
    pthread_mutex_lock(&cache->locks[index % LOCKS]);
    for (size_t i = 0; i < WAYS && result == 0 && bucket[i].result != 0; i++) {
        if (memcmp(bucket[i].fingerprint_rest, fingerprint + 1, FINGERPRINT_SIZE - 1) == 0)
            result = bucket[i].result;
    }
    pthread_mutex_unlock(&cache->locks[index % LOCKS]);
    return result;
}

static void cache_store(struct signature_cache *cache, const uint8_t *fingerprint,
                        enum verify_result result)
{
    const size_t index = bucket_of(fingerprint, CACHE_BUCKETS);
    struct cached_result *bucket = cache->buckets[index];
    pthread_mutex_lock(&cache->locks[index % LOCKS]);
    memmove(bucket + 1, bucket, (WAYS - 1) * sizeof *bucket);
    bucket->result = (uint8_t)result;
    memcpy(bucket->fingerprint_rest, fingerprint + 1, FINGERPRINT_SIZE - 1);
    pthread_mutex_unlock(&cache->locks[index % LOCKS]);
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
    struct parsed_key *bucket = verifier->keys[bucket_of(key->fingerprint, KEY_BUCKETS)];
    size_t way = 0;
    while (way < WAYS && memcmp(bucket[way].fingerprint, key->fingerprint, FINGERPRINT_SIZE) != 0)
        way++;
    if (way == WAYS) {
        way--;
        public_key_free(&bucket[way].key);
        public_key_import(&bucket[way].key, &key->fields, &verifier->hasher, &verifier->curves);
        memcpy(bucket[way].fingerprint, key->fingerprint, FINGERPRINT_SIZE);
    }
    const struct parsed_key used = bucket[way];
    memmove(bucket + 1, bucket, way * sizeof *bucket);
    *bucket = used;
    return &bucket->key;
}

enum verify_result verifier_check(struct verifier *verifier, const struct key *key,
                                  struct piece data, struct piece signature)
{
    /* The size keeps bytes from moving between the data and the signature. */
    const uint64_t data_size = data.size;
    const struct piece pieces[] = {
        {key->fingerprint, FINGERPRINT_SIZE}, {&data_size, sizeof data_size}, data, signature};
    uint8_t fingerprint[FINGERPRINT_SIZE];
    if (!hasher_fingerprint(&verifier->hasher, pieces, COUNT_OF(pieces), fingerprint))
        return VERIFY_REFUSED;
    enum verify_result result = cache_find(verifier->cache, fingerprint);
    if (result == 0) {
        result = public_key_verify(parsed_key(verifier, key), &verifier->hasher, data, signature);
        cache_store(verifier->cache, fingerprint, result);
    }
    return result;
}
