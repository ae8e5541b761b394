/* The tables of zones and of their keys. */
#include "decode/algorithm.h"
#include "decode/name.h"
#include "ui/html/html_parts.h"
#include "ui/summary/zone_ranking.h"

static const enum verdict columns[] = {VERDICT_SECURE, VERDICT_INSECURE, VERDICT_BOGUS,
                                       VERDICT_INDETERMINATE, VERDICT_NONE};

static void print_zone(struct markup *markup, const struct zone_summary *zone)
{
    markup_print(markup, "<tr><td class=name><code>%s</code>",
                 name_string(&markup->arena, zone->name));
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        markup_count_cell(markup, zone->verdicts[columns[i]], columns[i] == VERDICT_BOGUS);
    markup_print(markup, "\n");
}

static void print_key(struct markup *markup, const struct zone_summary *zone,
                      const struct key_use *key)
{
    markup_print(markup, "<tr><td class=name><code>%s</code><td class=n>%zu<td>%s%s<td>%s",
                 name_string(&markup->arena, zone->name), (size_t)key->tag, key_use_role(key),
                 key->has_ds ? ", has a DS" : "", algorithm_find(key->algorithm)->name);
    if (key->bits > 0)
        markup_print(markup, ", %zu bits", (size_t)key->bits);
    markup_count_cell(markup, key->passed.count, false);
    markup_count_cell(markup, key->failed.count, true);
    const struct tally use = key_use_total(key);
    if (use.count > 0)
        markup_print(markup, "<td>%s<td>%s\n", markup_time(markup, use.first),
                     markup_time(markup, use.last));
    else
        markup_print(markup, "<td class=none colspan=2>no signature seen\n");
}

static void print_keys(struct markup *markup, const struct zone_summary *const *zones, size_t count)
{
    size_t key_count = 0;
    for (size_t i = 0; i < count; i++)
        key_count += zones[i]->key_count;
    if (key_count == 0)
        return;
    markup_print(markup, "<h3>Keys, and the signatures that name them</h3>\n");
    markup_table_begin(markup, "Zone|#Tag|Role|Algorithm|#Passed|#Failed|First use|Last use|");
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < zones[i]->key_count; k++)
            print_key(markup, zones[i], &zones[i]->keys[k]);
    }
    markup_table_end(markup);
}

void html_print_zones(struct markup *markup, const struct summary *summary)
{
    const struct zone_summary *const *zones = zone_ranking(summary, &markup->arena);
    const size_t count = MIN_OF(summary->zone_count, HTML_ZONES_MAX);
    markup_note_cut(markup, count, summary->zone_count,
                    "zones: those with failures, then the busiest");
    markup_table_begin(markup, "Zone|#Secure|#Insecure|#Bogus|#Indeterminate|#None|");
    for (size_t i = 0; i < count; i++)
        print_zone(markup, zones[i]);
    markup_table_end(markup);
    print_keys(markup, zones, count);
}
