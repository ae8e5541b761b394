/* Ties a resolver's SERVFAIL to what went wrong behind it. */
#pragma once

#include "analyze/history/history.h"
#include "analyze/incident/symptoms.h"

enum {
    UPSTREAM_FRAMES_MAX = 16,
};

/* Gives a SERVFAIL its finding and its `upstream` frames, and counts it for its cause. Returns the
 * cause, or NULL if none was found. */
struct symptom *servfail_explain(struct history *history, struct symptoms *symptoms,
                                 const struct reply *servfail);
