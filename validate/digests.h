/* The hashes of DNSSEC, for those who show their working. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/dnssec.h"
#include "validate/proof.h"

enum {
    DIGEST_SIZE_MAX = 64,
    NSEC3_ALGORITHM_SHA1 = 1,
};

/* The digest that a DS for `key` holds (RFC 4034 §5.1.4). Returns its size, or 0 if the type is not
 * implemented or OpenSSL refuses it. */
size_t ds_digest(const struct record *key, uint8_t digest_type, uint8_t out[DIGEST_SIZE_MAX]);

/* "OpenSSL 3.0.19". */
const char *crypto_library_version(void);
