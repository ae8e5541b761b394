/* What the diagnosis remembers of the recent past. A zeroed history is empty. */
#pragma once

#include "analyze/history/failed_exchanges.h"
#include "analyze/history/resolution_paths.h"
#include "analyze/history/signed_claims.h"

struct history {
    struct failed_exchanges failures;
    struct resolution_paths paths;
    struct signed_claims claims;
};

/* The symptoms that a response was counted for. Each may be NULL. */
struct reply_symptoms {
    struct symptom *cause;  /* its first error, or the cause of its SERVFAIL */
    struct symptom *hazard; /* its cache-hazard */
};

/* Starts to load the rows that the checks and history_note_reply will need. */
void history_prefetch(const struct history *history, const struct reply *reply);

/* Remembers the way that a response shows, and whether it may make a resolver fail. */
void history_note_reply(struct history *history, const struct reply *reply,
                        struct reply_symptoms symptoms);
