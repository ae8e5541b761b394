/* What a resolver has to find out to answer one question, and which of its queries serve that. */
#pragma once

#include "analyze/trace/known_names.h"
#include "analyze/trace/trace.h"

enum {
    GOALS_MAX = 128,
};

/* How a query can serve the lookup of a name and type, from the loosest to the closest. */
enum goal_fit {
    FIT_NONE,
    FIT_KEYS,      /* for the keys or DS of a zone at or above the name */
    FIT_MINIMISED, /* for an ancestor, or with a harmless type (RFC 9156 §3) */
    FIT_EXACT,
};

struct goal {
    const uint8_t *name;
    uint16_t type;
    enum step_purpose purpose;
    /* Goals of one purpose and `heading` make one group of the ladder. */
    const uint8_t *heading;
    const struct goal *parent; /* on the way to which a server's address is needed; or NULL */
    bool optional;             /* an address of a server of a zone that came with glue */
};

struct goals {
    struct goal items[GOALS_MAX]; /* the question comes first */
    size_t count;
};

/* The ancestor that a query is about: its name, without the label of "_.example." (RFC 9156 §2.3)
 * or of a trust anchor signal (RFC 8145 §5.1). */
const uint8_t *goal_name_of(const struct traced_exchange *query);
enum goal_fit goal_fit(const struct traced_exchange *query, const uint8_t *name, uint16_t type);

/* The question, its aliases, priming, and the servers of each zone on the way. A delegation that
 * was last seen before `since` counts only if it is the closest: there the resolver starts. */
void goals_derive(struct goals *goals, const struct known_names *names,
                  const struct traced_exchange *lookup, timestamp since);

struct goal_match {
    const struct goal *goal; /* or NULL */
    enum goal_fit fit;
};

/* The first goal that the query fits exactly, or else the first that it fits at all. */
struct goal_match goals_match(const struct goals *goals, const struct traced_exchange *query);
