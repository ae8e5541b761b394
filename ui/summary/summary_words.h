/* The words that stand for enum values in the summary's JSON. They belong to its format, so they
 * do not follow what is shown on screen. */
#pragma once

#include "analyze/summary/summary.h"

extern const char *const summary_link_kinds[LINK_DENIAL + 1];
extern const char *const summary_link_statuses[LINK_UNTRUSTED + 1];

/* An object of counts, with a key for each value of an enum. */
struct summary_counts {
    const char *name;
    size_t offset; /* of the array, in the struct that holds it */
    size_t count;
    void (*print_key)(struct text *out, size_t index);
    bool sparse; /* counts of 0 are left out */
};

/* Those of struct totals. */
extern const struct summary_counts summary_counts[];
extern const size_t summary_counts_size;
/* For the verdicts of a zone. */
extern const struct summary_counts summary_zone_verdicts;
/* For the codes of a server. */
extern const struct summary_counts summary_server_rcodes;
