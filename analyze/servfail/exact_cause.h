/* Says why a server gave nothing to validate, where the capture shows more than that it did not. */
#pragma once

#include "analyze/servfail/wording.h"

/* An error that is in no list yet, or NULL. */
struct finding *step_exact_cause(const struct history *history, const struct failed_step *step,
                                 const struct lookup *lookup);
/* The symptom that such a finding, or that of step_describe, counts for. */
struct symptom *step_symptom(const struct failure_context *context, const struct failed_step *step,
                             const struct finding *finding);

/* What came back in place of the reply to a query that failed, or NULL. */
const struct sign *failure_sign(const struct history *history,
                                const struct failed_exchange *failure, enum stand_in kind);
