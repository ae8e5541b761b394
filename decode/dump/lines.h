/* The lines of a text that arrives in pieces, in the one form that decode/charset.h gives. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/reader.h"
#include "base/text.h"
#include "decode/charset.h"

enum {
    /* What must be held whole: a line, a JSON document, or a file of anchors. */
    MAX_TEXT_UNIT_BYTES = 256 << 20,
};

struct byte_source {
    void *context;
    /* Shows the next bytes, until the next call; none at the end. False if no more can be read. */
    bool (*next)(void *context, struct reader *bytes, struct error *error);
};

/* Zero all but `source`. */
struct lines {
    struct byte_source source;
    uint32_t number; /* of the line last given */
    bool failed;     /* the text broke off, and `error` says why */
    struct error error;

    struct charset_decoder decoder;
    struct text raw;   /* the start of a character that the next piece completes */
    struct text plain; /* its lines from `start` on are yet to be given */
    size_t start;
    struct text line;
    bool ended;
    bool again;
};

/* Stands in a line for each control character. */
#define LINES_CONTROL '\x01'

/* Without its \n, and the caller's to change until the next call. NULL at the end. */
char *lines_next(struct lines *lines);
/* Makes the next call give the last line again. */
void lines_put_back(struct lines *lines);
/* The text to come: `size` bytes of it or more, if there are so many. Consumes nothing. */
const char *lines_peek(struct lines *lines, size_t size);
void lines_free(struct lines *lines);
