/* The display filter, applied to a summary: it keeps the incidents, warnings, zones and servers
 * that some message which passed belongs to. The counts in them stay whole. */
#pragma once

#include <stdint.h>

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/arena.h"
#include "base/map.h"

/* A zeroed one holds no message. */
struct selection {
    uint64_t responses;
    struct map id_sets; /* the distinct `symptom_ids` of the messages */
    struct map zones;
    struct map servers; /* of addresses */
    bool full;          /* a table has overflowed, so nothing can be ruled out */
    struct arena arena;
};

void selection_add(struct selection *selection, const struct observation *observation);
/* Points the lists of `summary`, which must be a copy, at shorter ones that `selection` owns. */
void selection_narrow(struct selection *selection, struct summary *summary);
void selection_free(struct selection *selection);
