/* The plain counters of a summary's totals as a table, which merging and the JSON both walk. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "analyze/summary/summary.h"

struct counter {
    const char *group; /* the JSON object that holds it, or NULL for the outermost */
    const char *name;
    size_t offset;
    bool greatest; /* a merge keeps the greatest, not the sum */
};

extern const struct counter counters[];
extern const size_t counter_count;

uint64_t counter_get(const struct counter *counter, const struct totals *totals);
void counter_set(const struct counter *counter, struct totals *totals, uint64_t value);

/* Adds every field of `part` to `totals`. */
void counters_merge(struct totals *totals, const struct totals *part);
void counts_add(uint64_t *counts, const uint64_t *more, size_t count);
