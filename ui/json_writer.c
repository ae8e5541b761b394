#include "ui/json_writer.h"

#include <assert.h>
#include <stdlib.h>

#include "base/escape.h"
#include "base/memory.h"
#include "decode/mnemonic.h"
#include "decode/name.h"

struct json_writer json_begin(struct text *out, enum json_layout layout)
{
    text_char(out, '{');
    return (struct json_writer){
        .out = out, .lined = layout == JSON_LAYOUT_DOCUMENT, .depth = 1, .first = true};
}

void json_end(struct json_writer *json)
{
    assert(json->depth == 1);
    json_close(json);
    text_char(json->out, '\n');
}

void json_new_line(struct json_writer *json, size_t indent)
{
    text_char(json->out, '\n');
    text_repeat(json->out, ' ', indent);
}

typedef signed char block __attribute__((vector_size(16)));

/* Bytes above 127 are negative, so they count as below a space. */
static block special_in(const char *bytes)
{
    block c;
    memcpy(&c, bytes, sizeof c);
    return (c < ' ') | (c == 0x7f) | (c == '"') | (c == '\\');
}

/* Nearly every string needs no escaping, so look at a block at a time, over padding at the end. */
static bool tail_is_plain(struct text *out, size_t start)
{
    memset(text_room(out, sizeof(block)), ' ', sizeof(block));
    block special = {0};
    for (size_t i = start; i < out->size; i += sizeof(block))
        special |= special_in(out->data + i);
    uint64_t halves[2];
    memcpy(halves, &special, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

void json_escape_tail(struct text *out, size_t start)
{
    if (tail_is_plain(out, start))
        return;
    const size_t size = out->size - start;
    char *raw = memory_copy(out->data + start, size);
    out->size = start;
    escape_json(out, raw, size);
    free(raw);
}

void json_put_name(struct json_writer *json, const char *key, const uint8_t *name)
{
    if (name == NULL) {
        json_put_null(json, key);
        return;
    }
    name_print(json_open_string(json, key), name);
    json_close_string(json);
}

void json_put_time(struct json_writer *json, const char *key, timestamp time)
{
    if (time == 0) {
        json_put_null(json, key);
        return;
    }
    timestamp_print(json_open_string(json, key), time, TIME_ISO);
    json_close_string(json);
}

void json_put_address(struct json_writer *json, const char *key, const struct address *address)
{
    if (address->family == ADDRESS_NONE) {
        json_put_null(json, key);
        return;
    }
    address_print(json_open_string(json, key), address);
    json_close_string(json);
}

void json_put_type(struct json_writer *json, const char *key, uint16_t type)
{
    type_print(json_open_string(json, key), type);
    json_close_string(json);
}
