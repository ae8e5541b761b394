/* The recursive queries that await a reply, oldest first. */
#pragma once

#include <sys/queue.h>

#include "analyze/trace/traced_exchange.h"
#include "base/map.h"

enum {
    OPEN_LOOKUPS_MAX = 16384, /* past it the oldest is forgotten */
};

/* How long a resolver is taken to work on a lookup that it never answers. */
#define LOOKUP_LIFE (60 * SECOND)

struct open_lookup {
    TAILQ_ENTRY(open_lookup) link;
    struct traced_exchange exchange;
};

struct open_lookups {
    TAILQ_HEAD(open_lookup_list, open_lookup) list;
    struct map by_query;
};

void open_lookups_init(struct open_lookups *lookups);
void open_lookups_free(struct open_lookups *lookups);
/* Takes every message, in order. */
void open_lookups_note(struct open_lookups *lookups, const struct observation *message);
