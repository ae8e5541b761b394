#include "decode/record.h"

#include "decode/name.h"
#include "decode/rdata.h"

void record_canonical_rdata(struct text *out, const struct record *record)
{
    const size_t start = out->size;
    text_append(out, record->rdata, record->rdata_size);
    const struct type_outline *outline = type_table_outline(record->type, record->rclass);
    if (!outline->has_names || (record->defects & DEFECT_RDATA) != 0)
        return;
    for (struct rdata_walk walk = rdata_walk_variable(outline, record); rdata_walk_next(&walk);) {
        if (walk.field->codec == &codec_name && (walk.field->traits & FIELD_KEEP_CASE) == 0)
            name_lower((uint8_t *)out->data + start + walk.start, record->rdata + walk.start);
    }
}
