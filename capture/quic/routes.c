#include "capture/quic/routes.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/memory.h"

struct route_key route_key_of_path(const struct flow *flow)
{
    struct route_key key = {.source = flow->source, .destination = flow->destination};
    const uint16_t ports[] = {flow->source_port, flow->destination_port};
    memcpy(key.ports, ports, sizeof ports);
    return key;
}

static uint64_t hash_key(const struct route_key *key)
{
    return hash_bytes(key, sizeof *key, 0);
}

static bool has_key(const void *item, const void *key)
{
    const struct route *route = item;
    return memcmp(&route->key, key, sizeof route->key) == 0;
}

const struct route *route_find(const struct route_table *table, const struct route_key *key)
{
    return map_find(&table->map, hash_key(key), has_key, key);
}

static void unlink_route(struct route *route)
{
    struct route **link = &route->list->first;
    while (*link != route)
        link = &(*link)->next;
    *link = route->next;
    route->list->count--;
}

static void remove_from(struct route_list *list, struct route **link)
{
    while (*link != NULL) {
        struct route *route = *link;
        *link = route->next;
        list->count--;
        map_remove(&list->table->map, hash_key(&route->key), route);
        free(route);
    }
}

void route_claim(struct route_list *list, const struct route_key *key, enum quic_side sender)
{
    const uint64_t hash = hash_key(key);
    struct route *route = map_find(&list->table->map, hash, has_key, key);
    if (route != NULL) {
        unlink_route(route);
    } else {
        route = memory_alloc(sizeof *route);
        map_insert(&list->table->map, hash, route);
    }
    *route = (struct route){*key, list, list->first, sender};
    list->first = route;
    if (++list->count <= MAX_QUIC_ROUTES)
        return;
    for (size_t kept = 1; kept < MAX_QUIC_ROUTES; kept++)
        route = route->next;
    remove_from(list, &route->next);
}

void route_claim_id(struct route_list *list, const struct quic_id *id, enum quic_side owner)
{
    if (id->size == 0)
        return;
    const struct route_key key = route_key_of_id(id);
    list->table->id_sizes |= UINT32_C(1) << id->size;
    route_claim(list, &key, quic_peer(owner));
}

void route_claim_path(struct route_list *list, const struct flow *flow, enum quic_side sender)
{
    const struct flow back = flow_reversed(flow);
    const struct route_key keys[] = {route_key_of_path(flow), route_key_of_path(&back)};
    route_claim(list, &keys[0], sender);
    route_claim(list, &keys[1], quic_peer(sender));
}

void route_list_clear(struct route_list *list)
{
    remove_from(list, &list->first);
}
