/* Makes a record from tokens: what zone files and BIND's anchor blocks have in common. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/text.h"
#include "decode/record.h"
#include "decode/token.h"
#include "decode/zone_text.h"

enum {
    QUOTED_MAX = 40, /* the characters of a token that an error repeats */
};

struct record_source {
    struct lexer lexer;    /* its arena is reset for each entry */
    const uint8_t *origin; /* NULL until one is set */
    struct arena *arena;
    struct record_list *records;
};

/* Sets the error, puts the lexer on the token's line, and returns false. */
bool record_source_fail(struct record_source *source, const struct token *token, const char *format,
                        ...) PRINTF_LIKE(3, 4);
/* The name in `token`, which lives in the source's arena; NULL after an error. */
const uint8_t *record_source_name(struct record_source *source, const struct token *token);
/* Adds `record` to the list, with the RDATA that the tokens from `first` to `end` spell. Errors
 * that have no token of their own are put on the one before `first`, which must exist. */
bool record_source_add(struct record_source *source, struct record record, struct token *first,
                       struct token *end);
