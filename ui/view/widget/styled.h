/* A line of UTF-8 text with a style for each byte. Write to `text`, then paint what was written. A
 * zeroed one is empty. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "ui/style.h"

/* An ink is an enum style, with any of these added. */
enum {
    INK_STYLE = 0x0f,
    INK_REVERSE = 0x10,
    INK_UNDERLINE = 0x20,
};

struct styled {
    struct text text;
    struct text inks;
};

/* Gives this ink to all the text that has none yet. */
void styled_paint(struct styled *styled, unsigned ink);
/* Both paint any text before theirs plain. */
void styled_put(struct styled *styled, unsigned ink, const char *string);
void styled_printf(struct styled *styled, unsigned ink, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds spaces up to that column. */
void styled_pad(struct styled *styled, int column);
/* If the line is wider than that, cuts it and ends it with an ellipsis. */
void styled_cut(struct styled *styled, int width);
/* "1,234 responses", or "1 response". */
void styled_count(struct styled *styled, unsigned ink, uint64_t count, const char *noun);

void styled_clear(struct styled *styled);
void styled_free(struct styled *styled);
