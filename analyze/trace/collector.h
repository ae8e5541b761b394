/* Keeps, from all the messages around one lookup, the exchanges that may have been made for it. */
#pragma once

#include "analyze/trace/known_names.h"
#include "analyze/trace/open_lookups.h"

enum {
    CANDIDATES_MAX = 1024,
};

/* An exchange about a name that the lookup may have led to. */
struct candidate {
    struct traced_exchange exchange;
    /* Another client's open lookup that could have led to it too, or FRAME_NONE. */
    frame_id rival;
    bool rival_is_exact; /* that client asked this very question */
    bool for_own_client; /* such a lookup, or one like ours, was sent to this query's sender */
    bool taken;          /* as a step */
};

struct collector {
    struct traced_exchange subject;
    bool has_client; /* the subject is a client's exchange, and not one made upstream */
    struct known_names names;
    struct candidate *candidates; /* in the order of the capture */
    size_t count;
    size_t capacity;
    size_t foreign_count;      /* recursive queries of other hosts among them */
    uint64_t upstream_queries; /* of any name, while the client waited */
    bool shows_upstream;       /* at any time */
    bool cut;
    struct arena arena;
};

struct collector *collector_create(const struct traced_exchange *subject);
void collector_destroy(struct collector *collector);

/* First reading. Returns true while the subject's reply may still come. */
bool collector_await_reply(struct collector *collector, const struct observation *message);

/* Second reading. `lookups` are those that were open before this message. */
void collector_add(struct collector *collector, const struct observation *message,
                   const struct open_lookups *lookups);
/* Whether a message of this time, or a later one, can add an exchange or a reply. */
bool collector_wants(const struct collector *collector, timestamp time);
/* The earliest time of an exchange that it keeps. */
timestamp collector_start(const struct collector *collector);

/* Whether it is a client's exchange, and the time of its query is known. */
static inline bool shows_clients_query(const struct traced_exchange *lookup)
{
    return lookup->recursive && lookup->query_frame != FRAME_NONE;
}

/* Whether the exchange is sent to the same service as `lookup`, and so is one of its clients'. */
bool asks_same_resolver(const struct traced_exchange *exchange,
                        const struct traced_exchange *lookup);
