#include "validate/store/versions.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "validate/bounds.h"

/* Most logs have one version. So the newest is looked at first, and only the others are in the map.
 */

struct wanted_version {
    const struct sighting_log *log;
    const struct offer *offer;
};

static uint64_t hash_of(const struct version *version)
{
    uint64_t hash = hash_number((uintptr_t)version->log, version->kind);
    for (size_t i = 0; i < version->rrset_count; i++)
        hash = hash_number(pooled_hash(version->rrsets[i]), hash);
    return hash;
}

static uint64_t hash_of_offer(const struct sighting_log *log, const struct offer *offer)
{
    uint64_t hash = hash_number((uintptr_t)log, offer->kind);
    for (size_t i = 0; i < offer->rrset_count; i++)
        hash = hash_number(pool_hash_of(offer->rrsets[i]), hash);
    return hash;
}

static bool holds_offer(const struct version *version, const struct offer *offer)
{
    bool same = version->kind == offer->kind && version->rrset_count == offer->rrset_count;
    for (size_t i = 0; same && i < offer->rrset_count; i++)
        same = pooled_is(version->rrsets[i], offer->rrsets[i]);
    return same;
}

static bool is_wanted(const void *item, const void *key)
{
    const struct version *version = item;
    const struct wanted_version *wanted = key;
    return version->log == wanted->log && holds_offer(version, wanted->offer);
}

struct version *version_find(const struct evidence *evidence, const struct sighting_log *log,
                             const struct offer *offer)
{
    if (log->versions == NULL || holds_offer(log->versions, offer))
        return log->versions;
    return map_find(&evidence->versions, hash_of_offer(log, offer), is_wanted,
                    &(struct wanted_version){log, offer});
}

static size_t version_size(size_t rrset_count)
{
    return sizeof(struct version) + rrset_count * sizeof(void *);
}

static uint32_t content_count(const struct sighting_log *log)
{
    return log->version_count - log->resigned_count;
}

static bool is_resigned(const struct sighting_log *log, const struct offer *offer)
{
    uint64_t content = 0;
    for (size_t i = 0; log->versions != NULL && i < offer->rrset_count; i++)
        content += pool_content_of(offer->rrsets[i]);
    const struct version *version = log->versions;
    for (size_t i = 0; version != NULL && i < RUNS_SEARCHED_FOR_MERGE; i++) {
        if (version->content == content)
            return true;
        version = version->next;
    }
    return false;
}

bool version_fits(const struct sighting_log *log, const struct offer *offer)
{
    return (content_count(log) < LIMIT_VERSIONS || is_resigned(log, offer)) &&
           log->version_count < LIMIT_SIGHTINGS;
}

struct version *version_create(struct evidence *evidence, struct sighting_log *log,
                               const struct offer *offer)
{
    struct version *version = memory_zeroed(1, version_size(offer->rrset_count));
    version->log = log;
    version->resigned = is_resigned(log, offer);
    version->kind = (uint8_t)offer->kind;
    version->rrset_count = (uint16_t)offer->rrset_count;
    for (size_t i = 0; i < offer->rrset_count; i++) {
        version->rrsets[i] = pool_take(&evidence->pool, offer->rrsets[i]);
        version->content += version->rrsets[i]->content;
    }
    struct version *older = log->versions;
    if (older != NULL && !older->in_map) {
        older->in_map = true;
        map_insert(&evidence->versions, hash_of(older), older);
    }
    log->changes |= older != NULL && older->content != version->content;
    version->next = older;
    log->versions = version;
    log->version_count++;
    log->resigned_count += version->resigned;
    evidence->version_count++;
    evidence->crowded |= !version->resigned && content_count(log) == LIMIT_VERSIONS / 2;
    evidence->bytes += version_size(offer->rrset_count) + BLOCK_OVERHEAD;
    return version;
}

/* `place` is what points to it. */
static void remove_at(struct evidence *evidence, struct version **place)
{
    struct version *version = *place;
    *place = version->next;
    if (version->in_map)
        map_remove(&evidence->versions, hash_of(version), version);
    for (size_t i = 0; i < version->rrset_count; i++)
        pool_release(&evidence->pool, version->rrsets[i]);
    version->log->version_count--;
    version->log->resigned_count -= version->resigned;
    evidence->version_count--;
    evidence->bytes -= version_size(version->rrset_count) + BLOCK_OVERHEAD;
    free(version);
}

void version_remove(struct evidence *evidence, struct version *version)
{
    struct version **place = &version->log->versions;
    while (*place != version)
        place = &(*place)->next;
    remove_at(evidence, place);
}

void versions_forget(struct evidence *evidence, struct sighting_log *log, bool all)
{
    for (struct version **place = &log->versions; *place != NULL;) {
        if (all || ((*place)->run_count == 0 && !(*place)->timeless))
            remove_at(evidence, place);
        else
            place = &(*place)->next;
    }
}

size_t versions_bytes(const struct sighting_log *log)
{
    size_t bytes = 0;
    for (const struct version *each = log->versions; each != NULL; each = each->next) {
        bytes += version_size(each->rrset_count) + BLOCK_OVERHEAD;
        for (size_t i = 0; i < each->rrset_count; i++)
            bytes += each->rrsets[i]->size;
    }
    return bytes;
}
