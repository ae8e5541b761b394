/* The page as a whole: its head, its headline and the order of its sections. */
#include "ui/html/html_parts.h"
#include "ui/summary/advice.h"
#include "ui/summary/totals.h"

enum {
    FILES_NAMED_MAX = 20,
    HEADLINES_MAX = 5,
};

void html_print_head(struct markup *markup, const char *title)
{
    markup_print(markup,
                 "<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>\n"
                 "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; "
                 "style-src 'unsafe-inline'; script-src 'sha256-%s'; base-uri 'none'; "
                 "form-action 'none'\">\n"
                 "<meta name=viewport content='width=device-width,initial-scale=1'>\n"
                 "<title>%s</title>\n<style>\n",
                 html_script_sha256, title);
    text_put(markup->out, html_style);
    markup_print(markup, "</style></head><body>\n");
}

void html_print_foot(struct markup *markup, bool with_script)
{
    markup_print(markup,
                 "<footer>Made by rrsight %s, which judges each response as of the "
                 "moment that it crossed the wire.</footer>\n",
                 RRSIGHT_VERSION);
    if (with_script)
        text_printf(markup->out, "<script>%s</script>\n", html_script);
    markup_print(markup, "</body></html>\n");
}

/* Numbered, since a frame of several inputs is written as INPUT:FRAME. */
static void print_files(struct markup *markup, const char *const *paths, size_t count)
{
    markup_print(markup, "<p class=note>");
    for (size_t i = 0; i < MIN_OF(count, FILES_NAMED_MAX); i++) {
        if (count > 1)
            markup_print(markup, "%zu:&nbsp;", i + 1);
        markup_print(markup, "<code>%s</code>%s", paths[i], i + 1 < count ? ", " : "");
    }
    if (count > FILES_NAMED_MAX)
        markup_print(markup, "and %s more", markup_count(markup, count - FILES_NAMED_MAX));
    markup_print(markup, "</p>\n");
}

static void print_headline(struct markup *markup, const struct summary *summary)
{
    if (summary->incident_count == 0) {
        markup_print(markup, "<p class=lead><b>No incident</b></p>\n");
        return;
    }
    markup_print(markup, "<p class=lead><b class=bogus>%s</b></p><ol class=lead>",
                 markup_count_of(markup, summary->incident_count, "incident"));
    for (size_t i = 0; i < MIN_OF(summary->incident_count, HEADLINES_MAX); i++)
        markup_print(markup, "<li><a href=#incident-%zu>%s</a>", i + 1,
                     html_incident_title(markup, &summary->incidents[i]));
    markup_print(markup, "</ol>\n");
}

static void print_totals(struct markup *markup, const struct totals *totals)
{
    static const struct {
        enum verdict verdict;
        const char *meaning;
    } tiles[] = {
        {VERDICT_SECURE, "chains to an anchor"},   {VERDICT_INSECURE, "proven unsigned"},
        {VERDICT_BOGUS, "fails validation"},       {VERDICT_INDETERMINATE, "evidence is lacking"},
        {VERDICT_NONE, "errors such as SERVFAIL"},
    };
    markup_print(markup, "<ul class=totals>");
    for (size_t i = 0; i < COUNT_OF(tiles); i++) {
        const uint64_t count = totals->verdicts[tiles[i].verdict];
        const char *name = verdict_name(tiles[i].verdict);
        markup_print(markup, "<li><b class=%s>%s</b> %s <small>%s</small>",
                     count > 0 ? name : "none", markup_count(markup, count), name,
                     tiles[i].meaning);
    }
    markup_print(markup, "</ul>\n");
}

/* What was not read or could not be judged, in the words of the text report. */
static void print_caveats(struct markup *markup, const struct html_page *page)
{
    totals_print_unread(&markup->scratch, &page->summary->totals);
    advice_print(&markup->scratch, page->summary, page->input, false);
    const char *caveats = markup_take(markup);
    if (*caveats != '\0')
        markup_print(markup, "<pre>%s</pre>\n", caveats + strspn(caveats, "\n"));
}

static void print_header(struct markup *markup, const struct html_page *page)
{
    const struct totals *totals = &page->summary->totals;
    markup_print(markup, "<header><h1>DNSSEC report</h1>\n");
    print_files(markup, page->paths, page->path_count);
    markup_print(markup, "<p class=note>%s among %s",
                 markup_count_of(markup, totals->responses, "response"),
                 markup_count_of(markup, totals->messages, "DNS message"));
    if (totals->messages > 0)
        markup_print(markup, ", over %s from %s", markup_span(markup, totals->last - totals->first),
                     markup_time(markup, totals->first));
    markup_print(markup, "</p>\n");
    if (page->filtered)
        markup_print(markup,
                     "<p class=note>A display filter has chosen the %s listed here. "
                     "The totals and the plot count every response.</p>\n",
                     page->rows != NULL ? "responses" : "incidents, warnings, servers and zones");
    print_headline(markup, page->summary);
    print_totals(markup, totals);
    print_caveats(markup, page);
    markup_print(markup, "</header>\n");
}

static void print_timeline(struct markup *markup, const struct html_page *page)
{
    html_print_timeline(markup, page->summary);
}

static void print_warnings(struct markup *markup, const struct html_page *page)
{
    html_print_warnings(markup, page->summary);
}

static void print_zones(struct markup *markup, const struct html_page *page)
{
    html_print_zones(markup, page->summary);
    html_print_key_timelines(markup, page->summary);
}

static void print_servers(struct markup *markup, const struct html_page *page)
{
    html_print_servers(markup, page->summary);
}

static void print_responses(struct markup *markup, const struct html_page *page)
{
    html_print_rows(markup, page->rows, page->summary);
}

static void print_sections(struct markup *markup, const struct html_page *page)
{
    const struct summary *summary = page->summary;
    const struct {
        const char *id;
        const char *title;
        void (*print)(struct markup *, const struct html_page *);
        bool present;
    } sections[] = {
        {"time", "Verdicts over time", print_timeline, summary->timeline.count > 0},
        {"incidents", "Incidents", html_print_incidents, summary->incident_count > 0},
        {"warnings", "Warnings", print_warnings, summary->warning_count > 0},
        {"servers", "Servers", print_servers, summary->server_count > 0},
        {"zones", "Zones and keys", print_zones, summary->zone_count > 0},
        {"responses", "Responses", print_responses, page->rows != NULL},
    };
    markup_print(markup, "<nav>");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if (sections[i].present)
            markup_print(markup, "<a href=#%s>%s</a> ", sections[i].id, sections[i].title);
    }
    markup_print(markup, "</nav>\n<main>");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if (!sections[i].present)
            continue;
        markup_print(markup, "<section id=%s><h2>%s</h2>\n", sections[i].id, sections[i].title);
        sections[i].print(markup, page);
        markup_print(markup, "</section>\n");
    }
    markup_print(markup, "</main>\n");
}

void html_print(struct text *out, const struct html_page *wanted)
{
    struct html_page page = *wanted;
    /* After a merge, frames are those of the captures that the summaries name. */
    if (page.summary->file_count > 0) {
        page.paths = page.summary->files;
        page.path_count = page.summary->file_count;
    }
    struct markup markup = {.out = out, .input_count = page.path_count};
    html_print_head(&markup, page.path_count > 0
                                 ? arena_printf(&markup.arena, "DNSSEC report: %s", page.paths[0])
                                 : "DNSSEC report");
    print_header(&markup, &page);
    print_sections(&markup, &page);
    html_print_foot(&markup, page.rows != NULL);
    markup_free(&markup);
}
