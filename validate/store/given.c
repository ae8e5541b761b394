#include "validate/store/given.h"

#include <stdlib.h>

#include "base/memory.h"
#include "validate/bounds.h"
#include "validate/rrset_content.h"

static bool has_hash(const void *item, const void *hash)
{
    return ((const struct given_rrset *)item)->hash == *(const uint64_t *)hash;
}

const struct given_rrset *given_find(const struct given *given, const struct rrset *rrset,
                                     struct text *scratch)
{
    if (given->rrsets.count == 0)
        return NULL;
    const uint64_t hash = rrset_content_hash(rrset, scratch);
    return map_find(&given->rrsets, hash, has_hash, &hash);
}

void given_add(struct given *given, const struct rrset *rrset)
{
    /* No query can ask for an NSEC3 (RFC 5155 §7.2.8), and a dump may be mostly those. */
    if (rrset->signature_count == 0 || rrset->type == TYPE_NSEC3)
        return;
    const uint64_t hash = rrset_content_hash(rrset, &given->scratch);
    struct given_rrset *held = map_find(&given->rrsets, hash, has_hash, &hash);
    for (size_t i = 0; held != NULL && i < held->count; i++) {
        if (pooled_is(held->copies[i], rrset))
            return;
    }
    if (given->pool.bytes >= LIMIT_GIVEN_BYTES) {
        given->dropped++;
        return;
    }
    if (held == NULL) {
        held = memory_zeroed(1, sizeof *held);
        held->hash = hash;
        map_insert(&given->rrsets, hash, held);
    }
    /* A server that signs each answer anew gives any number. The first few and the last will do. */
    if (held->count == GIVEN_COPIES_MAX)
        pool_release(&given->pool, held->copies[--held->count]);
    held->copies[held->count++] = pool_take(&given->pool, rrset);
}

void given_free(struct given *given)
{
    pool_close(&given->pool);
    size_t cursor = 0;
    for (struct given_rrset *held; (held = map_next(&given->rrsets, &cursor)) != NULL;) {
        for (size_t i = 0; i < held->count; i++)
            pool_release(&given->pool, held->copies[i]);
        free(held);
    }
    map_free(&given->rrsets);
    text_free(&given->scratch);
}
