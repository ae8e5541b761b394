/* Message digests by OpenSSL's names, fetched once and then reused. For one thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <openssl/types.h>

#include "validate/digests.h"

enum {
    HASHER_SLOTS = 8,
    FINGERPRINT_SIZE = 32,
};

/* A zeroed one is ready. */
struct hasher {
    struct hasher_slot {
        const char *name;
        EVP_MD *digest; /* NULL if OpenSSL refuses it */
        EVP_MD_CTX *context;
    } slots[HASHER_SLOTS];
};

struct hash_input {
    const void *bytes;
    size_t size;
};

void hasher_free(struct hasher *hasher);

/* `name` must outlive the hasher. NULL if OpenSSL refuses it. */
const EVP_MD *hasher_find(struct hasher *hasher, const char *name);
/* Hashes the inputs in a row. Returns the digest's size, or 0 if OpenSSL refuses it. */
size_t hasher_run(struct hasher *hasher, const char *name, const struct hash_input *inputs,
                  size_t count, uint8_t *out);
/* A cryptographic hash that stands for the inputs in a cache. False if OpenSSL has no SHA-256. */
bool hasher_fingerprint(struct hasher *hasher, const struct hash_input *inputs, size_t count,
                        uint8_t out[FINGERPRINT_SIZE]);

/* As ds_digest and nsec3_hash. */
size_t hasher_ds(struct hasher *hasher, const struct record *key, uint8_t digest_type,
                 uint8_t out[DIGEST_SIZE_MAX]);
bool hasher_nsec3(struct hasher *hasher, const uint8_t *name, const struct nsec3 *parameters,
                  uint8_t out[NSEC3_HASH_SIZE]);

/* Empties OpenSSL's error queue, which otherwise grows and misleads later calls. An allocation
 * failure in it ends the program, so that it cannot pass for a bad signature. */
void crypto_clear_errors(void);
/* Before any other use of OpenSSL. Keeps exit() in one thread from freeing what others still use.
 */
void crypto_begin(void);
