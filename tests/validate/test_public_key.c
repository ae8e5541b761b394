/* One key object that is given one key after another, as a verifier's are. */
#include "tests/support/key_pair.h"
#include "tests/support/signer.h"
#include "tests/support/unit.h"
#include "validate/crypto/public_key.h"

enum damage {
    INTACT,
    OFF_THE_CURVE,
    CUT_SHORT,
};

struct holder {
    struct public_key key;
    struct hasher hasher;
    struct curves curves;
};

static void import(struct holder *holder, const struct test_key *key, enum damage damage)
{
    struct text bytes = {0};
    test_pair_public_key(&bytes, key->pair, key->algorithm);
    if (damage == OFF_THE_CURVE)
        bytes.data[bytes.size - 1] ^= 1;
    const struct dnskey dnskey = {.algorithm = key->algorithm,
                                  .key = (const uint8_t *)bytes.data,
                                  .key_size = (uint16_t)(bytes.size - (damage == CUT_SHORT))};
    public_key_import(&holder->key, &dnskey, &holder->hasher, &holder->curves);
    text_free(&bytes);
}

static enum verify_result verify_signature_by(struct holder *holder, const struct test_key *signer)
{
    struct text data = {0};
    struct text signature = {0};
    text_put(&data, "signed data");
    test_pair_sign(&signature, signer->pair, signer->algorithm, &data);
    const enum verify_result result =
        public_key_verify(&holder->key, &holder->hasher, (struct hash_input){data.data, data.size},
                          (struct hash_input){signature.data, signature.size});
    text_free(&data);
    text_free(&signature);
    return result;
}

static void only_the_key_imported_last_verifies(void **state)
{
    (void)state;
    const struct test_key *keys[] = {
        KEY("example.", .algorithm = 13), KEY("example.", .algorithm = 13),
        KEY("example.", .algorithm = 14), KEY("example.", .algorithm = 14),
        KEY("example.", .algorithm = 15), KEY("example.", .algorithm = 8, .bits = 1024),
    };
    static const struct {
        size_t key;
        enum damage damage;
    } steps[] = {
        {0, INTACT},    {1, INTACT}, {0, INTACT}, {0, OFF_THE_CURVE}, {1, INTACT},
        {1, CUT_SHORT}, {0, INTACT}, {2, INTACT}, {3, INTACT},        {4, INTACT},
        {1, INTACT},    {5, INTACT}, {0, INTACT},
    };
    struct holder holder = {0};
    for (size_t step = 0; step < COUNT_OF(steps); step++) {
        import(&holder, keys[steps[step].key], steps[step].damage);
        for (size_t i = 0; i < COUNT_OF(keys); i++) {
            const enum verify_result if_intact =
                i == steps[step].key ? VERIFY_VALID : VERIFY_INVALID;
            assert_int_equal(verify_signature_by(&holder, keys[i]),
                             steps[step].damage == INTACT ? if_intact : VERIFY_BAD_KEY);
        }
    }
    public_key_free(&holder.key);
    curves_free(&holder.curves);
    hasher_free(&holder.hasher);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_key_imported_last_verifies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
