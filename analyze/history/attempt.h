/* Who asked whom what, and which upstream exchanges may belong to a client's lookup. */
#pragma once

#include "analyze/history/reply.h"

/* One question, from one client to one server. */
struct attempt {
    uint64_t name; /* attempt_key */
    struct address client;
    struct address server;
    uint16_t server_port;
    uint16_t type;
    uint16_t udp_size; /* that a UDP query offered */
    bool recursion_desired;
    bool checking_disabled;
    bool dnssec_ok;
    struct log_note log;
};

/* A question, and what became of it. */
struct lookup {
    struct attempt attempt;
    const uint8_t *name;
    timestamp asked; /* as far as can be told */
    timestamp now;
    frame_id frame;            /* of the reply, or else of the query */
    const struct reply *reply; /* NULL if the query timed out */
    struct arena *arena;
};

/* A resolver that minimises names may ask for "_.zone" in the zone's stead, so that name has the
 * zone's key. `key` is the name's name_key. */
static inline uint64_t attempt_key(const uint8_t *name, uint64_t key)
{
    return name[0] == 1 && name[1] == '_' ? name_key(name_parent(name)) : key;
}

/* Leaves `name` at 0, since most queries are answered before anyone needs it. */
struct attempt attempt_of_query(const struct observation *query);
/* The reply must have a question. */
struct attempt attempt_of_reply(const struct reply *reply);
struct lookup lookup_of_reply(const struct reply *reply);

/* The same client, server and question. */
bool attempt_equal(const struct attempt *a, const struct attempt *b);
/* Whether this attempt is known to come from the resolver that was asked. */
bool attempt_is_resolvers(const struct attempt *attempt, const struct lookup *lookup);
/* Whether that resolver may have made this attempt, at this time, for this lookup. */
bool attempt_may_be_behind(const struct attempt *attempt, timestamp time,
                           const struct lookup *lookup);

static inline struct node attempt_server(const struct attempt *attempt)
{
    return (struct node){attempt->server, attempt->recursion_desired, ""};
}
