/* Writes JSON straight into a text, with no tree: one of 100,000 zones would dwarf the summary.
 *
 *     struct json_writer json = json_begin(out, JSON_LAYOUT_DOCUMENT);
 *     json_put_name(&json, "zone", name);
 *     json_open_list(&json, "frames");
 *     json_put_number(&json, NULL, 12);
 *     json_close(&json);
 *     json_end(&json);
 *
 * `key` is NULL within a list. It is not escaped, so it must not come from a capture. Much is
 * inline, so that the length of a constant key is known when JSON Lines is compiled. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/text.h"
#include "base/timestamp.h"

enum json_layout {
    JSON_LAYOUT_LINE,
    JSON_LAYOUT_DOCUMENT, /* a line for each top member, and for each item if that is a list */
};

struct json_writer {
    struct text *out;
    uint64_t lists; /* a stack of bits, the innermost lowest: a list, not an object */
    uint64_t lined; /* likewise: each member gets a line */
    size_t depth;
    size_t string_start;
    bool first;
};

/* These two enclose one object. It ends with a newline. */
struct json_writer json_begin(struct text *out, enum json_layout layout);
void json_end(struct json_writer *json);

/* For the inline functions below. */
void json_new_line(struct json_writer *json, size_t indent);

static inline void json_push(struct json_writer *json, bool list)
{
    assert(json->depth < 8 * sizeof json->lists);
    json->lined = json->lined << 1 | (list && json->depth == 1 && json->lined != 0);
    json->lists = json->lists << 1 | list;
    json->depth++;
    json->first = true;
}

/* Begins a member, whose value the caller appends to the result as JSON. */
static inline struct text *json_sized_member(struct json_writer *json, const char *key, size_t size)
{
    struct text *out = json->out;
    if (!json->first)
        text_char(out, ',');
    json->first = false;
    if (json->lined & 1)
        json_new_line(json, json->depth);
    if (key != NULL) {
        char *room = text_room(out, size + 3);
        room[0] = '"';
        memcpy(room + 1, key, size);
        room[size + 1] = '"';
        room[size + 2] = ':';
        out->size += size + 3;
    }
    return out;
}

static inline struct text *json_member(struct json_writer *json, const char *key)
{
    return json_sized_member(json, key, key != NULL ? strlen(key) : 0);
}

static inline void json_open_object(struct json_writer *json, const char *key)
{
    text_char(json_member(json, key), '{');
    json_push(json, false);
}

static inline void json_open_list(struct json_writer *json, const char *key)
{
    text_char(json_member(json, key), '[');
    json_push(json, true);
}

/* Ends the innermost object or list. */
static inline void json_close(struct json_writer *json)
{
    json->depth--;
    if ((json->lined & 1) && !json->first)
        json_new_line(json, json->depth);
    text_char(json->out, json->lists & 1 ? ']' : '}');
    json->lined >>= 1;
    json->lists >>= 1;
    json->first = false;
}

/* Begins a string. The caller appends any bytes to the result; json_close_string escapes them. */
static inline struct text *json_open_string(struct json_writer *json, const char *key)
{
    text_char(json_member(json, key), '"');
    json->string_start = json->out->size;
    return json->out;
}

/* Escapes what has been appended to `out` since `start`, as the inside of a string. */
void json_escape_tail(struct text *out, size_t start);

static inline void json_close_string(struct json_writer *json)
{
    json_escape_tail(json->out, json->string_start);
    text_char(json->out, '"');
}

static inline void json_put_null(struct json_writer *json, const char *key)
{
    text_put(json_member(json, key), "null");
}

static inline void json_put_flag(struct json_writer *json, const char *key, bool flag)
{
    text_put(json_member(json, key), flag ? "true" : "false");
}

static inline void json_put_number(struct json_writer *json, const char *key, uint64_t number)
{
    text_number(json_member(json, key), number);
}

static inline void json_put_string(struct json_writer *json, const char *key, const char *string)
{
    if (string == NULL) {
        json_put_null(json, key);
        return;
    }
    text_put(json_open_string(json, key), string);
    json_close_string(json);
}

/* For our own words, which need no escaping. */
static inline void json_put_word(struct json_writer *json, const char *key, const char *word)
{
    struct text *out = json_open_string(json, key);
    text_put(out, word);
    text_char(out, '"');
}

/* Like a NULL string, these are null for a NULL name, the time 0 and an address of no family. */
void json_put_name(struct json_writer *json, const char *key, const uint8_t *name);
void json_put_time(struct json_writer *json, const char *key, timestamp time);
void json_put_address(struct json_writer *json, const char *key, const struct address *address);
void json_put_type(struct json_writer *json, const char *key, uint16_t type);
