/* Puts a failed upstream exchange into words. */
#pragma once

#include "analyze/servfail/servfail_search.h"

/* The finding that the SERVFAIL gets for this suspect, as yet without frames. `zone` may be NULL.
 */
struct finding *suspect_describe(const struct history *history, const struct suspect *suspect,
                                 const uint8_t *zone, const struct reply *servfail);
