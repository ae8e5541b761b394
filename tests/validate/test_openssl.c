/* The validator's dealings with OpenSSL, in a process that has not used it before. */
#include <openssl/evp.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/validate/world.h"
#include "validate/crypto/hasher.h"
#include "validate/evidence.h"

/* These two stand in for the library's. Its manual gives -2 as "operation not supported". */
int EVP_PKEY_verify(EVP_PKEY_CTX *ctx, const unsigned char *sig, size_t siglen,
                    const unsigned char *tbs, size_t tbslen)
{
    (void)ctx, (void)sig, (void)siglen, (void)tbs, (void)tbslen;
    return -2;
}

int EVP_DigestVerify(EVP_MD_CTX *ctx, const unsigned char *sigret, size_t siglen,
                     const unsigned char *tbs, size_t tbslen)
{
    (void)ctx, (void)sigret, (void)siglen, (void)tbs, (void)tbslen;
    return -2;
}

static bool can_hash(void)
{
    const struct nsec3 parameters = {.algorithm = NSEC3_ALGORITHM_SHA1};
    uint8_t hash[NSEC3_HASH_SIZE];
    struct hasher hasher = {0};
    const bool hashed = hasher_nsec3(&hasher, name_root, &parameters, hash);
    hasher_free(&hasher);
    return hashed;
}

static void hash_and_quit(void)
{
    _exit(can_hash() ? 0 : 1);
}

/* The handler that is registered first runs last, as another thread might. */
static void openssl_still_works_while_the_process_exits(void **state)
{
    (void)state;
    const pid_t child = fork();
    if (child == 0) {
        if (atexit(hash_and_quit) != 0)
            _exit(2);
        evidence_destroy(evidence_create(&(struct validation_settings){0}));
        if (!can_hash())
            _exit(3);
        exit(4);
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void a_verification_that_is_not_supported_is_no_bad_signature(void **state)
{
    (void)state;
    static const uint8_t algorithms[] = {13, 15};
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        const struct test_zone *root = ZONE(".", NULL, .algorithm = algorithms[i]);
        struct scenario *scenario = scenario_create(root);
        const frame_id keys = scenario_link(scenario, root);
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, keys, VERDICT_INDETERMINATE);
        assert_finding(outcome, keys, FINDING_ALGORITHM_UNSUPPORTED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(openssl_still_works_while_the_process_exits),
        cmocka_unit_test(a_verification_that_is_not_supported_is_no_bad_signature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
