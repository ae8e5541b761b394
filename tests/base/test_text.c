/* The buffer, the encodings and the escapes. */
#include "base/encoding.h"
#include "base/escape.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static void numbers_and_long_formats(void **state)
{
    (void)state;
    struct text text = {0};
    text_number(&text, UINT64_MAX);
    text_number_padded(&text, 7, 3, '0');
    text_number_padded(&text, 1234, 2, '0');
    assert_string_equal(text_string(&text), "184467440737095516150071234");
    text_printf(&text, "%5000s", "x");
    assert_int_equal(strlen(scratch_keep(&text)), 5027);
}

/* RFC 4648 §10. */
static void encodings_match_the_rfc(void **state)
{
    (void)state;
    static const char *const rows[][4] = {{"", "", "", ""},
                                          {"f", "66", "CO", "Zg=="},
                                          {"fo", "666F", "CPNG", "Zm8="},
                                          {"foo", "666F6F", "CPNMU", "Zm9v"},
                                          {"foob", "666F6F62", "CPNMUOG", "Zm9vYg=="},
                                          {"fooba", "666F6F6261", "CPNMUOJ1", "Zm9vYmE="},
                                          {"foobar", "666F6F626172", "CPNMUOJ1E8", "Zm9vYmFy"}};
    void (*const encoders[])(struct text *, const uint8_t *,
                             size_t) = {hex_encode, base32hex_encode, base64_encode};
    bool (*const decoders[])(struct text *, const char *, size_t) = {hex_decode, base32hex_decode,
                                                                     base64_decode};
    struct text text = {0};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        for (size_t j = 0; j < COUNT_OF(encoders); j++) {
            encoders[j](&text, (const uint8_t *)rows[i][0], strlen(rows[i][0]));
            assert_string_equal(scratch_keep(&text), rows[i][j + 1]);
            assert_true(decoders[j](&text, rows[i][j + 1], strlen(rows[i][j + 1])));
            assert_string_equal(scratch_keep(&text), rows[i][0]);
        }
    }
    assert_true(hex_decode(&text, "6f", 2));
    assert_false(hex_decode(&text, "6", 1));
    assert_false(hex_decode(&text, "6G", 2));
    assert_false(base32hex_decode(&text, "CW", 2));
    assert_false(base64_decode(&text, "Zg=", 3));
    assert_false(base64_decode(&text, "Z===", 4));
    assert_false(base64_decode(&text, "Zg\0=", 4));
    text_free(&text);
}

static void hostile_bytes_are_escaped(void **state)
{
    (void)state;
    /* NUL, ESC, markup, a good "é", a C1 control, an overlong form and a cut character. */
    static const char hostile[] = "\0\x1b<\"\\\xc3\xa9\xc2\x9b\xc0\xaf\xe2\x82";
    struct text text = {0};
    escape_terminal(&text, hostile, sizeof hostile - 1);
    assert_string_equal(scratch_keep(&text),
                        "\\000\\027<\"\\\xc3\xa9\\194\\155\\192\\175\\226\\130");
    escape_json(&text, hostile, 8);
    assert_string_equal(scratch_keep(&text), "\\u0000\\u001b<\\\"\\\\\xc3\xa9\\ufffd");
    escape_html(&text, hostile, 7);
    assert_string_equal(scratch_keep(&text), "\\000\\027&#60;&#34;\\\xc3\xa9");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_and_long_formats),
        cmocka_unit_test(encodings_match_the_rfc),
        cmocka_unit_test(hostile_bytes_are_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
