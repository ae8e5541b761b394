/* A bounded table of connections or datagrams, which lets go of the least recently used first.
 * An entry is taken out to be worked on, and put back afterwards. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/map.h"
#include "base/timestamp.h"

/* Has no padding, so that it can be hashed and compared whole. */
struct flow_key {
    struct address addresses[2];
    uint16_t protocol;
    uint32_t id; /* both ports, or a datagram's identification */
};

/* The first member of whatever the table holds. */
struct flow_entry {
    struct flow_key key;
    struct flow_entry *older;
    struct flow_entry *newer;
    timestamp time;
    size_t memory;
};

struct flow_limits {
    size_t entries;
    size_t memory;
    timestamp idle;
};

/* Takes over an entry that has left the table; `evicted` if that was for lack of room. */
typedef void flow_release(void *context, struct flow_entry *entry, bool evicted);

/* Set the first three fields and zero the rest. */
struct flow_table {
    struct flow_limits limits;
    flow_release *release;
    void *context;
    struct map map;
    struct flow_entry *oldest;
    struct flow_entry *newest;
    size_t memory;
};

/* Removes and returns the entry. NULL if there is none, or if it was too far from `now` in time. */
struct flow_entry *flow_table_take(struct flow_table *table, const struct flow_key *key,
                                   timestamp now);
/* The entry's key, time and memory must be set. */
void flow_table_put(struct flow_table *table, struct flow_entry *entry);
void flow_table_expire(struct flow_table *table, timestamp now);
/* Releases every entry, oldest first, and frees the table's own memory. */
void flow_table_clear(struct flow_table *table);
