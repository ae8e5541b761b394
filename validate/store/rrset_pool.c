#include "validate/store/rrset_pool.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "decode/name.h"

/* One block: this, the keys, the pointers, the records, the owner, then all RDATA. */
struct pooled {
    struct rrset rrset;
    struct key_ring keys;
    uint64_t content;
    uint32_t size;
    uint32_t references;
};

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

static uint64_t whole_hash(const struct rrset *rrset)
{
    return hash_records(rrset->signatures, rrset->signature_count, pool_content_of(rrset));
}

static bool same_records(const struct record *const *a, const struct record *const *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (a[i]->type != b[i]->type || a[i]->rdata_size != b[i]->rdata_size ||
            (a[i]->rdata_size > 0 && memcmp(a[i]->rdata, b[i]->rdata, a[i]->rdata_size) != 0))
            return false;
    }
    return true;
}

static bool same_rrset(const void *item, const void *key)
{
    const struct rrset *a = item;
    const struct rrset *b = key;
    return a->record_count == b->record_count && a->signature_count == b->signature_count &&
           name_equal(a->owner, b->owner) &&
           same_records(a->records, b->records, a->record_count) &&
           same_records(a->signatures, b->signatures, a->signature_count);
}

static const struct record *member(const struct rrset *rrset, size_t index)
{
    return index < rrset->record_count ? rrset->records[index]
                                       : rrset->signatures[index - rrset->record_count];
}

static struct pooled *copy_rrset(const struct rrset *rrset, struct hasher *hasher)
{
    const size_t count = (size_t)rrset->record_count + rrset->signature_count;
    const bool has_keys = rrset->type == TYPE_DNSKEY || rrset->type == TYPE_KEY;
    const size_t key_count = has_keys ? rrset->record_count : 0;
    size_t size = sizeof(struct pooled) + key_count * sizeof(struct key) + name_size(rrset->owner);
    for (size_t i = 0; i < count; i++)
        size += sizeof(void *) + sizeof(struct record) + member(rrset, i)->rdata_size;

    struct pooled *pooled = memory_alloc(size);
    struct key *keys = (struct key *)(pooled + 1);
    const struct record **members = (const struct record **)(keys + key_count);
    struct record *records = (struct record *)(members + count);
    uint8_t *owner = (uint8_t *)(records + count);
    uint8_t *rdata = owner + name_lower(owner, rrset->owner);
    for (size_t i = 0; i < count; i++) {
        records[i] = *member(rrset, i);
        if (records[i].rdata_size > 0)
            memcpy(rdata, records[i].rdata, records[i].rdata_size);
        records[i].owner = owner;
        records[i].rdata = rdata;
        rdata += records[i].rdata_size;
        members[i] = &records[i];
    }
    *pooled = (struct pooled){.rrset = *rrset,
                              .keys = key_ring_fill(keys, members, key_count, hasher),
                              .content = pool_content_of(rrset),
                              .size = (uint32_t)size};
    pooled->rrset.owner = owner;
    pooled->rrset.records = members;
    pooled->rrset.signatures = members + rrset->record_count;
    return pooled;
}

const struct rrset *pool_find(const struct rrset_pool *pool, const struct rrset *rrset)
{
    return map_find(&pool->rrsets, whole_hash(rrset), same_rrset, rrset);
}

const struct rrset *pool_take(struct rrset_pool *pool, const struct rrset *rrset)
{
    const uint64_t hash = whole_hash(rrset);
    struct pooled *pooled = map_find(&pool->rrsets, hash, same_rrset, rrset);
    if (pooled == NULL) {
        pooled = copy_rrset(rrset, &pool->hasher);
        map_insert(&pool->rrsets, hash, pooled);
        pool->bytes += pooled->size;
    }
    pooled->references++;
    return &pooled->rrset;
}

void pool_release(struct rrset_pool *pool, const struct rrset *pooled)
{
    struct pooled *block = (struct pooled *)pooled;
    if (--block->references > 0)
        return;
    map_remove(&pool->rrsets, whole_hash(pooled), block);
    pool->bytes -= block->size;
    free(block);
}

void pool_free(struct rrset_pool *pool)
{
    size_t cursor = 0;
    for (struct pooled *pooled; (pooled = map_next(&pool->rrsets, &cursor)) != NULL;)
        free(pooled);
    map_free(&pool->rrsets);
    hasher_free(&pool->hasher);
}

const struct key_ring *pooled_keys(const struct rrset *pooled)
{
    return &((const struct pooled *)pooled)->keys;
}

uint64_t pooled_content(const struct rrset *pooled)
{
    return ((const struct pooled *)pooled)->content;
}

size_t pooled_size(const struct rrset *pooled)
{
    return ((const struct pooled *)pooled)->size;
}
