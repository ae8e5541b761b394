/* What the checks for a resolver's own answers share: blocked, dns64 and answer-rewritten. Rule 8
 * of docs/verdicts.md: a resolver's policy is no fault of a zone. */
#pragma once

#include "analyze/history/history.h"

/* The first part of the response that lacks its proof, or NULL. NULL too if a signed part fails: no
 * policy explains that. */
const struct proof_link *own_answer_part(const struct reply *reply);

/* Whether the resolver was itself given this answer without signatures, and only passed it on. */
bool own_answer_came_from_upstream(const struct reply *reply, struct history *history);

/* The last good answer for this type at the end of the response's aliases, or else for its
 * question; NULL if there is none since `since`. */
const struct good_answer *own_answer_original(const struct reply *reply,
                                              const struct history *history, uint16_t type,
                                              timestamp since);

enum certainty {
    CERTAINTY_INFERRED, /* a forgery would look the same, so `bogus` stands */
    CERTAINTY_SHOWN,    /* the response itself shows it, so there is nothing to validate */
};

/* Takes back what the response's findings said against any zone, and sets TRAIT_BLOCKED. */
void own_answer_charge_resolver(struct reply *reply, enum certainty certainty);
