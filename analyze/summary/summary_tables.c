#include "analyze/summary/summary_tables.h"

#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "base/prefetch.h"
#include "decode/name.h"

_Static_assert(3 * (TABLES_SYMPTOMS_MAX + FINDING_CODE_COUNT) <= UINT16_MAX, "ids have 16 bits");

void tables_free(struct summary_tables *tables)
{
    map_free(&tables->zones);
    map_free(&tables->lacking);
    map_free(&tables->symptom_index);
    arena_free(&tables->arena);
}

static const uint8_t *keep_name(struct summary_tables *tables, const uint8_t *name)
{
    uint8_t *copy = arena_alloc(&tables->arena, name_size(name));
    name_lower(copy, name);
    return copy;
}

static bool zone_matches(const void *item, const void *key)
{
    return name_equal(((const struct zone_summary *)item)->name, key);
}

struct zone_summary *tables_find_zone(const struct summary_tables *tables, const uint8_t *name)
{
    return map_find(&tables->zones, name_hash(name), zone_matches, name);
}

const uint8_t *tables_signed_zone(const struct summary_tables *tables, const uint8_t *name,
                                  bool known_signed)
{
    for (size_t depth = 0; name != NULL; name = name_parent(name), depth++) {
        if (!known_signed && depth > (name_labels(name) > 1 ? 1 : 0))
            break;
        const struct zone_summary *zone = tables_find_zone(tables, name);
        if (zone != NULL)
            return zone->key_count > 0 ? name : NULL;
    }
    return NULL;
}

struct zone_summary *tables_zone(struct summary_tables *tables, const uint8_t *name)
{
    struct zone_summary *zone = tables_find_zone(tables, name);
    if (zone == NULL && tables->zones.count < TABLES_ZONES_MAX) {
        zone = arena_zeroed(&tables->arena, 1, sizeof *zone);
        zone->name = keep_name(tables, name);
        map_insert(&tables->zones, name_hash(name), zone);
    }
    tables->totals.dropped_zones += zone == NULL;
    return zone;
}

/* A hash has two places in `recent_zones`. Gives the one that holds it, or else the first if that
 * is free, or else the second. */
static size_t recent_place(const struct summary_tables *tables, uint64_t hash)
{
    const size_t first = hash % TABLES_RECENT_ZONES;
    const size_t second = (hash >> 32) % TABLES_RECENT_ZONES;
    const bool has_moved =
        tables->recent_zones[second].hash == hash ||
        (tables->recent_zones[first].hash != hash && tables->recent_zones[first].zone != NULL);
    return has_moved ? second : first;
}

struct zone_summary *tables_zone_hashed(struct summary_tables *tables, const uint8_t *name,
                                        uint64_t hash)
{
    struct recent_zone *recent = &tables->recent_zones[recent_place(tables, hash)];
    if (recent->zone == NULL || recent->hash != hash || !name_equal(recent->zone->name, name))
        *recent = (struct recent_zone){hash, tables_zone(tables, name)};
    return recent->zone;
}

void tables_prefetch_zone(const struct summary_tables *tables, uint64_t hash)
{
    prefetch_to_write(tables->recent_zones[recent_place(tables, hash)].zone,
                      sizeof(struct zone_summary));
}

void tables_prefetch_details(const struct summary_tables *tables, uint64_t hash)
{
    const struct zone_summary *zone = tables->recent_zones[recent_place(tables, hash)].zone;
    if (zone != NULL) {
        prefetch(zone->name, sizeof(uint64_t));
        prefetch_to_write(zone->keys, sizeof *zone->keys);
        prefetch_to_write(zone->servers, sizeof *zone->servers);
    }
}

static bool take_detail(struct summary_tables *tables, bool zone_has_room)
{
    const bool room = zone_has_room && tables->detail_count < TABLES_DETAILS_MAX;
    tables->detail_count += room;
    tables->totals.dropped_details += !room;
    return room;
}

/* As arena_extend, but from room for one: most of many zones have one key and one server, and
 * these then lie right beside their zone. */
static void *extend(struct summary_tables *tables, void *items, size_t count, size_t size)
{
    if (count == 0)
        return arena_alloc(&tables->arena, size);
    const bool full = (count & (count - 1)) == 0;
    return full ? memcpy(arena_alloc(&tables->arena, 2 * count * size), items, count * size)
                : items;
}

