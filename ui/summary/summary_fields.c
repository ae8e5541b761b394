#include "ui/summary/summary_fields.h"

#include <inttypes.h>

#include "decode/name.h"

void fields_fail(struct fields *fields, const char *key, const char *should)
{
    if (fields->failed)
        return;
    fields->failed = true;
    error_set(fields->error, "\"%s\" should be %s", key, should);
    if (fields->list != NULL)
        error_prefix(fields->error, "%s[%zu]", fields->list, fields->index);
}

static const json_t *field(struct fields *fields, const json_t *object, const char *key,
                           json_type type, const char *should)
{
    const json_t *value = json_object_get(object, key);
    if (value == NULL || json_is_null(value))
        return NULL;
    if (json_typeof(value) == type)
        return value;
    fields_fail(fields, key, should);
    return NULL;
}

const json_t *field_object(struct fields *fields, const json_t *object, const char *key)
{
    return field(fields, object, key, JSON_OBJECT, "an object");
}

const json_t *field_array(struct fields *fields, const json_t *object, const char *key,
                          json_type items, size_t most)
{
    const json_t *array = field(fields, object, key, JSON_ARRAY, "an array");
    if (json_array_size(array) > most)
        fields_fail(fields, key, arena_printf(fields->arena, "at most %zu items long", most));
    for (size_t i = 0; i < json_array_size(array); i++) {
        if (json_typeof(json_array_get(array, i)) != items)
            fields_fail(fields, key, "an array of another kind of item");
    }
    return fields->failed ? NULL : array;
}

bool field_flag(struct fields *fields, const json_t *object, const char *key)
{
    if (json_is_false(json_object_get(object, key)))
        return false;
    return field(fields, object, key, JSON_TRUE, "true or false") != NULL;
}

int64_t field_check_range(struct fields *fields, const json_t *value, const char *key,
                          int64_t least, int64_t most)
{
    const int64_t number = json_integer_value(value);
    if (value == NULL || (json_is_integer(value) && number >= least && number <= most))
        return number;
    fields_fail(
        fields, key,
        arena_printf(fields->arena, "a whole number from %" PRId64 " to %" PRId64, least, most));
    return 0;
}

uint64_t field_number(struct fields *fields, const json_t *object, const char *key, int64_t most)
{
    return (uint64_t)field_check_range(fields, json_object_get(object, key), key, 0, most);
}

static const char *borrow_string(struct fields *fields, const json_t *object, const char *key)
{
    return json_string_value(field(fields, object, key, JSON_STRING, "a string"));
}

const char *field_string(struct fields *fields, const json_t *object, const char *key)
{
    const char *string = borrow_string(fields, object, key);
    return string != NULL ? arena_copy_string(fields->arena, string) : "";
}

size_t field_word(struct fields *fields, const json_t *object, const char *key,
                  const char *const *words, size_t count)
{
    const char *string = borrow_string(fields, object, key);
    for (size_t i = 0; string != NULL && i < count; i++) {
        if (strcmp(string, words[i]) == 0)
            return i;
    }
    fields_fail(fields, key, arena_printf(fields->arena, "a word such as \"%s\"", words[0]));
    return 0;
}

timestamp field_time(struct fields *fields, const json_t *object, const char *key)
{
    const char *string = borrow_string(fields, object, key);
    struct error ignored;
    timestamp time = 0;
    if (string == NULL || timestamp_parse(string, &time, &ignored))
        return time;
    fields_fail(fields, key, "a time");
    return 0;
}

const uint8_t *field_name(struct fields *fields, const json_t *object, const char *key)
{
    const char *string = borrow_string(fields, object, key);
    struct error ignored;
    uint8_t name[NAME_SIZE_MAX];
    if (string == NULL)
        return NULL;
    if (name_parse(string, name_root, name, &ignored))
        return name_copy(fields->arena, name);
    fields_fail(fields, key, "a domain name");
    return NULL;
}
