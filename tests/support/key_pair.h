/* The mathematics behind the test signer, with keys and signatures in their DNS forms. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

struct evp_pkey_st;

/* `bits` may be 0. The pair is never freed: keep the pointer in scratch memory. */
struct evp_pkey_st *test_pair_generate(uint8_t algorithm, uint32_t bits);
/* Each appends to `out`. */
void test_pair_public_key(struct text *out, const struct evp_pkey_st *pair, uint8_t algorithm);
void test_pair_sign(struct text *out, struct evp_pkey_st *pair, uint8_t algorithm,
                    const struct text *data);
/* `hash` is OpenSSL's name for it. */
void test_digest(struct text *out, const char *hash, const struct text *data);
