#include "analyze/pairing/early_replies.h"

#include "base/hash.h"

static bool has_frame(const void *item, const void *key)
{
    return ((const struct early_reply *)item)->frame == ((const struct early_reply *)key)->frame;
}

/* One TCP segment may hold many replies. */
static bool has_frame_and_id(const void *item, const void *key)
{
    return has_frame(item, key) &&
           ((const struct early_reply *)item)->id == ((const struct early_reply *)key)->id;
}

void early_replies_add(struct early_replies *table, const struct early_reply *reply)
{
    if (table->map.count < MAX_EARLY_REPLIES)
        map_insert(&table->map, hash_number(reply->frame, 0),
                   arena_copy(&table->arena, reply, sizeof *reply));
    else
        table->overflowed = true;
}

bool early_replies_may_hold(const struct early_replies *table, frame_id frame)
{
    const struct early_reply key = {.frame = frame};
    return table->overflowed || map_find(&table->map, hash_number(frame, 0), has_frame, &key);
}

void early_replies_complete(const struct early_replies *table, struct observation *response)
{
    const struct early_reply key = {.frame = response->event.frame, .id = response->message.id};
    const struct early_reply *early =
        map_find(&table->map, hash_number(key.frame, 0), has_frame_and_id, &key);
    if (early == NULL) {
        if (table->overflowed)
            response->pairing.state = PAIRING_NONE;
        return;
    }
    response->pairing.state = PAIRING_MATCHED;
    response->pairing.query_frame = early->query_frame;
    response->pairing.query_time = early->query_time;
    response->exchange.matched = true;
    response->exchange.query_flags = early->query_flags;
    response->exchange.query_dnssec_ok = early->query_dnssec_ok;
}

void early_replies_free(struct early_replies *table)
{
    map_free(&table->map);
    arena_free(&table->arena);
}
