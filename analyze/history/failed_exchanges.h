/* Exchanges that went wrong, by name and by zone. */
#pragma once

#include "analyze/history/attempt.h"
#include "analyze/history/recent_table.h"

/* Three tables, so that a flood in one cannot push the others out. */
enum failure_table {
    FAILURES_ITERATIVE,
    FAILURES_RECURSIVE,
    FAILURES_OF_ZONES,
    FAILURE_TABLES,
};

enum {
    ITERATIVE_FAILURES_MAX = 32768,
    RECURSIVE_FAILURES_MAX = 16384,
    ZONE_FAILURES_MAX = 8192,
    FAILURES_ALIKE_MAX = 16, /* of one name, in one table */
    FAILURE_FRAMES_MAX = 4,
};

/* Resolvers hold failures and dead servers for up to this long (Unbound's infra-host-ttl). */
#define FAILURE_LIFE (900 * SECOND)

/* Of several behind one SERVFAIL, a later kind is the likelier cause. */
enum failure_kind {
    FAILURE_UNANSWERED,
    FAILURE_ERROR,
    FAILURE_TRUNCATED,
    FAILURE_HAZARD, /* valid, but not for a cache that holds older keys */
    FAILURE_BOGUS,
    /* These two are a resolver's word, and no exchange behind a SERVFAIL. */
    FAILURE_BLOCKED,    /* on purpose */
    FAILURE_DISTRUSTED, /* it fails the zone's answers, and the capture cannot tell why */
    FAILURE_KINDS,
};

/* What a server's reply showed to be wrong with it, beyond its code. */
enum failure_reason {
    REASON_NONE,
    REASON_LAME,
    REASON_EDNS,
    REASON_SIZE, /* it is truncated because a larger reply was lost */
};

/* Repeats of one attempt share a failure. */
struct failed_exchange {
    struct recent_row row;
    struct attempt attempt;
    timestamp first;
    timestamp last;
    frame_id frames[FAILURE_FRAMES_MAX]; /* the first, and the latest */
    struct symptom *symptom;             /* that it counts for, or NULL if it has harmed no one */
    struct symptom *warning;             /* that its reply counted for, or NULL */
    uint64_t health;                     /* the key of the zone_health that it counted for, or 0 */
    uint32_t count;
    int32_t ede; /* of an error or a block, or EDE_NONE */
    uint16_t rcode;
    uint8_t kind;   /* enum failure_kind */
    uint8_t reason; /* enum failure_reason */
    uint8_t frame_count;
    bool whole_zone; /* `name` is a zone, and every name in it fails */
    bool of_keys;    /* it does so through the zone's key set or DS set */
    bool any_type;   /* the name's CNAME fails */
    bool overcome;   /* the question was answered after all, by a retry */
};

struct failed_exchanges {
    struct recent_table tables[FAILURE_TABLES];
    /* When each kind was last added, so that on healthy traffic a check need not search. */
    timestamp latest[FAILURE_KINDS];
    timestamp forgotten; /* the time of the latest failure that found no room, or 0 */
};

/* The failures of one name. Adding a failure ends the life of the pointers. */
struct failure_list {
    struct failed_exchange *items[FAILURE_TABLES * FAILURES_ALIKE_MAX];
    size_t count;
};

/* A failure of this kind that happened once, for failed_exchanges_add. */
struct failed_exchange failure_of(const struct lookup *lookup, enum failure_kind kind);

/* The last query of an unanswered failure, which was for `name`. */
struct lookup failure_as_timeout(const struct failed_exchange *failure, const uint8_t *name,
                                 timestamp now, struct arena *arena);

static inline frame_id failure_last_frame(const struct failed_exchange *failure)
{
    return failure->frames[failure->frame_count - 1];
}

/* The server gave nothing to validate. */
static inline bool failure_is_unreachable(const struct failed_exchange *failure)
{
    return failure->kind <= FAILURE_TRUNCATED;
}

/* Adds it, or adds it to the one that it repeats. Returns the row. */
struct failed_exchange *failed_exchanges_add(struct failed_exchanges *failures,
                                             const struct failed_exchange *added);
/* Adds a copy that stands for every name in `zone`. */
void failed_exchanges_add_for_zone(struct failed_exchanges *failures,
                                   const struct failed_exchange *failure, const uint8_t *zone);
/* Takes back a failure that a later reply has shown to be none. */
void failed_exchanges_withdraw(struct failed_exchanges *failures, const struct attempt *attempt,
                               enum failure_kind kind);
/* Forgets what is older than FAILURE_LIFE. */
void failed_exchanges_expire(struct failed_exchanges *failures, timestamp now);

/* NULL if it holds none. */
struct failed_exchange *failed_exchanges_find(const struct failed_exchanges *failures,
                                              const struct attempt *attempt,
                                              enum failure_kind kind);
void failed_exchanges_list(const struct failed_exchanges *failures, uint64_t name,
                           struct failure_list *list);
/* The latest failure of this kind, for `name` and the reply's type, that the reply's sender may
 * have met upstream; or NULL. */
const struct failed_exchange *failed_exchanges_behind(const struct failed_exchanges *failures,
                                                      const struct reply *reply, uint64_t name,
                                                      enum failure_kind kind, timestamp since);
