/* Which connection a packet may belong to. A connection is known by each of its connection IDs,
 * which outlast a change of address, and by each path (both addresses and ports) that it has used,
 * which is all there is when an ID is empty. A route is only a guess until the packet's tag holds.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/map.h"
#include "capture/net/dissector.h"
#include "capture/quic/header.h"

enum {
    MAX_QUIC_ROUTES = 64, /* of one connection; the least recently used makes room */
};

/* Either an ID or a path. Has no padding, so that it can be hashed and compared whole. */
struct route_key {
    struct quic_id id;
    struct address source;
    struct address destination;
    uint8_t ports[4];
};

struct quic_connection;

struct route {
    struct route_key key;
    struct route_list *list;
    struct route *next;
    enum quic_side sender; /* of the packets that it leads */
};

/* A zeroed table is empty. */
struct route_table {
    struct map map;
    uint32_t id_sizes; /* a bit for each size of ID that has been added */
};

/* The routes of one connection, most recently used first. Set the first two and zero the rest. */
struct route_list {
    struct route_table *table;
    struct quic_connection *connection;
    struct route *first;
    size_t count;
};

struct route_key route_key_of_path(const struct flow *flow);

static inline struct route_key route_key_of_id(const struct quic_id *id)
{
    return (struct route_key){.id = *id};
}

const struct route *route_find(const struct route_table *table, const struct route_key *key);
/* Adds the route or renews it, and takes it from any other connection. */
void route_claim(struct route_list *list, const struct route_key *key, enum quic_side sender);
/* Likewise for an ID that `owner` has chosen, unless it is empty. */
void route_claim_id(struct route_list *list, const struct quic_id *id, enum quic_side owner);
/* Likewise for both directions of a path. */
void route_claim_path(struct route_list *list, const struct flow *flow, enum quic_side sender);
void route_list_clear(struct route_list *list);
