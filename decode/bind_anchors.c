#include "decode/bind_anchors.h"

enum {
    STATEMENT_HEAD_MAX = 4, /* view NAME CLASS { */
    ANCHOR_FIELDS = 4,
};

bool bind_anchors_recognise(struct lexer lexer)
{
    struct entry entry;
    return lexer_bind_entry(&lexer, &entry) && entry.count > 1 &&
           entry.count <= STATEMENT_HEAD_MAX &&
           (token_is(&entry.tokens[entry.count - 1], "{") ||
            (token_is(entry.tokens, "include") && entry.tokens[1].quoted));
}

static bool opens_anchors(const struct entry *entry)
{
    return entry->count == 2 && token_is(&entry->tokens[1], "{") &&
           (token_is(entry->tokens, "trust-anchors") || token_is(entry->tokens, "managed-keys") ||
            token_is(entry->tokens, "trusted-keys") || token_is(entry->tokens, "dnssec-keys"));
}

/* 0 if the token is no kind of anchor. */
static uint16_t anchor_type(const struct token *kind)
{
    if (token_is(kind, "static-key") || token_is(kind, "initial-key"))
        return TYPE_DNSKEY;
    return token_is(kind, "static-ds") || token_is(kind, "initial-ds") ? TYPE_DS : 0;
}

/* NAME [KIND] NUMBER NUMBER NUMBER "DATA"; */
static bool read_anchor(struct record_source *source, const struct entry *entry)
{
    struct token *end = &entry->tokens[entry->count - 1];
    const uint16_t type = entry->count > 2 ? anchor_type(&entry->tokens[1]) : 0;
    struct token *first = entry->tokens + 1 + (type != 0);
    if (!token_is(end, ";") || end - first != ANCHOR_FIELDS)
        return record_source_fail(
            source, entry->tokens,
            "an anchor is a name, its kind (static-key, initial-key, static-ds or initial-ds; none "
            "in trusted-keys), three numbers, a quoted string and a semicolon");
    const struct record record = {.owner = record_source_name(source, entry->tokens),
                                  .type = type != 0 ? type : TYPE_DNSKEY,
                                  .rclass = CLASS_IN};
    return record.owner != NULL && record_source_add(source, record, first, end);
}

bool bind_anchors_read(struct record_source *source)
{
    uint32_t opened = 0; /* the line of the block of anchors that we are in */
    for (struct entry entry;; arena_reset(source->lexer.arena)) {
        if (!lexer_bind_entry(&source->lexer, &entry))
            return false;
        if (entry.count == 0)
            break;
        if (opened == 0 && token_is(entry.tokens, "include"))
            return record_source_fail(
                source, entry.tokens,
                "include is not followed: give the file that has the anchors");
        if (opened == 0)
            opened = opens_anchors(&entry) ? entry.tokens->line : 0;
        else if (token_is(entry.tokens, "}"))
            opened = 0;
        else if (!read_anchor(source, &entry))
            return false;
    }
    return opened == 0 ||
           record_source_fail(source, &(struct token){.line = opened}, "a { is not closed");
}
