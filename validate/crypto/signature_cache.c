/* Every result is kept under its SHA-256, which takes little room. One that is needed again is also
 * kept under its bytes, which are quicker to compare than to hash and are read without a lock. */
#include "validate/crypto/signature_cache.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/prefetch.h"
#include "base/util.h"
#include "validate/bounds.h"

enum {
    WAYS = 8,
    LOCKS = TABLE_SIZE(256),
    BUCKETS = SIGNATURE_CACHE_ENTRIES / WAYS,
    FAVOURITE_SLOTS = TABLE_SIZE(1 << 16),
    FAVOURITE_ROOM = TABLE_SIZE(SIGNATURE_CACHE_FAVOURITE_BYTES),
    FAVOURITE_PROBES = 4,
    FAVOURITE_SIZE_MAX = 2048,
    HASHED_SIGNATURE_BYTES = 16,
    USUAL_RRSET_SIZE = 64,
};

/* One octet of the fingerprint gives way to the result; it still counts, in choosing the bucket. */
struct cached_result {
    uint8_t result; /* enum verify_result, or 0 if unused */
    uint8_t fingerprint_rest[FINGERPRINT_SIZE - 1];
};

/* Never changed once it is in a slot. */
struct favourite {
    uint16_t data_size;
    uint16_t signature_size;
    uint8_t result;
    uint8_t key_fingerprint[FINGERPRINT_SIZE];
    uint8_t bytes[]; /* the signature, then the data */
};

struct signature_cache {
    _Atomic(struct favourite *) favourites[FAVOURITE_SLOTS];
    /* Here, and not on the heap, so that they share the table's huge pages. */
    _Alignas(struct favourite) uint8_t favourite_room[FAVOURITE_ROOM];
    atomic_size_t favourite_bytes; /* handed out, or asked for in vain */
    pthread_mutex_t locks[LOCKS];
    struct cached_result buckets[BUCKETS][WAYS]; /* each with its last used first */
};

static void init_locks(struct signature_cache *cache)
{
    for (size_t i = 0; i < LOCKS; i++)
        pthread_mutex_init(&cache->locks[i], NULL);
}

static void destroy_locks(struct signature_cache *cache)
{
    for (size_t i = 0; i < LOCKS; i++)
        pthread_mutex_destroy(&cache->locks[i]);
}

struct signature_cache *signature_cache_create(void)
{
    struct signature_cache *cache = memory_zeroed(1, sizeof *cache);
    init_locks(cache);
    return cache;
}

void signature_cache_destroy(struct signature_cache *cache)
{
    destroy_locks(cache);
    free(cache);
}

void signature_cache_clear(struct signature_cache *cache)
{
    destroy_locks(cache);
    memory_zero_again(cache, sizeof *cache);
    init_locks(cache);
}

static bool is_favourite(const struct favourite *favourite, const struct attestation *wanted)
{
    const struct hash_input *signature = &wanted->signature;
    return favourite->signature_size == signature->size &&
           favourite->data_size == wanted->data.size &&
           memcmp(favourite->bytes, signature->bytes, signature->size) == 0 &&
           memcmp(favourite->bytes + signature->size, wanted->data.bytes, wanted->data.size) == 0 &&
           memcmp(favourite->key_fingerprint, wanted->key_fingerprint, FINGERPRINT_SIZE) == 0;
}

static void add_favourite(struct signature_cache *cache, _Atomic(struct favourite *) *slot,
                          const struct attestation *attestation, enum verify_result result)
{
    const struct hash_input *signature = &attestation->signature;
    size_t size = sizeof(struct favourite) + signature->size + attestation->data.size;
    size += -size % _Alignof(struct favourite);
    if (size > FAVOURITE_SIZE_MAX || cache->favourite_bytes >= FAVOURITE_ROOM)
        return;
    const size_t start = atomic_fetch_add(&cache->favourite_bytes, size);
    if (start + size > FAVOURITE_ROOM)
        return;
    struct favourite *favourite = (void *)(cache->favourite_room + start);
    favourite->data_size = (uint16_t)attestation->data.size;
    favourite->signature_size = (uint16_t)signature->size;
    favourite->result = (uint8_t)result;
    memcpy(favourite->key_fingerprint, attestation->key_fingerprint, FINGERPRINT_SIZE);
    memcpy(favourite->bytes, signature->bytes, signature->size);
    memcpy(favourite->bytes + signature->size, attestation->data.bytes, attestation->data.size);
    struct favourite *vacant = NULL;
    (void)atomic_compare_exchange_strong(slot, &vacant, favourite);
}

