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
    const struct field *fields = type_table_outline(record->type, record->rclass)->fields;
    return rdata_walk_over(rdata_is_left_out(record) ? NULL : fields, record->rdata,
                           record->rdata_size);
}

/* As BIND does, this follows pointers in any type; RFC 3597 §4 lets only old ones have them. */
static inline void rdata_walk_name(struct rdata_walk *walk)
{
    const size_t base = (size_t)(walk->rdata.data - walk->wire);
    struct reader message = reader_over(walk->wire, base + walk->rdata.size);
    message.offset = base + walk->rdata.offset;
    if (!wire_name_read(&message, &walk->name)) {
        walk->rdata.failed = true;
        return;
    }
    walk->rdata.offset = message.offset - base;
    if (walk->name.compressed && (walk->next->traits & FIELD_NEVER_COMPRESSED) != 0)
        walk->defects |= DEFECT_COMPRESSED_NAME;
}

/* The field just passed, as a codec takes it. */
static inline struct reader rdata_walk_bytes(const struct rdata_walk *walk)
{
    return (struct reader){
        .data = walk->rdata.data, .size = walk->rdata.offset, .offset = walk->start};
}

/* A walk that begins after the fields of fixed size, if they fit. The outline must have fields. */
static inline struct rdata_walk rdata_walk_variable(const struct type_outline *outline,
                                                    const struct record *record)
{
    const bool fit = record->rdata_size >= outline->fixed_size;
    struct rdata_walk walk = rdata_walk_over(fit ? outline->variable : outline->fields,
                                             record->rdata, record->rdata_size);
    walk.rdata.offset = fit ? outline->fixed_size : 0;
    return walk;
}

/* By value, so that no address of the walk is taken and it can stay in registers. */
static inline struct reader rdata_skip(const struct codec *codec, struct reader rdata)
{
    codec->skip(&rdata);
    return rdata;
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
        walk->rdata = rdata_skip(codec, walk->rdata);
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
