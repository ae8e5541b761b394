#include "base/address_set.h"

static bool is_same(const void *item, const void *key)
{
    return key == NULL || address_equal(item, key);
}

bool address_set_has(const struct address_set *set, const struct address *address)
{
    return map_find(&set->map, address_hash(address), is_same, address) != NULL;
}

bool address_set_may_have(const struct address_set *set, uint64_t hash)
{
    return map_find(&set->map, hash, is_same, NULL) != NULL;
}

void address_set_add(struct address_set *set, const struct address *address, size_t limit)
{
    if (set->map.count > 0 && address_equal(&set->latest, address))
        return;
    set->latest = *address;
    if (address_set_has(set, address))
        return;
    if (set->map.count < limit)
        map_insert(&set->map, address_hash(address),
                   arena_copy(&set->arena, address, sizeof *address));
    else
        set->overflowed = true;
}

void address_set_free(struct address_set *set)
{
    map_free(&set->map);
    arena_free(&set->arena);
    set->overflowed = false;
}
