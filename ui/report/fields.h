/* The simple fields of a message, which JSON Lines and CSV share by name and by value. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/observation.h"
#include "base/text.h"
#include "ui/report/report.h"

enum field_kind {
    FIELD_LITERAL, /* a number, true or false */
    FIELD_WORD,    /* a string that needs no escaping */
    FIELD_WORDS,   /* a list of those */
    FIELD_STRING,  /* printable ASCII from the wire */
    FIELD_PATH,    /* only with several inputs */
};

struct field_source {
    const struct observation *observation;
    const char *const *paths;
    const char *separator; /* between the items of a list */
    void (*escape_path)(struct text *out, const char *bytes, size_t size);
};

struct message_field {
    const char *name;
    size_t name_size;
    /* Appends the bare value, or nothing if there is none. */
    void (*print)(struct text *out, const struct field_source *source);
    enum field_kind kind;
    bool responses_only;
};

/* In the order of the output. */
const struct message_field *message_fields(size_t *count);

static inline bool field_is_used(const struct message_field *field, const struct report *report)
{
    return field->kind != FIELD_PATH || report->input->path_count > 1;
}
