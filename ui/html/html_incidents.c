/* Incidents and warnings: what broke, whose it is, from when to when, who was hit, what to do. */
#include "decode/algorithm.h"
#include "decode/name.h"
#include "ui/format.h"
#include "ui/html/html_parts.h"
#include "ui/summary/key_timeline.h"

enum {
    ZONES_NAMED_MAX = 12,
};

static const char *subject_of(struct markup *markup, const struct incident *incident)
{
    incident_print_subject(&markup->scratch, incident);
    return markup_take(markup);
}

const char *html_incident_title(struct markup *markup, const struct incident *incident)
{
    return arena_printf(&markup->arena, "%s — %s", subject_of(markup, incident),
                        finding_kind(incident->code)->brief);
}

static void print_times(struct markup *markup, const struct incident *incident)
{
    const struct tally *responses = &incident->impact.responses;
    markup_print(markup, "<dt>First seen<dd>%s<dt>Last seen<dd>%s",
                 markup_time(markup, responses->first), markup_time(markup, responses->last));
    if (responses->last - responses->first >= SECOND)
        markup_print(markup, ", %s later", markup_span(markup, responses->last - responses->first));
    markup_print(markup, "<dt>Ended<dd>%s\n",
                 incident->ended != 0 ? markup_time(markup, incident->ended)
                                      : "not seen to end in this capture");
}

static void print_frames(struct markup *markup, const struct impact *impact)
{
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && impact->frames[i] != FRAME_NONE; i++)
        markup_print(markup, "%s%s", i > 0 ? ", " : "", markup_frame(markup, impact->frames[i]));
}

static void print_impact(struct markup *markup, const struct incident *incident)
{
    const struct impact *impact = &incident->impact;
    format_impact(&markup->scratch, impact);
    markup_print(markup, "<dt>Hit<dd>%s", markup_take(markup));
    if (incident->zone_count > 1) {
        markup_print(markup, "<dt>Zones<dd>");
        for (size_t i = 0; i < MIN_OF(incident->zone_count, ZONES_NAMED_MAX); i++)
            markup_print(markup, "<code>%s</code> ",
                         name_string(&markup->arena, incident->zones[i]));
        if (incident->zone_count > ZONES_NAMED_MAX)
            markup_print(markup, "and %s more",
                         markup_count(markup, incident->zone_count - ZONES_NAMED_MAX));
    }
    markup_print(markup, "<dt>First frames<dd>");
    print_frames(markup, impact);
}

static void print_finding(struct markup *markup, const struct incident *incident)
{
    const struct finding_kind *kind = finding_kind(incident->code);
    markup_print(markup, "<dt>Finding<dd><code>%s</code>", kind->code);
    if (kind->rfc != NULL && *kind->rfc != '\0')
        markup_print(markup, ", %s", kind->rfc);
    if (kind->ede != EDE_NONE)
        markup_print(markup, ", Extended DNS Error %zu", (size_t)kind->ede);
}

static void print_outcomes(struct markup *markup, const struct tally *passed,
                           const struct tally *failed)
{
    markup_print(markup, "<td class=n>%s<td class='n%s'>%s\n", markup_count(markup, passed->count),
                 failed->count > 0 ? " bogus" : "", markup_count(markup, failed->count));
}

/* The two count different things, which looks like a mistake unless it is said. */
static void print_why_counts_differ(struct markup *markup, const struct incident *incident)
{
    const struct impact *impact = &incident->impact;
    uint64_t failed = 0;
    for (size_t i = 0; i < incident->server_count; i++)
        failed += incident->servers[i].failed.count;
    if (failed == impact->responses.count)
        return;
    markup_print(markup,
                 "<p class=note>“Hit” counts all %s that the fault reached, %s among them. "
                 "“Failed” counts %s: those in which a server itself sent a faulty record, or that "
                 "failed as it could not be reached. A response that fails only because it depends "
                 "on those counts against no server.</p>\n",
                 markup_count_of(markup, impact->responses.count, "response"),
                 markup_count_of(markup, impact->servfails, "SERVFAIL"),
                 markup_count(markup, failed));
}

static void print_servers(struct markup *markup, const struct incident *incident)
{
    markup_table_begin(markup, "Responses by server|#Passed|#Failed|");
    for (size_t i = 0; i < incident->server_count; i++) {
        const struct server_use *server = &incident->servers[i];
        node_print(&markup->scratch, &server->node);
        markup_print(markup, "<tr><td class=name>%s", markup_take(markup));
        print_outcomes(markup, &server->passed, &server->failed);
    }
    markup_table_end(markup);
    print_why_counts_differ(markup, incident);
}

