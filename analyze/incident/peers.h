/* Compares the servers of a zone, to tell a fault of one server from a fault of the zone. */
#pragma once

#include "analyze/incident/blame.h"

/* What two servers sent this close together is taken to be of the same moment. */
#define PEER_SLACK (60 * SECOND)

/* Moves the blame for a zone's symptoms from the zone to a node or a forwarder, where that is due.
 * `zone` may be NULL. `by_id` is as blame_assign gives it. */
void peers_assign_blame(const struct zone_summary *zone, const struct symptom *const *symptoms,
                        size_t symptom_count, enum blame *by_id);
