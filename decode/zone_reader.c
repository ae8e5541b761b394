#include "decode/zone_reader.h"

#include "decode/mnemonic.h"
#include "decode/presentation.h"

static bool read_directive(struct zone_reader *zone, const struct entry *entry)
{
    struct record_source *source = &zone->source;
    const struct token *name = entry->tokens;
    if (token_is(name, "$INCLUDE") || token_is(name, "$GENERATE"))
        return record_source_fail(source, name,
                                  "%s is not supported: expand it first, with named-compilezone",
                                  name->text);
    if (!token_is(name, "$ORIGIN") && !token_is(name, "$TTL"))
        return record_source_fail(source, name, "'%.*s' is neither $ORIGIN nor $TTL", QUOTED_MAX,
                                  name->text);
    if (entry->count != 2)
        return record_source_fail(source, name, "%s takes one value", name->text);
    if (token_is(name, "$ORIGIN")) {
        source->origin = record_source_name(source, name + 1);
        return source->origin != NULL;
    }
    zone->has_default_ttl = true;
    return presentation_ttl(name[1].text, &zone->default_ttl) ||
           record_source_fail(source, name + 1, "'%.*s' is not a TTL such as 3600 or 1h",
                              QUOTED_MAX, name[1].text);
}

/* Unbound notes each key's RFC 5011 state in a comment, and trusts 2 (Valid) and 3 (Missing).
 * Our own comments may quote any bytes from the wire, so what follows a quote does not count. */
static bool is_distrusted(const struct entry *entry)
{
    static const char mark[] = ";;state=";
    if (entry->comment == NULL)
        return false;
    const char *state = memmem(entry->comment, strcspn(entry->comment, "\n\""), mark, strlen(mark));
    return state != NULL && state[strlen(mark)] != '2' && state[strlen(mark)] != '3';
}

/* An indented line has no owner, but people indent what they paste, and no TTL, class or type has a
 * dot in it. */
static bool has_owner(const struct entry *entry)
{
    return !entry->indented || strpbrk(entry->tokens->text, ".@") != NULL;
}

/* Reads a TTL and a class, in either order, and returns the token after them. */
static struct token *read_ttl_and_class(struct record *record, struct token *token,
                                        const struct token *end)
{
    bool has_ttl = false;
    bool has_class = false;
    for (uint32_t ttl = 0; token < end; token++) {
        if (!has_ttl && presentation_ttl(token->text, &ttl)) {
            has_ttl = true;
            record->ttl = ttl;
        } else if (!has_class && class_parse(token->text, &record->rclass)) {
            has_class = true;
        } else {
            break;
        }
    }
    return token;
}

static bool read_record(struct zone_reader *zone, const struct entry *entry)
{
    struct record_source *source = &zone->source;
    struct record *record = &zone->last;
    struct token *token = entry->tokens;
    struct token *end = token + entry->count;
    if (has_owner(entry)) {
        record->owner = record_source_name(source, token++);
        if (record->owner == NULL)
            return false;
    }
    if (zone->has_default_ttl)
        record->ttl = zone->default_ttl;
    token = read_ttl_and_class(record, token, end);
    if (token == end)
        return record_source_fail(source, token - 1, "no record type follows '%.*s'", QUOTED_MAX,
                                  token[-1].text);
    /* delv writes a denial of A as a record of type \-A. */
    if (strncmp(token->text, "\\-", 2) == 0 || is_distrusted(entry))
        return true;
    if (!type_parse(token->text, &record->type))
        return record_source_fail(
            source, token, "'%.*s' is not a record type (a record is NAME [TTL] [CLASS] TYPE DATA)",
            QUOTED_MAX, token->text);
    if (record->owner == NULL)
        return record_source_fail(source, entry->tokens, "the first record has no owner name");
    /* A zone file may take its origin from the server's configuration. Its SOA shows what it is. */
    if (source->origin == NULL && zone->records_read++ == 0 && record->type == TYPE_SOA)
        source->origin = record->owner;
    return record_source_add(source, *record, token + 1, end);
}

void zone_reader_begin(struct zone_reader *zone, struct lexer lexer, struct arena *arena,
                       struct record_list *records)
{
    *zone = (struct zone_reader){.source = {.lexer = lexer, .arena = arena, .records = records},
                                 .last = {.rclass = CLASS_IN}};
}

bool zone_reader_read(struct zone_reader *zone)
{
    struct lexer *lexer = &zone->source.lexer;
    for (struct entry entry;;) {
        arena_reset(lexer->arena);
        if (!lexer_zone_entry(lexer, &entry))
            return false;
        if (entry.count == 0)
            return true;
        if (!(entry.tokens->text[0] == '$' ? read_directive : read_record)(zone, &entry))
            return false;
    }
}

static const uint8_t *keep(uint8_t *place, const uint8_t *name)
{
    return name != NULL ? memmove(place, name, name_size(name)) : NULL;
}

void zone_reader_keep_names(struct zone_reader *zone)
{
    zone->source.origin = keep(zone->kept_origin, zone->source.origin);
    zone->last.owner = keep(zone->kept_owner, zone->last.owner);
}
