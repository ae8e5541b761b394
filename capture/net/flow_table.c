#include "capture/net/flow_table.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

static_assert(sizeof(struct flow_key) == 2 * sizeof(struct address) + 6, "a key has no padding");

static uint64_t hash_key(const struct flow_key *key)
{
    return hash_bytes(key, sizeof *key, 0);
}

static bool has_key(const void *item, const void *key)
{
    const struct flow_entry *entry = item;
    return memcmp(&entry->key, key, sizeof entry->key) == 0;
}

static void detach(struct flow_table *table, struct flow_entry *entry, uint64_t hash)
{
    map_remove(&table->map, hash, entry);
    *(entry->older != NULL ? &entry->older->newer : &table->oldest) = entry->newer;
    *(entry->newer != NULL ? &entry->newer->older : &table->newest) = entry->older;
    table->memory -= entry->memory;
}

static void release_oldest(struct flow_table *table, bool evicted)
{
    struct flow_entry *entry = table->oldest;
    detach(table, entry, hash_key(&entry->key));
    table->release(table->context, entry, evicted);
}

struct flow_entry *flow_table_take(struct flow_table *table, const struct flow_key *key,
                                   timestamp now)
{
    const uint64_t hash = hash_key(key);
    struct flow_entry *entry = map_find(&table->map, hash, has_key, key);
    if (entry == NULL)
        return NULL;
    detach(table, entry, hash);
    if (llabs(now - entry->time) <= table->limits.idle)
        return entry;
    table->release(table->context, entry, false);
    return NULL;
}

void flow_table_put(struct flow_table *table, struct flow_entry *entry)
{
    while (table->oldest != NULL && (table->map.count >= table->limits.entries ||
                                     table->memory + entry->memory > table->limits.memory))
        release_oldest(table, true);
    map_insert(&table->map, hash_key(&entry->key), entry);
    entry->older = table->newest;
    entry->newer = NULL;
    *(table->newest != NULL ? &table->newest->newer : &table->oldest) = entry;
    table->newest = entry;
    table->memory += entry->memory;
}

void flow_table_expire(struct flow_table *table, timestamp now)
{
    while (table->oldest != NULL && now - table->oldest->time > table->limits.idle)
        release_oldest(table, false);
}

void flow_table_clear(struct flow_table *table)
{
    while (table->oldest != NULL)
        release_oldest(table, false);
    map_free(&table->map);
}