static void print_keys(struct markup *markup, const struct incident *incident)
{
    markup_table_begin(markup, "Signatures by key|#Passed|#Failed|");
    for (size_t i = 0; i < incident->key_count; i++) {
        const struct key_use *key = &incident->keys[i];
        markup_print(markup, "<tr><td class=name>%zu, %s%s, %s", (size_t)key->tag,
                     key_use_role(key), key->has_ds ? ", has a DS" : "",
                     algorithm_find(key->algorithm)->name);
        print_outcomes(markup, &key->passed, &key->failed);
    }
    markup_table_end(markup);
}

/* The first of the zone's symptoms that has a proof, or NULL. */
static const struct example *example_of(const struct incident *incident, const uint8_t *zone)
{
    for (size_t i = 0; i < incident->symptom_count; i++) {
        const struct symptom *symptom = incident->symptoms[i];
        if (symptom->zone != NULL && name_equal(symptom->zone, zone) &&
            symptom->example.row_count > 0)
            return &symptom->example;
    }
    return NULL;
}

/* For a fault of a server, a path or the clock, which shows in many zones. */
static void print_chain_of_each_zone(struct markup *markup, const struct incident *incident)
{
    const size_t count = MIN_OF(incident->zone_count, HTML_CHAINS_MAX);
    for (size_t i = 0; i < count; i++) {
        const struct example *example = example_of(incident, incident->zones[i]);
        if (example == NULL)
            continue;
        markup_print(markup, "<details><summary>As it shows in <code>%s</code></summary>",
                     name_string(&markup->arena, incident->zones[i]));
        html_print_chain(markup, example);
        markup_print(markup, "</details>");
    }
    markup_note_cut(markup, count, incident->zone_count, "zones' chains");
}

/* With `linked`, it leads to its rows in the table of responses. `lookup` may be NULL. */
static void print_incident(struct markup *markup, const struct summary *summary, size_t number,
                           const struct trace *lookup, bool linked)
{
    const struct incident *incident = &summary->incidents[number - 1];
    const struct zone_summary *zone =
        incident->zone != NULL ? summary_find_zone(summary, incident->zone) : NULL;
    markup_print(markup,
                 "<article id=incident-%zu><div><h3>%zu. %s</h3>\n"
                 "<dl><dt>Cause<dd>%s\n<dt>What to do<dd><b>%s</b>\n",
                 number, number, html_incident_title(markup, incident),
                 markup_sentence(markup, incident->message, FRAME_NONE), incident->hint);
    print_times(markup, incident);
    print_impact(markup, incident);
    if (linked)
        markup_print(markup,
                     " <a class=jump href=#responses data-incident=%zu>show the responses</a>",
                     number);
    print_finding(markup, incident);
    markup_print(markup, "</dl>\n");
    if (incident->server_count > 0)
        print_servers(markup, incident);
    if (incident->key_count > 0)
        print_keys(markup, incident);
    if (zone != NULL && key_timeline_changes(summary, zone))
        html_print_key_timeline(markup, summary, zone);
    if (lookup != NULL)
        html_print_ladder(markup, lookup);
    markup_print(markup, "</div>");
    if (incident->example.row_count > 0) {
        markup_print(markup, "<aside>");
        html_print_chain(markup, &incident->example);
        if (incident->zone_count > 1)
            print_chain_of_each_zone(markup, incident);
        markup_print(markup, "</aside>");
    }
    markup_print(markup, "</article>\n");
}

void html_print_incidents(struct markup *markup, const struct html_page *page)
{
    const struct summary *summary = page->summary;
    const size_t count = MIN_OF(summary->incident_count, HTML_INCIDENTS_MAX);
    struct trace_request lookups[HTML_INCIDENTS_MAX];
    for (size_t i = 0; i < count; i++)
        lookups[i] =
            (struct trace_request){summary->incidents[i].impact.frames[0], TRACE_ANY_ID, NULL};
    if (page->analysis != NULL)
        trace_capture(page->analysis, lookups, count, &markup->arena);
    for (size_t i = 0; i < count; i++)
        print_incident(markup, summary, i + 1, lookups[i].trace, page->rows != NULL);
    markup_note_cut(markup, count, summary->incident_count, "incidents");
}

void html_print_warnings(struct markup *markup, const struct summary *summary)
{
    const size_t count = MIN_OF(summary->warning_count, HTML_INCIDENTS_MAX);
    markup_table_begin(markup, "About|Finding|What was seen, and what to do|#Responses|Frames|");
    for (size_t i = 0; i < count; i++) {
        const struct incident *warning = &summary->warnings[i];
        markup_print(markup,
                     "<tr><td class=name>%s<td><code>%s</code><td class=prose>%s<br>"
                     "<span class=note>%s</span><td class=n>%s<td>",
                     subject_of(markup, warning), finding_kind(warning->code)->code,
                     markup_sentence(markup, warning->message, FRAME_NONE), warning->hint,
                     markup_count(markup, warning->impact.responses.count));
        print_frames(markup, &warning->impact);
        markup_print(markup, "\n");
    }
    markup_table_end(markup);
    markup_note_cut(markup, count, summary->warning_count, "warnings");
}
