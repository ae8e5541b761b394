#include "tests/support/key_pair.h"

#include <openssl/core_names.h>
#include <openssl/dsa.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>

#include "tests/support/random.h"
#include "tests/support/unit.h"

enum {
    RSA_BITS = 2048,
    DSA_BITS = 1024,
    DSA_Q_SIZE = 20,
    EDDSA_KEY_SIZE_MAX = 57,
    SIGNATURE_SIZE_MAX = 2048,
};

struct scheme;

struct family {
    EVP_PKEY *(*generate)(const struct scheme *scheme, uint32_t bits);
    void (*public_key)(struct text *out, const struct scheme *scheme, const EVP_PKEY *pair);
    /* Rewrites OpenSSL's DER; NULL if its output is the DNS form already. */
    void (*convert)(struct text *out, const EVP_PKEY *pair, const ECDSA_SIG *signature);
};

struct scheme {
    uint8_t algorithm;
    const struct family *family;
    const char *hash;
    const char *curve;
    size_t size; /* of a coordinate, or of an EdDSA key */
};

static void put_number(struct text *out, const BIGNUM *number, size_t size)
{
    assert_int_equal(BN_bn2binpad(number, (uint8_t *)text_room(out, size), (int)size), size);
    out->size += size;
}

static BIGNUM *get_parameter(const EVP_PKEY *pair, const char *name)
{
    BIGNUM *number = NULL;
    assert_true(EVP_PKEY_get_bn_param(pair, name, &number));
    return number;
}

static void put_parameter(struct text *out, const EVP_PKEY *pair, const char *name, size_t size)
{
    BIGNUM *number = get_parameter(pair, name);
    put_number(out, number, size);
    BN_free(number);
}

static size_t pair_size(const EVP_PKEY *pair)
{
    return ((size_t)EVP_PKEY_get_bits(pair) + 7) / 8;
}

static EVP_PKEY *rsa_generate(const struct scheme *scheme, uint32_t bits)
{
    (void)scheme;
    return EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)(bits ? bits : RSA_BITS));
}

/* RFC 3110 §2, with the exponent 65537. */
static void rsa_public_key(struct text *out, const struct scheme *scheme, const EVP_PKEY *pair)
{
    (void)scheme;
    text_char(out, 3);
    put_parameter(out, pair, OSSL_PKEY_PARAM_RSA_E, 3);
    put_parameter(out, pair, OSSL_PKEY_PARAM_RSA_N, pair_size(pair));
}

struct named_number {
    const char *name;
    BIGNUM *value;
};

/* Frees the numbers. */
static EVP_PKEY *dsa_assemble(const struct named_number *numbers, size_t count)
{
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    for (size_t i = 0; i < count; i++)
        assert_true(OSSL_PARAM_BLD_push_BN(builder, numbers[i].name, numbers[i].value));
    OSSL_PARAM *fields = OSSL_PARAM_BLD_to_param(builder);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "DSA", NULL);
    EVP_PKEY *pair = NULL;
    assert_int_equal(EVP_PKEY_fromdata_init(context), 1);
    assert_int_equal(EVP_PKEY_fromdata(context, &pair, EVP_PKEY_KEYPAIR, fields), 1);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(fields);
    OSSL_PARAM_BLD_free(builder);
    for (size_t i = 0; i < count; i++)
        BN_free(numbers[i].value);
    return pair;
}

static EVP_PKEY *dsa_parameters(uint32_t bits)
{
    EVP_PKEY *parameters = NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "DSA", NULL);
    assert_int_equal(EVP_PKEY_paramgen_init(context), 1);
    assert_int_equal(EVP_PKEY_CTX_set_dsa_paramgen_type(context, "fips186_2"), 1);
    assert_int_equal(EVP_PKEY_CTX_set_dsa_paramgen_bits(context, (int)bits), 1);
    assert_int_equal(EVP_PKEY_CTX_set_dsa_paramgen_q_bits(context, DSA_Q_SIZE * 8), 1);
    assert_int_equal(EVP_PKEY_paramgen(context, &parameters), 1);
    EVP_PKEY_CTX_free(context);
    return parameters;
}

/* OpenSSL makes no key under a prime of less than 1024 bits, so this does: y = g^x mod p. */
static EVP_PKEY *dsa_generate(const struct scheme *scheme, uint32_t bits)
{
    (void)scheme;
    EVP_PKEY *parameters = dsa_parameters(bits ? bits : DSA_BITS);
    BIGNUM *p = get_parameter(parameters, OSSL_PKEY_PARAM_FFC_P);
    BIGNUM *q = get_parameter(parameters, OSSL_PKEY_PARAM_FFC_Q);
    BIGNUM *g = get_parameter(parameters, OSSL_PKEY_PARAM_FFC_G);
    BIGNUM *x = BN_new();
    BIGNUM *y = BN_new();
    BN_CTX *arithmetic = BN_CTX_new();
    assert_true(BN_rand_range(x, q) && BN_mod_exp(y, g, x, p, arithmetic));
    BN_CTX_free(arithmetic);
    EVP_PKEY_free(parameters);

    const struct named_number numbers[] = {
        {OSSL_PKEY_PARAM_FFC_P, p},    {OSSL_PKEY_PARAM_FFC_Q, q},   {OSSL_PKEY_PARAM_FFC_G, g},
        {OSSL_PKEY_PARAM_PRIV_KEY, x}, {OSSL_PKEY_PARAM_PUB_KEY, y},
    };
    return dsa_assemble(numbers, COUNT_OF(numbers));
}

/* RFC 2536 §2: the prime has 64 + 8T octets. */
static char dsa_t(const EVP_PKEY *pair)
{
    return (char)((pair_size(pair) - 64) / 8);
}

