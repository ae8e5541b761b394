#include "ui/view/shortlist.h"

#include <stdlib.h>

#include "base/memory.h"

enum {
    ROWS_PER_STEP = 256,
};

void shortlist_restart(struct shortlist *shortlist)
{
    shortlist->has_guest = false;
    shortlist->scanned = 0;
    shortlist->start = 0;
    shortlist->count = 0;
}

void shortlist_free(struct shortlist *shortlist)
{
    free(shortlist->rows);
    arena_free(&shortlist->scratch);
}

uint64_t shortlist_row(const struct shortlist *shortlist, size_t position)
{
    return shortlist->rows[shortlist->start + position];
}

size_t shortlist_position(const struct shortlist *shortlist, uint64_t row)
{
    size_t low = 0;
    for (size_t high = shortlist->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (shortlist_row(shortlist, middle) < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool concerns_zone(const struct validation *validation, const uint8_t *zone)
{
    for (size_t i = 0; i < validation->findings.count; i++) {
        const uint8_t *at_fault = validation->findings.items[i]->zone;
        if (at_fault != NULL && name_equal(at_fault, zone))
            return true;
    }
    return validation->zone != NULL && name_equal(validation->zone, zone);
}

bool shortlist_chooses(struct shortlist *shortlist, struct index *index, uint64_t row)
{
    const struct filter *filter = &shortlist->filter;
    struct index_row brief;
    /* Queries have findings too, so a filter by finding or incident lists them unasked. */
    const bool queries = shortlist->queries || filter->findings.any || shortlist->incident;
    if (!index_row(index, row, &brief) || !(brief.response || queries) ||
        (filter->verdicts != 0 && (filter->verdicts >> brief.verdict & 1) == 0))
        return false;
    if (filter_is_empty(filter) && shortlist->incident == NULL && shortlist->zone == NULL)
        return true;
    struct observation observation;
    arena_reset(&shortlist->scratch);
    return index_read(index, row, &observation, &shortlist->scratch) &&
           filter_matches(filter, &observation) &&
           (!shortlist->incident ||
            incident_includes(shortlist->incident, observation.symptom_ids)) &&
           (!shortlist->zone || concerns_zone(&observation.validation, shortlist->zone));
}

static void insert(struct shortlist *shortlist, size_t position, uint64_t row)
{
    shortlist->rows = memory_grow(shortlist->rows, &shortlist->capacity,
                                  shortlist->start + shortlist->count + 1, sizeof row);
    uint64_t *place = shortlist->rows + shortlist->start + position;
    memmove(place + 1, place, (shortlist->count++ - position) * sizeof row);
    *place = row;
}

bool shortlist_step(struct shortlist *shortlist, struct index *index, uint64_t end)
{
    const uint64_t oldest = index_span(index).first;
    const uint64_t first = MAX_OF(shortlist->scanned, oldest);
    shortlist->scanned = MIN_OF(first + ROWS_PER_STEP, end);
    for (uint64_t row = first; row < shortlist->scanned; row++) {
        if ((shortlist->has_guest && shortlist->guest == row) ||
            shortlist_chooses(shortlist, index, row))
            insert(shortlist, shortlist->count, row);
    }
    return first < shortlist->scanned;
}

void shortlist_trim(struct shortlist *shortlist, struct index *index)
{
    const size_t gone = shortlist_position(shortlist, index_span(index).first);
    shortlist->start += gone;
    shortlist->count -= gone;
    if (shortlist->start > shortlist->count) {
        memcpy(shortlist->rows, shortlist->rows + shortlist->start,
               shortlist->count * sizeof *shortlist->rows);
        shortlist->start = 0;
    }
}

void shortlist_admit(struct shortlist *shortlist, struct index *index, uint64_t row)
{
    const size_t old = shortlist_position(shortlist, shortlist->guest);
    if (shortlist->has_guest && old < shortlist->count &&
        shortlist_row(shortlist, old) == shortlist->guest) {
        uint64_t *place = shortlist->rows + shortlist->start + old;
        memmove(place, place + 1, (--shortlist->count - old) * sizeof *place);
    }
    shortlist->guest = row;
    shortlist->has_guest = !shortlist_chooses(shortlist, index, row);
    if (shortlist->has_guest && row < shortlist->scanned)
        insert(shortlist, shortlist_position(shortlist, row), row);
}
