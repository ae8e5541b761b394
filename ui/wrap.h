/* Breaks text into lines. */
#pragma once

#include <stddef.h>

/* Returns the size of the line that starts at `*rest`, and moves `*rest` to the start of the next.
 * The line is at most `columns` UTF-8 characters, which must be 1 or more. It ends between words,
 * and outside a citation such as "RFC 4034 §6.2", unless the first word is too long. */
size_t wrap_next_line(const char **rest, size_t columns);
