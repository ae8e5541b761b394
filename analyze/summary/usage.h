/* Counts a response for its zone, its server and the keys that signed it. */
#pragma once

#include "analyze/history/reply.h"
#include "analyze/summary/summary_tables.h"
#include "validate/evidence.h"

/* `zone` is the row of the reply's zone, or NULL. */
void usage_note(struct summary_tables *tables, struct zone_summary *zone,
                const struct reply *reply);

/* Adds what the key sets and DS sets say to the zones that are in the tables. */
void usage_add_keys(struct summary_tables *tables, const struct evidence *evidence);
