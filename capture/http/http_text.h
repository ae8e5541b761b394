/* Words and numbers in HTTP's header fields. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/reader.h"

/* Consumes up to and including the next `separator`, or else all. Returns what came before it. */
struct reader http_split(struct reader *text, char separator);
/* Without the white space around it. */
struct reader http_trim(struct reader text);
/* Ignores letter case, and white space around `text`. */
bool http_equal(struct reader text, const char *word);
/* `base` is 10 or 16. False unless `text`, but for white space around it, is a number. */
bool http_number(struct reader text, uint32_t base, uint64_t *number);
