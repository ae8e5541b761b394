/* Tells the loss of the resolver's own link from the loss of the servers beyond it. */
#pragma once

#include "analyze/servfail/charge.h"

/* Takes an overdue iterative query for `zone`, which may be NULL. If the link is down, it counts
 * the query for that and returns the symptom; otherwise NULL. */
struct symptom *uplink_note_timeout(const struct failure_context *context,
                                    const struct lookup *query, const uint8_t *zone, bool credible);
/* A client got SERVFAIL through this unanswered query for `name`, so there is no need to wait for a
 * retry. */
void uplink_note_harm(const struct failure_context *context, const struct failed_exchange *failure,
                      const uint8_t *name, const struct lookup *servfail);
/* Any reply shows that the link of its receiver works. */
void uplink_note_reply(struct health *health, const struct reply *reply);
/* A lookup got by, though a query from `client` did not. True if nothing at all gets through from
 * that address, as when a resolver has an IPv6 address and no route. */
bool uplink_note_bypass(struct health *health, const struct address *client);

/* uplink-down, in no list yet, if that is why this failed; or NULL. */
struct finding *uplink_cause(const struct history *history, const struct failed_exchange *failure,
                             const struct lookup *lookup);
/* Its sentence, as a warning if lookups get by. */
struct finding *uplink_describe(const struct address *client, const struct lookup *lookup,
                                bool gets_by);
