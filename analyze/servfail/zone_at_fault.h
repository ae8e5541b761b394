/* Works out which zone a server was asked about. A query does not say, and a server that fails
 * sends no SOA or signature that would. Each result is a suffix of the name, or NULL if the capture
 * does not show it. */
#pragma once

#include "analyze/servfail/charge.h"
#include "analyze/servfail/servfail_search.h"

/* For an attempt at `name`, made at `time`. */
const uint8_t *zone_asked(const struct failure_context *context, const struct attempt *attempt,
                          const uint8_t *name, timestamp time);
/* Also looks at the other servers that failed the same question. */
const uint8_t *suspect_zone(const struct failure_context *context,
                            const struct servfail_search *search, const struct suspect *suspect);
/* The zone that all the names which one server failed point to. */
const uint8_t *zone_of_names(const struct failure_context *context,
                             const struct zone_health *of_server);
/* The closest zone at or above the name that has been seen at all, other than a top-level one. */
const uint8_t *zone_seen_above(const struct failure_context *context, const uint8_t *name,
                               timestamp now);
