#include "decode/record.h"

#include "decode/name.h"
#include "decode/rdata.h"

bool record_read_address(const struct record *record, struct address *address)
{
    const bool v4 = record->type == TYPE_A;
    if (!is_address_type(record->type) || record->rdata_size != (v4 ? 4 : sizeof address->bytes))
        return false;
    *address = (struct address){.family = v4 ? ADDRESS_V4 : ADDRESS_V6};
    memcpy(address->bytes, record->rdata, record->rdata_size);
    return true;
}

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
