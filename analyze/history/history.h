/* What the diagnosis remembers of the recent past. */
#pragma once

#include "analyze/history/aliases.h"
#include "analyze/history/apex_claims.h"
#include "analyze/history/delegations.h"
#include "analyze/history/dns64_prefixes.h"
#include "analyze/history/failed_exchanges.h"
#include "analyze/history/good_answers.h"
#include "analyze/history/health.h"
#include "analyze/history/open_queries.h"
#include "analyze/history/paths.h"
#include "analyze/history/server_claims.h"
#include "analyze/history/signed_claims.h"
#include "analyze/pairing/outlook.h"
#include "base/address_set.h"

struct history {
    const struct outlook *outlook; /* and what it knows of the future */
    struct open_queries queries;
    struct failed_exchanges failures;
    struct health health;
    struct aliases aliases;
    struct delegations delegations;
    struct good_answers answers;
    struct recent_table paths; /* of struct path */
    struct signed_claims claims;
    struct dns64_prefixes dns64;
    const struct address_set *validating_resolvers; /* of the whole capture: see struct survey */
    struct server_claims servers_said;
    struct apex_claims apexes;
};

/* `history` must be zeroed. */
void history_init(struct history *history);
void history_free(struct history *history);
/* Lets go of the symptoms that the summary's table has dropped. Every row that points to a symptom
 * must be covered here. */
void history_forget_vacant(struct history *history);

/* Starts to load the rows that the checks and history_note_reply will need. */
void history_prefetch(const struct history *history, const struct reply *reply);

/* Remembers what a response says. See servfail/remember.h for how it fared. */
void history_note_reply(struct history *history, const struct reply *reply);
/* Forgets old failures, so that healthy traffic finds their tables empty again. */
void history_expire(struct history *history, timestamp now);
