#include "validate/rrset.h"

#include <endian.h>
#include <stdlib.h>

#include "base/hash.h"
#include "decode/dnssec.h"
#include "decode/name.h"
#include "decode/type_table.h"

enum {
    /* Up to here a search through the groups is quicker than hashing. */
    FEW_RECORDS = 24,
    FEW_TO_SORT = 8,
    NO_GROUP = UINT32_MAX >> 1,
};

struct grouping {
    struct rrset_list list;
    uint32_t *index; /* open addressing; a group's number plus one */
    size_t index_mask;
};

/* The type that a signature covers, or 0 for other records and for SIG(0). */
static uint16_t covered_type(const struct record *record)
{
    struct rrsig sig;
    return rrsig_read(record, &sig) ? sig.covered : 0;
}

static bool belongs(const struct rrset *rrset, const struct record *record, uint16_t type)
{
    return rrset->type == type && rrset->section == record->section &&
           rrset->rclass == record->rclass &&
           (rrset->owner == record->owner || name_equal(rrset->owner, record->owner));
}

static uint32_t *index_slot(const struct grouping *grouping, const struct record *record,
                            uint16_t type)
{
    const uint64_t rest = (uint64_t)type << 32 | (uint64_t)record->rclass << 8 | record->section;
    size_t i = (size_t)hash_number(rest, name_hash(record->owner)) & grouping->index_mask;
    while (grouping->index[i] != 0 &&
           !belongs(&grouping->list.items[grouping->index[i] - 1], record, type))
        i = (i + 1) & grouping->index_mask;
    return &grouping->index[i];
}

static uint32_t find_group(const struct grouping *grouping, const struct record *record,
                           uint16_t type)
{
    if (grouping->index != NULL) {
        const uint32_t entry = *index_slot(grouping, record, type);
        return entry != 0 ? entry - 1 : NO_GROUP;
    }
    for (size_t i = grouping->list.count; i-- > 0;) {
        if (belongs(&grouping->list.items[i], record, type))
            return (uint32_t)i;
    }
    return NO_GROUP;
}

static uint32_t open_group(struct grouping *grouping, const struct record *record)
{
    const uint32_t found = find_group(grouping, record, record->type);
    if (found != NO_GROUP)
        return found;
    if (grouping->index != NULL)
        *index_slot(grouping, record, record->type) = (uint32_t)grouping->list.count + 1;
    grouping->list.items[grouping->list.count] = (struct rrset){.owner = record->owner,
                                                                .ttl = record->ttl,
                                                                .type = record->type,
                                                                .rclass = record->rclass,
                                                                .section = record->section};
    return (uint32_t)grouping->list.count++;
}

static void add_member(struct arena *arena, const struct record ***members, uint16_t *count,
                       const struct record *record)
{
    if (*count == UINT16_MAX)
        return;
    *members = arena_extend(arena, *members, *count, sizeof(const struct record *));
    (*members)[(*count)++] = record;
}

struct sortable {
    const struct record *record;
    const char *rdata;
};

/* RFC 4034 §6.3: as left-justified octet strings, where a lacking octet sorts first. */
static int compare_sortable(const void *left, const void *right)
{
    const struct sortable *a = left;
    const struct sortable *b = right;
    const size_t shared = MIN_OF(a->record->rdata_size, b->record->rdata_size);
    const int order = shared > 0 ? memcmp(a->rdata, b->rdata, shared) : 0;
    return order != 0 ? order : COMPARE(a->record->rdata_size, b->record->rdata_size);
}

