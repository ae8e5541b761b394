#include "decode/record_text.h"

#include "decode/mnemonic.h"
#include "decode/name.h"
#include "decode/presentation.h"
#include "decode/rdata.h"

bool record_source_fail(struct record_source *source, const struct token *token, const char *format,
                        ...)
{
    va_list args;
    va_start(args, format);
    error_set(source->lexer.error, "%s", arena_vprintf(source->lexer.arena, format, args));
    va_end(args);
    source->lexer.line = token->line;
    return false;
}

/* Taking the root for the origin of a zone file that names none would misplace every record. */
static bool check_origin(struct record_source *source, const struct token *token)
{
    return source->origin != NULL || !token_is(token, "@") ||
           record_source_fail(
               source, token,
               "@ has no meaning here: put $ORIGIN and the zone's name on a line above");
}

const uint8_t *record_source_name(struct record_source *source, const struct token *token)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!check_origin(source, token))
        return NULL;
    if (name_parse(token->text, source->origin, name, source->lexer.error))
        return name_copy(source->arena, name);
    source->lexer.line = token->line;
    return NULL;
}

/* RFC 3597 §5 */
static bool parse_generic(struct record_source *source, struct field_input *input)
{
    uint64_t size = 0;
    if (!presentation_number(field_take(input), UINT16_MAX, &size))
        return record_source_fail(source, input->next - 1, "\\# must be followed by a length");
    if (input->next < input->end && !codec_hex.parse(input))
        return record_source_fail(source, input->next - 1, "the data after \\# is not %s",
                                  codec_hex.expected);
    return input->rdata->size == size ||
           record_source_fail(source, input->next - 1, "\\# announces %zu octets, but %zu follow",
                              (size_t)size, input->rdata->size);
}

static bool parse_field(struct record_source *source, struct field_input *input, const char *type,
                        const struct field *field)
{
    const struct codec *codec = field->codec;
    const struct token *first = input->next;
    const size_t start = input->rdata->size;
    if (first == input->end)
        return record_source_fail(source, first - 1, "the %s record ends before its %s", type,
                                  field->name);
    input->codec = codec;
    if (codec == &codec_name && !check_origin(source, first))
        return false;
    if (codec->parse(input)) {
        const struct reader bytes = {.data = (const uint8_t *)input->rdata->data,
                                     .size = input->rdata->size,
                                     .offset = start};
        if (codec->defects == NULL || (codec->defects(bytes) & DEFECT_RDATA) == 0)
            return true;
    }
    /* Of data that is spread over many tokens, the first is the one that people know it by. */
    const struct token *shown = codec->line_size > 0 ? first : input->next - 1;
    const bool cut = strlen(shown->text) > QUOTED_MAX || shown + 1 < input->next;
    return record_source_fail(source, shown, "the %s record's %s, '%.*s%s', is not %s", type,
                              field->name, QUOTED_MAX, shown->text, cut ? "..." : "",
                              codec->expected);
}

static bool parse_rdata(struct record_source *source, struct field_input *input,
                        const struct record *record)
{
    if (input->next == input->end && rdata_is_left_out(record))
        return true;
    if (input->next < input->end && token_is(input->next, "\\#")) {
        input->next++;
        return parse_generic(source, input);
    }
    const struct field *field = type_table_outline(record->type, record->rclass)->fields;
    const char *type = type_string(source->lexer.arena, record->type);
    if (field == NULL)
        return record_source_fail(source, input->next - 1,
                                  "write the data of %s as \\#, its length, and hex", type);
    for (; field->name != NULL; field++) {
        if (input->next == input->end && (field->traits & FIELD_OPTIONAL) != 0)
            break;
        if (!parse_field(source, input, type, field))
            return false;
    }
    if (input->next < input->end)
        return record_source_fail(source, input->next, "'%.*s' follows the end of the %s record",
                                  QUOTED_MAX, input->next->text, type);
    return input->rdata->size <= UINT16_MAX ||
           record_source_fail(source, input->next - 1, "the %s record is over 65535 octets", type);
}

bool record_source_add(struct record_source *source, struct record record, struct token *first,
                       struct token *end)
{
    struct text rdata = {0};
    struct field_input input = {
        .next = first, .end = end, .origin = source->origin, .rdata = &rdata};
    const bool parsed = parse_rdata(source, &input, &record);
    if (parsed) {
        record.rdata = arena_copy(source->arena, rdata.data, rdata.size);
        record.rdata_size = (uint16_t)rdata.size;
        record.defects = rdata_defects(&record);
        record_list_add(source->records, &record, source->arena);
    }
    text_free(&rdata);
    text_free(&input.scratch);
    return parsed;
}
