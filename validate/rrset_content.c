#include "validate/rrset_content.h"

#include "base/hash.h"
#include "decode/name.h"

static void append_content(struct text *out, const struct rrset *rrset)
{
    text_wire_u16(out, rrset->type);
    text_wire_u16(out, rrset->rclass);
    for (size_t i = 0; i < rrset->record_count; i++) {
        text_wire_u16(out, rrset->records[i]->rdata_size);
        record_canonical_rdata(out, rrset->records[i]);
    }
}

uint64_t rrset_content_hash(const struct rrset *rrset, struct text *scratch)
{
    text_clear(scratch);
    append_content(scratch, rrset);
    return hash_bytes(scratch->data, scratch->size, name_hash(rrset->owner));
}

bool rrset_same_records(const struct rrset *a, const struct rrset *b, struct text *scratch)
{
    text_clear(scratch);
    append_content(scratch, a);
    const size_t size = scratch->size;
    append_content(scratch, b);
    return name_equal(a->owner, b->owner) && scratch->size == 2 * size &&
           memcmp(scratch->data, scratch->data + size, size) == 0;
}
