#include "decode/rdata.h"

void rdata_walk_describe(struct text *out, const struct rdata_walk *walk, timestamp near)
{
    walk->field->codec->print(out, &(struct field_value){rdata_walk_bytes(walk), near});
    rdata_walk_gloss(out, walk, near);
}

void rdata_walk_gloss(struct text *out, const struct rdata_walk *walk, timestamp near)
{
    if (walk->field->codec->gloss == NULL)
        return;
    text_put(out, " (");
    const size_t start = out->size;
    walk->field->codec->gloss(out, &(struct field_value){rdata_walk_bytes(walk), near});
    if (out->size == start)
        out->size -= strlen(" (");
    else
        text_char(out, ')');
}

uint8_t rdata_defects(const struct record *record)
{
    struct rdata_walk walk = rdata_walk_record(record);
    while (walk.next != NULL && rdata_walk_next(&walk))
        continue;
    return walk.defects;
}
