/* Works out which zone a server was asked about. A query does not say, and a server that fails
 * sends no SOA or signature that would. */
#pragma once

#include "analyze/servfail/servfail_search.h"
#include "analyze/summary/summary_tables.h"

/* NULL if the capture does not show it. */
const uint8_t *suspect_zone(const struct history *history, const struct summary_tables *tables,
                            const struct servfail_search *search, const struct suspect *suspect);
