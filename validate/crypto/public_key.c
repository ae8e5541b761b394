#include "validate/crypto/public_key.h"

#include <openssl/bn.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>

#include "base/memory.h"
#include "base/reader.h"
#include "validate/bounds.h"

enum {
    DSA_Q_SIZE = 20,
    DSA_T_MAX = 8,
    POINT_SIZE_MAX = 132,
    UNCOMPRESSED_POINT = 4,
    DER_INTEGER = 0x02,
    DER_SEQUENCE = 0x30,
    ENCODED_SIGNATURE_MAX = LIMIT_RSA_MODULUS_BITS / 8,
    STATUS_NOT_SUPPORTED = -2,
};

struct number {
    const char *name;
    struct hash_input value;
};

static EVP_PKEY *key_from(const char *type, int selection, OSSL_PARAM *parameters)
{
    EVP_PKEY *key = NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
    if (context != NULL && EVP_PKEY_fromdata_init(context) == 1)
        (void)EVP_PKEY_fromdata(context, &key, selection, parameters);
    EVP_PKEY_CTX_free(context);
    return key;
}

static EVP_PKEY *key_from_numbers(const char *type, const struct number *numbers, size_t count)
{
    BIGNUM *values[4] = {0};
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    for (size_t i = 0; i < count; i++) {
        values[i] = BN_bin2bn(numbers[i].value.bytes, (int)numbers[i].value.size, NULL);
        if (!builder || !values[i] || !OSSL_PARAM_BLD_push_BN(builder, numbers[i].name, values[i]))
            memory_exhausted();
    }
    OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(builder);
    if (parameters == NULL)
        memory_exhausted();
    EVP_PKEY *key = key_from(type, EVP_PKEY_PUBLIC_KEY, parameters);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(builder);
    for (size_t i = 0; i < count; i++)
        BN_free(values[i]);
    return key;
}

static struct hash_input without_leading_zeros(struct hash_input number)
{
    const uint8_t *bytes = number.bytes;
    size_t zeros = 0;
    while (zeros < number.size && bytes[zeros] == 0)
        zeros++;
    return (struct hash_input){bytes + zeros, number.size - zeros};
}

static void import_rsa(struct public_key *key, const struct dnskey *dnskey)
{
    struct rsa_key rsa;
    if (!dnskey_read_rsa(dnskey, &rsa))
        return;
    const struct number numbers[] = {
        {OSSL_PKEY_PARAM_RSA_N,
         without_leading_zeros((struct hash_input){rsa.modulus, rsa.modulus_size})},
        {OSSL_PKEY_PARAM_RSA_E,
         without_leading_zeros((struct hash_input){rsa.exponent, rsa.exponent_size})},
    };
    /* OpenSSL would report its own limit on exponents as a bad signature. */
    if (numbers[0].value.size * 8 > OPENSSL_RSA_SMALL_MODULUS_BITS &&
        numbers[1].value.size * 8 > OPENSSL_RSA_MAX_PUBEXP_BITS)
        return;
    key->key = key_from_numbers("RSA", numbers, COUNT_OF(numbers));
}

/* RFC 2536 §2: T, Q, then P, G and Y of 64 + 8T octets each. */
static bool read_dsa(const struct dnskey *dnskey, struct number numbers[4])
{
    static const char *const names[] = {OSSL_PKEY_PARAM_FFC_Q, OSSL_PKEY_PARAM_FFC_P,
                                        OSSL_PKEY_PARAM_FFC_G, OSSL_PKEY_PARAM_PUB_KEY};
    struct reader reader = reader_over(dnskey->key, dnskey->key_size);
    const size_t t = reader_u8(&reader);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const size_t size = i == 0 ? DSA_Q_SIZE : 64 + 8 * t;
        numbers[i] = (struct number){names[i], {reader_bytes(&reader, size), size}};
    }
    return t <= DSA_T_MAX && !reader.failed && reader_left(&reader) == 0;
}

static void import_dsa(struct public_key *key, const struct dnskey *dnskey)
{
    struct number numbers[4];
    if (read_dsa(dnskey, numbers))
        key->key = key_from_numbers("DSA", numbers, COUNT_OF(numbers));
}

static EVP_PKEY *curve_parameters(struct curves *curves, const char *name)
{
    size_t slot = 0;
    for (; slot < CURVE_SLOTS - 1 && curves->names[slot] != NULL; slot++) {
        if (curves->names[slot] == name)
            return curves->parameters[slot];
    }
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_PKEY_PARAM_GROUP_NAME, (char *)name, 0),
        OSSL_PARAM_construct_end(),
    };
    EVP_PKEY_free(curves->parameters[slot]);
    curves->names[slot] = name;
    curves->parameters[slot] = key_from("EC", EVP_PKEY_KEY_PARAMETERS, parameters);
    return curves->parameters[slot];
}

