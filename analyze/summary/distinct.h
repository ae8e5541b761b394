/* Counts distinct values in bounded memory: exactly while they are few, and then by the k smallest
 * of their hashes, with a standard error of about 6%. The order of adding and merging changes
 * nothing. A zeroed one is empty. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

enum {
    DISTINCT_EXACT_MAX = 255,
};

struct distinct {
    uint32_t *hashes; /* the smallest, rising; at most DISTINCT_EXACT_MAX + 1 */
    uint32_t size;
};

/* `hash` is from hash_stable. A set must always be given the same arena. */
void distinct_add(struct distinct *set, uint32_t hash, struct arena *arena);
void distinct_merge(struct distinct *set, const struct distinct *other, struct arena *arena);

/* Past the exact counts, false for most of what was added. */
bool distinct_holds(const struct distinct *set, uint32_t hash);
uint64_t distinct_count(const struct distinct *set);
bool distinct_is_estimate(const struct distinct *set);
