/* Which zone an authoritative server was speaking for, by the delegations that led to it. */
#pragma once

#include "analyze/history/history.h"

/* The closest delegation above the question, if it names the reply's sender; or NULL. */
const struct ns_set *history_delegation_to_sender(const struct history *history,
                                                  const struct reply *reply);
/* That delegation's zone, or else the one that the validator found; or NULL. */
const uint8_t *history_zone_of(const struct history *history, const struct reply *reply);
/* The parent's NS set for `zone`, if it is so recent that the zone is unlikely to have moved to
 * other servers since; or NULL. */
const struct ns_set *history_fresh_delegation(const struct history *history,
                                              const struct reply *reply, const uint8_t *zone);
