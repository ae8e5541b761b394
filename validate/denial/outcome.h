/* What a proof's result means for its link, and the findings that say so. */
#pragma once

#include "validate/denial/prover.h"

/* `link` hangs on secure keys, and has its supports attached. */
void outcome_apply(struct prover *prover, struct proof_link *link, enum proof_result result);
/* No chain reaches `link`, and its proof would fail under any keys. */
void outcome_fail_untrusted(struct prover *prover, struct proof_link *link);
/* The zone is signed, and the denial came with no signed NSEC, NXT or NSEC3 of it. */
void outcome_no_proof(struct judge *judge, const struct denial_request *request,
                      struct proof_link *link);
