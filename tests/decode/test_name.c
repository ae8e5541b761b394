#include <ctype.h>

#include "base/hash.h"
#include "decode/name.h"
#include "tests/decode/samples.h"
#include "tests/support/program.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define TEN "aaaaaaaaaa"
#define LABEL_61 TEN TEN TEN TEN TEN TEN "a"
#define LABEL_63 LABEL_61 "aa"
#define NAME_255 LABEL_63 "." LABEL_63 "." LABEL_63 "." LABEL_61

static void order_is_that_of_rfc4034(void **state)
{
    (void)state;
    static const char *const ordered[] = {
        ".",           "example",        "a.example", "yljkjljk.a.example",
        "Z.a.example", "zABC.a.EXAMPLE", "z.example", "\\001.z.example",
        "*.z.example", "\\200.z.example"};
    for (size_t a = 0; a < COUNT_OF(ordered); a++) {
        for (size_t b = 0; b < COUNT_OF(ordered); b++) {
            assert_int_equal(name_compare(test_name(ordered[a]), test_name(ordered[b])),
                             COMPARE(a, b));
            assert_int_equal(name_equal(test_name(ordered[a]), test_name(ordered[b])), a == b);
        }
    }
}

static void only_letters_have_case(void **state)
{
    (void)state;
    assert_true(name_equal(test_name("AZ.example"), test_name("az.EXAMPLE")));
    assert_int_equal(name_hash(test_name("AZ.example")), name_hash(test_name("az.EXAMPLE")));
    assert_int_not_equal(name_hash(test_name("a.b")), name_hash(test_name("b.a")));
    assert_false(name_equal(test_name("[."), test_name("{.")));
    assert_false(name_equal(test_name("\\@."), test_name("`.")));
    assert_false(name_equal(test_name("\\193."), test_name("\\225.")));
    uint8_t lowered[NAME_SIZE_MAX];
    assert_bytes(lowered, name_lower(lowered, test_name("\\@AZ[")), "04 40617A5B 00");
}

static void every_octet_is_lowered_at_every_place(void **state)
{
    (void)state;
    for (uint8_t length = 1; length <= 24; length++) {
        for (int octet = 0; octet <= UINT8_MAX; octet++) {
            uint8_t name[32] = {length};
            uint8_t expected[32] = {length};
            memset(name + 1, octet, length);
            memset(expected + 1, tolower(octet), length);
            assert_int_equal(name_lower(name, name), length + 2);
            assert_memory_equal(name, expected, sizeof name);
        }
    }
}

static void every_octet_counts_for_equality(void **state)
{
    (void)state;
    for (uint8_t length = 1; length <= 24; length++) {
        uint8_t name[32] = {length};
        memset(name + 1, 'a', length);
        for (size_t place = 1; place <= length; place++) {
            for (int octet = 0; octet <= UINT8_MAX; octet++) {
                uint8_t other[32];
                memcpy(other, name, sizeof other);
                other[place] = (uint8_t)octet;
                assert_int_equal(name_equal(name, other), tolower(octet) == 'a');
                assert_int_equal(name_hash(name) == name_hash(other), tolower(octet) == 'a');
            }
        }
    }
}

static void ancestry_goes_by_whole_labels(void **state)
{
    (void)state;
    static const struct {
        const char *name, *zone;
        bool within, below;
        size_t common;
    } rows[] = {
        {"www.Example", "example", true, true, 1},
        {"example", "EXAMPLE", true, false, 1},
        {"example", "www.example", false, false, 1},
        {"anexample", "example", false, false, 0},
        {"a\\007example", "example", false, false, 0},
        {"a.x.c", "a.y.c", false, false, 1},
        {"example", ".", true, true, 0},
        {".", ".", true, false, 0},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const uint8_t *name = test_name(rows[i].name);
        const uint8_t *zone = test_name(rows[i].zone);
        assert_int_equal(name_is_within(name, zone), rows[i].within);
        assert_int_equal(name_is_below(name, zone), rows[i].below);
        assert_int_equal(name_common_labels(name, zone), rows[i].common);
    }
}

static void parts_point_into_the_name(void **state)
{
    (void)state;
    const uint8_t *name = test_name("*.bb.c");
    assert_int_equal(name_size(name), 8);
    assert_int_equal(name_labels(name), 3);
    assert_true(name_is_wildcard(name));
    assert_false(name_is_wildcard(test_name("*a.c")));
    assert_ptr_equal(name_parent(name), name + 2);
    assert_null(name_parent(name_root));
    assert_ptr_equal(name_suffix(name, 1), name + 5);
    assert_ptr_equal(name_suffix(name, 0), name + 7);
    assert_ptr_equal(name_suffix(name, 9), name);
}

static void text_is_read_against_the_origin(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"www", "www.example."},   {"www.", "www."},
        {"@", "example."},         {".", "."},
        {"a\\.", "a\\..example."}, {"\\065\\b.", "Ab."},
        {"\x1b<.", "\\027<."},     {NAME_255 ".", NAME_255 "."},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint8_t name[NAME_SIZE_MAX];
        struct error error;
        assert_true(name_parse(rows[i][0], test_name("example"), name, &error));
        assert_string_equal(name_string(scratch_arena(), name), rows[i][1]);
    }
}

static void bad_text_gives_its_cause(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"", "empty label"},         {"a..b", "empty label"},
        {".a", "empty label"},       {"a\\", "escape"},
        {"\\25", "escape"},          {"\\256", "escape"},
        {LABEL_63 "a", "63 octets"}, {NAME_255 "a.", "255 octets"},
        {NAME_255, "255 octets"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint8_t name[NAME_SIZE_MAX];
        struct error error;
        assert_false(name_parse(rows[i][0], test_name("x"), name, &error));
        assert_contains(error.message, rows[i][1]);
    }
}

/* Released summaries hold these values. */
static void a_key_is_the_stable_hash_of_the_lower_case(void **state)
{
    (void)state;
    for (size_t length = 0; length <= LABEL_SIZE_MAX; length++) {
        uint8_t upper[NAME_SIZE_MAX] = {(uint8_t)length};
        uint8_t lower[NAME_SIZE_MAX] = {(uint8_t)length};
        for (size_t i = 1; i <= length; i++) {
            upper[i] = (uint8_t)('A' + i % 26);
            lower[i] = (uint8_t)('a' + i % 26);
        }
        assert_true(name_key(upper) == hash_stable(lower, name_size(lower)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(order_is_that_of_rfc4034),
        cmocka_unit_test(a_key_is_the_stable_hash_of_the_lower_case),
        cmocka_unit_test(only_letters_have_case),
        cmocka_unit_test(every_octet_is_lowered_at_every_place),
        cmocka_unit_test(every_octet_counts_for_equality),
        cmocka_unit_test(ancestry_goes_by_whole_labels),
        cmocka_unit_test(parts_point_into_the_name),
        cmocka_unit_test(text_is_read_against_the_origin),
        cmocka_unit_test(bad_text_gives_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
