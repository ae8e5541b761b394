/* Cipher suites, key derivation and authenticated decryption: all use of OpenSSL in capture/. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/tls/secrets.h"

enum {
    MAX_KEY_SIZE = 32,
    AEAD_NONCE_SIZE = 12,
    AEAD_TAG_SIZE = 16,
    MASK_SAMPLE_SIZE = 16,
    MASK_SIZE = 5,
};

struct cipher_suite {
    uint16_t code;
    bool is_tls13;
    uint8_t key_size;
    uint8_t hash_size;
    uint8_t explicit_nonce_size; /* the part of the nonce that each TLS 1.2 record carries */
    /* OpenSSL's names. */
    const char *aead;
    const char *hash;
    const char *mask; /* for QUIC's header protection */
};

/* NULL for a suite that is not implemented. */
const struct cipher_suite *cipher_suite_find(uint16_t code);
/* Each TLS 1.3 suite in turn, then NULL. Early data comes before the server has named its suite. */
const struct cipher_suite *cipher_suite_tls13(size_t index);

/* Here and below, false means that OpenSSL refused, as under a system policy. */

/* HKDF-Extract (RFC 5869 §2.2). */
bool cipher_extract(const struct cipher_suite *suite, struct reader salt, struct reader material,
                    struct secret *secret);
/* HKDF-Expand-Label with no context (RFC 8446 §7.1). `label` is without "tls13 ". */
bool cipher_expand_label(const struct cipher_suite *suite, const struct secret *secret,
                         const char *label, uint8_t *out, size_t size);
/* TLS 1.2's key block (RFC 5246 §6.3). */
bool cipher_key_block(const struct cipher_suite *suite, const struct secret *master,
                      const uint8_t *client_random, const uint8_t *server_random, uint8_t *out,
                      size_t size);

/* The key of one direction. Plain data: it may be copied, and needs no release. */
struct traffic_key {
    const struct cipher_suite *suite;
    uint8_t key[MAX_KEY_SIZE];
    uint8_t iv[AEAD_NONCE_SIZE];
};

/* Expands the labels `prefix`"key" and `prefix`"iv": "" for TLS, "quic " for QUIC. Also false if
 * the secret's size is not that of the suite's hash. */
bool traffic_key_derive(struct traffic_key *key, const struct cipher_suite *suite,
                        const struct secret *secret, const char *prefix);

/* OpenSSL's working state, for one thread. One serves any number of connections. */
struct decrypter;

struct decrypter *decrypter_create(void);
void decrypter_destroy(struct decrypter *decrypter);
/* Opens `sealed`, which ends in its tag, under the nonce `key->iv` XOR `number`. `plain` is valid
 * until the next call. False if the tag is wrong. */
bool decrypter_open(struct decrypter *decrypter, const struct traffic_key *key, uint64_t number,
                    struct reader associated, struct reader sealed, struct reader *plain);
/* The mask that protects a QUIC header (RFC 9001 §5.4). `key` has the suite's key size. */
bool decrypter_mask(struct decrypter *decrypter, const struct cipher_suite *suite,
                    const uint8_t *key, const uint8_t sample[MASK_SAMPLE_SIZE],
                    uint8_t mask[MASK_SIZE]);
