#include "capture/tls/cipher.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum {
    TLS13_SUITES = 3,
    MAX_LABEL_SIZE = 32,
    FETCHED_CIPHERS = 6, /* three AEADs and their masks */
};

#define AES_128 .key_size = 16, .hash_size = 32, .aead = "AES-128-GCM", .hash = "SHA256"
#define AES_256 .key_size = 32, .hash_size = 48, .aead = "AES-256-GCM", .hash = "SHA384"
#define CHACHA20 .key_size = 32, .hash_size = 32, .aead = "ChaCha20-Poly1305", .hash = "SHA256"
#define GCM_NONCE .explicit_nonce_size = 8 /* RFC 5288 §3 */

/* The key exchange makes no difference to one who has the secrets. */
static const struct cipher_suite suites[] = {
    {0x1301, true, AES_128, .mask = "AES-128-ECB"},
    {0x1302, true, AES_256, .mask = "AES-256-ECB"},
    {0x1303, true, CHACHA20, .mask = "ChaCha20"},
    {0x009c, false, AES_128, GCM_NONCE}, /* RSA */
    {0x009d, false, AES_256, GCM_NONCE},
    {0x009e, false, AES_128, GCM_NONCE}, /* DHE_RSA */
    {0x009f, false, AES_256, GCM_NONCE},
    {0xccaa, false, CHACHA20},
    {0xc02b, false, AES_128, GCM_NONCE}, /* ECDHE_ECDSA */
    {0xc02c, false, AES_256, GCM_NONCE},
    {0xcca9, false, CHACHA20},
    {0xc02f, false, AES_128, GCM_NONCE}, /* ECDHE_RSA */
    {0xc030, false, AES_256, GCM_NONCE},
    {0xcca8, false, CHACHA20},
    {0x00a8, false, AES_128, GCM_NONCE}, /* PSK */
    {0x00a9, false, AES_256, GCM_NONCE},
    {0xccab, false, CHACHA20},
};

const struct cipher_suite *cipher_suite_find(uint16_t code)
{
    for (size_t i = 0; i < COUNT_OF(suites); i++) {
        if (suites[i].code == code)
            return &suites[i];
    }
    return NULL;
}

const struct cipher_suite *cipher_suite_tls13(size_t index)
{
    return index < TLS13_SUITES ? &suites[index] : NULL;
}

static OSSL_PARAM bytes_parameter(const char *name, const void *bytes, size_t size)
{
    return OSSL_PARAM_construct_octet_string(name, (void *)bytes, size);
}

/* `first` and `second` are the function's parameters besides its hash. */
static bool derive(const char *function, const struct cipher_suite *suite, int mode,
                   OSSL_PARAM first, OSSL_PARAM second, uint8_t *out, size_t size)
{
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, (char *)suite->hash, 0),
        OSSL_PARAM_construct_int(OSSL_KDF_PARAM_MODE, &mode), first, second,
        OSSL_PARAM_construct_end()};
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, function, NULL);
    EVP_KDF_CTX *context = EVP_KDF_CTX_new(kdf);
    const bool done = context != NULL && EVP_KDF_derive(context, out, size, parameters) > 0;
    EVP_KDF_CTX_free(context);
    EVP_KDF_free(kdf);
    return done;
}

static OSSL_PARAM reader_parameter(const char *name, struct reader bytes)
{
    const size_t size = reader_left(&bytes);
    return bytes_parameter(name, size > 0 ? (const void *)reader_bytes(&bytes, size) : "", size);
}

bool cipher_extract(const struct cipher_suite *suite, struct reader salt, struct reader material,
                    struct secret *secret)
{
    secret->size = suite->hash_size;
    return derive(OSSL_KDF_NAME_HKDF, suite, EVP_KDF_HKDF_MODE_EXTRACT_ONLY,
                  reader_parameter(OSSL_KDF_PARAM_SALT, salt),
                  reader_parameter(OSSL_KDF_PARAM_KEY, material), secret->bytes, secret->size);
}

bool cipher_expand_label(const struct cipher_suite *suite, const struct secret *secret,
                         const char *label, uint8_t *out, size_t size)
{
    struct text info = {0};
    text_wire_u16(&info, (uint16_t)size);
    text_printf(&info, "%ctls13 %s", (int)(strlen("tls13 ") + strlen(label)), label);
    text_char(&info, 0);
    const bool done = derive(OSSL_KDF_NAME_HKDF, suite, EVP_KDF_HKDF_MODE_EXPAND_ONLY,
                             bytes_parameter(OSSL_KDF_PARAM_KEY, secret->bytes, secret->size),
                             bytes_parameter(OSSL_KDF_PARAM_INFO, info.data, info.size), out, size);
    text_free(&info);
    return done;
}

bool cipher_key_block(const struct cipher_suite *suite, const struct secret *master,
                      const uint8_t *client_random, const uint8_t *server_random, uint8_t *out,
                      size_t size)
{
    struct text seed = {0};
    text_put(&seed, "key expansion");
    text_append(&seed, server_random, TLS_RANDOM_SIZE);
    text_append(&seed, client_random, TLS_RANDOM_SIZE);
    const bool done = derive(OSSL_KDF_NAME_TLS1_PRF, suite, 0,
                             bytes_parameter(OSSL_KDF_PARAM_SECRET, master->bytes, master->size),
                             bytes_parameter(OSSL_KDF_PARAM_SEED, seed.data, seed.size), out, size);
    text_free(&seed);
    return done;
}

