/* A DNSKEY in OpenSSL's form, and one verification under it. For one thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "validate/crypto/hasher.h"

enum verify_result {
    VERIFY_VALID = 1,
    VERIFY_INVALID,
    VERIFY_BAD_KEY, /* it is no key of its algorithm */
    VERIFY_REFUSED, /* not implemented, or OpenSSL will not do it */
};

struct public_key {
    const struct algorithm *algorithm;
    EVP_PKEY *key;
    EVP_PKEY_CTX *context;
    enum verify_result fault; /* 0 if it can verify */
};

enum {
    CURVE_SLOTS = 4,
};

/* Building a curve takes longer than all the rest of an import, so each is kept. */
struct curves {
    const char *names[CURVE_SLOTS];
    EVP_PKEY *parameters[CURVE_SLOTS];
};

void curves_free(struct curves *curves);

/* Replaces what `key` holds; a zeroed one holds nothing. */
void public_key_import(struct public_key *key, const struct dnskey *dnskey, struct hasher *hasher,
                       struct curves *curves);
void public_key_free(struct public_key *key);
enum verify_result public_key_verify(const struct public_key *key, struct hasher *hasher,
                                     struct hash_input data, struct hash_input signature);

/* Whether it is implemented, and OpenSSL's providers and policy allow it. */
bool algorithm_is_available(const struct algorithm *algorithm, struct hasher *hasher,
                            struct curves *curves);
/* Whether the key has the length and layout that its algorithm defines, as far as that is known. */
bool dnskey_is_well_formed(const struct dnskey *dnskey);
