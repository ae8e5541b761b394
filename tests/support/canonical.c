#include "tests/support/canonical.h"

#include <ctype.h>
#include <stdlib.h>

#include "tests/support/records.h"
#include "tests/support/scratch.h"

/* Where the names are in the types of RFC 4034 §6.2, less NSEC (RFC 6840 §5.1) and A6. */
static const struct {
    uint16_t type;
    uint8_t octets;  /* before the names */
    uint8_t strings; /* after those octets */
    uint8_t names;
} layouts[] = {
    {2, 0, 0, 1} /* NS */,     {3, 0, 0, 1} /* MD */,     {4, 0, 0, 1} /* MF */,
    {5, 0, 0, 1} /* CNAME */,  {6, 0, 0, 2} /* SOA */,    {7, 0, 0, 1} /* MB */,
    {8, 0, 0, 1} /* MG */,     {9, 0, 0, 1} /* MR */,     {12, 0, 0, 1} /* PTR */,
    {14, 0, 0, 2} /* MINFO */, {15, 2, 0, 1} /* MX */,    {17, 0, 0, 2} /* RP */,
    {18, 2, 0, 1} /* AFSDB */, {21, 2, 0, 1} /* RT */,    {26, 2, 0, 2} /* PX */,
    {30, 0, 0, 1} /* NXT */,   {33, 6, 0, 1} /* SRV */,   {35, 4, 3, 1} /* NAPTR */,
    {36, 2, 0, 1} /* KX */,    {39, 0, 0, 1} /* DNAME */,
};

/* Returns the offset after the name. A length octet, at most 63, is never an upper-case letter. */
static size_t lower_name(uint8_t *bytes, size_t size, size_t offset)
{
    size_t end = offset;
    while (end < size && bytes[end] != 0)
        end += bytes[end] + 1U;
    for (size_t i = offset; i < MIN_OF(end, size); i++)
        bytes[i] = (uint8_t)tolower(bytes[i]);
    return end + 1;
}

void test_canonical_name(struct text *out, const uint8_t *name)
{
    size_t size = 0;
    while (name[size] != 0)
        size += name[size] + 1U;
    for (size_t i = 0; i <= size; i++)
        text_char(out, (char)tolower(name[i]));
}

static void lower_rdata(struct record *record)
{
    const size_t size = record->rdata_size;
    uint8_t *rdata = arena_copy(scratch_arena(), record->rdata, size);
    record->rdata = rdata;
    for (size_t row = 0; row < COUNT_OF(layouts); row++) {
        if (layouts[row].type != record->type)
            continue;
        size_t offset = layouts[row].octets;
        for (size_t i = 0; i < layouts[row].strings && offset < size; i++)
            offset += rdata[offset] + 1U;
        for (size_t i = 0; i < layouts[row].names; i++)
            offset = lower_name(rdata, size, offset);
    }
}

static int compare_rdata(const void *first, const void *second)
{
    const struct record *a = first;
    const struct record *b = second;
    const int order = memcmp(a->rdata, b->rdata, MIN_OF(a->rdata_size, b->rdata_size));
    return order != 0 ? order : COMPARE(a->rdata_size, b->rdata_size);
}

void test_canonical_rrset(struct text *out, struct record_list rrset, uint32_t ttl)
{
    const struct record_list copy = JOIN(rrset);
    for (size_t i = 0; i < copy.count; i++)
        lower_rdata(&copy.items[i]);
    qsort(copy.items, copy.count, sizeof *copy.items, compare_rdata);

    for (size_t i = 0; i < copy.count; i++) {
        const struct record *record = &copy.items[i];
        if (i > 0 && compare_rdata(record - 1, record) == 0)
            continue;
        test_canonical_name(out, record->owner);
        text_wire_u16(out, record->type);
        text_wire_u16(out, record->rclass);
        text_wire_u32(out, ttl);
        text_wire_u16(out, record->rdata_size);
        text_append(out, record->rdata, record->rdata_size);
    }
}