void curves_free(struct curves *curves)
{
    for (size_t i = 0; i < CURVE_SLOTS; i++)
        EVP_PKEY_free(curves->parameters[i]);
    *curves = (struct curves){0};
}

/* OpenSSL checks that the point is on the curve. */
static bool set_point(EVP_PKEY *key, const struct dnskey *dnskey)
{
    uint8_t point[1 + POINT_SIZE_MAX] = {UNCOMPRESSED_POINT};
    memcpy(point + 1, dnskey->key, dnskey->key_size);
    return EVP_PKEY_set1_encoded_public_key(key, point, 1 + dnskey->key_size) == 1;
}

static void import_ecdsa(struct public_key *key, const struct dnskey *dnskey, struct curves *curves)
{
    EVP_PKEY *curve = curve_parameters(curves, key->algorithm->curve);
    key->key = curve != NULL ? EVP_PKEY_dup(curve) : NULL;
    if (key->key != NULL && !set_point(key->key, dnskey))
        key->fault = VERIFY_BAD_KEY;
}

bool dnskey_is_well_formed(const struct dnskey *dnskey)
{
    const struct algorithm *algorithm = algorithm_find(dnskey->algorithm);
    struct rsa_key rsa;
    struct number numbers[4];
    if (algorithm->family == FAMILY_RSA)
        return dnskey_read_rsa(dnskey, &rsa) && rsa.exponent_size > 0 && rsa.modulus_size > 0;
    if (algorithm->family == FAMILY_DSA)
        return read_dsa(dnskey, numbers);
    return algorithm->key_size == 0 || dnskey->key_size == algorithm->key_size;
}

/* Sets up the context that each verification of a digest then reuses. */
static bool prepare(struct public_key *key, struct hasher *hasher)
{
    const EVP_MD *digest = hasher_find(hasher, key->algorithm->hash);
    key->context = EVP_PKEY_CTX_new_from_pkey(NULL, key->key, NULL);
    return digest != NULL && key->context != NULL && EVP_PKEY_verify_init(key->context) == 1 &&
           EVP_PKEY_CTX_set_signature_md(key->context, digest) > 0;
}

/* Gives an ECDSA key another point of its curve, at a quarter of the cost of a new key. The context
 * starts anew, since a provider may have taken a copy of the old point. It is not told the digest
 * again: ECDSA makes no use of its name, and the policy has already allowed it. */
static bool reuse(struct public_key *key, const struct dnskey *dnskey)
{
    return key->context != NULL && key->fault == 0 && key->algorithm->family == FAMILY_ECDSA &&
           key->algorithm->number == dnskey->algorithm && dnskey_is_well_formed(dnskey) &&
           set_point(key->key, dnskey) && EVP_PKEY_verify_init(key->context) == 1;
}

void public_key_import(struct public_key *key, const struct dnskey *dnskey, struct hasher *hasher,
                       struct curves *curves)
{
    if (reuse(key, dnskey))
        return;
    public_key_free(key);
    const struct algorithm *algorithm = algorithm_find(dnskey->algorithm);
    key->algorithm = algorithm;
    if (algorithm->standing == STANDING_UNIMPLEMENTED)
        key->fault = VERIFY_REFUSED;
    else if (!dnskey_is_well_formed(dnskey))
        key->fault = VERIFY_BAD_KEY;
    else if (algorithm->family == FAMILY_RSA)
        import_rsa(key, dnskey);
    else if (algorithm->family == FAMILY_DSA)
        import_dsa(key, dnskey);
    else if (algorithm->family == FAMILY_ECDSA)
        import_ecdsa(key, dnskey, curves);
    else
        key->key = EVP_PKEY_new_raw_public_key_ex(NULL, algorithm->curve, NULL, dnskey->key,
                                                  dnskey->key_size);
    if (key->fault == 0 && (key->key == NULL || (algorithm->hash && !prepare(key, hasher))))
        key->fault = VERIFY_REFUSED;
    crypto_clear_errors();
}

void public_key_free(struct public_key *key)
{
    EVP_PKEY_CTX_free(key->context);
    EVP_PKEY_free(key->key);
    *key = (struct public_key){0};
}

