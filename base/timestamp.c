#include "base/timestamp.h"

#include <ctype.h>
#include <time.h>

enum {
    MINUTE_SECONDS = 60,
    HOUR_SECONDS = 3600,
    DAY_SECONDS = 86400,
    WEEK_SECONDS = 7 * DAY_SECONDS,
    LONGEST_NUMBER = 10,
};

/* 68 years: as far as signature dates can be told apart. */
#define LONGEST_SPAN INT64_C(0x7fffffff)

timestamp timestamp_make(int64_t seconds, int64_t nanoseconds)
{
    if (seconds < 0)
        return 0;
    if (seconds >= TIMESTAMP_MAX / SECOND)
        return TIMESTAMP_MAX;
    nanoseconds = MIN_OF(MAX_OF(nanoseconds, 0), 5 * SECOND);
    return MIN_OF(seconds * SECOND + nanoseconds, TIMESTAMP_MAX);
}

struct date {
    uint64_t year, month, day;
};

/* gmtime_r takes a global lock, so reckon here: in years that begin on 1 March, which puts the
 * leap day last, from the start of the 400-year cycle in 1600. */
static struct date date_of(uint64_t days_since_1970)
{
    uint64_t days = days_since_1970 + 135080;
    const uint64_t century = (4 * days + 3) / 146097;
    days -= century * 146097 / 4;
    const uint64_t year = (4 * days + 3) / 1461;
    days -= year * 1461 / 4;
    const uint64_t month = (5 * days + 2) / 153;
    return (struct date){.year = 1600 + 100 * century + year + (month >= 10),
                         .month = (month + 2) % 12 + 1,
                         .day = days - (153 * month + 2) / 5 + 1};
}

/* Two digits, and then `after` unless that is 0. Returns the place after them. */
static char *put_field(char *next, uint64_t value, char after)
{
    const uint8_t small = (uint8_t)value;
    next[0] = (char)('0' + small / 10);
    next[1] = (char)('0' + small % 10);
    next[2] = after;
    return next + 2 + (after != '\0');
}

void timestamp_print(struct text *out, timestamp time, enum time_style style)
{
    static const struct {
        char in_date, after_date, in_time;
        uint8_t fraction_digits;
        uint32_t fraction_unit;
        const char *zone;
    } styles[] = {
        [TIME_ISO] = {'-', 'T', ':', 6, 1000, "Z"},
        [TIME_HUMAN] = {'-', ' ', ':', 0, 0, " UTC"},
        [TIME_CLOCK] = {0, 0, ':', 3, 1000000, ""},
        [TIME_COMPACT] = {0, 0, 0, 0, 0, ""},
    };
    const uint64_t nanoseconds = (uint64_t)MAX_OF(time, 0);
    const uint64_t seconds = nanoseconds / SECOND;
    char *next = text_room(out, sizeof "2026-03-01T00:00:00");
    if (style != TIME_CLOCK) {
        const struct date date = date_of(seconds / DAY_SECONDS);
        next = put_field(next, date.year / 100, 0);
        next = put_field(next, date.year % 100, styles[style].in_date);
        next = put_field(next, date.month, styles[style].in_date);
        next = put_field(next, date.day, styles[style].after_date);
    }
    const uint32_t in_day = (uint32_t)(seconds % DAY_SECONDS);
    next = put_field(next, in_day / HOUR_SECONDS, styles[style].in_time);
    next = put_field(next, in_day % HOUR_SECONDS / MINUTE_SECONDS, styles[style].in_time);
    next = put_field(next, in_day % MINUTE_SECONDS, 0);
    out->size = (size_t)(next - out->data);
    if (styles[style].fraction_digits > 0) {
        text_char(out, '.');
        text_number_padded(out, (uint32_t)(nanoseconds % SECOND) / styles[style].fraction_unit,
                           styles[style].fraction_digits, '0');
    }
    for (const char *zone = styles[style].zone; *zone != '\0'; zone++)
        text_char(out, *zone);
}

void timestamp_print_span(struct text *out, int64_t seconds)
{
    static const struct {
        uint64_t size;
        const char *name;
    } units[] = {{DAY_SECONDS, " d"}, {HOUR_SECONDS, " h"}, {MINUTE_SECONDS, " min"}, {1, " s"}};
    const uint64_t size = seconds < 0 ? -(uint64_t)seconds : (uint64_t)seconds;
    size_t unit = 0;
    while (units[unit].size > 1 && size < units[unit].size)
        unit++;
    text_number(out, size / units[unit].size);
    text_put(out, units[unit].name);
    const uint64_t rest = size % units[unit].size;
    if (units[unit].size > 1 && rest >= units[unit + 1].size) {
        text_char(out, ' ');
        text_number(out, rest / units[unit + 1].size);
        text_put(out, units[unit + 1].name);
    }
}

static bool at_digit(const char *cursor)
{
    return isdigit((unsigned char)*cursor) != 0;
}

static bool take(const char **cursor, const char *any_of)
{
    const bool found = **cursor != '\0' && strchr(any_of, **cursor) != NULL;
    *cursor += found;
    return found;
}

