#include "ui/summary/selection.h"

#include "base/hash.h"
#include "decode/name.h"

enum {
    SELECTION_MAX = 1 << 17, /* entries in each map */
};

static bool same_ids(const void *item, const void *key)
{
    return *(const uint64_t *)item == *(const uint64_t *)key;
}

static bool same_name(const void *item, const void *key)
{
    return name_equal(item, key);
}

static bool same_address(const void *item, const void *key)
{
    return address_equal(item, key);
}

static void remember(struct selection *selection, struct map *map, uint64_t hash,
                     map_matches *matches, const void *key, size_t size)
{
    if (selection->full || map_find(map, hash, matches, key) != NULL)
        return;
    map_insert(map, hash, arena_copy(&selection->arena, key, size));
    selection->full = map->count == SELECTION_MAX;
}

static void remember_zone(struct selection *selection, const uint8_t *zone)
{
    if (zone != NULL)
        remember(selection, &selection->zones, name_hash(zone), same_name, zone, name_size(zone));
}

void selection_add(struct selection *selection, const struct observation *observation)
{
    const uint64_t symptom_ids = observation->symptom_ids;
    selection->responses += observation_is_response(observation);
    if (symptom_ids != 0)
        remember(selection, &selection->id_sets, hash_number(symptom_ids, 0), same_ids,
                 &symptom_ids, sizeof symptom_ids);
    remember_zone(selection, observation->validation.zone);
    const struct address *server = &observation->exchange.server;
    remember(selection, &selection->servers, address_hash(server), same_address, server,
             sizeof *server);
}

static bool holds_zone(const struct selection *selection, const uint8_t *zone)
{
    return zone != NULL && map_find(&selection->zones, name_hash(zone), same_name, zone) != NULL;
}

static bool holds_server(const struct selection *selection, const struct address *server)
{
    return map_find(&selection->servers, address_hash(server), same_address, server) != NULL;
}

/* A query is long gone when it is found to have timed out, so it is known only by its server. */
static bool holds_silent_server(const struct selection *selection, const struct incident *incident)
{
    for (size_t i = 0; i < incident->symptom_count; i++) {
        const struct symptom *symptom = incident->symptoms[i];
        if (symptom->impact.timeouts > 0 && holds_server(selection, &symptom->node.address))
            return true;
    }
    return false;
}

/* A warning that comes from the keys alone has no messages, so it is kept if its zone is. */
static bool holds_incident(const struct selection *selection, const struct incident *incident)
{
    if (incident->impact.responses.count == 0)
        return holds_zone(selection, incident->zone);
    size_t cursor = 0;
    const uint64_t *symptom_ids = map_next(&selection->id_sets, &cursor);
    while (symptom_ids != NULL && !incident_includes(incident, *symptom_ids))
        symptom_ids = map_next(&selection->id_sets, &cursor);
    return symptom_ids != NULL || holds_silent_server(selection, incident);
}

static void narrow_incidents(struct selection *selection, const struct incident **list,
                             size_t *count)
{
    struct incident *kept = arena_zeroed(&selection->arena, *count, sizeof *kept);
    size_t kept_count = 0;
    for (size_t i = 0; i < *count; i++) {
        if (holds_incident(selection, &(*list)[i]))
            kept[kept_count++] = (*list)[i];
    }
    *list = kept;
    *count = kept_count;
}

static void narrow_servers(struct selection *selection, struct summary *summary)
{
    struct server_summary *kept =
        arena_zeroed(&selection->arena, summary->server_count, sizeof *kept);
    size_t kept_count = 0;
    for (size_t i = 0; i < summary->server_count; i++) {
        if (holds_server(selection, &summary->servers[i].address))
            kept[kept_count++] = summary->servers[i];
    }
    summary->servers = kept;
    summary->server_count = kept_count;
}

void selection_narrow(struct selection *selection, struct summary *summary)
{
    if (selection->full)
        return;
    narrow_incidents(selection, &summary->incidents, &summary->incident_count);
    narrow_incidents(selection, &summary->warnings, &summary->warning_count);
    narrow_servers(selection, summary);
    struct zone_summary *kept = arena_zeroed(&selection->arena, summary->zone_count, sizeof *kept);
    size_t kept_count = 0;
    for (size_t i = 0; i < summary->zone_count; i++) {
        if (holds_zone(selection, summary->zones[i].name))
            kept[kept_count++] = summary->zones[i];
    }
    summary->zones = kept;
    summary->zone_count = kept_count;
}

void selection_free(struct selection *selection)
{
    map_free(&selection->id_sets);
    map_free(&selection->zones);
    map_free(&selection->servers);
    arena_free(&selection->arena);
}