bool algorithm_is_available(const struct algorithm *algorithm, struct hasher *hasher,
                            struct curves *curves)
{
    /* A policy shows only when a key is set up, so try one of the right shape. Its value does not
     * matter, and a point that is off the curve is no refusal. */
    uint8_t bytes[1 + DSA_Q_SIZE + 3 * (64 + 8 * DSA_T_MAX)];
    memset(bytes, 0xff, sizeof bytes);
    bytes[0] = algorithm->family == FAMILY_DSA ? DSA_T_MAX : 3;
    const struct dnskey dnskey = {
        .algorithm = algorithm->number,
        .key = bytes,
        .key_size = algorithm->key_size != 0 ? algorithm->key_size : sizeof bytes,
    };
    struct public_key key = {0};
    public_key_import(&key, &dnskey, hasher, curves);
    const bool available = key.fault != VERIFY_REFUSED;
    public_key_free(&key);
    return available;
}

static size_t put_der_integer(uint8_t *out, struct hash_input number)
{
    number = without_leading_zeros(number);
    const size_t sign_octets = number.size == 0 || *(const uint8_t *)number.bytes >= 0x80;
    out[0] = DER_INTEGER;
    out[1] = (uint8_t)(sign_octets + number.size);
    out[2] = 0;
    memcpy(out + 2 + sign_octets, number.bytes, number.size);
    return 2 + sign_octets + number.size;
}

/* DNS sends R and S side by side; OpenSSL wants a DER sequence. */
static struct hash_input der_pair(uint8_t *out, const uint8_t *pair, size_t half)
{
    size_t size = 2 + put_der_integer(out + 2, (struct hash_input){pair, half});
    size += put_der_integer(out + size, (struct hash_input){pair + half, half});
    out[0] = DER_SEQUENCE;
    out[1] = (uint8_t)(size - 2);
    return (struct hash_input){out, size};
}

/* Empty if the signature cannot be one of this key's. */
static struct hash_input encode_signature(const struct public_key *key, struct hash_input signature,
                                          uint8_t out[ENCODED_SIGNATURE_MAX])
{
    const struct algorithm *algorithm = key->algorithm;
    const uint8_t *bytes = signature.bytes;
    const struct hash_input unfit = {out, 0};
    if (algorithm->family == FAMILY_ECDSA)
        return signature.size == algorithm->key_size ? der_pair(out, bytes, signature.size / 2)
                                                     : unfit;
    if (algorithm->family == FAMILY_DSA)
        return signature.size == 1 + 2 * DSA_Q_SIZE ? der_pair(out, bytes + 1, DSA_Q_SIZE) : unfit;
    if (algorithm->number != ALGORITHM_RSAMD5)
        return signature;
    /* RFC 2537 §3 sends a number, with any leading zeros; OpenSSL wants the modulus's length. */
    const size_t size = (size_t)EVP_PKEY_get_size(key->key);
    signature = without_leading_zeros(signature);
    if (signature.size > size || size > ENCODED_SIGNATURE_MAX)
        return unfit;
    memset(out, 0, size - signature.size);
    memcpy(out + size - signature.size, signature.bytes, signature.size);
    return (struct hash_input){out, size};
}

/* OpenSSL gives other negative values for a signature of the wrong form. */
static enum verify_result result_of(int status)
{
    if (status == STATUS_NOT_SUPPORTED)
        return VERIFY_REFUSED;
    return status == 1 ? VERIFY_VALID : VERIFY_INVALID;
}

static enum verify_result verify_message(const struct public_key *key, struct hash_input data,
                                         struct hash_input signature)
{
    enum verify_result result = VERIFY_REFUSED;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    if (context == NULL)
        memory_exhausted();
    if (EVP_DigestVerifyInit_ex(context, NULL, NULL, NULL, NULL, key->key, NULL) == 1)
        result = result_of(
            EVP_DigestVerify(context, signature.bytes, signature.size, data.bytes, data.size));
    EVP_MD_CTX_free(context);
    return result;
}

static enum verify_result verify_digest(const struct public_key *key, struct hasher *hasher,
                                        struct hash_input data, struct hash_input signature)
{
    uint8_t digest[DIGEST_SIZE_MAX];
    const size_t size = hasher_run(hasher, key->algorithm->hash, &data, 1, digest);
    if (size == 0)
        return VERIFY_REFUSED;
    uint8_t buffer[ENCODED_SIGNATURE_MAX];
    signature = encode_signature(key, signature, buffer);
    if (signature.size == 0)
        return VERIFY_INVALID;
    return result_of(EVP_PKEY_verify(key->context, signature.bytes, signature.size, digest, size));
}

enum verify_result public_key_verify(const struct public_key *key, struct hasher *hasher,
                                     struct hash_input data, struct hash_input signature)
{
    if (key->fault != 0)
        return key->fault;
    const enum verify_result result = key->algorithm->hash != NULL
                                          ? verify_digest(key, hasher, data, signature)
                                          : verify_message(key, data, signature);
    if (result != VERIFY_VALID)
        crypto_clear_errors();
    return result;
}
