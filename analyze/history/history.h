/* What the diagnosis remembers of the recent past. */
#pragma once

#include "analyze/history/aliases.h"
#include "analyze/history/apex_claims.h"
#include "analyze/history/delegations.h"
#include "analyze/history/failed_exchanges.h"
#include "analyze/history/good_answers.h"
#include "analyze/history/paths.h"
#include "analyze/history/server_claims.h"
#include "analyze/history/signed_claims.h"

struct history {
    struct failed_exchanges failures;
    struct aliases aliases;
    struct delegations delegations;
    struct good_answers answers;
    struct recent_table paths; /* of struct path */
    struct signed_claims claims;
    struct server_claims servers_said;
    struct apex_claims apexes;
};

/* `history` must be zeroed. */
void history_init(struct history *history);
void history_free(struct history *history);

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
