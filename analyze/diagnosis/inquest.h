/* Searches the recent troubles for those behind a resolver's SERVFAIL. */
#pragma once

#include "analyze/diagnosis/trail.h"
#include "analyze/diagnosis/troubles.h"

enum {
    INQUEST_ALIASES_MAX = 12,
    INQUEST_SUSPECTS_MAX = 64,
};

enum route {
    ROUTE_NAME_SERVER, /* on the way to a name server's address */
    ROUTE_ABOVE,       /* at an ancestor of the name, or for another type */
    ROUTE_DIRECT,
};

enum timing {
    TIMING_NONE,
    TIMING_DOUBTFUL, /* made good since, or not given time to be answered */
    TIMING_EARLIER,  /* before the client asked, so the resolver remembered it */
    TIMING_DURING,
};

struct suspect {
    struct trouble *trouble;
    const uint8_t *name;   /* the trouble's */
    const uint8_t *target; /* what was being resolved: the question's name, an alias or a server */
    enum route route;
    enum timing timing;
    bool own_address; /* the resolver asked from the address that it answers on */
};

struct inquest {
    struct suspect suspects[INQUEST_SUSPECTS_MAX];
    size_t count;
    const struct suspect *likeliest; /* or NULL */
    timestamp asked;                 /* when the client did */
    const uint8_t *final_name;       /* that the aliases lead to */
    bool endless;                    /* they go on from there */
};

void inquest_hold(struct inquest *inquest, const struct reply *servfail, struct troubles *troubles,
                  const struct trail *trail);

/* The likeliest of the suspects that count for `cause` at first hand, and not by a SERVFAIL that
 * was passed on. NULL if there is none. */
const struct suspect *inquest_origin(const struct inquest *inquest, const struct symptom *cause);
