#include "analyze/trace/open_lookups.h"

#include <stdlib.h>

#include "analyze/history/reply.h"
#include "base/hash.h"
#include "base/memory.h"

/* One frame may hold several queries, so the ID is a part of the key. */
struct query_key {
    frame_id frame;
    uint16_t id;
};

static uint64_t hash_of(struct query_key key)
{
    return hash_pair(key.frame, key.id, 0);
}

static bool matches(const void *item, const void *key)
{
    const struct open_lookup *lookup = item;
    const struct query_key *wanted = key;
    return lookup->exchange.query_frame == wanted->frame && lookup->exchange.id == wanted->id;
}

static void forget(struct open_lookups *lookups, struct open_lookup *lookup)
{
    map_remove(&lookups->by_query,
               hash_of((struct query_key){lookup->exchange.query_frame, lookup->exchange.id}),
               lookup);
    TAILQ_REMOVE(&lookups->list, lookup, link);
    free(lookup);
}

static void add(struct open_lookups *lookups, const struct observation *query)
{
    struct open_lookup *lookup = memory_alloc(sizeof *lookup);
    traced_exchange_begin(&lookup->exchange, query);
    TAILQ_INSERT_TAIL(&lookups->list, lookup, link);
    map_insert(&lookups->by_query,
               hash_of((struct query_key){query->event.frame, lookup->exchange.id}), lookup);
}

void open_lookups_init(struct open_lookups *lookups)
{
    *lookups = (struct open_lookups){0};
    TAILQ_INIT(&lookups->list);
}

void open_lookups_free(struct open_lookups *lookups)
{
    size_t cursor = 0;
    for (void *lookup; (lookup = map_next(&lookups->by_query, &cursor)) != NULL;)
        free(lookup);
    map_free(&lookups->by_query);
}

void open_lookups_note(struct open_lookups *lookups, const struct observation *message)
{
    if (observation_is_response(message)) {
        const struct query_key key = {message->pairing.query_frame, message->message.id};
        struct open_lookup *answered = map_find(&lookups->by_query, hash_of(key), matches, &key);
        if (answered != NULL)
            forget(lookups, answered);
    } else if (is_lookup(message) && (message->message.flags & FLAG_RD) != 0 &&
               message->pairing.state != PAIRING_RETRY) {
        if (lookups->by_query.count == OPEN_LOOKUPS_MAX)
            forget(lookups, TAILQ_FIRST(&lookups->list));
        add(lookups, message);
    }
}
