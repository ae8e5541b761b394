/* What is common to the tables, and the small one of lacking RRsets. */
#include "analyze/summary/summary_tables.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"

void tables_free(struct summary_tables *tables)
{
    map_free(&tables->zones);
    roster_free(&tables->zone_roster);
    arena_free(&tables->zone_arena);
    for (size_t i = 0; i < tables->lacking_roster.count; i++)
        free(tables->lacking_roster.entries[i].row);
    map_free(&tables->lacking);
    roster_free(&tables->lacking_roster);
    map_free(&tables->symptom_index);
    for (size_t i = 0; i < COUNT_OF(tables->symptom_rosters); i++)
        roster_free(&tables->symptom_rosters[i]);
    arena_free(&tables->row_arena);
    arena_free(&tables->arena);
    server_table_free(&tables->servers);
}

static bool lacking_matches(const void *item, const void *key)
{
    const struct lacking_use *a = item;
    const struct lacking_use *b = key;
    return a->type == b->type && name_equal(a->name, b->name);
}

static uint64_t lacking_hash(const struct lacking_use *use)
{
    return name_hash(use->name) + use->type;
}

static uint64_t weigh_lacking(void *tables, const void *use)
{
    (void)tables;
    return ((const struct lacking_use *)use)->responses;
}

static void drop_lacking(void *context, void *use)
{
    struct summary_tables *tables = context;
    map_remove(&tables->lacking, lacking_hash(use), use);
    tables->totals.dropped_details++;
    free(use);
}

void tables_add_lacking(struct summary_tables *tables, const struct lacking_use *use)
{
    const uint64_t hash = lacking_hash(use);
    struct lacking_use *held = map_find(&tables->lacking, hash, lacking_matches, use);
    if (held != NULL) {
        held->responses += use->responses;
        return;
    }
    if (tables->lacking.count == TABLES_LACKING_MAX)
        roster_thin(&tables->lacking_roster, weigh_lacking, drop_lacking, tables);
    held = memory_alloc(sizeof *held + name_size(use->name));
    uint8_t *name = (uint8_t *)(held + 1);
    name_lower(name, use->name);
    *held = (struct lacking_use){name, use->type, use->responses};
    map_insert(&tables->lacking, hash, held);
    roster_add(&tables->lacking_roster, held);
}
