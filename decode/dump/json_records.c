#include "decode/dump/json_records.h"

#include <jansson.h>

#include "base/encoding.h"
#include "decode/message.h"
#include "decode/name.h"
#include "decode/rdata.h"
#include "decode/zone_text.h"

struct document {
    struct lines *lines;
    const char *rest; /* of the current line; NULL once its end has been given */
    uint32_t first_line;
    size_t size;
    const struct dump_sink *sink;
    struct dump_faults *faults;
    struct arena arena;
    struct text bytes;
    struct record_list records;
};

bool json_records_begin_at(const char *text)
{
    text += strspn(text, " \t");
    if (*text == '[')
        text += 1 + strspn(text + 1, " \t");
    else if (*text != '{')
        return false;
    return *text == '{' || *text == '\0' || *text == '\n';
}

/* Stops at each closing bracket, so that jansson takes nothing of what follows the document. */
static size_t give_text(void *buffer, size_t room, void *context)
{
    struct document *document = context;
    if (document->rest == NULL)
        document->rest = lines_next(document->lines);
    const char *text = document->rest;
    if (text == NULL || document->size > MAX_TEXT_UNIT_BYTES)
        return 0;
    char *out = buffer;
    size_t size = 0;
    for (char c = 0; size < room && c != '}' && c != ']' && c != '\n'; size++)
        out[size] = c = (char)(text[size] != '\0' ? text[size] : '\n');
    document->rest = out[size - 1] == '\n' ? NULL : text + size;
    document->size += size;
    return size;
}

static void hand_over(struct document *document, const struct record *records, size_t count)
{
    if (count > 0)
        document->sink->take(document->sink->context, records, count);
}

static bool read_number(const json_t *object, const char *key, uint32_t most, uint32_t *number)
{
    const json_t *value = json_object_get(object, key);
    *number = (uint32_t)json_integer_value(value);
    return json_is_integer(value) && json_integer_value(value) == *number && *number <= most;
}

/* RFC 8427 §2.2. Returns the member that is wrong, or NULL. */
static const char *read_record(struct document *document, const json_t *object,
                               struct record *record)
{
    const char *name = json_string_value(json_object_get(object, "NAME"));
    const json_t *hex = json_object_get(object, "RDATAHEX");
    uint8_t owner[NAME_SIZE_MAX];
    uint32_t type = 0;
    uint32_t rclass = 0;
    struct error error;
    if (name == NULL || !name_parse(name, NULL, owner, &error))
        return "NAME";
    if (!read_number(object, "TYPE", UINT16_MAX, &type))
        return "TYPE";
    if (!read_number(object, "CLASS", UINT16_MAX, &rclass))
        return "CLASS";
    if (!read_number(object, "TTL", UINT32_MAX, &record->ttl))
        return "TTL";
    struct text *rdata = &document->bytes;
    text_clear(rdata);
    if (!json_is_string(hex) ||
        !hex_decode(rdata, json_string_value(hex), json_string_length(hex)) ||
        rdata->size > UINT16_MAX)
        return "RDATAHEX";
    record->owner = name_copy(&document->arena, owner);
    record->type = (uint16_t)type;
    record->rclass = (uint16_t)rclass;
    record->rdata = arena_copy(&document->arena, rdata->data, rdata->size);
    record->rdata_size = (uint16_t)rdata->size;
    record->defects = rdata_defects(record);
    return NULL;
}

static void add_record(struct document *document, const json_t *object)
{
    struct record record = {0};
    const char *wrong = read_record(document, object, &record);
    if (wrong == NULL)
        record_list_add(&document->records, &record, &document->arena);
    else
        dump_fault(document->faults, document->first_line,
                   "a record in the JSON that begins here has no valid %s", wrong);
}

/* DNSViz keeps each reply as it came, in base64. A malformed one is no fault of the file. */
static void add_reply(struct document *document, const json_t *base64)
{
    struct text *wire = &document->bytes;
    text_clear(wire);
    if (!base64_decode(wire, json_string_value(base64), json_string_length(base64)) ||
        wire->size > UINT16_MAX) {
        dump_fault(document->faults, document->first_line,
                   "a message in the JSON that begins here is not a DNS message in base64");
        return;
    }
    struct arena arena = {0};
    struct message message;
    message_parse(&message, (const uint8_t *)text_string(wire), wire->size, &arena);
    hand_over(document, message.records, message.record_count);
    arena_free(&arena);
}

/* jansson bounds the depth. */
static void walk(struct document *document, json_t *value, bool in_responses)
{
    const char *key = NULL;
    json_t *member = NULL;
    if (json_object_get(value, "RDATAHEX") != NULL) {
        add_record(document, value);
        return;
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        walk(document, json_array_get(value, i), in_responses);
    json_object_foreach(value, key, member)
    {
        if (in_responses && json_is_string(member) && strcmp(key, "message") == 0)
            add_reply(document, member);
        else
            walk(document, member, in_responses || strcmp(key, "responses") == 0);
    }
}

static void report_syntax(struct document *document, const json_error_t *error)
{
    struct lines *lines = document->lines;
    if (document->size > MAX_TEXT_UNIT_BYTES)
        dump_fault(document->faults, document->first_line,
                   "the JSON document is over %d MiB: probe fewer names at a time",
                   MAX_TEXT_UNIT_BYTES >> 20);
    else
        dump_fault(document->faults, lines->number, "not valid JSON at column %d: %s",
                   error->column, error->text);
    /* A document that was cut short runs into the next one. */
    if (lines->number > document->first_line && lines->line.data[0] == '{')
        lines_put_back(lines);
}

static bool read_document(struct document *document)
{
    json_error_t error;
    document->first_line = document->lines->number;
    document->size = 0;
    json_t *root = json_load_callback(give_text, document, JSON_DISABLE_EOF_CHECK, &error);
    if (root == NULL) {
        report_syntax(document, &error);
        return false;
    }
    walk(document, root, false);
    json_decref(root);
    hand_over(document, document->records.items, document->records.count);
    document->records = (struct record_list){0};
    arena_reset(&document->arena);
    return true;
}

void json_records_read(struct lines *lines, const char *line, const struct dump_sink *sink,
                       struct dump_faults *faults)
{
    struct document document = {.lines = lines, .rest = line, .sink = sink, .faults = faults};
    for (bool more = true; more;)
        more = read_document(&document) && document.rest && json_records_begin_at(document.rest);
    arena_free(&document.arena);
    text_free(&document.bytes);
}
