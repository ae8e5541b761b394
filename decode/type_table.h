/* The table of record types. Parsing, printing, reading text, canonical form and the wire view all
 * walk its fields. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "decode/field/codec.h"

enum field_trait {
    FIELD_OPTIONAL = 1 << 0,         /* the RDATA may end before it */
    FIELD_KEEP_CASE = 1 << 1,        /* a name that canonical form leaves alone */
    FIELD_NEVER_COMPRESSED = 1 << 2, /* a name whose compression is a defect */
    FIELD_NEW_LINE = 1 << 3,         /* begins a line of the long form */
    FIELD_LABELLED = 1 << 4,         /* has a line of the long form, with its name as a comment */
    FIELD_KEY = 1 << 5,              /* a public key, laid out as its algorithm says */
};

/* A list of these ends with a NULL name. */
struct field {
    const char *name;
    const struct codec *codec;
    uint8_t traits;      /* enum field_trait */
    const char *meaning; /* NULL if the type's own will do */
    const char *rfc;     /* the same */
};

struct type_row {
    uint16_t code;
    const char *name;
    const char *rfc;
    const char *meaning;
    const struct field *fields; /* NULL if its RDATA has only the RFC 3597 form */
};

/* What a walk needs to hurry: the first fields have a fixed size, and so no defects if they fit. */
struct type_outline {
    const struct field *fields;   /* or NULL */
    const struct field *variable; /* the first whose size is not fixed, or the end of the list */
    uint16_t fixed_size;          /* of those before it */
    bool has_names;
    /* Most types go on with some names, then fields of fixed size, then perhaps any octets. */
    bool is_regular;
    uint8_t name_count;
    uint8_t tail_size;
    bool is_open_ended;
};

/* In constant time. NULL if the type is not known. */
const struct type_row *type_table_find(uint16_t code);
/* Its fields in that class. Never NULL. */
const struct type_outline *type_table_outline(uint16_t code, uint16_t rclass);
/* Each row in turn, then NULL. */
const struct type_row *type_table_row(size_t index);
