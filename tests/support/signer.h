/* The test signer. Its key tags, canonical form and hashes are its own, so that it checks the
 * product's. Each macro takes the fields of its options struct, all of which may be left out:
 *
 *     const struct test_key *key = KEY("example.", .algorithm = 8, .bits = 512);
 *     SIGNED(key, test_records("www.example. A 192.0.2.1"), .expiration = TEST_NOW - TEST_HOUR)
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "tests/support/records.h"

enum {
    TEST_ZSK = 256,
    TEST_KSK = 257,
    TEST_ZERO = -1, /* asks for 0 in a field where 0 means the default */
};

static inline int32_t test_or_default(int32_t value, int32_t usual)
{
    if (value == TEST_ZERO)
        return 0;
    return value != 0 ? value : usual;
}

struct test_key_options {
    int32_t flags;     /* TEST_ZSK */
    int32_t protocol;  /* 3 */
    uint8_t algorithm; /* 1, 3, 5, 6, 7, 8, 10, 13, 14, 15 or 16; 15 */
    uint32_t bits;     /* RSA: 2048, which is slow to make; DSA: 1024 */
    uint32_t ttl;      /* TEST_TTL */
    bool legacy;       /* a KEY, which makes SIG records */
};

/* Keys of algorithms 15 and 16, and their signatures, are the same in every run. */
struct test_key {
    struct record_list record; /* its DNSKEY or KEY */
    uint16_t tag;
    uint8_t algorithm;
    struct evp_pkey_st *pair;
};

#define KEY(owner, ...) test_key_create(owner, (struct test_key_options){__VA_ARGS__})
const struct test_key *test_key_create(const char *owner, struct test_key_options options);
/* The same pair under other flags, and so another tag: for revoking a key. */
const struct test_key *test_key_with_flags(const struct test_key *key, uint16_t flags);
/* A record with the tag and algorithm of `key`, and another public key for each `variant` from 1 to
 * 65534. With ECDSA that is no point on the curve. */
struct record_list test_key_decoy(const struct test_key *key, uint16_t variant);
/* Digest 1, 2 or 4. */
struct record_list test_key_ds(const struct test_key *key, uint8_t digest);

struct test_sign_options {
    int64_t inception;  /* in seconds; 7 days before TEST_NOW */
    int64_t expiration; /* 23 days after TEST_NOW */
    const char *signer; /* the key's owner */
    int32_t labels;     /* the owner's, less a leading `*`; only the field changes */
    int32_t tag;        /* the key's */
    uint8_t algorithm;  /* the key's; only the field changes */
    uint32_t original_ttl;
    const char *expand; /* sign a wildcard, then give the result this owner */
    bool corrupt;       /* one bit of the signature is flipped */
    bool omit;          /* no signature is made */
};

/* The records, with a signature after each RRset. Signatures among them are passed on as they are,
 * so SIGNED(b, SIGNED(a, records)) signs with two keys. */
#define SIGNED(key, records, ...) test_sign(key, records, (struct test_sign_options){__VA_ARGS__})
struct record_list test_sign(const struct test_key *key, struct record_list records,
                             struct test_sign_options options);

/* The signatures alone. */
#define SIGNATURES(key, records, ...)                                                              \
    test_signatures(key, records, (struct test_sign_options){__VA_ARGS__})
struct record_list test_signatures(const struct test_key *key, struct record_list records,
                                   struct test_sign_options options);

/* The SIG(0) record for a message (RFC 2931 §3.1). `data` is the message without it; for a
 * response, the whole query comes first. */
struct record test_sign_transaction(const struct test_key *key, const struct text *data,
                                    struct test_sign_options options);
