#include <time.h>

#include "base/timestamp.h"
#include "tests/support/random.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static const char *printed(timestamp time, enum time_style style)
{
    struct text text = {0};
    timestamp_print(&text, time, style);
    return scratch_keep(&text);
}

static void dates_agree_with_the_c_library(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        const time_t seconds = (time_t)(random_next(&seed) % (TIMESTAMP_MAX / SECOND));
        struct tm fields;
        char expected[32];
        assert_true(
            strftime(expected, sizeof expected, "%Y%m%d%H%M%S", gmtime_r(&seconds, &fields)) > 0);
        assert_string_equal(printed(seconds * SECOND, TIME_COMPACT), expected);
    }
}

static void each_style(void **state)
{
    (void)state;
    const timestamp time = timestamp_make(1772359200, 12345678);
    assert_string_equal(printed(time, TIME_ISO), "2026-03-01T10:00:00.012345Z");
    assert_string_equal(printed(time, TIME_HUMAN), "2026-03-01 10:00:00 UTC");
    assert_string_equal(printed(time, TIME_CLOCK), "10:00:00.012");
    assert_int_equal(timestamp_make(-1, 0), 0);
    assert_int_equal(timestamp_make(INT64_MAX, INT64_MAX), TIMESTAMP_MAX);
}

static void times_are_read_in_each_form(void **state)
{
    (void)state;
    static const char *const same[] = {"2026-03-01T10:00:00Z",
                                       "2026-03-01T10:00:00",
                                       "2026-03-01 10:00",
                                       "2026-03-01 10:00:00 UTC",
                                       "2026-03-01T11:30:00+01:30",
                                       "2026-03-01T05:00:00-0500",
                                       "2026-03-01t12:00+02",
                                       "20260301T100000Z",
                                       "20260301100000",
                                       "@1772359200"};
    static const char *const wrong[] = {"",
                                        "@",
                                        "@-1",
                                        "yesterday",
                                        "1772359200",
                                        "2026-02-30",
                                        "2026-13-01",
                                        "2026-03-01T24:00",
                                        "2026-03-01T10",
                                        "2026-03-01T10:00+25",
                                        "2026-03-01T10:00:00Zx",
                                        "1969-12-31",
                                        "9999-01-01",
                                        "01/03/2026"};
    timestamp time = 0;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_true(timestamp_parse(same[i], &time, &error));
        assert_int_equal(time, 1772359200 * SECOND);
    }
    assert_true(timestamp_parse("1970-01-02T00:00:00.25Z", &time, &error));
    assert_int_equal(time, 86400 * SECOND + 250 * MILLISECOND);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        if (timestamp_parse(wrong[i], &time, &error))
            fail_msg("'%s' was taken for a time", wrong[i]);
    }
}

/* A packet's time is clamped to an end, and a summary that holds it must open again. */
static void both_ends_of_the_range_are_read_back(void **state)
{
    (void)state;
    timestamp time = 1;
    struct error error;
    assert_true(timestamp_parse(printed(timestamp_make(INT64_MIN, 0), TIME_ISO), &time, &error));
    assert_int_equal(time, 0);
    assert_true(timestamp_parse(printed(timestamp_make(INT64_MAX, 0), TIME_ISO), &time, &error));
    assert_int_equal(time, TIMESTAMP_MAX);
    assert_false(timestamp_parse("2191-10-27T12:26:41Z", &time, &error));
}

static void spans_are_read_and_printed(void **state)
{
    (void)state;
    static const struct {
        const char *given;
        int64_t seconds;
        const char *shown;
    } rows[] = {{"0", 0, "0 s"},
                {"90", 90, "1 min 30 s"},
                {"-1h2m", -3720, "1 h 2 min"},
                {"+3w1d12h", 1944000, "22 d 12 h"},
                {"1 d 5 s", 86405, "1 d"},
                {"2MIN", 120, "2 min"}};
    timestamp span = 0;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_true(timestamp_parse_span(rows[i].given, &span, &error));
        assert_int_equal(span, rows[i].seconds * SECOND);
        struct text text = {0};
        timestamp_print_span(&text, rows[i].seconds);
        assert_string_equal(scratch_keep(&text), rows[i].shown);
    }
    static const char *const wrong[] = {"", "-", "h", "1y", "1.5h", "9999999999w"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(timestamp_parse_span(wrong[i], &span, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_agree_with_the_c_library),
        cmocka_unit_test(each_style),
        cmocka_unit_test(times_are_read_in_each_form),
        cmocka_unit_test(both_ends_of_the_range_are_read_back),
        cmocka_unit_test(spans_are_read_and_printed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
