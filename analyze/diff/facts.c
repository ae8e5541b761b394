#include "analyze/diff/facts.h"

#include "base/hash.h"

void facts_free(struct facts *facts)
{
    map_free(&facts->table);
    map_free(&facts->zones);
    arena_free(&facts->arena);
    text_free(&facts->scratch);
}

static uint64_t hash_of(const struct fact_key *key)
{
    const uint64_t hash =
        hash_pair(key->kind * 2U + key->recursive, key->type, name_hash(key->name));
    return hash_bytes(&key->server, sizeof key->server, hash);
}

static bool has_key(const void *fact, const void *key)
{
    const struct fact_key *a = &((const struct fact *)fact)->key;
    const struct fact_key *b = key;
    return a->kind == b->kind && a->type == b->type && a->recursive == b->recursive &&
           address_equal(&a->server, &b->server) && name_equal(a->name, b->name);
}

static uint8_t *keep_name(struct facts *facts, const uint8_t *name)
{
    uint8_t *copy = arena_alloc(&facts->arena, name_size(name));
    name_lower(copy, name);
    return copy;
}

const struct fact *facts_find(const struct facts *facts, const struct fact_key *key)
{
    return map_find(&facts->table, hash_of(key), has_key, key);
}

struct fact *facts_get(struct facts *facts, const struct fact_key *key)
{
    const uint64_t hash = hash_of(key);
    struct fact *fact = map_find(&facts->table, hash, has_key, key);
    if (fact != NULL)
        return fact;
    if (facts->table.count == FACTS_MAX) {
        facts->dropped++;
        return NULL;
    }
    fact = arena_zeroed(&facts->arena, 1, sizeof *fact);
    fact->key = *key;
    fact->key.name = keep_name(facts, key->name);
    map_insert(&facts->table, hash, fact);
    return fact;
}

bool fact_has_value(const struct fact *fact, uint64_t hash)
{
    for (size_t i = 0; i < fact->value_count; i++) {
        if (fact->values[i].hash == hash)
            return true;
    }
    return false;
}

struct fact_value *fact_add_value(struct fact *fact, uint64_t hash, frame_id frame)
{
    if (fact == NULL || fact_has_value(fact, hash))
        return NULL;
    fact->overflowed = fact->value_count == FACT_VALUES_MAX;
    if (fact->overflowed)
        return NULL;
    fact->values[fact->value_count] = (struct fact_value){.hash = hash, .frame = frame};
    return &fact->values[fact->value_count++];
}

static bool is_named(const void *zone, const void *name)
{
    return name_equal(zone, name);
}

void facts_add_zone(struct facts *facts, const uint8_t *zone)
{
    const uint64_t hash = name_hash(zone);
    if (facts->zones.count < FACTS_MAX && map_find(&facts->zones, hash, is_named, zone) == NULL)
        map_insert(&facts->zones, hash, keep_name(facts, zone));
}

const uint8_t *facts_zone_of(const struct facts *facts, const uint8_t *name)
{
    const uint8_t *zone = NULL;
    for (; name != NULL && zone == NULL; name = name_parent(name))
        zone = map_find(&facts->zones, name_hash(name), is_named, name);
    return zone;
}
