/* Ties a client's failed lookup to what went wrong behind it. */
#pragma once

#include "analyze/servfail/charge.h"

enum {
    UPSTREAM_FRAMES_MAX = 16,
};

/* Gives a SERVFAIL its finding and its `upstream` frames, and counts it for its cause. Returns the
 * cause, or NULL if none was found. */
struct symptom *servfail_explain(const struct failure_context *context, const struct reply *reply);

/* For a recursive query that its client has given up on: whether anything upstream explains that.
 * It is counted for a cause that is certain. */
bool timeout_explain(const struct failure_context *context, const struct lookup *query);
