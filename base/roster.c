#include "base/roster.h"

#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

#define SPARED UINT64_MAX

void roster_add(struct roster *roster, void *row)
{
    roster->entries =
        memory_grow(roster->entries, &roster->capacity, roster->count + 1, sizeof *roster->entries);
    roster->entries[roster->count++] = (struct roster_entry){row, roster->allowance};
}

static size_t count_below(const uint64_t *values, size_t count, uint64_t limit)
{
    size_t below = 0;
    for (size_t i = 0; i < count; i++)
        below += values[i] < limit;
    return below;
}

/* The value that a sort would put at `place`, which must be at most ROSTER_WEIGHT_MAX. It is mostly
 * small, so to search for it bit by bit takes fewer passes than to sort. */
static uint64_t value_at(const uint64_t *values, size_t count, size_t place)
{
    uint64_t bit = 1;
    while (count_below(values, count, bit) <= place)
        bit *= 2;
    uint64_t value = 0;
    for (bit /= 2; bit > 0; bit /= 2)
        value += count_below(values, count, value + bit) <= place ? bit : 0;
    return value;
}

static uint64_t *score_rows(const struct roster *roster, roster_weigh *weigh, void *context)
{
    uint64_t *scores = memory_zeroed(roster->count, sizeof *scores);
    for (size_t i = 0; i < roster->count; i++) {
        const uint64_t weight = weigh(context, roster->entries[i].row);
        scores[i] = MIN_OF(weight, ROSTER_WEIGHT_MAX);
    }
    const uint64_t median = value_at(scores, roster->count, roster->count / 2);
    for (size_t i = 0; i < roster->count; i++) {
        const uint64_t score = MIN_OF(scores[i] + roster->entries[i].allowance, ROSTER_WEIGHT_MAX);
        scores[i] = scores[i] > median ? SPARED : score;
    }
    return scores;
}

void roster_thin(struct roster *roster, roster_weigh *weigh, roster_drop *drop, void *context)
{
    if (roster->count == 0)
        return;
    const size_t leaving = (roster->count + 3) / 4;
    uint64_t *scores = score_rows(roster, weigh, context);
    const uint64_t limit = value_at(scores, roster->count, leaving - 1);
    size_t equals = leaving - count_below(scores, roster->count, limit);
    size_t kept = 0;
    for (size_t i = 0; i < roster->count; i++) {
        const bool is_old_equal = scores[i] == limit && equals > 0;
        equals -= is_old_equal;
        if (scores[i] < limit || is_old_equal)
            drop(context, roster->entries[i].row);
        else
            roster->entries[kept++] = roster->entries[i];
    }
    roster->count = kept;
    roster->allowance = MAX_OF(roster->allowance, limit);
    free(scores);
}

void roster_free(struct roster *roster)
{
    free(roster->entries);
    *roster = (struct roster){0};
}

size_t roster_choose(const uint64_t *weights, const int64_t *last_uses, size_t count)
{
    const uint64_t median = value_at(weights, count, (count - 1) / 2);
    size_t chosen = 0;
    for (size_t i = 1; i < count; i++) {
        if (weights[chosen] > median || (weights[i] <= median && last_uses[i] < last_uses[chosen]))
            chosen = i;
    }
    return chosen;
}
