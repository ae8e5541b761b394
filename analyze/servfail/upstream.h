/* Ties a resolver's SERVFAIL to what went wrong behind it. */
#pragma once

#include "analyze/incident/symptoms.h"
#include "analyze/servfail/servfail_search.h"

enum {
    UPSTREAM_FRAMES_MAX = 16,
};

/* A zeroed one is empty. */
struct upstream {
    struct failed_exchanges failures;
    struct resolution_paths paths;
};

/* Raises large-reply-lost. Call it before failed_exchanges_note_reply. */
void upstream_check_size(struct upstream *upstream, const struct reply *reply);

/* Gives a SERVFAIL its finding and its `upstream` frames, and counts it for its cause. Returns the
 * cause, or NULL if none was found. */
struct symptom *upstream_explain(struct upstream *upstream, struct symptoms *symptoms,
                                 const struct reply *servfail);

/* Remembers the way that a response shows, and whether it may make a resolver fail. */
void upstream_note_reply(struct upstream *upstream, const struct reply *reply, struct noted noted);
