/* The table of DNSSEC algorithms and the table of DS digests. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ALGORITHM_RSAMD5 = 1,
    ALGORITHM_INDIRECT = 252,
    DIGEST_SHA1 = 1,
    DIGEST_SHA256 = 2,
};

/* How the key is laid out, and so which mathematics applies. */
enum key_family {
    FAMILY_OPAQUE,
    FAMILY_RSA,
    FAMILY_DSA,
    FAMILY_ECDSA,
    FAMILY_EDDSA,
    FAMILY_DH,
    FAMILY_INDIRECT,
    FAMILY_PRIVATE_NAME,
    FAMILY_PRIVATE_OID,
};

/* What resolvers do with it today (RFC 8624). */
enum standing {
    STANDING_UNIMPLEMENTED,
    STANDING_RETIRED,    /* trusted under the legacy policy only */
    STANDING_DEPRECATED, /* trusted, with a warning */
    STANDING_CURRENT,
};

struct algorithm {
    const char *name;  /* as BIND prints it */
    const char *alias; /* IANA's mnemonic, where that differs */
    const char *rfc;
    const char *hash;  /* OpenSSL's name for it; NULL if the scheme hashes for itself */
    const char *curve; /* OpenSSL's name for it */
    enum key_family family;
    enum standing standing;
    uint16_t key_size; /* in octets, where that is fixed */
    uint16_t bits;
    uint8_t number;
};

struct digest {
    const char *name;
    const char *hash;
    enum standing standing;
    uint8_t size;
    uint8_t number;
};

/* Never NULL: a number that is not assigned has a row named "unassigned". */
const struct algorithm *algorithm_find(uint8_t number);
const struct digest *digest_find(uint8_t number);
/* A number or a mnemonic, in any case, with or without its hyphens. */
bool algorithm_parse(const char *string, uint8_t *number);
bool digest_parse(const char *string, uint8_t *number);
