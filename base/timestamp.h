/* Points and spans of time, in nanoseconds. Points count from 1970 UTC, and lie between 0 and
 * TIMESTAMP_MAX, so that adding a TTL or taking a difference cannot overflow. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/text.h"

typedef int64_t timestamp;

#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
#define TIMESTAMP_MAX (INT64_C(7000000000) * SECOND) /* in the year 2191 */

enum time_style {
    TIME_ISO,     /* 2026-03-01T10:00:00.123456Z */
    TIME_HUMAN,   /* 2026-03-01 10:00:00 UTC */
    TIME_CLOCK,   /* 10:00:00.123 */
    TIME_COMPACT, /* 20260301100000, as in an RRSIG */
};

/* Clamped to the range above. */
timestamp timestamp_make(int64_t seconds, int64_t nanoseconds);

void timestamp_print(struct text *out, timestamp time, enum time_style style);
/* The size of a span in its two largest units: "1 h 2 min". */
void timestamp_print_span(struct text *out, int64_t seconds);

/* ISO 8601 with or without a zone (UTC if none), YYYYMMDDHHmmSS, or @seconds. */
bool timestamp_parse(const char *string, timestamp *time, struct error *error);
/* An optional sign, then seconds, or numbers with the units w, d, h, m and s: "-1d12h". */
bool timestamp_parse_span(const char *string, timestamp *span, struct error *error);