/* Stable. An RRset mostly has a few records, and for those qsort costs more than it saves. */
static void sort_items(struct sortable *items, size_t count)
{
    if (count > FEW_TO_SORT) {
        qsort(items, count, sizeof *items, compare_sortable);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const struct sortable item = items[i];
        size_t place = i;
        for (; place > 0 && compare_sortable(&items[place - 1], &item) > 0; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* Returns how many are left once duplicates are gone. */
static uint16_t sort_canonically(const struct record **records, uint16_t count, struct arena *arena)
{
    if (count < 2)
        return count;
    struct text canonical = {0};
    const bool has_names = type_table_outline(records[0]->type, records[0]->rclass)->has_names;
    for (size_t i = 0; has_names && i < count; i++)
        record_canonical_rdata(&canonical, records[i]);
    struct sortable *items = arena_alloc(arena, count * sizeof *items);
    const char *lowered = has_names ? text_string(&canonical) : NULL;
    for (size_t i = 0, at = 0; i < count; at += records[i++]->rdata_size)
        items[i] = (struct sortable){records[i],
                                     has_names ? lowered + at : (const char *)records[i]->rdata};
    sort_items(items, count);
    uint16_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_sortable(&items[i - 1], &items[i]) != 0)
            records[kept++] = items[i].record;
    }
    text_free(&canonical);
    return kept;
}

bool record_is_apex_nsec(const struct record *record)
{
    struct nsec nsec;
    return (record->type == TYPE_NSEC || record->type == TYPE_NXT) && nsec_read(record, &nsec) &&
           type_bitmap_has(&nsec.types, TYPE_SOA);
}

/* The NSECs on the two sides of a zone cut share an owner, but are RRsets of different zones. */
static void split_at_zone_cut(struct rrset_list *list, struct rrset *parent, struct arena *arena)
{
    if ((parent->type != TYPE_NSEC && parent->type != TYPE_NXT) || parent->record_count != 2 ||
        record_is_apex_nsec(parent->records[0]) == record_is_apex_nsec(parent->records[1]))
        return;
    const struct rrset both = *parent;
    struct rrset *child = &list->items[list->count++];
    parent->record_count = parent->signature_count = 0;
    *child = *parent;
    for (size_t i = 0; i < both.record_count; i++) {
        struct rrset *side = record_is_apex_nsec(both.records[i]) ? child : parent;
        add_member(arena, &side->records, &side->record_count, both.records[i]);
    }
    for (size_t i = 0; i < both.signature_count; i++) {
        struct rrsig sig;
        const bool own = rrsig_read(both.signatures[i], &sig) && name_equal(sig.signer, both.owner);
        struct rrset *side = own ? child : parent;
        add_member(arena, &side->signatures, &side->signature_count, both.signatures[i]);
    }
}

struct rrset_list rrsets_group(const struct record *records, size_t count, struct arena *arena)
{
    struct grouping grouping = {.list.items = arena_alloc(arena, count * sizeof(struct rrset))};
    if (count > FEW_RECORDS) {
        size_t capacity = 64;
        while (capacity < 2 * count)
            capacity *= 2;
        grouping.index = arena_zeroed(arena, capacity, sizeof *grouping.index);
        grouping.index_mask = capacity - 1;
    }
    struct rrset *rrsets = grouping.list.items;
    for (const struct record *record = records; record < records + count; record++) {
        if (record->type == TYPE_RRSIG || record->type == TYPE_SIG || record->type == TYPE_TSIG)
            continue;
        struct rrset *rrset = &rrsets[open_group(&grouping, record)];
        rrset->ttl = MIN_OF(rrset->ttl, record->ttl);
        add_member(arena, &rrset->records, &rrset->record_count, record);
    }
    for (const struct record *record = records; record < records + count; record++) {
        const uint16_t covered = covered_type(record);
        const uint32_t group = covered != 0 ? find_group(&grouping, record, covered) : NO_GROUP;
        if (group != NO_GROUP)
            add_member(arena, &rrsets[group].signatures, &rrsets[group].signature_count, record);
    }
    for (size_t i = 0, whole = grouping.list.count; i < whole; i++) {
        struct rrset *rrset = &rrsets[i];
        const uint16_t sent = rrset->record_count;
        rrset->record_count = sort_canonically(rrset->records, sent, arena);
        rrset->duplicate_count = (uint16_t)(sent - rrset->record_count);
        rrset->signature_count = sort_canonically(rrset->signatures, rrset->signature_count, arena);
        split_at_zone_cut(&grouping.list, rrset, arena);
    }
    return grouping.list;
}

bool rrset_has_signature_of(const struct rrset *rrset, uint8_t algorithm, int32_t tag)
{
    for (size_t i = 0; i < rrset->signature_count; i++) {
        struct rrsig sig;
        if (rrsig_read(rrset->signatures[i], &sig) && sig.algorithm == algorithm &&
            (tag < 0 || sig.tag == tag))
            return true;
    }
    return false;
}

size_t rrset_owner_labels(const struct rrset *rrset)
{
    return name_labels(rrset->owner) - name_is_wildcard(rrset->owner);
}

size_t wildcard_below(uint8_t *out, const uint8_t *encloser)
{
    out[0] = 1;
    out[1] = '*';
    return 2 + name_lower(out + 2, encloser);
}

void rrset_signed_data(struct text *out, const struct rrset *rrset, const struct record *signature)
{
    struct rrsig sig;
    if (!rrsig_read(signature, &sig))
        return;
    uint8_t *head = (uint8_t *)text_room(out, SIGNATURE_FIXED_SIZE + NAME_SIZE_MAX);
    memcpy(head, signature->rdata, SIGNATURE_FIXED_SIZE);
    out->size += SIGNATURE_FIXED_SIZE + name_lower(head + SIGNATURE_FIXED_SIZE, sig.signer);

    /* RFC 4035 §5.3.2: an expanded wildcard was signed under the wildcard's own name. */
    const uint8_t *encloser =
        sig.labels < name_labels(rrset->owner) ? name_suffix(rrset->owner, sig.labels) : NULL;
    for (size_t i = 0; i < rrset->record_count; i++) {
        const struct record *record = rrset->records[i];
        const struct __attribute__((packed)) {
            uint16_t type, rclass;
            uint32_t ttl;
            uint16_t size;
        } fixed = {htobe16(rrset->type), htobe16(rrset->rclass), htobe32(sig.original_ttl),
                   htobe16(record->rdata_size)};
        uint8_t *owner = (uint8_t *)text_room(out, NAME_SIZE_MAX + sizeof fixed);
        const size_t size =
            encloser ? wildcard_below(owner, encloser) : name_lower(owner, rrset->owner);
        memcpy(owner + size, &fixed, sizeof fixed);
        out->size += size + sizeof fixed;
        record_canonical_rdata(out, record);
    }
}

const struct rrset *rrsets_find(const struct rrset_list *list, enum section section,
                                const uint8_t *owner, uint16_t type)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct rrset *rrset = &list->items[i];
        if (rrset->type == type && rrset->section == section && rrset->rclass == CLASS_IN &&
            name_equal(rrset->owner, owner))
            return rrset;
    }
    return NULL;
}

