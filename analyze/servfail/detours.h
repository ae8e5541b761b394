/* Follows the lookups that got by after a server failed them: such a failure is no outage, but a
 * server that causes them again and again gets a warning, with the delay that it cost. */
#pragma once

#include "analyze/servfail/charge.h"

/* Takes an answer or a referral, and marks the failures of the same question as overcome. */
void detours_note_answer(const struct failure_context *context, const struct reply *reply);
/* For a query that has only now become overdue: whether its question has been answered already. */
bool detours_note_early_answer(const struct failure_context *context,
                               const struct failed_exchange *failure, const struct lookup *query);
