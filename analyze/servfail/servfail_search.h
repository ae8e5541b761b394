/* Searches the recent failures for those behind a client's failed lookup. */
#pragma once

#include "analyze/history/history.h"

enum {
    SERVFAIL_SEARCH_ALIASES_MAX = 12,
    SERVFAIL_SEARCH_SUSPECTS_MAX = 64,
};

/* How a failed question relates to the client's, from the loosest to the closest. */
enum route {
    ROUTE_NAME_SERVER, /* on the way to a name server's address */
    ROUTE_ABOVE,       /* at an ancestor of the name, or for another type */
    ROUTE_DIRECT,
};

/* When it failed, from the least to the most telling. */
enum timing {
    TIMING_NONE,
    TIMING_DOUBTFUL, /* answered since */
    TIMING_EARLIER,  /* before the client asked, so the resolver remembered it */
    TIMING_DURING,
};

/* A failed exchange that may be why the client got SERVFAIL. */
struct suspect {
    struct failed_exchange *failure;
    const uint8_t *name;   /* the failure's */
    const uint8_t *target; /* what was being resolved: the question's name, an alias or a server */
    enum route route;
    enum timing timing;
    bool own_address; /* the resolver asked from the address that it answers on */
};

struct servfail_search {
    struct suspect suspects[SERVFAIL_SEARCH_SUSPECTS_MAX];
    size_t count;
    const struct suspect *likeliest; /* or NULL */
    const uint8_t *final_name;       /* that the aliases lead to */
    bool endless;                    /* the aliases loop, or are too many to follow */
};

void servfail_search_run(struct servfail_search *search, const struct lookup *lookup,
                         const struct history *history);

/* The likeliest of the suspects that count for `cause` at first hand, and not by a SERVFAIL that
 * was passed on. NULL if there is none. */
const struct suspect *servfail_search_origin(const struct servfail_search *search,
                                             const struct symptom *cause);

/* Whether the server gave nothing to validate by its own fault, and did not pass a failure on. */
bool failure_is_servers_own(const struct failed_exchange *failure);
/* Whether `other` is the same question at any server, which failed in the same resolution. */
bool suspect_is_sibling(const struct suspect *other, const struct suspect *likeliest);
