#include "base/text.h"
#include "tests/support/unit.h"
#include "ui/wrap.h"

static void lines_end_where_a_reader_expects(void **state)
{
    (void)state;
    static const struct {
        const char *words;
        size_t columns;
        const char *lines;
    } cases[] = {
        {"one two three", 13, "one two three|"},
        {"one two three", 12, "one two|three|"},
        {"one two   three", 7, "one two|three|"},
        {"abcdefgh ij", 3, "abc|def|gh|ij|"},
        {"see (RFC 4034 §6.2)", 18, "see|(RFC 4034 §6.2)|"},
        {"§§§§§", 2, "§§|§§|§|"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text lines = {0};
        for (const char *rest = cases[i].words; *rest != '\0';) {
            const char *line = rest;
            text_append(&lines, line, wrap_next_line(&rest, cases[i].columns));
            text_char(&lines, '|');
        }
        assert_string_equal(text_string(&lines), cases[i].lines);
        text_free(&lines);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(lines_end_where_a_reader_expects)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
