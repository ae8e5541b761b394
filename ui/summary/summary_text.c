#include "ui/summary/summary_text.h"

#include "base/escape.h"
#include "decode/name.h"
#include "ui/format.h"
#include "ui/style.h"
#include "ui/summary/server_text.h"
#include "ui/summary/totals.h"
#include "ui/summary/warning_groups.h"
#include "ui/summary/zone_ranking.h"
#include "ui/wrap.h"

/* What keeps the default to one screen. */
enum {
    LINE_WIDTH = 80,
    LABEL_WIDTH = 11,
    FULL_INCIDENTS = 2,
    LISTED_INCIDENTS = 8,
    LISTED_WARNINGS = 5,
    LISTED_DETAILS = 4, /* zones, servers and keys of an incident */
    ZONE_LINES = 10,
    ZONE_LINES_AFTER_INCIDENTS = 2,
    LISTED_SERVERS = 5,
    LISTED_SERVERS_AFTER_INCIDENTS = 3,
    KEY_WIDTH = 19,
    ZONE_NAME_WIDTH_MAX = 32,
};

struct page {
    struct text *out;
    struct text line; /* a paragraph that is yet to be escaped and wrapped */
    const struct summary *summary;
    const struct summary_style *style;
};

static size_t listed(const struct page *page, size_t count, size_t most)
{
    return page->style->all ? count : MIN_OF(count, most);
}

/* The time of day alone, if the capture lies within one day. */
static void put_time(const struct page *page, struct text *out, timestamp time)
{
    const struct totals *totals = &page->summary->totals;
    const bool one_day = totals->first / DAY == time / DAY && totals->last / DAY == time / DAY;
    format_time(out, time, !one_day);
}

static void put_span(const struct page *page, struct text *out, const struct tally *tally)
{
    put_time(page, out, tally->first);
    if (tally->last / SECOND != tally->first / SECOND) {
        text_put(out, " to ");
        put_time(page, out, tally->last);
    }
}

static void flush_line(struct page *page)
{
    escape_terminal(page->out, page->line.data, page->line.size);
    text_clear(&page->line);
}

/* Prints the pending paragraph, if there is one, beside a label. */
static void paragraph(struct page *page, const char *label)
{
    struct text safe = {0};
    escape_terminal(&safe, page->line.data, page->line.size);
    text_clear(&page->line);
    for (const char *rest = text_string(&safe); *rest != '\0'; label = "") {
        const char *start = rest;
        const size_t size = wrap_next_line(&rest, LINE_WIDTH - LABEL_WIDTH);
        text_printf(page->out, "  %-*s", LABEL_WIDTH - 2, label);
        text_append(page->out, start, size);
        text_char(page->out, '\n');
    }
    text_free(&safe);
}

static void put_more(struct text *out, size_t count, size_t shown)
{
    if (shown < count)
        text_printf(out, "; and %zu more", count - shown);
}

static void print_rest(struct page *page, size_t count, const char *noun)
{
    if (count == 0)
        return;
    text_put(page->out, "  ");
    format_count_of(page->out, count, noun);
    text_put(page->out, " (--all lists them)\n");
}

static void put_frames(struct page *page, const struct impact *impact)
{
    const struct summary *summary = page->summary;
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && impact->frames[i] != FRAME_NONE; i++) {
        const uint32_t file = frame_file(impact->frames[i]);
        const bool is_new_file = i == 0 || file != frame_file(impact->frames[i - 1]);
        text_put(&page->line, i > 0 ? ", " : impact->frames[1] ? "; frames " : "; frame ");
        if (summary->file_count > 1 && file < summary->file_count && is_new_file)
            text_printf(&page->line, "%s:", summary->files[file]);
        text_number(&page->line, frame_number(impact->frames[i]));
    }
}

static void print_when(struct page *page, const struct incident *incident)
{
    put_span(page, &page->line, &incident->impact.responses);
    text_put(&page->line, incident->ended != 0 ? "; seen to be over at " : "; not seen to end");
    if (incident->ended != 0)
        put_time(page, &page->line, incident->ended);
    paragraph(page, "when");
}

static void put_score(struct text *out, const struct tally *passed, const struct tally *failed)
{
    text_put(out, ": ");
    format_count(out, passed->count);
    text_put(out, " pass, ");
    format_count(out, failed->count);
    text_put(out, " fail");
}

static void print_servers(struct page *page, const struct incident *incident)
{
    const size_t count = listed(page, incident->server_count, LISTED_DETAILS);
    for (size_t i = 0; i < count; i++) {
        text_put(&page->line, i > 0 ? "; " : "");
        node_print(&page->line, &incident->servers[i].node);
        put_score(&page->line, &incident->servers[i].passed, &incident->servers[i].failed);
    }
    put_more(&page->line, incident->server_count, count);
    paragraph(page, "servers");
}

