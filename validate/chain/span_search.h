/* Looks names up among the NSEC and NSEC3 records that the evidence has of one zone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "validate/judge.h"

enum {
    /* Spans of different times overlap, so the nearest owner may not have the one in force. */
    SPAN_OWNERS_TRIED = 4,
};

/* The log's secure version that is in force, or with `fall_back` one that is not; or NULL. `log`
 * may be NULL. */
const struct proof_link *span_authentic(struct judge *judge, const struct sighting_log *log,
                                        bool fall_back);
/* False if the span is no NSEC3, or too costly a one. */
bool span_parameters(const struct judge *judge, const struct sighting_log *log,
                     struct nsec3 *parameters);
/* The owner of the NSEC3 that would match the name. False at a work limit. */
bool span_hashed_owner(struct judge *judge, const struct span_list *list,
                       const struct nsec3 *parameters, const uint8_t *name, uint8_t *owner);

/* Only a span whose owner sorts at or before a name can match or cover it (RFC 4034 §6.1). This is
 * the one `back` places before the name's span_list_rank. Going round to the end reaches the last
 * NSEC3, whose span wraps. */
static inline const struct sighting_log *span_before(const struct span_list *list, size_t rank,
                                                     size_t back)
{
    return list->logs[(rank + list->count - back) % list->count];
}
