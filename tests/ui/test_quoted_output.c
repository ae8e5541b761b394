/* Runs each command that the docs show with a prompt, and holds what it prints against what they
 * quote. A quoted line of three dots stands for any number of lines. */
#include <stdio.h>

#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define PROMPT "\n$ "
#define GAP "...\n"

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return *text == '\n' ? text + 1 : text;
}

static bool matches(const char *quoted, const char *printed)
{
    if (*quoted == '\0')
        return *printed == '\0';
    if (strncmp(quoted, GAP, strlen(GAP)) == 0)
        return matches(next_line(quoted), printed) ||
               (*printed != '\0' && matches(quoted, next_line(printed)));
    const size_t size = (size_t)(next_line(quoted) - quoted);
    return strncmp(quoted, printed, size) == 0 && matches(quoted + size, printed + size);
}

static const char *copy_of(const char *start, const char *end)
{
    return arena_printf(scratch_arena(), "%.*s", (int)(end - start), start);
}

/* `command` is followed by its output, up to the next command or the end of the block. */
static void check_command(const char *command)
{
    const char *output = next_line(command);
    const char *end = output;
    while (*end != '\0' && strncmp(end, "```", 3) != 0 && strncmp(end, "$ ", 2) != 0)
        end = next_line(end);
    const char *script = arena_printf(
        scratch_arena(), "program=$1; cd \"$2\" || exit; rrsight() { \"$program\" \"$@\"; }; %s",
        copy_of(command, output));
    const struct program_result result =
        PROGRAM(.program = "sh",
                .args = ARGS("-c", script, "sh", RRSIGHT_PROGRAM, RRSIGHT_SOURCE_DIR));
    assert_status(result, 0);
    if (!matches(copy_of(output, end), result.out)) {
        print_error("%sprints something else:\n", copy_of(command, output));
        fputs(result.out, stderr);
        fail();
    }
}

static void only_a_gap_skips_lines(void **state)
{
    (void)state;
    assert_true(matches("a\n...\nd\n", "a\nb\nc\nd\n"));
    assert_false(matches("a\nd\n", "a\nb\nc\nd\n"));
    assert_false(matches("a\n", "a\nb\n"));
    assert_false(matches("...\nb\n...\n", "a\nbb\nc\n"));
}

static void each_command_prints_what_is_quoted(void **state)
{
    (void)state;
    static const char *const paths[] = {
        RRSIGHT_SOURCE_DIR "/README.md", RRSIGHT_SOURCE_DIR "/docs/reports.md",
        RRSIGHT_SOURCE_DIR "/docs/trace.md", RRSIGHT_SOURCE_DIR "/docs/tutorial.md"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const char *page = scratch_read(paths[i], NULL);
        size_t count = 0;
        for (; (page = strstr(page, PROMPT)) != NULL; count++) {
            page += strlen(PROMPT);
            check_command(page);
        }
        assert_true(count > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_gap_skips_lines),
        cmocka_unit_test(each_command_prints_what_is_quoted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
