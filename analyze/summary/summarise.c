#include "analyze/summary/summarise.h"

#include <stdlib.h>

#include "analyze/incident/fold.h"
#include "analyze/summary/tally.h"
#include "base/memory.h"
#include "decode/name.h"

static int by_tag(const void *left, const void *right)
{
    const struct key_use *a = left;
    const struct key_use *b = right;
    return a->tag != b->tag ? COMPARE(a->tag, b->tag) : COMPARE(a->algorithm, b->algorithm);
}

static int by_node(const void *a, const void *b)
{
    return node_compare(&((const struct server_use *)a)->node,
                        &((const struct server_use *)b)->node);
}

static int by_name(const void *a, const void *b)
{
    return name_compare(((const struct zone_summary *)a)->name,
                        ((const struct zone_summary *)b)->name);
}

static struct zone_summary copy_zone(const struct zone_summary *zone, struct arena *arena)
{
    struct zone_summary copy = *zone;
    copy.name = name_copy(arena, zone->name);
    copy.keys = arena_zeroed(arena, zone->key_count, sizeof *copy.keys);
    for (size_t i = 0; i < zone->key_count; i++)
        copy.keys[i] = zone->keys[i];
    copy.servers = arena_zeroed(arena, zone->server_count, sizeof *copy.servers);
    for (size_t i = 0; i < zone->server_count; i++) {
        copy.servers[i] = zone->servers[i];
        copy.servers[i].node = node_copy(&zone->servers[i].node, arena);
    }
    qsort(copy.keys, copy.key_count, sizeof *copy.keys, by_tag);
    qsort(copy.servers, copy.server_count, sizeof *copy.servers, by_node);
    return copy;
}

static void copy_zones(struct summary *summary, const struct summary_tables *tables)
{
    struct zone_summary *zones = arena_zeroed(&summary->arena, tables->zones.count, sizeof *zones);
    size_t cursor = 0;
    for (const struct zone_summary *zone; (zone = map_next(&tables->zones, &cursor)) != NULL;)
        zones[summary->zone_count++] = copy_zone(zone, &summary->arena);
    qsort(zones, summary->zone_count, sizeof *zones, by_name);
    summary->zones = zones;
}

static int by_need(const void *left, const void *right)
{
    const struct lacking_use *a = left;
    const struct lacking_use *b = right;
    int order = COMPARE(b->responses, a->responses);
    if (order == 0)
        order = name_compare(a->name, b->name);
    return order != 0 ? order : COMPARE(a->type, b->type);
}

static void copy_lacking(struct summary *summary, const struct summary_tables *tables)
{
    struct lacking_use *uses = arena_zeroed(&summary->arena, tables->lacking.count, sizeof *uses);
    size_t cursor = 0;
    for (const struct lacking_use *use; (use = map_next(&tables->lacking, &cursor)) != NULL;) {
        uses[summary->lacking_count++] =
            (struct lacking_use){name_copy(&summary->arena, use->name), use->type, use->responses};
    }
    qsort(uses, summary->lacking_count, sizeof *uses, by_need);
    summary->lacking = uses;
}

static int by_key(const void *left, const void *right)
{
    const struct symptom *a = left;
    const struct symptom *b = right;
    int order = zone_compare(a->zone, b->zone);
    if (order == 0)
        order = COMPARE(a->code, b->code);
    if (order == 0)
        order = COMPARE(b->severity, a->severity);
    return order != 0 ? order : node_compare(&a->node, &b->node);
}

static void copy_symptoms(struct summary *summary, const struct summary_tables *tables)
{
    struct arena *arena = &summary->arena;
    struct symptom *symptoms = arena_zeroed(arena, tables->symptom_count, sizeof *symptoms);
    for (size_t i = 0; i < tables->symptom_count; i++) {
        if (!tables->symptoms[i]->is_vacant)
            symptoms[summary->symptom_count++] = symptom_copy(tables->symptoms[i], arena);
    }
    qsort(symptoms, summary->symptom_count, sizeof *symptoms, by_key);
    summary->symptoms = symptoms;
}

struct summary *tables_summarise(const struct summary_tables *tables)
{
    struct summary *summary = memory_zeroed(1, sizeof *summary);
    summary->totals = tables->totals;
    summary->timeline = tables->timeline;
    copy_zones(summary, tables);
    server_table_copy(&tables->servers, summary);
    copy_lacking(summary, tables);
    copy_symptoms(summary, tables);
    fold_symptoms(summary, tables);
    return summary;
}
