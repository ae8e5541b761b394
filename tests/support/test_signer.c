/* The signer is held to published values, as the other tests are held to the signer. */
#include "base/encoding.h"
#include "tests/support/canonical.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/support/zone.h"

/* RFC 5155 appendix A. */
static void hashes_names_as_published(void **state)
{
    (void)state;
    assert_string_equal(NSEC3_HASH("example.", .salt = "aabbccdd", .iterations = 12),
                        "0P9MHAVEQVM6T7VBL5LOP2U3T2RP3TOM");
    assert_string_equal(NSEC3_HASH("*.W.example.", .salt = "aabbccdd", .iterations = 12),
                        "R53BQ7CC2UVMUBFU5OCMM6PERS9TK9EN");
}

/* RFC 8080 §6.1. */
static void computes_tag_and_ds_as_published(void **state)
{
    (void)state;
    const struct test_key published = {
        .record = test_records(
            "example.com. DNSKEY 257 3 15 l02Woi0iS8Aa25FQkUd9RMzZHJpBoRQwAQEX1SxZJA4=")};
    const struct test_key *key = test_key_with_flags(&published, TEST_KSK);
    assert_int_equal(key->tag, 3613);

    const struct record *ds = test_key_ds(key, 2).items;
    struct text hex = {0};
    hex_encode(&hex, ds->rdata, ds->rdata_size);
    assert_string_equal(scratch_keep(&hex),
                        "0E1D0F02"
                        "3AA5AB37EFCE57F737FC1627013FEE07BDF241BD10F3B1964AB55C78E79A304B");
}

static void canonical_form_is_lower_case_sorted_and_distinct(void **state)
{
    (void)state;
    static const char expected[] = "\1x\0\0\17\0\1\0\0\0\7\0\5\0\1\1a\0"
                                   "\1x\0\0\17\0\1\0\0\0\7\0\5\0\1\1b\0";
    struct text form = {0};
    test_canonical_rrset(&form, test_records("X. MX 1 B.\nx. MX 1 a.\nx. MX 1 b."), 7);
    assert_int_equal(form.size, sizeof expected - 1);
    assert_memory_equal(scratch_keep(&form), expected, sizeof expected - 1);
}

static void decoys_share_the_tag_only(void **state)
{
    (void)state;
    const struct test_key *key = KEY("example.");
    const struct test_key decoy = {.record = test_key_decoy(key, 1)};
    assert_int_equal(test_key_with_flags(&decoy, TEST_ZSK)->tag, key->tag);
    assert_memory_not_equal(decoy.record.items->rdata, key->record.items->rdata,
                            key->record.items->rdata_size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hashes_names_as_published),
        cmocka_unit_test(computes_tag_and_ds_as_published),
        cmocka_unit_test(canonical_form_is_lower_case_sorted_and_distinct),
        cmocka_unit_test(decoys_share_the_tag_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
