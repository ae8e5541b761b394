/* A hash table of pointers to items that hold their own keys. It owns no item, and has no bound
 * of its own: its user checks `count`. A zeroed map is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct map_slot {
    uint64_t hash;
    void *item;
};

struct map {
    struct map_slot *slots;
    size_t capacity; /* a power of two, or 0 */
    size_t count;
};

typedef bool map_matches(const void *item, const void *key);

static inline void *map_find(const struct map *map, uint64_t hash, map_matches *matches,
                             const void *key)
{
    if (map->count == 0)
        return NULL;
    const size_t mask = map->capacity - 1;
    for (size_t i = (size_t)hash & mask; map->slots[i].item != NULL; i = (i + 1) & mask) {
        if (map->slots[i].hash == hash && matches(map->slots[i].item, key))
            return map->slots[i].item;
    }
    return NULL;
}

/* Does not look for an equal item first. */
void map_insert(struct map *map, uint64_t hash, void *item);
/* `item` must be in the map, under `hash`. */
void map_remove(struct map *map, uint64_t hash, const void *item);
/* Each item in turn, then NULL; start with `*cursor` at 0. The order differs from run to run. */
void *map_next(const struct map *map, size_t *cursor);
void map_free(struct map *map);
