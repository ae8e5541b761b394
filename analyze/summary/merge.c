/* Adds summaries up in one set of tables, so that their symptoms can be folded anew. */
#include "analyze/summary/counters.h"
#include "analyze/summary/key_history.h"
#include "analyze/summary/summarise.h"
#include "analyze/summary/tally.h"
#include "analyze/summary/verdict_timeline.h"

static void merge_key(struct key_use *key, const struct key_use *part)
{
    tally_merge(&key->passed, &part->passed);
    tally_merge(&key->failed, &part->failed);
    tally_merge(&key->unchecked, &part->unchecked);
    key->flags |= part->flags;
    key->bits = MAX_OF(key->bits, part->bits);
    key->published |= part->published;
    key->has_ds |= part->has_ds;
}

static void merge_server(struct server_use *server, const struct server_use *part)
{
    tally_merge(&server->passed, &part->passed);
    tally_merge(&server->failed, &part->failed);
    const timestamp failed = server->failed.last;
    server->recovered = earliest_after(failed, server->recovered, part->recovered);
    server->recovered = earliest_after(failed, server->recovered, server->passed.last);
}

static void merge_zone(struct summary_tables *tables, const struct zone_summary *part)
{
    struct zone_summary *zone = tables_zone(tables, part->name);
    if (zone == NULL)
        return;
    counts_add(zone->verdicts, part->verdicts, VERDICT_COUNT);
    zone->last_broken = MAX_OF(zone->last_broken, part->last_broken);
    zone->last_sound = MAX_OF(zone->last_sound, part->last_sound);
    zone->recovered = earliest_after(zone->last_broken, zone->recovered, part->recovered);
    zone->recovered = earliest_after(zone->last_broken, zone->recovered, zone->last_sound);

    for (size_t i = 0; i < part->key_count; i++) {
        struct key_use *key = tables_key(tables, zone, part->keys[i].tag, part->keys[i].algorithm);
        if (key != NULL)
            merge_key(key, &part->keys[i]);
    }
    for (size_t i = 0; i < part->server_count; i++) {
        struct server_use *server = tables_server(tables, zone, &part->servers[i].node);
        if (server != NULL)
            merge_server(server, &part->servers[i]);
    }
}

static void merge_symptom(struct summary_tables *tables, const struct symptom *part,
                          uint32_t first_file)
{
    const struct symptom_key key = {part->code, part->severity, part->zone, &part->node};
    symptom_merge(tables_symptom(tables, &key), part, first_file, &tables->arena);
}

static void merge_part(struct summary_tables *tables, const struct summary *part,
                       uint32_t first_file)
{
    counters_merge(&tables->totals, &part->totals);
    timeline_merge(&tables->timeline, &part->timeline);
    for (size_t i = 0; i < part->server_count; i++)
        server_table_merge(&tables->servers, &part->servers[i]);
    for (size_t i = 0; i < part->lacking_count; i++)
        tables_add_lacking(tables, &part->lacking[i]);
    /* Symptoms first, since they hold their zones in the table. */
    for (size_t i = 0; i < part->symptom_count; i++) {
        merge_symptom(tables, &part->symptoms[i], first_file);
        tables_tidy(tables);
    }
    for (size_t i = 0; i < part->zone_count; i++) {
        merge_zone(tables, &part->zones[i]);
        tables_tidy(tables);
    }
}

/* A part that names no file still takes a place, so that its frames stay its own. */
static size_t files_of(const struct summary *part)
{
    return MAX_OF(part->file_count, 1);
}

struct summary *summary_merge(const struct summary *const *parts, size_t count)
{
    struct summary_tables tables = {0};
    size_t file_count = 0;
    for (size_t i = 0; i < count; i++) {
        merge_part(&tables, parts[i], (uint32_t)file_count);
        file_count += files_of(parts[i]);
    }
    struct summary *summary = tables_summarise(&tables);
    tables_free(&tables);
    key_history_merge(summary, parts, count);

    const char **files = (const char **)arena_zeroed(&summary->arena, file_count, sizeof *files);
    for (size_t i = 0; i < count; i++) {
        for (size_t file = 0; file < files_of(parts[i]); file++) {
            const char *name = file < parts[i]->file_count ? parts[i]->files[file] : "";
            files[summary->file_count++] = arena_copy_string(&summary->arena, name);
        }
    }
    summary->files = files;
    return summary;
}
