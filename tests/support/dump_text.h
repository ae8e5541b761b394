/* What decode/dump makes of some bytes, as text to compare. */
#pragma once

#include <stddef.h>

#include "base/text.h"
#include "decode/record.h"

/* Feeds the bytes `piece_size` at a time. Appends a line for each record and "--" after each group,
 * then "N faults, LINE: CAUSE" or "refused, LINE: CAUSE" if there was any. `check` may be NULL. */
void dump_text(struct text *out, const void *bytes, size_t size, size_t piece_size,
               void (*check)(const struct record *record));
