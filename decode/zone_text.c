#include "decode/zone_text.h"

#include "decode/bind_anchors.h"
#include "decode/charset.h"
#include "decode/zone_reader.h"

static bool refuse_binary(struct lexer *lexer)
{
    for (const char *c = lexer->next; *c != '\0'; c++)
        lexer->line += *c == '\n';
    return error_set(lexer->error, CHARSET_NOT_TEXT);
}

bool zone_text_read(const uint8_t *text, size_t size, const char *file_name, struct arena *arena,
                    struct record_list *records, struct error *error)
{
    struct arena tokens = {0};
    struct text plain = {0};
    bool read = charset_normalise(&plain, text, size);
    const struct lexer lexer = {
        .next = text_string(&plain), .line = 1, .arena = &tokens, .error = error};
    struct zone_reader zone;
    zone_reader_begin(&zone, lexer, arena, records);
    if (!read)
        refuse_binary(&zone.source.lexer);
    else if (bind_anchors_recognise(lexer))
        read = bind_anchors_read(&zone.source);
    else
        read = zone_reader_read(&zone);
    arena_free(&tokens);
    text_free(&plain);
    return read || error_prefix(error, "%s:%u", file_name, zone.source.lexer.line);
}
