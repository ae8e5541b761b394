#include "decode/algorithm.h"
#include "ui/format.h"
#include "ui/view/navigate.h"
#include "ui/view/screen/overviews.h"

enum {
    COUNT_WIDTH = 8,
    INDENT = 4,
};

static const enum verdict verdicts[] = {VERDICT_SECURE, VERDICT_INSECURE, VERDICT_INDETERMINATE,
                                        VERDICT_BOGUS};

static size_t count(const struct summary *summary)
{
    return summary->zone_count;
}

static void write_heading(struct styled *line, int name_width)
{
    text_printf(&line->text, "%-*s %*s %*s %*s %*s  Keys", name_width, "Zone", COUNT_WIDTH,
                "Secure", COUNT_WIDTH, "Insecure", COUNT_WIDTH, "Indeterm", COUNT_WIDTH, "Bogus");
}

static void write_row(struct styled *line, const struct loader *loader, size_t row, int name_width)
{
    const struct summary *summary = loader->summary;
    const struct zone_summary *zone = &summary->zones[row];
    name_print(&line->text, zone->name);
    overview_end_cell(line, 0, name_width);
    for (size_t i = 0; i < COUNT_OF(verdicts); i++) {
        const uint64_t responses = zone->verdicts[verdicts[i]];
        overview_put_count(line, responses > 0 ? style_of_verdict(verdicts[i]) : STYLE_FAINT,
                           responses, COUNT_WIDTH);
    }
    for (size_t i = 0; i < zone->key_count; i++)
        styled_printf(line, STYLE_PLAIN, " %u", zone->keys[i].tag);
}

static void put_outcomes(struct styled *draft, const struct tally *passed,
                         const struct tally *failed)
{
    format_count(&draft->text, passed->count);
    styled_put(draft, STYLE_PLAIN, " passed, ");
    format_count(&draft->text, failed->count);
    text_put(&draft->text, " failed");
    styled_paint(draft, failed->count > 0 ? STYLE_BAD : STYLE_PLAIN);
}

static void add_key(struct page *page, const struct key_use *key)
{
    struct styled *draft = &page->draft;
    const struct tally total = key_use_total(key);
    styled_printf(draft, STYLE_NOTE, "  %5u %s", key->tag, key_use_role(key));
    text_printf(&draft->text, "  %s", algorithm_find(key->algorithm)->name);
    if (key->bits != 0)
        text_printf(&draft->text, ", %u bits", key->bits);
    text_put(&draft->text, key->has_ds ? ", has a DS: " : ": ");
    if (total.count == 0)
        text_put(&draft->text, "no signature seen");
    else
        put_outcomes(draft, &key->passed, &key->failed);
    page_add(page, 1, 2 * INDENT);
    if (total.count == 0)
        return;
    const bool once = total.first / SECOND == total.last / SECOND;
    text_put(&draft->text, once ? "        used at " : "        used from ");
    timestamp_print(&draft->text, total.first, TIME_HUMAN);
    if (!once) {
        text_put(&draft->text, " to ");
        timestamp_print(&draft->text, total.last, TIME_HUMAN);
    }
    styled_paint(draft, STYLE_FAINT);
    page_continue(page, 2 * INDENT);
}

void overview_add_keys(struct page *page, const struct key_use *keys, size_t count)
{
    if (count > 0)
        page_heading(page, "Keys, and their signatures");
    for (size_t i = 0; i < count; i++)
        add_key(page, &keys[i]);
}

void overview_add_servers(struct page *page, const struct server_use *servers, size_t count)
{
    if (count > 0)
        page_heading(page, "Servers, and their responses");
    for (size_t i = 0; i < count; i++) {
        text_put(&page->draft.text, "  ");
        node_print(&page->draft.text, &servers[i].node);
        text_put(&page->draft.text, ": ");
        put_outcomes(&page->draft, &servers[i].passed, &servers[i].failed);
        page_add(page, 1, INDENT);
    }
}

static void write_page(struct page *page, struct loader *loader, size_t row)
{
    const struct summary *summary = loader->summary;
    const struct zone_summary *zone = &summary->zones[row];
    for (size_t i = 0; i < overview_incidents.count(summary); i++) {
        const struct incident *incident = overview_incident(summary, i);
        if (incident->zone == NULL || !name_equal(incident->zone, zone->name))
            continue;
        styled_printf(&page->draft, style_of_severity(incident->severity),
                      "%s: ", severity_name(incident->severity));
        overview_put_message(&page->draft, STYLE_PLAIN, loader, incident);
        page_add(page, 0, 2)->target.frame = incident->impact.frames[0];
    }
    if (zone->key_count == 0)
        page_heading(page, "No keys or signatures seen");
    overview_add_key_timeline(page, summary, zone);
    overview_add_keys(page, zone->keys, zone->key_count);
    overview_add_servers(page, zone->servers, zone->server_count);
}

static void narrow(struct viewer *viewer, size_t row)
{
    navigate_narrow_to_zone(viewer, viewer->loader.summary->zones[row].name);
}

const struct overview_kind overview_zones = {"No zones", count,      write_heading,
                                             write_row,  write_page, narrow};
