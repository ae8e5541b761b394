/* The zones of summary_tables.h, with their keys and servers. */
#include "analyze/summary/summary_tables.h"
#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "base/prefetch.h"
#include "decode/name.h"

enum {
    FAILURE_WEIGHT =
        1024, /* a failure holds a key or server in its zone as long as so many passes */
    STALE_BYTES_MAX = 16 << 20,
};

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
    if (zone == NULL && tables->zones.count < TABLES_ZONES_MAX + TABLES_SLACK) {
        zone = arena_zeroed(&tables->zone_arena, 1, sizeof *zone);
        zone->name = name_copy_lower(&tables->zone_arena, name);
        map_insert(&tables->zones, name_hash(name), zone);
        roster_add(&tables->zone_roster, zone);
        tables->is_crowded |= tables->zones.count > TABLES_ZONES_MAX;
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

/* As arena_extend, but from room for one: most of many zones have one key and one server, and
 * these then lie right beside their zone. */
static void *extend(struct summary_tables *tables, void *items, size_t count, size_t size)
{
    if (count == 0)
        return arena_alloc(&tables->zone_arena, size);
    const bool full = (count & (count - 1)) == 0;
    return full ? memcpy(arena_alloc(&tables->zone_arena, 2 * count * size), items, count * size)
                : items;
}

static bool take_detail(struct summary_tables *tables, bool zone_has_room)
{
    const bool room = zone_has_room && tables->detail_count < TABLES_DETAILS_MAX + TABLES_SLACK;
    tables->detail_count += room;
    tables->is_crowded |= tables->detail_count > TABLES_DETAILS_MAX;
    tables->totals.dropped_details += !room;
    return room;
}

static uint64_t weight_of(uint64_t uses, uint64_t failures)
{
    const uint64_t most = ROSTER_WEIGHT_MAX / 2;
    return MIN_OF(uses, most) + MIN_OF(failures, most / FAILURE_WEIGHT) * FAILURE_WEIGHT;
}

RARE static struct key_use *key_to_replace(struct zone_summary *zone)
{
    uint64_t weights[ZONE_KEYS_MAX];
    timestamp last_uses[ZONE_KEYS_MAX];
    for (size_t i = 0; i < ZONE_KEYS_MAX; i++) {
        const struct tally uses = key_use_total(&zone->keys[i]);
        weights[i] = weight_of(uses.count, zone->keys[i].failed.count);
        last_uses[i] = uses.last;
    }
    return &zone->keys[roster_choose(weights, last_uses, ZONE_KEYS_MAX)];
}

static struct key_use *put_key(struct summary_tables *tables, struct zone_summary *zone,
                               uint16_t tag, uint8_t algorithm, bool may_replace)
{
    for (size_t i = 0; i < zone->key_count; i++) {
        if (zone->keys[i].tag == tag && zone->keys[i].algorithm == algorithm)
            return &zone->keys[i];
    }
    struct key_use *key = NULL;
    if (take_detail(tables, zone->key_count < ZONE_KEYS_MAX)) {
        zone->keys = extend(tables, zone->keys, zone->key_count, sizeof *zone->keys);
        key = &zone->keys[zone->key_count++];
    } else if (may_replace && zone->key_count == ZONE_KEYS_MAX) {
        key = key_to_replace(zone);
    }
    if (key != NULL)
        *key = (struct key_use){.tag = tag, .algorithm = algorithm};
    return key;
}

struct key_use *tables_key(struct summary_tables *tables, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm)
{
    return put_key(tables, zone, tag, algorithm, true);
}

struct key_use *tables_unused_key(struct summary_tables *tables, struct zone_summary *zone,
                                  uint16_t tag, uint8_t algorithm)
{
    return put_key(tables, zone, tag, algorithm, false);
}

RARE static struct server_use *server_to_replace(struct summary_tables *tables,
                                                 struct zone_summary *zone)
{
    uint64_t weights[ZONE_SERVERS_MAX];
    timestamp last_uses[ZONE_SERVERS_MAX];
    for (size_t i = 0; i < ZONE_SERVERS_MAX; i++) {
        const struct server_use *server = &zone->servers[i];
        weights[i] = weight_of(server->passed.count, server->failed.count);
        last_uses[i] = MAX_OF(server->passed.last, server->failed.last);
    }
    struct server_use *server = &zone->servers[roster_choose(weights, last_uses, ZONE_SERVERS_MAX)];
    tables->stale_zone_bytes += strlen(server->node.nsid);
    tables->is_crowded |= tables->stale_zone_bytes > STALE_BYTES_MAX;
    return server;
}

struct server_use *tables_server(struct summary_tables *tables, struct zone_summary *zone,
                                 const struct node *node)
{
    for (size_t i = 0; i < zone->server_count; i++) {
        if (node_equal(&zone->servers[i].node, node))
            return &zone->servers[i];
    }
    struct server_use *server = NULL;
    if (take_detail(tables, zone->server_count < ZONE_SERVERS_MAX)) {
        zone->servers = extend(tables, zone->servers, zone->server_count, sizeof *zone->servers);
        server = &zone->servers[zone->server_count++];
    } else if (zone->server_count == ZONE_SERVERS_MAX) {
        server = server_to_replace(tables, zone);
    }
    if (server != NULL)
        *server = (struct server_use){.node = node_copy(node, &tables->zone_arena)};
    return server;
}

/* An incident is told from its zone's keys and servers, so a zone that has a symptom stays. */
struct thinning {
    struct summary_tables *tables;
    struct map troubled; /* of zones, by their addresses */
};

static bool is_same(const void *item, const void *key)
{
    return item == key;
}

static bool is_troubled(const struct thinning *thinning, const struct zone_summary *zone)
{
    return map_find(&thinning->troubled, hash_number((uintptr_t)zone, 0), is_same, zone) != NULL;
}

static uint64_t weigh_zone(void *thinning, const void *row)
{
    const struct zone_summary *zone = row;
    uint64_t responses = 0;
    uint64_t signatures = 0;
    for (size_t i = 0; i < VERDICT_COUNT; i++)
        responses += zone->verdicts[i];
    for (size_t i = 0; i < zone->key_count; i++)
        signatures += key_use_total(&zone->keys[i]).count;
    return is_troubled(thinning, zone) ? ROSTER_WEIGHT_MAX : MAX_OF(responses, signatures);
}

static void drop_zone(void *thinning, void *row)
{
    struct summary_tables *tables = ((struct thinning *)thinning)->tables;
    const struct zone_summary *zone = row;
    tables->detail_count -= (size_t)zone->key_count + zone->server_count;
    tables->totals.dropped_zones++;
}

static void thin_zones(struct summary_tables *tables)
{
    struct thinning thinning = {.tables = tables};
    for (size_t i = 0; i < tables->symptom_count; i++) {
        const uint8_t *name = tables->symptoms[i]->zone;
        struct zone_summary *zone = name != NULL ? tables_find_zone(tables, name) : NULL;
        if (zone != NULL && !is_troubled(&thinning, zone))
            map_insert(&thinning.troubled, hash_number((uintptr_t)zone, 0), zone);
    }
    do
        roster_thin(&tables->zone_roster, weigh_zone, drop_zone, &thinning);
    while (tables->detail_count > TABLES_DETAILS_MAX - TABLES_DETAILS_MAX / 8);
    map_free(&thinning.troubled);
}

/* With the room that `extend` counts on. */
static void *move_items(struct arena *arena, const void *items, size_t count, size_t size)
{
    size_t room = 1;
    while (room < count)
        room *= 2;
    return count > 0 ? memcpy(arena_alloc(arena, room * size), items, count * size) : NULL;
}

static struct zone_summary *move_zone(const struct zone_summary *old, struct arena *arena)
{
    struct zone_summary *zone = arena_copy(arena, old, sizeof *old);
    zone->name = name_copy(arena, old->name);
    zone->keys = move_items(arena, old->keys, old->key_count, sizeof *old->keys);
    zone->servers = move_items(arena, old->servers, old->server_count, sizeof *old->servers);
    for (size_t i = 0; i < old->server_count; i++)
        zone->servers[i].node = node_copy(&old->servers[i].node, arena);
    return zone;
}

/* An arena frees all or nothing, so what stays moves to a new one. */
static void move_zones(struct summary_tables *tables)
{
    struct arena arena = {0};
    map_free(&tables->zones);
    memset(tables->recent_zones, 0, sizeof tables->recent_zones);
    for (size_t i = 0; i < tables->zone_roster.count; i++) {
        struct zone_summary *zone = move_zone(tables->zone_roster.entries[i].row, &arena);
        tables->zone_roster.entries[i].row = zone;
        map_insert(&tables->zones, name_hash(zone->name), zone);
    }
    arena_free(&tables->zone_arena);
    tables->zone_arena = arena;
    tables->stale_zone_bytes = 0;
}

void tables_tidy_zones(struct summary_tables *tables)
{
    const bool is_over =
        tables->zones.count > TABLES_ZONES_MAX || tables->detail_count > TABLES_DETAILS_MAX;
    if (is_over)
        thin_zones(tables);
    if (is_over || tables->stale_zone_bytes > STALE_BYTES_MAX)
        move_zones(tables);
}
