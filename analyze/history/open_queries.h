/* The queries that await a reply, by their client's address, port and ID. A reply takes its query
 * out again, so the tables hold only what is in flight, and on healthy traffic stay in the cache.
 */
#pragma once

#include "analyze/history/attempt.h"
#include "analyze/history/recent_table.h"

enum {
    FRESH_QUERIES_MAX = 32768, /* 100,000 a second, for OVERDUE_AFTER */
    OVERDUE_QUERIES_MAX = 16384,
    QUERIES_ALIKE_MAX = 8, /* a stub may send one query to all its resolvers */
};

/* A younger query may simply be on its way. An older one may still get its reply, so nothing but a
 * failed lookup or a run of such queries makes it a timeout. */
#define OVERDUE_AFTER (300 * MILLISECOND)
/* When a stub resolver gives up on a query (RES_TIMEOUT in resolv.h). */
#define CLIENT_PATIENCE (5 * SECOND)

struct open_query {
    struct recent_row row;
    struct attempt attempt; /* its `name` is set once it is overdue */
    const uint8_t *name;
    frame_id frame;
    timestamp time;
    uint16_t client_port;
    bool is_overdue;
    bool outlived_a_lookup; /* the resolver failed the lookup that it was sent for */
};

/* Each table is in the order of sending. */
struct open_queries {
    struct recent_table fresh;
    struct recent_table overdue; /* until CLIENT_PATIENCE */
    bool has_one_unkept;         /* a fresh query that was not added, since its reply comes next */
};

void open_queries_add(struct open_queries *queries, const struct observation *query);
/* Takes out the queries that this answers. True if it came in time, so that none was overdue. */
bool open_queries_close(struct open_queries *queries, const struct reply *reply);
/* Moves a fresh query to the overdue ones, and returns it there. */
const struct open_query *open_queries_mark_overdue(struct open_queries *queries,
                                                   struct open_query *query);

/* The query of this client with this port and ID, to `server` or if that is NULL to any; or NULL.
 */
struct open_query *open_queries_find(const struct open_queries *queries,
                                     const struct address *client, uint16_t port, uint16_t id,
                                     const struct address *server);
/* For want of an ID: one of the newest queries that was sent on this flow, or NULL. */
struct open_query *open_queries_find_on(const struct open_queries *queries,
                                        const struct flow *flow);
