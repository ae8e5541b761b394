/* The display filter, from options and from a line. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"
#include "ui/filter.h"

static void each_option_hides_rows_but_no_evidence(void **state)
{
    (void)state;
    const struct {
        const char *first;
        const char *second;
        const char *frames;
    } cases[] = {
        {"--verdict=secure", "--type=A", "8"},
        {"--verdict=none", "--verdict=BOGUS", "10 12 14"},
        {"--name=EXAMPLE", "--type=ds,48", "3 4 5 6"},
        {"--name=ld.example.", "--name=test", "13 14"},
        {"--finding=rrsig-expired", "--until=2026-03-01T10:05:00Z", "10"},
        {"--finding=warning", "--since=2026-03-01T11:05:00+01:00", "12"},
        {"--since=@1772359200.001", "--until=@1772359200.002", "2 3"},
        {"--host=2001:db8::1", "--host=192.0.2.2", "13 14"},
        {"--host=192.0.2.52/31", "--verdict=none,bogus", "10 12"},
        {"--host=192.0.2.54/31", "--host=c000:235::/32", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *out = STORY("report", "--format=jsonl", cases[i].first, cases[i].second).out;
        assert_string_equal(story_column(out, "frame"), cases[i].frames);
    }
}

static void a_line_reads_in_every_spelling(void **state)
{
    (void)state;
    static const char *const lines[] = {
        "verdict bogus name example. host 192.0.2.0/24",
        "--verdict bogus --name=example --host 192.0.2.0/24",
        "  192.0.2.0/24 example.  bogus ",
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        struct filter filter = {0};
        struct error error;
        assert_true(filter_parse(&filter, lines[i], &error));
        assert_int_equal(filter.verdicts, 1U << VERDICT_BOGUS);
        assert_int_equal(filter.name_count, 1);
        assert_true(name_equal(filter.names[0], test_name("example.")));
        assert_int_equal(filter.hosts[0].prefix_bits, 24);
    }
}

static void a_bad_line_leaves_the_filter_alone(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"secure verdict", "'verdict' needs a value"},
        {"verdcit secure", "did you mean 'verdict'?"},
        {"type=", "a value is missing"},
        {"type NOPE", "'NOPE' is not a record type"},
    };
    struct filter filter = {0};
    struct error error;
    assert_true(filter_parse(&filter, "bogus", &error));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(filter_parse(&filter, cases[i][0], &error));
        assert_contains(error.message, cases[i][1]);
        assert_int_equal(filter.verdicts, 1U << VERDICT_BOGUS);
    }
    assert_true(filter_parse(&filter, "", &error));
    assert_true(filter_is_empty(&filter));
}

static void lists_are_bounded(void **state)
{
    (void)state;
    struct filter filter = {0};
    struct error error;
    for (size_t i = 0; i < FILTER_VALUES_MAX; i++)
        assert_true(filter_add(&filter, "name", "a\\,b.example", &error));
    assert_true(name_equal(filter.names[0], test_name("a,b.example.")));
    assert_false(filter_add(&filter, "name", "example", &error));
}

static void a_summary_keeps_the_incidents_of_what_passes(void **state)
{
    (void)state;
    assert_contains(STORY("summary", "--name=old.example").out, "rrsig-expired");
    const struct program_result other = STORY("summary", "--name=www.example");
    assert_lacks(other.out, "rrsig-expired");
    assert_contains(other.out, "1 of 7 responses");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_option_hides_rows_but_no_evidence),
        cmocka_unit_test(a_line_reads_in_every_spelling),
        cmocka_unit_test(a_bad_line_leaves_the_filter_alone),
        cmocka_unit_test(lists_are_bounded),
        cmocka_unit_test(a_summary_keeps_the_incidents_of_what_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