bool traffic_key_derive(struct traffic_key *key, const struct cipher_suite *suite,
                        const struct secret *secret, const char *prefix)
{
    char key_label[MAX_LABEL_SIZE];
    char iv_label[MAX_LABEL_SIZE];
    (void)snprintf(key_label, sizeof key_label, "%skey", prefix);
    (void)snprintf(iv_label, sizeof iv_label, "%siv", prefix);
    key->suite = suite;
    return secret->size == suite->hash_size &&
           cipher_expand_label(suite, secret, key_label, key->key, suite->key_size) &&
           cipher_expand_label(suite, secret, iv_label, key->iv, sizeof key->iv);
}

/* Finding a cipher by its name costs more than opening a DNS message, so each keeps a context. */
struct fetched_cipher {
    const char *name;
    EVP_CIPHER_CTX *context; /* NULL if OpenSSL refuses the cipher */
};

struct decrypter {
    struct fetched_cipher ciphers[FETCHED_CIPHERS];
    struct text plain;
};

struct decrypter *decrypter_create(void)
{
    return memory_zeroed(1, sizeof(struct decrypter));
}

void decrypter_destroy(struct decrypter *decrypter)
{
    if (decrypter == NULL)
        return;
    for (size_t i = 0; i < FETCHED_CIPHERS; i++)
        EVP_CIPHER_CTX_free(decrypter->ciphers[i].context);
    text_free(&decrypter->plain);
    free(decrypter);
}

static EVP_CIPHER_CTX *create_context(const char *name)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, name, NULL);
    EVP_CIPHER_CTX *context = cipher != NULL ? EVP_CIPHER_CTX_new() : NULL;
    if (context != NULL && !EVP_CipherInit_ex2(context, cipher, NULL, NULL, 0, NULL)) {
        EVP_CIPHER_CTX_free(context);
        context = NULL;
    }
    EVP_CIPHER_free(cipher);
    return context;
}

static EVP_CIPHER_CTX *context_for(struct decrypter *decrypter, const char *name)
{
    for (size_t i = 0; i < FETCHED_CIPHERS; i++) {
        struct fetched_cipher *each = &decrypter->ciphers[i];
        if (each->name == NULL)
            *each = (struct fetched_cipher){name, create_context(name)};
        if (strcmp(each->name, name) == 0)
            return each->context;
    }
    return NULL;
}

static bool update(EVP_CIPHER_CTX *context, uint8_t *out, struct reader in)
{
    const size_t size = reader_left(&in);
    int written = 0;
    return size == 0 ||
           EVP_CipherUpdate(context, out, &written, reader_bytes(&in, size), (int)size);
}

bool decrypter_open(struct decrypter *decrypter, const struct traffic_key *key, uint64_t number,
                    struct reader associated, struct reader sealed, struct reader *plain)
{
    EVP_CIPHER_CTX *context = context_for(decrypter, key->suite->aead);
    if (context == NULL || reader_left(&sealed) < AEAD_TAG_SIZE)
        return false;
    const struct reader body = reader_slice(&sealed, reader_left(&sealed) - AEAD_TAG_SIZE);
    void *tag = (void *)reader_bytes(&sealed, AEAD_TAG_SIZE);
    uint8_t nonce[AEAD_NONCE_SIZE];
    memcpy(nonce, key->iv, sizeof nonce);
    for (size_t i = 0; i < sizeof number; i++)
        nonce[sizeof nonce - 1 - i] ^= (uint8_t)(number >> 8 * i);
    uint8_t *out = (uint8_t *)text_room(&decrypter->plain, body.size);
    int written = 0;
    const bool opened =
        EVP_DecryptInit_ex2(context, NULL, key->key, nonce, NULL) &&
        update(context, NULL, associated) && update(context, out, body) &&
        EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, AEAD_TAG_SIZE, tag) > 0 &&
        EVP_DecryptFinal_ex(context, out + body.size, &written) > 0;
    *plain = reader_over(out, opened ? body.size : 0);
    return opened;
}

/* AES encrypts the sample. ChaCha20 takes it as its counter and nonce, and encrypts zeros. */
bool decrypter_mask(struct decrypter *decrypter, const struct cipher_suite *suite,
                    const uint8_t *key, const uint8_t sample[MASK_SAMPLE_SIZE],
                    uint8_t mask[MASK_SIZE])
{
    static const uint8_t zeros[MASK_SAMPLE_SIZE];
    EVP_CIPHER_CTX *context = context_for(decrypter, suite->mask);
    if (context == NULL)
        return false;
    const bool has_nonce = EVP_CIPHER_CTX_get_iv_length(context) > 0;
    uint8_t block[2 * MASK_SAMPLE_SIZE] = {0};
    const bool done = EVP_EncryptInit_ex2(context, NULL, key, has_nonce ? sample : NULL, NULL) &&
                      update(context, block, reader_over(has_nonce ? zeros : sample, sizeof zeros));
    memcpy(mask, block, MASK_SIZE);
    return done;
}
