#include "analyze/diagnosis/ledger.h"

#include "analyze/diagnosis/tally.h"
#include "base/hash.h"
#include "base/prefetch.h"
#include "decode/name.h"

_Static_assert(3 * (LEDGER_SYMPTOMS_MAX + FINDING_CODE_COUNT) <= UINT16_MAX, "ids have 16 bits");

void ledger_free(struct ledger *ledger)
{
    map_free(&ledger->zones);
    map_free(&ledger->lacking);
    map_free(&ledger->symptom_index);
    arena_free(&ledger->arena);
}

static const uint8_t *keep_name(struct ledger *ledger, const uint8_t *name)
{
    uint8_t *copy = arena_alloc(&ledger->arena, name_size(name));
    name_lower(copy, name);
    return copy;
}

static bool zone_matches(const void *item, const void *key)
{
    return name_equal(((const struct zone_summary *)item)->name, key);
}

struct zone_summary *ledger_find_zone(const struct ledger *ledger, const uint8_t *name)
{
    return map_find(&ledger->zones, name_hash(name), zone_matches, name);
}

const uint8_t *ledger_signed_zone(const struct ledger *ledger, const uint8_t *name,
                                  bool known_signed)
{
    for (size_t depth = 0; name != NULL; name = name_parent(name), depth++) {
        if (!known_signed && depth > (name_labels(name) > 1 ? 1 : 0))
            break;
        const struct zone_summary *zone = ledger_find_zone(ledger, name);
        if (zone != NULL)
            return zone->key_count > 0 ? name : NULL;
    }
    return NULL;
}

struct zone_summary *ledger_zone(struct ledger *ledger, const uint8_t *name)
{
    struct zone_summary *zone = ledger_find_zone(ledger, name);
    if (zone == NULL && ledger->zones.count < LEDGER_ZONES_MAX) {
        zone = arena_zeroed(&ledger->arena, 1, sizeof *zone);
        zone->name = keep_name(ledger, name);
        map_insert(&ledger->zones, name_hash(name), zone);
    }
    ledger->totals.dropped_zones += zone == NULL;
    return zone;
}

/* Where the zone is, or else the place that it would take. */
static size_t recent_place(const struct ledger *ledger, uint64_t hash)
{
    const size_t first = hash % LEDGER_RECENT_ZONES;
    const size_t second = (hash >> 32) % LEDGER_RECENT_ZONES;
    const bool has_moved =
        ledger->recent_zones[second].hash == hash ||
        (ledger->recent_zones[first].hash != hash && ledger->recent_zones[first].zone != NULL);
    return has_moved ? second : first;
}

struct zone_summary *ledger_zone_hashed(struct ledger *ledger, const uint8_t *name, uint64_t hash)
{
    struct recent_zone *recent = &ledger->recent_zones[recent_place(ledger, hash)];
    if (recent->zone == NULL || recent->hash != hash || !name_equal(recent->zone->name, name))
        *recent = (struct recent_zone){hash, ledger_zone(ledger, name)};
    return recent->zone;
}

void ledger_prefetch_zone(const struct ledger *ledger, uint64_t hash)
{
    prefetch_to_write(ledger->recent_zones[recent_place(ledger, hash)].zone,
                      sizeof(struct zone_summary));
}

void ledger_prefetch_details(const struct ledger *ledger, uint64_t hash)
{
    const struct zone_summary *zone = ledger->recent_zones[recent_place(ledger, hash)].zone;
    if (zone != NULL) {
        prefetch(zone->name, sizeof(uint64_t));
        prefetch_to_write(zone->keys, sizeof *zone->keys);
        prefetch_to_write(zone->servers, sizeof *zone->servers);
    }
}

static bool take_detail(struct ledger *ledger, bool zone_has_room)
{
    const bool room = zone_has_room && ledger->detail_count < LEDGER_DETAILS_MAX;
    ledger->detail_count += room;
    ledger->totals.dropped_details += !room;
    return room;
}

/* As arena_extend, but from room for one: most of many zones have one key and one server, and
 * these then lie right beside their zone. */
