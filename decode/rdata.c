#include "decode/rdata.h"

/* As BIND does, this follows pointers in any type, though RFC 3597 §4 lets only old ones have them.
 */
void rdata_walk_name(struct rdata_walk *walk)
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
