/* Makes any bytes safe as text in each output format. None of these adds quotes around it.
 *
 * Names and records in presentation format are printable ASCII already, but file names are not.
 * Well-formed UTF-8 passes, apart from control characters. */
#pragma once

#include <stddef.h>

#include "base/text.h"

/* Control characters and stray bytes become \DDD. */
void escape_terminal(struct text *out, const char *bytes, size_t size);
/* The inside of a JSON string. Stray bytes become U+FFFD. */
void escape_json(struct text *out, const char *bytes, size_t size);
/* HTML text, or the inside of a quoted attribute. */
void escape_html(struct text *out, const char *bytes, size_t size);
