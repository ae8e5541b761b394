#include "capture/tls/secret_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/memory.h"

struct secret_key {
    uint8_t client_random[TLS_RANDOM_SIZE];
    uint8_t label;
};

struct secret_entry {
    struct secret_entry *newer;
    struct secret_key key;
    struct secret secret;
};

static struct secret_key key_of(const uint8_t *client_random, enum secret_label label)
{
    struct secret_key key = {.label = (uint8_t)label};
    memcpy(key.client_random, client_random, TLS_RANDOM_SIZE);
    return key;
}

static uint64_t hash_key(const struct secret_key *key)
{
    return hash_bytes(key, sizeof *key, 0);
}

static bool has_key(const void *item, const void *key)
{
    return memcmp(&((const struct secret_entry *)item)->key, key, sizeof(struct secret_key)) == 0;
}

static void remove_oldest(struct secret_table *table)
{
    struct secret_entry *entry = table->oldest;
    table->oldest = entry->newer;
    map_remove(&table->map, hash_key(&entry->key), entry);
    free(entry);
}

void secret_table_add(struct secret_table *table, const uint8_t client_random[TLS_RANDOM_SIZE],
                      enum secret_label label, const struct secret *secret)
{
    const struct secret_entry added = {NULL, key_of(client_random, label), *secret};
    const uint64_t hash = hash_key(&added.key);
    if (map_find(&table->map, hash, has_key, &added.key) != NULL)
        return;
    struct secret_entry *entry = memory_copy(&added, sizeof added);
    *(table->oldest != NULL ? &table->newest->newer : &table->oldest) = entry;
    table->newest = entry;
    map_insert(&table->map, hash, entry);
    table->added++;
    if (table->map.count > table->limit) {
        remove_oldest(table);
        table->dropped++;
    }
}

bool secret_table_find(const struct secret_table *table,
                       const uint8_t client_random[TLS_RANDOM_SIZE], enum secret_label label,
                       struct secret *secret)
{
    const struct secret_key key = key_of(client_random, label);
    const struct secret_entry *entry = map_find(&table->map, hash_key(&key), has_key, &key);
    if (entry != NULL)
        *secret = entry->secret;
    return entry != NULL;
}

void secret_table_free(struct secret_table *table)
{
    while (table->oldest != NULL)
        remove_oldest(table);
    map_free(&table->map);
}