static enum verify_result find_by_fingerprint(struct signature_cache *cache, struct hasher *hasher,
                                              struct attestation *wanted)
{
    /* The size keeps bytes from moving between the data and the signature. */
    const uint64_t data_size = wanted->data.size;
    const struct hash_input inputs[] = {{wanted->key_fingerprint, FINGERPRINT_SIZE},
                                        {&data_size, sizeof data_size},
                                        wanted->data,
                                        wanted->signature};
    if (!hasher_fingerprint(hasher, inputs, COUNT_OF(inputs), wanted->fingerprint))
        return VERIFY_REFUSED;
    const size_t index = fingerprint_bucket(wanted->fingerprint, BUCKETS);
    struct cached_result *bucket = cache->buckets[index];
    enum verify_result result = 0;
    pthread_mutex_lock(&cache->locks[index % LOCKS]);
    for (size_t i = 0; i < WAYS && result == 0 && bucket[i].result != 0; i++) {
        const struct cached_result entry = bucket[i];
        if (memcmp(entry.fingerprint_rest, wanted->fingerprint + 1, FINGERPRINT_SIZE - 1) == 0) {
            result = entry.result;
            memmove(bucket + 1, bucket, i * sizeof *bucket);
            *bucket = entry;
        }
    }
    pthread_mutex_unlock(&cache->locks[index % LOCKS]);
    return result;
}

static size_t home_of(struct hash_input signature)
{
    return hash_bytes(signature.bytes, MIN_OF(signature.size, HASHED_SIGNATURE_BYTES), 0) %
           FAVOURITE_SLOTS;
}

size_t signature_cache_prefetch_place(const struct signature_cache *cache,
                                      struct hash_input signature)
{
    const size_t home = home_of(signature);
    prefetch((const void *)&cache->favourites[home], sizeof cache->favourites[home]);
    return home;
}

void signature_cache_prefetch_result(const struct signature_cache *cache, size_t place, size_t size)
{
    prefetch(atomic_load_explicit(&cache->favourites[place], memory_order_relaxed),
             MIN_OF(sizeof(struct favourite) + size + USUAL_RRSET_SIZE, FAVOURITE_SIZE_MAX));
}

enum verify_result signature_cache_find(struct signature_cache *cache, struct hasher *hasher,
                                        struct attestation *attestation)
{
    const struct hash_input *signature = &attestation->signature;
    const size_t home = home_of(*signature);
    _Atomic(struct favourite *) *vacancy = NULL;
    for (size_t i = 0; i < FAVOURITE_PROBES && vacancy == NULL && signature->size > 0; i++) {
        _Atomic(struct favourite *) *slot = &cache->favourites[(home + i) % FAVOURITE_SLOTS];
        const struct favourite *favourite = atomic_load_explicit(slot, memory_order_acquire);
        if (favourite == NULL)
            vacancy = slot;
        else if (is_favourite(favourite, attestation))
            return favourite->result;
    }
    const enum verify_result result = find_by_fingerprint(cache, hasher, attestation);
    if (result != 0 && vacancy != NULL)
        add_favourite(cache, vacancy, attestation, result);
    return result;
}

void signature_cache_store(struct signature_cache *cache, const struct attestation *attestation,
                           enum verify_result result)
{
    const size_t index = fingerprint_bucket(attestation->fingerprint, BUCKETS);
    struct cached_result *bucket = cache->buckets[index];
    pthread_mutex_lock(&cache->locks[index % LOCKS]);
    memmove(bucket + 1, bucket, (WAYS - 1) * sizeof *bucket);
    bucket->result = (uint8_t)result;
    memcpy(bucket->fingerprint_rest, attestation->fingerprint + 1, FINGERPRINT_SIZE - 1);
    pthread_mutex_unlock(&cache->locks[index % LOCKS]);
}
