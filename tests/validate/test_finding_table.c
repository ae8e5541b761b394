/* The table of findings, and the manual's copy of it. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "validate/finding_table.h"

static void every_row_is_whole_and_its_code_is_its_own(void **state)
{
    (void)state;
    for (enum finding_code code = 0; code < FINDING_CODE_COUNT; code++) {
        const struct finding_kind *kind = finding_kind(code);
        enum finding_code parsed = FINDING_CODE_COUNT;
        assert_true(finding_code_parse(kind->code, &parsed));
        assert_int_equal(parsed, code);
        assert_int_equal(strspn(kind->code, "abcdefghijklmnopqrstuvwxyz0123456789-"),
                         strlen(kind->code));
        assert_int_equal(kind->hint[strlen(kind->hint) - 1], '.');
    }
}

static void manual_has_each_row_and_no_other(void **state)
{
    (void)state;
    const char *manual = scratch_read(RRSIGHT_SOURCE_DIR "/docs/findings.md", NULL);
    const char *list = strstr(manual, "\n## Codes");
    assert_non_null(list);
    for (enum finding_code code = 0; code < FINDING_CODE_COUNT; code++) {
        const struct finding_kind *kind = finding_kind(code);
        const char *ede =
            kind->ede == EDE_NONE ? "" : arena_printf(scratch_arena(), "%d ", kind->ede);
        const char *row = arena_printf(scratch_arena(), "\n| `%s` | %s | %s| %s |", kind->code,
                                       severity_name(kind->severity), ede, kind->rfc);
        if (strstr(list, row) == NULL)
            fail_msg("docs/findings.md lacks a row that starts:%s", row);
    }
    size_t rows = 0;
    for (const char *at = list; (at = strstr(at + 1, "\n| `")) != NULL;)
        rows++;
    assert_int_equal(rows, FINDING_CODE_COUNT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_row_is_whole_and_its_code_is_its_own),
        cmocka_unit_test(manual_has_each_row_and_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
