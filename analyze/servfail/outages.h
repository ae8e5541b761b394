/* Finds the zones whose servers all keep failing, and the servers that fail among working ones. It
 * needs no SERVFAIL, and no client's side at all. */
#pragma once

#include "analyze/servfail/charge.h"

/* Takes an iterative query that is overdue, got an error, or needs TCP in vain, and adds it to the
 * history. `harmed_a_client`: a resolver gave up on a lookup while it was in flight. */
void outages_note_failure(const struct failure_context *context, const struct lookup *lookup,
                          const struct failed_exchange *failure, bool harmed_a_client);
/* Takes a recursive query that its client has given up on, with no cause to be found upstream. */
void outages_note_ignored(const struct failure_context *context, const struct lookup *query);
/* Takes a reply that shows its sender to work. */
void outages_note_service(const struct failure_context *context, const struct reply *reply);