struct key_use *tables_key(struct summary_tables *tables, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm)
{
    for (size_t i = 0; i < zone->key_count; i++) {
        if (zone->keys[i].tag == tag && zone->keys[i].algorithm == algorithm)
            return &zone->keys[i];
    }
    if (!take_detail(tables, zone->key_count < ZONE_KEYS_MAX))
        return NULL;
    zone->keys = extend(tables, zone->keys, zone->key_count, sizeof *zone->keys);
    zone->keys[zone->key_count] = (struct key_use){.tag = tag, .algorithm = algorithm};
    return &zone->keys[zone->key_count++];
}

struct server_use *tables_server(struct summary_tables *tables, struct zone_summary *zone,
                                 const struct node *node)
{
    for (size_t i = 0; i < zone->server_count; i++) {
        if (node_equal(&zone->servers[i].node, node))
            return &zone->servers[i];
    }
    if (!take_detail(tables, zone->server_count < ZONE_SERVERS_MAX))
        return NULL;
    zone->servers = extend(tables, zone->servers, zone->server_count, sizeof *zone->servers);
    zone->servers[zone->server_count] =
        (struct server_use){.node = node_copy(node, &tables->arena)};
    return &zone->servers[zone->server_count++];
}

static bool lacking_matches(const void *item, const void *key)
{
    const struct lacking_use *a = item;
    const struct lacking_use *b = key;
    return a->type == b->type && name_equal(a->name, b->name);
}

void tables_add_lacking(struct summary_tables *tables, const struct lacking_use *use)
{
    const uint64_t hash = name_hash(use->name) + use->type;
    struct lacking_use *held = map_find(&tables->lacking, hash, lacking_matches, use);
    if (held != NULL) {
        held->responses += use->responses;
    } else if (tables->lacking.count < TABLES_LACKING_MAX) {
        held = arena_copy(&tables->arena, use, sizeof *use);
        held->name = keep_name(tables, use->name);
        map_insert(&tables->lacking, hash, held);
    } else {
        tables->totals.dropped_details++;
    }
}

static uint64_t symptom_hash(const struct symptom_key *key)
{
    uint64_t hash = hash_number(key->code, key->zone ? name_hash(key->zone) : 0);
    if (node_is_known(key->node)) {
        hash = hash_bytes(&key->node->address, sizeof key->node->address, hash);
        hash = hash_bytes(key->node->nsid, strlen(key->node->nsid), hash);
    }
    return hash;
}

static bool symptom_matches(const void *item, const void *wanted)
{
    const struct symptom *symptom = item;
    const struct symptom_key *key = wanted;
    const bool same_zone = symptom->zone && key->zone ? name_equal(symptom->zone, key->zone)
                                                      : symptom->zone == key->zone;
    return symptom->code == key->code && symptom->severity == key->severity && same_zone &&
           node_equal(&symptom->node, key->node);
}

static struct symptom *find_symptom(const struct summary_tables *tables,
                                    const struct symptom_key *key)
{
    return map_find(&tables->symptom_index, symptom_hash(key), symptom_matches, key);
}

static struct symptom *add_symptom(struct summary_tables *tables, const struct symptom_key *key)
{
    struct symptom *symptom = arena_alloc(&tables->arena, sizeof *symptom);
    *symptom = (struct symptom){.code = key->code,
                                .severity = key->severity,
                                .zone = key->zone ? keep_name(tables, key->zone) : NULL,
                                .node = node_copy(key->node, &tables->arena),
                                .example = {.message = "", .question = ""},
                                .id = (uint16_t)(tables->symptom_count + 1)};
    tables->symptoms = (struct symptom **)arena_extend(
        &tables->arena, (void *)tables->symptoms, tables->symptom_count, sizeof(struct symptom *));
    tables->symptoms[tables->symptom_count++] = symptom;
    tables->symptoms_by_severity[key->severity]++;
    map_insert(&tables->symptom_index, symptom_hash(key), symptom);
    return symptom;
}

struct symptom *tables_symptom(struct summary_tables *tables, const struct symptom_key *key)
{
    struct symptom *symptom = find_symptom(tables, key);
    if (symptom != NULL)
        return symptom;
    if (tables->symptoms_by_severity[key->severity] < TABLES_SYMPTOMS_MAX)
        return add_symptom(tables, key);

    tables->totals.dropped_symptoms++;
    const struct symptom_key rest = {key->code, key->severity, NULL, &node_none};
    symptom = find_symptom(tables, &rest);
    return symptom != NULL ? symptom : add_symptom(tables, &rest);
}
