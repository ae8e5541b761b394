/* Cuts the text of a file into tokens, in the syntax of zone files or of BIND's configuration. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"

struct token {
    const char *text; /* without its quotes, and with its \ escapes */
    uint32_t line;
    bool quoted;
};

struct lexer {
    const char *next; /* in a string whose lines end in \n */
    uint32_t line;    /* counted from 1; after a failure, that of the fault */
    struct arena *arena;
    struct error *error;
    /* For text that comes a line at a time: moves `next` and `line` on while a parenthesis is open,
     * or returns false. May be NULL. */
    bool (*more)(struct lexer *lexer);
    void *context;
};

/* One record, directive or statement. */
struct entry {
    struct token *tokens;
    size_t count; /* 0 at the end of the text */
    bool indented;
    const char *comment; /* in a zone file, that of its last line, up to \n; or NULL */
};

/* The next line that is not empty, and the lines that parentheses join to it (RFC 1035 §5.1). */
bool lexer_zone_entry(struct lexer *lexer, struct entry *entry);
/* The tokens up to and including the next "{", "}" or ";" of named.conf. */
bool lexer_bind_entry(struct lexer *lexer, struct entry *entry);
/* Whether it is `word`, in any case and without quotes. */
bool token_is(const struct token *token, const char *word);
