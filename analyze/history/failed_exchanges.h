/* Exchanges that went wrong, by name, and the queries that may yet go unanswered. Tables are of a
 * fixed size and indexed by name_key, so what is forgotten is the same in every run. A zeroed
 * `struct failed_exchanges` is empty. */
#pragma once

#include "analyze/history/reply.h"

enum {
    PENDING_SLOTS = 2048,
    FAILURE_SETS = 2048,
    FAILURE_WAYS = 8, /* failures of one name */
    FAILURE_FRAMES_MAX = 8,
};

/* Resolvers hold failures and dead servers for up to this long (Unbound's infra-host-ttl). */
#define FAILURE_LIFE (900 * SECOND)

enum failure_kind {
    FAILURE_NONE,
    FAILURE_UNANSWERED,
    FAILURE_ERROR,
    FAILURE_TRUNCATED,
    FAILURE_HAZARD, /* valid, but not for a cache that holds older keys */
    FAILURE_BOGUS,
    FAILURE_BLOCKED, /* by a resolver, on purpose */
};

/* One question, from one client to one server. */
struct attempt {
    uint64_t name; /* name_key */
    struct address client;
    struct address server;
    uint16_t server_port;
    uint16_t type;
    uint16_t udp_size; /* that a UDP query offered */
    bool recursion_desired;
    struct log_note log;
};

/* Repeats of one attempt share a failure. */
struct failed_exchange {
    struct attempt attempt;
    enum failure_kind kind;
    bool whole_zone; /* `name` is a zone, and every name in it fails */
    bool any_type;   /* the name's CNAME fails */
    uint8_t frame_count;
    uint16_t rcode;
    int32_t ede; /* of an error or a block, or EDE_NONE */
    timestamp first;
    timestamp last;
    frame_id frames[FAILURE_FRAMES_MAX]; /* the latest */
    struct symptom *symptom;             /* that it counts for, or NULL if it has harmed no one */
};

struct pending_query {
    struct attempt attempt;
    frame_id frame;
    timestamp time;
};

struct failed_exchanges {
    struct pending_query pending[PENDING_SLOTS]; /* by frame */
    uint64_t waiting[PENDING_SLOTS / 64];
    struct failed_exchange sets[FAILURE_SETS][FAILURE_WAYS];
    /* When each kind was last added, so that on healthy traffic a check need not search. */
    timestamp latest[FAILURE_BLOCKED + 1];
    uint64_t dropped;
};

struct attempt attempt_of(const struct observation *observation, uint64_t name);
/* The same client, server and question. */
bool attempt_equal(const struct attempt *a, const struct attempt *b);

/* Whether this attempt is known to come from the resolver that sent the response. */
bool attempt_is_senders(const struct attempt *attempt, const struct observation *response);
/* Whether a resolver may have made this attempt, at this time, to give this response. */
bool attempt_may_be_behind(const struct attempt *attempt, timestamp time,
                           const struct observation *response);
/* When the client asked for this response, as far as can be told. */
timestamp time_of_asking(const struct observation *response);

static inline frame_id failure_last_frame(const struct failed_exchange *failure)
{
    return failure->frames[failure->frame_count - 1];
}

static inline struct node failure_server(const struct failed_exchange *failure)
{
    return (struct node){failure->attempt.server, failure->attempt.recursion_desired, ""};
}

/* The server gave nothing to validate. */
static inline bool failure_is_unreachable(const struct failed_exchange *failure)
{
    return failure->kind <= FAILURE_TRUNCATED;
}

/* Starts to load what failed_exchanges_note_query will need. */
void failed_exchanges_prefetch(const struct failed_exchanges *failures,
                               const struct observation *query);
void failed_exchanges_note_query(struct failed_exchanges *failures,
                                 const struct observation *query);
/* Takes the query that this answers off the list, and a truncation that it follows. */
void failed_exchanges_note_reply(struct failed_exchanges *failures, const struct reply *reply);
/* Makes a failure of every query that is still waiting. A late reply withdraws it. */
void failed_exchanges_settle(struct failed_exchanges *failures);

/* Adds it, or adds its frames and its last time to the one that it repeats. */
void failed_exchanges_add(struct failed_exchanges *failures, const struct failed_exchange *news);
/* Adds a copy that stands for every name in `zone`. */
void failed_exchanges_add_for_zone(struct failed_exchanges *failures,
                                   const struct failed_exchange *failure, const uint8_t *zone);
/* The latest failure of this kind, for `name` and the reply's type, that the reply's sender may
 * have met upstream; or NULL. */
const struct failed_exchange *failed_exchanges_behind(struct failed_exchanges *failures,
                                                      const struct reply *reply, uint64_t name,
                                                      enum failure_kind kind, timestamp since);
/* The FAILURE_WAYS places where the failures of this name are, among those of others. */
struct failed_exchange *failed_exchanges_of(struct failed_exchanges *failures, uint64_t name);