const struct rrset *rrsets_find_enclosing(const struct rrset_list *list, enum section section,
                                          const uint8_t *name, uint16_t type)
{
    const struct rrset *closest = NULL;
    for (size_t i = 0; i < list->count; i++) {
        const struct rrset *rrset = &list->items[i];
        if (rrset->type == type && rrset->section == section && rrset->rclass == CLASS_IN &&
            name_is_within(name, rrset->owner) &&
            (closest == NULL || name_is_below(rrset->owner, closest->owner)))
            closest = rrset;
    }
    return closest;
}

bool rrset_is_signed_by(const struct rrset *rrset, const uint8_t *signer)
{
    for (size_t i = 0; i < rrset->signature_count; i++) {
        struct rrsig sig;
        if (rrsig_read(rrset->signatures[i], &sig) && name_equal(sig.signer, signer))
            return true;
    }
    return false;
}

uint32_t record_key_identity(const struct record *record)
{
    struct ds ds;
    struct dnskey key;
    if (record->type == TYPE_DS || record->type == TYPE_CDS)
        return ds_read(record, &ds) && ds.algorithm != 0 ? (uint32_t)ds.tag << 8 | ds.algorithm : 0;
    return dnskey_read(record, &key) && key.algorithm != 0 ? (uint32_t)key.tag << 8 | key.algorithm
                                                           : 0;
}

uint16_t record_key_tag(const struct record *record)
{
    struct ds ds;
    if (record->type != TYPE_DS && record->type != TYPE_CDS)
        return dnskey_tag(record->rdata, record->rdata_size);
    return ds_read(record, &ds) ? ds.tag : 0;
}
