/* Lets a bounded table keep its heavy rows, whenever they came.
 *
 * When the table is full, a quarter of its rows go. The heavier half always stays. The rest are
 * compared by their weight plus an allowance, which is the most that a row can have had before it
 * was added (Manku and Motwani's lossy counting). So a late row can grow among old ones: of n rows,
 * none is lost that has more than 4/n of all the weight. What goes depends on no hash. A zeroed
 * roster is empty. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define ROSTER_WEIGHT_MAX (UINT64_C(1) << 62) /* so that no sum wraps */

struct roster_entry {
    void *row; /* its owner may move it */
    uint64_t allowance;
};

struct roster {
    struct roster_entry *entries; /* the oldest first */
    size_t count;
    size_t capacity;
    uint64_t allowance; /* of the next row */
};

typedef uint64_t roster_weigh(void *context, const void *row);
typedef void roster_drop(void *context, void *row);

void roster_add(struct roster *roster, void *row);
/* Takes out a quarter of the rows, and hands each to `drop`. Of equals, the oldest goes. */
void roster_thin(struct roster *roster, roster_weigh *weigh, roster_drop *drop, void *context);
/* Frees no row. */
void roster_free(struct roster *roster);

/* For a list so short that one row goes at a time: the place of the row that was used longest ago,
 * among the lighter half. Each array has an item for each row. No weight may be above
 * ROSTER_WEIGHT_MAX. */
size_t roster_choose(const uint64_t *weights, const int64_t *last_uses, size_t count);
