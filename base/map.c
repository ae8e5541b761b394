#include "base/map.h"

#include <stdlib.h>

#include "base/memory.h"

enum {
    FIRST_CAPACITY = 16,
};

static void place(struct map *map, struct map_slot slot)
{
    const size_t mask = map->capacity - 1;
    size_t i = (size_t)slot.hash & mask;
    while (map->slots[i].item != NULL)
        i = (i + 1) & mask;
    map->slots[i] = slot;
}

static void grow(struct map *map)
{
    const struct map old = *map;
    map->capacity = old.capacity > 0 ? old.capacity * 2 : FIRST_CAPACITY;
    map->slots = memory_zeroed(map->capacity, sizeof *map->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].item != NULL)
            place(map, old.slots[i]);
    }
    free(old.slots);
}

void map_insert(struct map *map, uint64_t hash, void *item)
{
    if (map->count * 3 >= map->capacity * 2)
        grow(map);
    place(map, (struct map_slot){hash, item});
    map->count++;
}

void map_remove(struct map *map, uint64_t hash, const void *item)
{
    const size_t mask = map->capacity - 1;
    size_t hole = (size_t)hash & mask;
    while (map->slots[hole].item != item)
        hole = (hole + 1) & mask;
    /* Pull back each later item whose probe passed over the hole. */
    for (size_t i = (hole + 1) & mask; map->slots[i].item != NULL; i = (i + 1) & mask) {
        const size_t home = (size_t)map->slots[i].hash & mask;
        if (((i - home) & mask) >= ((i - hole) & mask)) {
            map->slots[hole] = map->slots[i];
            hole = i;
        }
    }
    map->slots[hole].item = NULL;
    map->count--;
}

void *map_next(const struct map *map, size_t *cursor)
{
    while (*cursor < map->capacity) {
        void *item = map->slots[(*cursor)++].item;
        if (item != NULL)
            return item;
    }
    return NULL;
}

void map_free(struct map *map)
{
    free(map->slots);
    *map = (struct map){0};
}
