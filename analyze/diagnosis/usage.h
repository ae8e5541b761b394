/* Counts a response for its zone, its server and the keys that signed it. */
#pragma once

#include "analyze/diagnosis/ledger.h"
#include "analyze/diagnosis/reply.h"
#include "validate/evidence.h"

void usage_note(struct ledger *ledger, const struct reply *reply);

/* Adds what the key sets and DS sets say to the zones that the ledger has. */
void usage_add_keys(struct ledger *ledger, const struct evidence *evidence);