static void *extend(struct ledger *ledger, void *items, size_t count, size_t size)
{
    if (count == 0)
        return arena_alloc(&ledger->arena, size);
    const bool full = (count & (count - 1)) == 0;
    return full ? memcpy(arena_alloc(&ledger->arena, 2 * count * size), items, count * size)
                : items;
}

struct key_use *ledger_key(struct ledger *ledger, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm)
{
    for (size_t i = 0; i < zone->key_count; i++) {
        if (zone->keys[i].tag == tag && zone->keys[i].algorithm == algorithm)
            return &zone->keys[i];
    }
    if (!take_detail(ledger, zone->key_count < ZONE_KEYS_MAX))
        return NULL;
    zone->keys = extend(ledger, zone->keys, zone->key_count, sizeof *zone->keys);
    zone->keys[zone->key_count] = (struct key_use){.tag = tag, .algorithm = algorithm};
    return &zone->keys[zone->key_count++];
}

struct server_use *ledger_server(struct ledger *ledger, struct zone_summary *zone,
                                 const struct node *node)
{
    for (size_t i = 0; i < zone->server_count; i++) {
        if (node_equal(&zone->servers[i].node, node))
            return &zone->servers[i];
    }
    if (!take_detail(ledger, zone->server_count < ZONE_SERVERS_MAX))
        return NULL;
    zone->servers = extend(ledger, zone->servers, zone->server_count, sizeof *zone->servers);
    zone->servers[zone->server_count] =
        (struct server_use){.node = node_copy(node, &ledger->arena)};
    return &zone->servers[zone->server_count++];
}

static bool lacking_matches(const void *item, const void *key)
{
    const struct lacking_use *a = item;
    const struct lacking_use *b = key;
    return a->type == b->type && name_equal(a->name, b->name);
}

void ledger_add_lacking(struct ledger *ledger, const struct lacking_use *use)
{
    const uint64_t hash = name_hash(use->name) + use->type;
    struct lacking_use *held = map_find(&ledger->lacking, hash, lacking_matches, use);
    if (held != NULL) {
        held->responses += use->responses;
    } else if (ledger->lacking.count < LEDGER_LACKING_MAX) {
        held = arena_copy(&ledger->arena, use, sizeof *use);
        held->name = keep_name(ledger, use->name);
        map_insert(&ledger->lacking, hash, held);
    } else {
        ledger->totals.dropped_details++;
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

static struct symptom *find_symptom(const struct ledger *ledger, const struct symptom_key *key)
{
    return map_find(&ledger->symptom_index, symptom_hash(key), symptom_matches, key);
}

static struct symptom *add_symptom(struct ledger *ledger, const struct symptom_key *key)
{
    struct symptom *symptom = arena_alloc(&ledger->arena, sizeof *symptom);
    *symptom = (struct symptom){.code = key->code,
                                .severity = key->severity,
                                .zone = key->zone ? keep_name(ledger, key->zone) : NULL,
                                .node = node_copy(key->node, &ledger->arena),
                                .example = {.message = "", .question = ""},
                                .id = (uint16_t)(ledger->symptom_count + 1)};
    ledger->symptoms = (struct symptom **)arena_extend(
        &ledger->arena, (void *)ledger->symptoms, ledger->symptom_count, sizeof(struct symptom *));
    ledger->symptoms[ledger->symptom_count++] = symptom;
    ledger->symptoms_by_severity[key->severity]++;
    map_insert(&ledger->symptom_index, symptom_hash(key), symptom);
    return symptom;
}

struct symptom *ledger_symptom(struct ledger *ledger, const struct symptom_key *key)
{
    struct symptom *symptom = find_symptom(ledger, key);
    if (symptom != NULL)
        return symptom;
    if (ledger->symptoms_by_severity[key->severity] < LEDGER_SYMPTOMS_MAX)
        return add_symptom(ledger, key);

    ledger->totals.dropped_symptoms++;
    const struct symptom_key rest = {key->code, key->severity, NULL, &node_none};
    symptom = find_symptom(ledger, &rest);
    return symptom != NULL ? symptom : add_symptom(ledger, &rest);
}
