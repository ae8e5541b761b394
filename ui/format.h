/* Small pieces of text that the reports and the viewer share. All are safe on a terminal, and none
 * allocates beyond `out`. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/text.h"

#define DAY (86400 * SECOND)

/* "192.0.2.1:53" or "[2001:db8::1]:53". */
void format_endpoint(struct text *out, const struct address *address, uint16_t port);
/* "udp" or "tcp". */
const char *format_transport(enum transport transport);
/* "12"; with several inputs "2:12", which is frame 12 of the second. */
void format_frame(struct text *out, frame_id frame, size_t input_count);
/* Reads what format_frame writes; a number alone is in the first input. */
bool format_parse_frame(const char *string, frame_id *frame);
/* "www.example. A", with the class if it is not IN; "(no question)" if there is none. */
void format_question(struct text *out, const struct message *message);
/* The header's flags without qr, and EDNS's do, with `separator` between them: "aa rd do". */
void format_flags(struct text *out, const struct message *message, const char *separator);
/* A span of nanoseconds as milliseconds, to the microsecond: "0.420". Never below 0. */
void format_milliseconds(struct text *out, timestamp span);
/* "1,234,567". */
void format_count(struct text *out, uint64_t count);
/* "1 zone", "1,200 zones". */
void format_count_of(struct text *out, uint64_t count, const char *noun);
/* "7 responses (3 SERVFAIL), about 400 names, 2 clients". */
void format_impact(struct text *out, const struct impact *impact);
/* "2026-03-01", in UTC. */
void format_date(struct text *out, timestamp time);
/* "10:00:00", in UTC; if `dated`, "2026-03-01 10:00:00". */
void format_time(struct text *out, timestamp time, bool dated);
/* Reads decimal digits and nothing else, up to the value `most`. */
bool format_parse_number(const char *string, uint64_t most, uint64_t *number);

/* Adds spaces until what was appended since `start` is `width` bytes long. */
void format_pad(struct text *out, size_t start, size_t width);
/* One word for a POSIX shell, in quotes if it needs them. */
void format_shell_word(struct text *out, const char *word);