static void print_keys(struct page *page, const struct incident *incident)
{
    for (size_t i = 0; i < incident->key_count; i++) {
        const struct key_use *key = &incident->keys[i];
        if (key->passed.count == 0 && key->failed.count == 0)
            continue;
        text_printf(&page->line, "%s%u (%s)", page->line.size > 0 ? "; " : "", key->tag,
                    key_use_role(key));
        put_score(&page->line, &key->passed, &key->failed);
    }
    paragraph(page, "keys");
}

static void print_folded_zones(struct page *page, const struct incident *incident)
{
    const size_t count = listed(page, incident->zone_count, LISTED_DETAILS);
    for (size_t i = 0; i < count && incident->zone == NULL; i++) {
        text_put(&page->line, i > 0 ? ", " : "");
        name_print(&page->line, incident->zones[i]);
    }
    put_more(&page->line, incident->zone_count, count);
    paragraph(page, "zones");
}

/* Leaves the line open. */
static void print_heading(struct page *page, const struct incident *incident, size_t number)
{
    const enum style style = style_of_severity(incident->severity);
    style_begin(page->out, page->style->color, style);
    if (incident->severity == SEVERITY_ERROR)
        text_printf(page->out, "Incident %zu: ", number);
    else
        text_put(page->out, "Warning: ");
    text_put(page->out, finding_kind(incident->code)->code);
    style_end(page->out, page->style->color, style);
    text_put(page->out, "  ");
    style_begin(page->out, page->style->color, STYLE_STRONG);
    incident_print_subject(&page->line, incident);
    flush_line(page);
    style_end(page->out, page->style->color, STYLE_STRONG);
}

static void print_in_full(struct page *page, const struct incident *incident)
{
    text_char(page->out, '\n');
    const struct wording wording = {.input_count = page->summary->file_count,
                                    .inputs = page->summary->files};
    sentence_print(&page->line, incident->message, &wording);
    paragraph(page, "cause");
    if (strcmp(incident->message, incident->example.message) != 0) {
        sentence_print(&page->line, incident->example.message, &wording);
        paragraph(page, "example");
    }
    if (incident->severity == SEVERITY_ERROR)
        print_when(page, incident);
    if (finding_kind(incident->code)->dating == DATING_ENDS)
        timestamp_print(&page->line, incident->date, TIME_HUMAN);
    paragraph(page, "until");
    format_impact(&page->line, &incident->impact);
    put_frames(page, &incident->impact);
    paragraph(page, "hit");
    print_folded_zones(page, incident);
    print_servers(page, incident);
    print_keys(page, incident);
    text_put(&page->line, incident->hint);
    paragraph(page, "fix");
}

static void print_in_brief(struct page *page, const struct incident *incident, uint64_t responses)
{
    text_printf(page->out, ": %s, ", finding_kind(incident->code)->brief);
    const struct impact *impact = &incident->impact;
    format_count_of(page->out, responses,
                    impact->timeouts == impact->responses.count ? "timeout" : "response");
    text_char(page->out, '\n');
}

static void print_incidents(struct page *page)
{
    const struct summary *summary = page->summary;
    const size_t count = listed(page, summary->incident_count, LISTED_INCIDENTS);
    const size_t in_full = listed(page, count, FULL_INCIDENTS);
    for (size_t i = 0; i < count; i++) {
        text_put(page->out, i <= in_full ? "\n" : "");
        print_heading(page, &summary->incidents[i], i + 1);
        if (i < in_full)
            print_in_full(page, &summary->incidents[i]);
        else
            print_in_brief(page, &summary->incidents[i],
                           summary->incidents[i].impact.responses.count);
    }
    print_rest(page, summary->incident_count - count, "more incident");
}

/* One line for each code. If there is no incident, the very first warning is given in full, since
 * it may be what the reader came for. */
static void print_warning_groups(struct page *page)
{
    const struct summary *summary = page->summary;
    struct warning_group groups[FINDING_CODE_COUNT];
    const size_t count = MIN_OF(warnings_group(groups, summary), LISTED_WARNINGS);
    size_t unlisted = summary->warning_count;
    for (const struct warning_group *group = groups; group < groups + count; group++) {
        text_put(page->out, group == groups ? "\n" : "");
        print_heading(page, group->first, 0);
        if (group->count > 1)
            text_printf(page->out, " and %zu more", group->count - 1);
        if (group == groups && summary->incident_count == 0)
            print_in_full(page, group->first);
        else
            print_in_brief(page, group->first, group->responses);
        unlisted -= group->count;
    }
    print_rest(page, unlisted, "more warning");
    if (unlisted == 0 && summary->warning_count > count)
        text_put(page->out, "  (--all lists each)\n");
}

static void print_warnings(struct page *page)
{
    if (!page->style->all) {
        print_warning_groups(page);
        return;
    }
    for (size_t i = 0; i < page->summary->warning_count; i++) {
        text_char(page->out, '\n');
        print_heading(page, &page->summary->warnings[i], 0);
        print_in_full(page, &page->summary->warnings[i]);
    }
}

