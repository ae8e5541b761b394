/* Which zones a summary lists first, since it may have no room for them all. */
#pragma once

#include <stdint.h>

#include "analyze/summary/summary.h"
#include "base/arena.h"

uint64_t zone_responses(const struct zone_summary *zone);
/* Every zone of the summary: the most failures first, then the busiest, then by name. */
const struct zone_summary *const *zone_ranking(const struct summary *summary, struct arena *arena);