/* -1 unless there are at least `least` digits. */
static int64_t take_number(const char **cursor, int least, int most)
{
    int64_t value = 0;
    int count = 0;
    for (; count < most && at_digit(*cursor); count++)
        value = value * 10 + (*(*cursor)++ - '0');
    return count >= least ? value : -1;
}

static int64_t take_fraction(const char **cursor)
{
    int64_t nanoseconds = 0;
    if (take(cursor, ".,")) {
        for (int64_t unit = SECOND / 10; at_digit(*cursor); unit /= 10)
            nanoseconds += unit * (*(*cursor)++ - '0');
    }
    return nanoseconds;
}

static bool take_zone(const char **cursor, int64_t *east)
{
    *east = 0;
    take(cursor, " ");
    if (strcasecmp(*cursor, "Z") == 0 || strcasecmp(*cursor, "UTC") == 0) {
        *cursor += strlen(*cursor);
        return true;
    }
    const int64_t sign = **cursor == '-' ? -1 : 1;
    if (!take(cursor, "+-"))
        return true;
    const int64_t hours = take_number(cursor, 2, 2);
    const int64_t minutes = take(cursor, ":") || at_digit(*cursor) ? take_number(cursor, 2, 2) : 0;
    *east = sign * (hours * HOUR_SECONDS + minutes * MINUTE_SECONDS);
    return hours >= 0 && hours < 24 && minutes >= 0 && minutes < 60;
}

static bool take_calendar_time(const char **cursor, int64_t *seconds, int64_t *nanoseconds)
{
    struct tm given = {.tm_year = (int)take_number(cursor, 4, 4) - 1900};
    take(cursor, "-");
    given.tm_mon = (int)take_number(cursor, 2, 2) - 1;
    take(cursor, "-");
    given.tm_mday = (int)take_number(cursor, 2, 2);
    if (take(cursor, "Tt ") || at_digit(*cursor)) {
        given.tm_hour = (int)take_number(cursor, 2, 2);
        take(cursor, ":");
        given.tm_min = (int)take_number(cursor, 2, 2);
        if (take(cursor, ":") || at_digit(*cursor))
            given.tm_sec = (int)take_number(cursor, 2, 2);
        *nanoseconds = take_fraction(cursor);
    }
    int64_t east = 0;
    if (!take_zone(cursor, &east))
        return false;
    /* timegm carries 30 February over into March, which is how a wrong field shows. */
    struct tm real = given;
    *seconds = timegm(&real) - east;
    return real.tm_year == given.tm_year && real.tm_mon == given.tm_mon &&
           real.tm_mday == given.tm_mday && real.tm_hour == given.tm_hour &&
           real.tm_min == given.tm_min && real.tm_sec == given.tm_sec;
}

bool timestamp_parse(const char *string, timestamp *time, struct error *error)
{
    const char *cursor = string;
    int64_t seconds = 0;
    int64_t nanoseconds = 0;
    bool valid = false;
    if (take(&cursor, "@")) {
        seconds = take_number(&cursor, 1, LONGEST_NUMBER);
        nanoseconds = take_fraction(&cursor);
        valid = seconds >= 0;
    } else {
        valid = take_calendar_time(&cursor, &seconds, &nanoseconds);
    }
    if (!valid || *cursor != '\0')
        return error_set(
            error, "'%s' is not a time: write 2026-03-01T10:00:00Z, 20260301100000 or @1772359200",
            string);
    if (seconds < 0 || seconds > TIMESTAMP_MAX / SECOND)
        return error_set(error, "'%s' is outside the years 1970 to 2190", string);
    *time = timestamp_make(seconds, nanoseconds);
    return true;
}

static int64_t take_unit(const char **cursor)
{
    static const struct {
        const char *name;
        int64_t seconds;
    } units[] = {{"w", WEEK_SECONDS},     {"d", DAY_SECONDS},    {"h", HOUR_SECONDS},
                 {"min", MINUTE_SECONDS}, {"m", MINUTE_SECONDS}, {"s", 1}};
    take(cursor, " ");
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strncasecmp(*cursor, units[i].name, strlen(units[i].name)) == 0) {
            *cursor += strlen(units[i].name);
            take(cursor, " ");
            return units[i].seconds;
        }
    }
    return **cursor == '\0' ? 1 : -1;
}

bool timestamp_parse_span(const char *string, timestamp *span, struct error *error)
{
    const char *cursor = string;
    const int64_t sign = *cursor == '-' ? -1 : 1;
    take(&cursor, "+-");
    int64_t seconds = 0;
    do {
        const int64_t count = take_number(&cursor, 1, LONGEST_NUMBER);
        const int64_t unit = take_unit(&cursor);
        if (count < 0 || unit < 0)
            return error_set(error, "'%s' is not a span of time: write 90, -2h or 3w1d12h", string);
        seconds += count * unit;
        if (seconds > LONGEST_SPAN)
            return error_set(error, "'%s' is longer than 68 years", string);
    } while (*cursor != '\0');
    *span = sign * seconds * SECOND;
    return true;
}
