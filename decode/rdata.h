/* The walk over a record's RDATA, field by field, as the type table lays it out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "decode/record.h"
#include "decode/type_table.h"
#include "decode/wire_name.h"

struct rdata_walk {
    struct reader rdata;
    const uint8_t *wire;      /* the message that names may point into, or NULL */
    const struct field *next; /* after a failure, the field that does not fit */
    uint8_t defects;          /* enum record_defect; DEFECT_RDATA after a failure */

    /* The field just passed. */
    const struct field *field;
    size_t start;
    struct wire_name name; /* if it is a name, and there is a message */
};

static inline struct rdata_walk rdata_walk_over(const struct field *fields, const uint8_t *rdata,
                                                size_t size)
{
    return (struct rdata_walk){.rdata = reader_over(rdata, size), .next = fields};
}

/* An UPDATE names a whole RRset this way (RFC 2136 §2.4 and §2.5). */
static inline bool rdata_is_left_out(const struct record *record)
{
    return record->rdata_size == 0 && (record->rclass == CLASS_ANY || record->rclass == CLASS_NONE);
}

/* Its `next` is NULL if the RDATA is opaque or left out, and there is then no step to take. */
static inline struct rdata_walk rdata_walk_record(const struct record *record)
{
    const struct field *fields = type_table_fields(record->type, record->rclass);
    return rdata_walk_over(rdata_is_left_out(record) ? NULL : fields, record->rdata,
                           record->rdata_size);
}

/* The part of rdata_walk_next that reads a name in a message. */
void rdata_walk_name(struct rdata_walk *walk);

/* The field just passed, as a codec takes it. */
static inline struct reader rdata_walk_bytes(const struct rdata_walk *walk)
{
    return (struct reader){
        .data = walk->rdata.data, .size = walk->rdata.offset, .offset = walk->start};
}

/* Hurries over the fields ahead that have a fixed size and fit, since those have no defects. */
static inline void rdata_walk_skip_fixed(struct rdata_walk *walk)
{
    const struct field *field = walk->next;
    size_t offset = walk->rdata.offset;
    for (; field->codec != NULL && field->codec->size > 0; field++) {
        if (field->codec->size > walk->rdata.size - offset)
            break;
        offset += field->codec->size;
    }
    walk->next = field;
    walk->rdata.offset = offset;
}

/* Steps over the next field. False at the end, and at a field that does not fit; the reader has
 * then failed if the RDATA ends inside that field. */
static inline bool rdata_walk_next(struct rdata_walk *walk)
{
    const struct field *field = walk->next;
    const struct codec *codec = field->codec;
    const size_t left = reader_left(&walk->rdata);
    walk->start = walk->rdata.offset;
    if (codec == NULL || (left == 0 && (field->traits & FIELD_OPTIONAL) != 0)) {
        walk->defects |= left > 0 ? DEFECT_RDATA : 0;
        return false;
    }
    if (codec->skip == NULL)
        reader_skip(&walk->rdata, codec->size > 0 ? codec->size : left);
    else if (codec == &codec_name && walk->wire != NULL)
        rdata_walk_name(walk);
    else
        codec->skip(&walk->rdata);
    if (walk->rdata.failed)
        walk->defects |= DEFECT_RDATA;
    else if (codec->defects != NULL)
        walk->defects |= codec->defects(rdata_walk_bytes(walk));
    if ((walk->defects & DEFECT_RDATA) != 0)
        return false;
    walk->field = walk->next++;
    return true;
}

/* The field just passed, as text, and then in brackets what it stands for. */
void rdata_walk_describe(struct text *out, const struct rdata_walk *walk, timestamp near);
/* Only the brackets, with a space before them; nothing if there is nothing to say. */
void rdata_walk_gloss(struct text *out, const struct rdata_walk *walk, timestamp near);

/* The defects of a record whose names are not compressed. */
uint8_t rdata_defects(const struct record *record);