static void dsa_public_key(struct text *out, const struct scheme *scheme, const EVP_PKEY *pair)
{
    (void)scheme;
    text_char(out, dsa_t(pair));
    put_parameter(out, pair, OSSL_PKEY_PARAM_FFC_Q, DSA_Q_SIZE);
    put_parameter(out, pair, OSSL_PKEY_PARAM_FFC_P, pair_size(pair));
    put_parameter(out, pair, OSSL_PKEY_PARAM_FFC_G, pair_size(pair));
    put_parameter(out, pair, OSSL_PKEY_PARAM_PUB_KEY, pair_size(pair));
}

static void dsa_convert(struct text *out, const EVP_PKEY *pair, const ECDSA_SIG *signature)
{
    text_char(out, dsa_t(pair));
    put_number(out, ECDSA_SIG_get0_r(signature), DSA_Q_SIZE);
    put_number(out, ECDSA_SIG_get0_s(signature), DSA_Q_SIZE);
}

static EVP_PKEY *ecdsa_generate(const struct scheme *scheme, uint32_t bits)
{
    (void)bits;
    return EVP_PKEY_Q_keygen(NULL, NULL, "EC", scheme->curve);
}

/* RFC 6605 §4. */
static void ecdsa_public_key(struct text *out, const struct scheme *scheme, const EVP_PKEY *pair)
{
    put_parameter(out, pair, OSSL_PKEY_PARAM_EC_PUB_X, scheme->size);
    put_parameter(out, pair, OSSL_PKEY_PARAM_EC_PUB_Y, scheme->size);
}

static void ecdsa_convert(struct text *out, const EVP_PKEY *pair, const ECDSA_SIG *signature)
{
    put_number(out, ECDSA_SIG_get0_r(signature), pair_size(pair));
    put_number(out, ECDSA_SIG_get0_s(signature), pair_size(pair));
}

/* Seeded, so that no test fails once in a while because two key tags happen to be equal. */
static EVP_PKEY *eddsa_generate(const struct scheme *scheme, uint32_t bits)
{
    (void)bits;
    static uint64_t seed;
    uint8_t secret[EDDSA_KEY_SIZE_MAX];
    random_fill(&seed, secret, scheme->size);
    return EVP_PKEY_new_raw_private_key_ex(NULL, scheme->curve, NULL, secret, scheme->size);
}

static void eddsa_public_key(struct text *out, const struct scheme *scheme, const EVP_PKEY *pair)
{
    size_t size = scheme->size;
    assert_true(EVP_PKEY_get_raw_public_key(pair, (uint8_t *)text_room(out, size), &size));
    out->size += size;
}

static const struct family rsa = {rsa_generate, rsa_public_key, NULL};
static const struct family dsa = {dsa_generate, dsa_public_key, dsa_convert};
static const struct family ecdsa = {ecdsa_generate, ecdsa_public_key, ecdsa_convert};
static const struct family eddsa = {eddsa_generate, eddsa_public_key, NULL};

static const struct scheme schemes[] = {
    {1, &rsa, "MD5", NULL, 0},           {3, &dsa, "SHA1", NULL, 0},
    {5, &rsa, "SHA1", NULL, 0},          {6, &dsa, "SHA1", NULL, 0},
    {7, &rsa, "SHA1", NULL, 0},          {8, &rsa, "SHA256", NULL, 0},
    {10, &rsa, "SHA512", NULL, 0},       {13, &ecdsa, "SHA256", "P-256", 32},
    {14, &ecdsa, "SHA384", "P-384", 48}, {15, &eddsa, NULL, "ED25519", 32},
    {16, &eddsa, NULL, "ED448", 57},
};

static const struct scheme *find_scheme(uint8_t algorithm)
{
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        if (schemes[i].algorithm == algorithm)
            return &schemes[i];
    }
    fail_msg("the test signer has no algorithm %u", algorithm);
    return &schemes[0];
}

EVP_PKEY *test_pair_generate(uint8_t algorithm, uint32_t bits)
{
    const struct scheme *scheme = find_scheme(algorithm);
    EVP_PKEY *pair = scheme->family->generate(scheme, bits);
    assert_non_null(pair);
    return pair;
}

void test_pair_public_key(struct text *out, const EVP_PKEY *pair, uint8_t algorithm)
{
    const struct scheme *scheme = find_scheme(algorithm);
    scheme->family->public_key(out, scheme, pair);
}

void test_pair_sign(struct text *out, EVP_PKEY *pair, uint8_t algorithm, const struct text *data)
{
    const struct scheme *scheme = find_scheme(algorithm);
    uint8_t signature[SIGNATURE_SIZE_MAX];
    size_t size = sizeof signature;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    assert_true(EVP_DigestSignInit_ex(context, NULL, scheme->hash, NULL, NULL, pair, NULL));
    assert_true(EVP_DigestSign(context, signature, &size, (const uint8_t *)data->data, data->size));
    EVP_MD_CTX_free(context);

    if (scheme->family->convert == NULL) {
        text_append(out, signature, size);
        return;
    }
    /* DSA and ECDSA share one DER form, a sequence of r and s. */
    const uint8_t *der = signature;
    ECDSA_SIG *parsed = d2i_ECDSA_SIG(NULL, &der, (long)size);
    assert_non_null(parsed);
    scheme->family->convert(out, pair, parsed);
    ECDSA_SIG_free(parsed);
}

void test_digest(struct text *out, const char *hash, const struct text *data)
{
    size_t size = 0;
    uint8_t *digest = (uint8_t *)text_room(out, EVP_MAX_MD_SIZE);
    assert_true(EVP_Q_digest(NULL, hash, NULL, data->data, data->size, digest, &size));
    out->size += size;
}
