#include "base/encoding.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "validate/crypto/hasher.h"
#include "validate/digests.h"

/* RFC 4034 §5.4 and RFC 4509 §2.3. */
static void ds_digests_match_the_rfcs(void **state)
{
    (void)state;
    const struct record_list key = test_records(
        "DSKEY.example.com. DNSKEY 256 3 5 AQOeiiR0GOMYkDshWoSKz9XzfwJr1AYtsmx3TGkJaNXVbfi/"
        "2pHm822aJ5iI9BMzNXxeYCmZDRD99WYwYqUSdjMmmAphXdvxegXd/M5+X7OrzKBaMbCVdFLU"
        "Uh6DhweJBjEVv5f2wwjM9XzcnOf+EPbtG9DMBmADjFDc2w/rljwvFw==");
    static const char *const expected[] = {
        "", "2BB183AF5F22588179A53B0A98631FAD1A292118",
        "D4B7D520E7BB5F0F67674A0CCEB1E3E0614B93C4F9E99B8383F6A1E4469DA50A", ""};
    for (size_t type = 0; type < COUNT_OF(expected); type++) {
        uint8_t digest[DIGEST_SIZE_MAX];
        struct text text = {0};
        hex_encode(&text, digest, ds_digest(key.items, (uint8_t)type, digest));
        assert_string_equal(scratch_keep(&text), expected[type]);
    }
}

/* RFC 5155 appendix A. */
static void nsec3_hashes_match_the_rfc(void **state)
{
    (void)state;
    const struct nsec3 parameters = {.algorithm = 1,
                                     .iterations = 12,
                                     .salt = (const uint8_t *)"\xaa\xbb\xcc\xdd",
                                     .salt_size = 4};
    static const char *const rows[][2] = {{"example.", "0P9MHAVEQVM6T7VBL5LOP2U3T2RP3TOM"},
                                          {"A.Example.", "35MTHGPGCU1QG68FAB165KLNSNK3DPVL"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint8_t hash[NSEC3_HASH_SIZE];
        struct text text = {0};
        struct hasher hasher = {0};
        assert_true(hasher_nsec3(&hasher, test_name(rows[i][0]), &parameters, hash));
        hasher_free(&hasher);
        base32hex_encode(&text, hash, sizeof hash);
        assert_string_equal(scratch_keep(&text), rows[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ds_digests_match_the_rfcs),
        cmocka_unit_test(nsec3_hashes_match_the_rfc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
