/* Reads typed fields from a jansson tree. The first fault sticks, as in base/reader.h: read every
 * field, then check `failed` once. A field that is absent or null reads as empty, so that a later
 * release can add fields and still open this one's files. */
#pragma once

#include <jansson.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/timestamp.h"

struct fields {
    struct arena *arena; /* for what is read */
    struct error *error;
    const char *list;  /* the outermost array that is being read, or NULL */
    size_t index;      /* in that array */
    size_t file_count; /* of the summary, by which its sentences name frames */
    bool failed;
};

/* `should` completes "the field should be". */
void fields_fail(struct fields *fields, const char *key, const char *should);

const json_t *field_object(struct fields *fields, const json_t *object, const char *key);
/* An array of at most `most` items, each of the type given. */
const json_t *field_array(struct fields *fields, const json_t *object, const char *key,
                          json_type items, size_t most);
bool field_flag(struct fields *fields, const json_t *object, const char *key);
/* Checks a number that has been taken from the field `key`. */
int64_t field_check_range(struct fields *fields, const json_t *value, const char *key,
                          int64_t least, int64_t most);
uint64_t field_number(struct fields *fields, const json_t *object, const char *key, int64_t most);
/* A copy, or "". */
const char *field_string(struct fields *fields, const json_t *object, const char *key);
/* The index of the string among `words`. */
size_t field_word(struct fields *fields, const json_t *object, const char *key,
                  const char *const *words, size_t count);
timestamp field_time(struct fields *fields, const json_t *object, const char *key);
const uint8_t *field_name(struct fields *fields, const json_t *object, const char *key);