static void put_key(struct page *page, const struct key_use *key)
{
    struct text *out = page->out;
    const size_t start = out->size;
    const struct tally use = key_use_total(key);
    text_printf(out, "%5u %s alg %u%s", key->tag, key->published ? key_use_role(key) : "key",
                key->algorithm, key->has_ds ? " DS" : "");
    format_pad(out, start, KEY_WIDTH);
    text_put(out, use.count > 0 ? "  " : "  unused");
    if (use.count > 0)
        put_span(page, out, &use);
}

struct zone_columns {
    size_t name;
    size_t count;
};

static void print_zone(struct page *page, const struct zone_summary *zone,
                       struct zone_columns widths)
{
    const uint64_t secure = zone->verdicts[VERDICT_SECURE];
    const uint64_t bogus = zone->verdicts[VERDICT_BOGUS];
    const uint64_t counts[] = {secure, bogus, zone_responses(zone) - secure - bogus};
    struct text *out = page->out;
    const size_t start = out->size;
    name_print(out, zone->name);
    format_pad(out, start, widths.name);
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        text_char(out, ' ');
        text_number_padded(out, counts[i], widths.count, ' ');
    }
    const size_t indent = out->size - start;
    for (size_t i = 0; i < zone->key_count; i++) {
        if (i > 0) {
            text_char(out, '\n');
            text_repeat(out, ' ', indent);
        }
        text_put(out, "  ");
        put_key(page, &zone->keys[i]);
    }
    text_char(out, '\n');
}

static void print_zone_table(struct page *page, const struct zone_summary *const *zones,
                             size_t count)
{
    struct zone_columns widths = {strlen("Zone"), strlen("secure")};
    for (size_t i = 0; i < count; i++) {
        text_number(&page->line, zone_responses(zones[i]));
        widths.count = MAX_OF(widths.count, page->line.size);
        text_clear(&page->line);
        widths.name =
            MAX_OF(widths.name, MIN_OF(name_size(zones[i]->name) - 1, ZONE_NAME_WIDTH_MAX));
    }
    const int width = (int)widths.count;
    text_char(page->out, '\n');
    style_begin(page->out, page->style->color, STYLE_STRONG);
    text_printf(page->out, "%-*s %*s %*s %*s  %-*s  first and last use", (int)widths.name, "Zone",
                width, "secure", width, "bogus", width, "other", KEY_WIDTH, "  key");
    style_end(page->out, page->style->color, STYLE_STRONG);
    text_char(page->out, '\n');
    for (size_t i = 0; i < count; i++)
        print_zone(page, zones[i], widths);
}

static void print_zones(struct page *page)
{
    const struct summary *summary = page->summary;
    if (summary->zone_count == 0)
        return;
    struct arena arena = {0};
    const struct zone_summary *const *zones = zone_ranking(summary, &arena);
    size_t count = 0;
    const size_t most = summary->incident_count > 0 ? ZONE_LINES_AFTER_INCIDENTS : ZONE_LINES;
    size_t lines = 0;
    for (; count < summary->zone_count && (page->style->all || lines < most); count++)
        lines += MAX_OF(zones[count]->key_count, 1);
    print_zone_table(page, zones, count);
    print_rest(page, summary->zone_count - count, "more zone");
    arena_free(&arena);
}

static void print_server_table(struct page *page)
{
    const struct summary *summary = page->summary;
    const size_t most =
        summary->incident_count > 0 ? LISTED_SERVERS_AFTER_INCIDENTS : LISTED_SERVERS;
    const size_t count = listed(page, summary->server_count, most);
    if (count == 0)
        return;
    text_char(page->out, '\n');
    servers_print_text(page->out, summary->servers, count, page->style);
    print_rest(page, summary->server_count - count, "more server");
}

static void print_headline(struct page *page)
{
    const struct summary *summary = page->summary;
    struct text *out = page->out;
    const enum style style = summary->incident_count > 0 ? STYLE_BAD : STYLE_STRONG;
    style_begin(out, page->style->color, style);
    const char *noun = page->style->filtered ? "matching incident" : "incident";
    if (summary->incident_count > 0)
        format_count_of(out, summary->incident_count, noun);
    else
        text_printf(out, "No %ss", noun);
    style_end(out, page->style->color, style);
    if (summary->warning_count > 0) {
        text_put(out, ", ");
        format_count_of(out, summary->warning_count, "warning");
    }
    const int64_t seconds = (summary->totals.last - summary->totals.first) / SECOND;
    if (summary->totals.messages > 0) {
        text_put(out, seconds > 0 ? " in " : " in under ");
        timestamp_print_span(out, MAX_OF(seconds, 1));
        text_put(out, " from ");
        timestamp_print(out, summary->totals.first, TIME_HUMAN);
    }
    text_char(out, '\n');
}

void summary_print_text(struct text *out, const struct summary *summary,
                        const struct summary_style *style)
{
    struct page page = {.out = out, .summary = summary, .style = style};
    print_headline(&page);
    print_incidents(&page);
    print_warnings(&page);
    print_zones(&page);
    print_server_table(&page);
    text_char(out, '\n');
    totals_print_counts(out, &summary->totals, style->color);
    totals_print_pairing(out, &summary->totals.run.pairing);
    text_free(&page.line);
}
