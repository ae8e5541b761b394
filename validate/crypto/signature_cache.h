/* The results of verifications, shared by any number of threads. A result is found by the very
 * bytes that were verified, or by their SHA-256; a fast hash only says where to look. */
#pragma once

#include <stdint.h>

#include "validate/crypto/hasher.h"
#include "validate/crypto/public_key.h"

/* One verification. */
struct attestation {
    const uint8_t *key_fingerprint;
    struct hash_input data;
    struct hash_input signature;
    uint8_t fingerprint[FINGERPRINT_SIZE]; /* of all that; set by a search that finds nothing */
};

struct signature_cache;

struct signature_cache *signature_cache_create(void);
void signature_cache_destroy(struct signature_cache *cache);
/* While no thread uses it. Gives its memory back until it is needed again. */
void signature_cache_clear(struct signature_cache *cache);

/* 0 if it is not known. */
enum verify_result signature_cache_find(struct signature_cache *cache, struct hasher *hasher,
                                        struct attestation *attestation);
void signature_cache_store(struct signature_cache *cache, const struct attestation *attestation,
                           enum verify_result result);

/* Two steps that start to load a result. `size` is that of the signature's RDATA. */
size_t signature_cache_prefetch_place(const struct signature_cache *cache,
                                      struct hash_input signature);
void signature_cache_prefetch_result(const struct signature_cache *cache, size_t place,
                                     size_t size);

/* Spreads fingerprints over up to 2^24 buckets. */
static inline size_t fingerprint_bucket(const uint8_t *fingerprint, size_t buckets)
{
    return (fingerprint[0] | (size_t)fingerprint[1] << 8 | (size_t)fingerprint[2] << 16) % buckets;
}
