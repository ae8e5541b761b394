/* Brings a text file, however it was saved, into one form. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "base/text.h"

#define CHARSET_NOT_TEXT                                                                           \
    "this is not plain text: it holds a NUL, a colour code or another control character"

enum charset {
    CHARSET_UNKNOWN,
    CHARSET_BYTES,
    CHARSET_UTF16_BIG,
    CHARSET_UTF16_LITTLE,
};

/* A zeroed one stands at the start of a file. */
struct charset_decoder {
    enum charset charset;
    bool after_return;
};

/* Appends the file with \n for each line ending and no byte-order marks. UTF-16 becomes UTF-8, and
 * other bytes stay as they are. Stops and returns false at a control character that is not white
 * space. */
bool charset_normalise(struct text *out, const uint8_t *file, size_t size);
/* The same for a piece of the file. Unless it is the `last`, a few bytes may be left in `bytes` to
 * go before the next piece. After a control character, another call goes on behind it. */
bool charset_decode(struct charset_decoder *decoder, struct text *out, struct reader *bytes,
                    bool last);
