/* Brings a text file, however it was saved, into one form. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

/* Appends the file with \n for each line ending and no byte-order marks. UTF-16 becomes UTF-8, and
 * other bytes stay as they are. Stops and returns false at a control character that is not white
 * space. */
bool charset_normalise(struct text *out, const uint8_t *file, size_t size);
