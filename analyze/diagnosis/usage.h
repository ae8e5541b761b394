/* Counts a response for its zone, its server and the keys that signed it. */
#pragma once

#include "analyze/diagnosis/ledger.h"
#include "analyze/diagnosis/reply.h"
#include "validate/evidence.h"

/* `zone` is the row of the reply's zone, or NULL. */
void usage_note(struct ledger *ledger, struct zone_summary *zone, const struct reply *reply);

/* Adds what the key sets and DS sets say to the zones that the ledger has. */
void usage_add_keys(struct ledger *ledger, const struct evidence *evidence);
