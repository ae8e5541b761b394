#include "validate/store/rrset_pool.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "decode/name.h"

/* Before each record's RDATA. */
struct __attribute__((packed)) record_head {
    uint32_t ttl;
    uint16_t type;
    uint16_t rdata_size;
    uint16_t offset;
    uint8_t defects;
};

struct unpacked {
    struct rrset rrset;
    struct key_ring keys;
    const struct pooled *pooled;
};

static size_t member_count(const struct pooled *pooled)
{
    return (size_t)pooled->record_count + pooled->signature_count;
}

static const struct record *member(const struct rrset *rrset, size_t index)
{
    return index < rrset->record_count ? rrset->records[index]
                                       : rrset->signatures[index - rrset->record_count];
}

static const uint8_t *first_record(const struct pooled *pooled)
{
    return pooled->bytes + name_size(pooled->bytes);
}

/* Moves `*place` to the next. */
static struct record take_record(const struct pooled *pooled, const uint8_t **place)
{
    struct record_head head;
    memcpy(&head, *place, sizeof head);
    const uint8_t *rdata = *place + sizeof head;
    *place = rdata + head.rdata_size;
    return (struct record){.owner = pooled->bytes,
                           .rdata = rdata,
                           .ttl = head.ttl,
                           .type = head.type,
                           .rclass = pooled->rclass,
                           .rdata_size = head.rdata_size,
                           .offset = head.offset,
                           .section = pooled->section,
                           .defects = head.defects};
}

static uint8_t *put_record(uint8_t *place, const struct record *record)
{
    const struct record_head head = {record->ttl, record->type, record->rdata_size, record->offset,
                                     record->defects};
    memcpy(place, &head, sizeof head);
    if (record->rdata_size > 0)
        memcpy(place + sizeof head, record->rdata, record->rdata_size);
    return place + sizeof head + record->rdata_size;
}

static uint64_t hash_records(const struct record *const *records, size_t count, uint64_t hash)
{
    for (size_t i = 0; i < count; i++)
        hash = hash_bytes(records[i]->rdata, records[i]->rdata_size, hash);
    return hash;
}

uint64_t pool_content_of(const struct rrset *rrset)
{
    return hash_records(rrset->records, rrset->record_count, name_hash(rrset->owner) + rrset->type);
}

uint64_t pool_hash_of(const struct rrset *rrset)
{
    return hash_records(rrset->signatures, rrset->signature_count, pool_content_of(rrset));
}

uint64_t pooled_hash(const struct pooled *pooled)
{
    const uint8_t *place = first_record(pooled);
    uint64_t hash = pooled->content;
    for (size_t i = 0; i < member_count(pooled); i++) {
        const struct record record = take_record(pooled, &place);
        hash = i < pooled->record_count ? hash : hash_bytes(record.rdata, record.rdata_size, hash);
    }
    return hash;
}

bool pooled_is(const struct pooled *pooled, const struct rrset *rrset)
{
    if (pooled->record_count != rrset->record_count ||
        pooled->signature_count != rrset->signature_count ||
        !name_equal(pooled->bytes, rrset->owner))
        return false;
    const uint8_t *place = first_record(pooled);
    for (size_t i = 0; i < member_count(pooled); i++) {
        const struct record own = take_record(pooled, &place);
        const struct record *other = member(rrset, i);
        if (own.type != other->type || own.rdata_size != other->rdata_size ||
            (own.rdata_size > 0 && memcmp(own.rdata, other->rdata, own.rdata_size) != 0))
            return false;
    }
    return true;
}

static bool is_copy_of(const void *pooled, const void *rrset)
{
    return pooled_is(pooled, rrset);
}

static struct pooled *pack(const struct rrset *rrset)
{
    const size_t count = (size_t)rrset->record_count + rrset->signature_count;
    size_t size = offsetof(struct pooled, bytes) + name_size(rrset->owner);
    for (size_t i = 0; i < count; i++)
        size += sizeof(struct record_head) + member(rrset, i)->rdata_size;
    struct pooled *pooled = memory_alloc(size);
    *pooled = (struct pooled){.content = pool_content_of(rrset),
                              .size = (uint32_t)size,
                              .ttl = rrset->ttl,
                              .type = rrset->type,
                              .rclass = rrset->rclass,
                              .record_count = rrset->record_count,
                              .signature_count = rrset->signature_count,
                              .duplicate_count = rrset->duplicate_count,
                              .section = rrset->section};
    uint8_t *place = pooled->bytes + name_lower(pooled->bytes, rrset->owner);
    for (size_t i = 0; i < count; i++)
        place = put_record(place, member(rrset, i));
    return pooled;
}

const struct pooled *pool_take(struct rrset_pool *pool, const struct rrset *rrset)
{
    const bool shared = rrset_is_denial(rrset);
    const uint64_t hash = shared ? pool_hash_of(rrset) : 0;
    struct pooled *pooled = shared ? map_find(&pool->denials, hash, is_copy_of, rrset) : NULL;
    if (pooled == NULL) {
        pooled = pack(rrset);
        pool->bytes += pooled->size;
        if (shared)
            map_insert(&pool->denials, hash, pooled);
    }
    pooled->references++;
    return pooled;
}

void pool_release(struct rrset_pool *pool, const struct pooled *pooled)
{
    struct pooled *own = (struct pooled *)pooled;
    if (--own->references > 0)
        return;
    if (pool->denials.count > 0 && rrset_is_denial(&(struct rrset){.type = own->type}))
        map_remove(&pool->denials, pooled_hash(own), own);
    pool->bytes -= own->size;
    free(own);
}

void pool_close(struct rrset_pool *pool)
{
    map_free(&pool->denials);
}

const struct rrset *pooled_unpack(const struct pooled *pooled, struct arena *arena,
                                  struct hasher *hasher)
{
    const bool has_keys =
        hasher != NULL && (pooled->type == TYPE_DNSKEY || pooled->type == TYPE_KEY);
    const size_t key_count = has_keys ? pooled->record_count : 0;
    const size_t count = member_count(pooled);
    /* In one piece, with the keys first, where a prefetch expects them. */
    struct unpacked *unpacked =
        arena_alloc(arena, sizeof *unpacked + key_count * sizeof(struct key) +
                               count * (sizeof(void *) + sizeof(struct record)));
    struct key *keys = (struct key *)(unpacked + 1);
    const struct record **members = (const struct record **)(keys + key_count);
    struct record *records = (struct record *)(members + count);
    const uint8_t *place = first_record(pooled);
    for (size_t i = 0; i < count; i++) {
        records[i] = take_record(pooled, &place);
        members[i] = &records[i];
    }
    *unpacked = (struct unpacked){.rrset = {.owner = pooled->bytes,
                                            .records = members,
                                            .signatures = members + pooled->record_count,
                                            .ttl = pooled->ttl,
                                            .type = pooled->type,
                                            .rclass = pooled->rclass,
                                            .record_count = pooled->record_count,
                                            .signature_count = pooled->signature_count,
                                            .duplicate_count = pooled->duplicate_count,
                                            .section = pooled->section},
                                  .keys = key_ring_fill(keys, members, key_count, hasher),
                                  .pooled = pooled};
    return &unpacked->rrset;
}

const struct key_ring *unpacked_keys(const struct rrset *unpacked)
{
    return &((const struct unpacked *)unpacked)->keys;
}

const struct pooled *unpacked_from(const struct rrset *unpacked)
{
    return ((const struct unpacked *)unpacked)->pooled;
}
