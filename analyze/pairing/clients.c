#include "analyze/pairing/clients.h"

#include "base/hash.h"

static bool is_same(const void *item, const void *key)
{
    return address_equal(item, key);
}

static uint64_t hash_client(const struct address *client)
{
    return hash_bytes(client, sizeof *client, 0);
}

bool client_set_has(const struct client_set *set, const struct address *client)
{
    return map_find(&set->map, hash_client(client), is_same, client) != NULL;
}

void client_set_add(struct client_set *set, const struct address *client)
{
    if (address_equal(&set->latest, client))
        return;
    set->latest = *client;
    if (client_set_has(set, client))
        return;
    if (set->map.count < MAX_CLIENTS)
        map_insert(&set->map, hash_client(client), arena_copy(&set->arena, client, sizeof *client));
    else
        set->overflowed = true;
}

void client_set_free(struct client_set *set)
{
    map_free(&set->map);
    arena_free(&set->arena);
}
