/* Which names a fetch must build a chain of trust for. */
#pragma once

#include "analyze/fetch/plan.h"
#include "analyze/observation.h"

/* Takes any message of the capture. With `answers`, a question that was answered without DO is
 * queued to be asked again. */
void targets_add_observed(struct plan *plan, const struct observation *observation, bool answers);
/* Takes the reply to such a question, whose signatures name the zones. */
void targets_add_signers(struct plan *plan, const struct message *reply, timestamp asked);
