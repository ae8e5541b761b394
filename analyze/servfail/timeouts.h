/* Follows each query until it is answered, and passes on those that are not. */
#pragma once

#include "analyze/servfail/charge.h"

/* Deals with the queries that have become overdue by `now`, or whose clients have given up. */
void timeouts_advance(const struct failure_context *context, timestamp now, struct arena *arena);
/* `next` is the event after the query, or NULL. */
void timeouts_note_query(const struct failure_context *context, const struct observation *query,
                         const struct observation *next, struct arena *arena);
/* Closes the reply's query; or if the reply is from an address that was not asked, notes that. */
void timeouts_note_reply(const struct failure_context *context, const struct reply *reply);
/* Takes an ICMP error or a first fragment, and ties it to its query. */
void timeouts_note_stand_in(const struct failure_context *context, const struct event *event,
                            struct arena *arena);
