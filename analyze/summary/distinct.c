#include "analyze/summary/distinct.h"

#include <string.h>

static uint32_t place_of(const struct distinct *set, uint32_t hash)
{
    uint32_t low = 0;
    uint32_t high = set->size;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (set->hashes[middle] < hash)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void distinct_add(struct distinct *set, uint32_t hash, struct arena *arena)
{
    const uint32_t place = place_of(set, hash);
    if (place > DISTINCT_EXACT_MAX || (place < set->size && set->hashes[place] == hash))
        return;
    if (!distinct_is_estimate(set))
        set->hashes = arena_extend(arena, set->hashes, set->size++, sizeof hash);
    memmove(set->hashes + place + 1, set->hashes + place, (set->size - place - 1) * sizeof hash);
    set->hashes[place] = hash;
}

void distinct_merge(struct distinct *set, const struct distinct *other, struct arena *arena)
{
    for (uint32_t i = 0; i < other->size; i++)
        distinct_add(set, other->hashes[i], arena);
}

bool distinct_holds(const struct distinct *set, uint32_t hash)
{
    const uint32_t place = place_of(set, hash);
    return place < set->size && set->hashes[place] == hash;
}

/* If n hashes are spread evenly, the k-th smallest lies at about (k - 1) / n of their range. */
uint64_t distinct_count(const struct distinct *set)
{
    if (!distinct_is_estimate(set))
        return set->size;
    const uint64_t largest = set->hashes[DISTINCT_EXACT_MAX];
    const uint64_t estimate = ((uint64_t)DISTINCT_EXACT_MAX << 32) / (largest + 1);
    return MAX_OF(estimate, set->size);
}

bool distinct_is_estimate(const struct distinct *set)
{
    return set->size > DISTINCT_EXACT_MAX;
}
