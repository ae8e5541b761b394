/* One resolver's part in a lookup. A forwarder and the resolver behind it are a hop each. */
#pragma once

#include "analyze/trace/collector.h"
#include "analyze/trace/goals.h"

/* The longest that a resolver is taken to wait before it tries again. */
#define RETRY_WAIT (15 * SECOND)

/* A candidate that serves one of the hop's goals. */
struct hop_query {
    struct candidate *candidate;
    const struct traced_exchange *exchange;
    struct goal_match match;
    bool doubtful;
};

struct hop {
    const struct traced_exchange *lookup; /* what the resolver was asked */
    bool has_client;                      /* if not, `lookup` is one of its own queries */
    timestamp from;
    timestamp until;
    struct goals goals;
    struct hop_query *queries; /* by time */
    size_t count;
};

/* The candidates that the resolver sent for `lookup`, among those not yet taken. If `lookup` has
 * no reply, they end by `until`. The result lives as long as the collector. */
struct hop *hop_find(struct collector *collector, const struct traced_exchange *lookup,
                     timestamp until);

/* The stages of hop_find, each of which drops queries. */

/* Keeps those that this resolver sent. */
void hop_keep_own_senders(struct hop *hop);
/* Sets `from` and `until` where the client's messages do not, and keeps the queries between. */
void hop_keep_span(struct hop *hop);
/* Drops those that another lookup explains better, and marks those that it explains as well. */
void hop_drop_others_queries(struct hop *hop);

/* Keeps the queries for which `keeps` is true. It may change the one that it is given, and sees
 * the hop as it was before. */
void hop_filter(struct hop *hop,
                bool (*keeps)(const struct hop *hop, struct hop_query *query, const void *context),
                const void *context);
