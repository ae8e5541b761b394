/* The rows of the index that the list shows. They are found a step at a time, so that the screen
 * stays alive. A zeroed shortlist chooses every response. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/index/index.h"
#include "analyze/summary/summary.h"
#include "ui/filter.h"

struct shortlist {
    /* Call shortlist_restart after changing any of these four. */
    struct filter filter;
    bool queries;
    const struct incident *incident; /* or NULL */
    const uint8_t *zone;             /* or NULL */

    bool has_guest; /* a row that is not chosen, but shown because a link led to it */
    uint64_t guest;
    uint64_t scanned; /* the next row to look at */
    uint64_t *rows;   /* rising; those before `start` are forgotten */
    size_t start;
    size_t count;
    size_t capacity;
    struct arena scratch;
};

void shortlist_restart(struct shortlist *shortlist);
void shortlist_free(struct shortlist *shortlist);

/* Looks at some more of the rows before `end`. Returns false if there were none. */
bool shortlist_step(struct shortlist *shortlist, struct index *index, uint64_t end);
/* Drops the rows that the index has forgotten. */
void shortlist_trim(struct shortlist *shortlist, struct index *index);
/* Whether the row passes the filter. The guest row does not. */
bool shortlist_chooses(struct shortlist *shortlist, struct index *index, uint64_t row);
/* Shows this row as the guest if the filter hides it. The previous guest is hidden again. */
void shortlist_admit(struct shortlist *shortlist, struct index *index, uint64_t row);

/* `position` is below `count`. */
uint64_t shortlist_row(const struct shortlist *shortlist, size_t position);
/* Of this row or the next one shown; `count` if there is none. */
size_t shortlist_position(const struct shortlist *shortlist, uint64_t row);
