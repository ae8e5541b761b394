#include "ui/format.h"
#include "ui/view/navigate.h"
#include "ui/view/pane/panes.h"
#include "ui/view/screen/overviews.h"

enum {
    SEVERITY_WIDTH = sizeof "warning",
    CAUSE_WIDTH = 21,
    INDENT = 2,
};

static size_t count(const struct summary *summary)
{
    return summary->incident_count + summary->warning_count;
}

const struct incident *overview_incident(const struct summary *summary, size_t row)
{
    return row < summary->incident_count ? &summary->incidents[row]
                                         : &summary->warnings[row - summary->incident_count];
}

static void write_heading(struct styled *line, int name_width)
{
    text_printf(&line->text, "%-*s%-*s %-*s Responses First%s", SEVERITY_WIDTH, "Kind", name_width,
                "At fault", CAUSE_WIDTH, "Cause",
                name_width < OVERVIEW_NAME_WIDTH_MAX ? "" : "    Last");
}

static void put_clock(struct styled *line, timestamp time)
{
    format_time(&line->text, time, false);
    text_char(&line->text, ' ');
}

void overview_put_message(struct styled *line, enum style style, const struct loader *loader,
                          const struct incident *incident)
{
    struct text words = {0};
    sentence_print(&words, incident->message,
                   &(struct wording){.input_count = loader->options.path_count});
    styled_put(line, style, text_string(&words));
    text_free(&words);
}

static void write_row(struct styled *line, const struct loader *loader, size_t row, int name_width)
{
    const struct summary *summary = loader->summary;
    const struct incident *incident = overview_incident(summary, row);
    const enum style style = style_of_severity(incident->severity);
    styled_printf(line, style, "%-*s", SEVERITY_WIDTH, severity_name(incident->severity));
    incident_print_subject(&line->text, incident);
    overview_end_cell(line, SEVERITY_WIDTH, name_width);
    styled_put(line, style, finding_kind(incident->code)->code);
    overview_end_cell(line, SEVERITY_WIDTH + name_width + 1, CAUSE_WIDTH);
    overview_put_count(line, STYLE_PLAIN, incident->impact.responses.count, sizeof "Responses" - 1);
    put_clock(line, incident->impact.responses.first);
    if (name_width >= OVERVIEW_NAME_WIDTH_MAX) {
        put_clock(line, incident->impact.responses.last);
        overview_put_message(line, STYLE_PLAIN, loader, incident);
    }
}

static void add_impact(struct page *page, const struct incident *incident)
{
    const struct impact *impact = &incident->impact;
    struct styled *draft = &page->draft;
    styled_put(draft, STYLE_STRONG, "When: ");
    timestamp_print(&draft->text, impact->responses.first, TIME_HUMAN);
    const int64_t seconds = (impact->responses.last - impact->responses.first) / SECOND;
    if (seconds > 0) {
        text_put(&draft->text, ", for ");
        timestamp_print_span(&draft->text, seconds);
    }
    if (incident->ended != 0) {
        text_put(&draft->text, "; over by ");
        timestamp_print(&draft->text, incident->ended, TIME_HUMAN);
    } else if (incident->severity == SEVERITY_ERROR) {
        text_put(&draft->text, "; not seen to end");
    }
    page_add(page, 0, INDENT);

    styled_put(draft, STYLE_STRONG, "Hit: ");
    format_impact(&draft->text, impact);
    page_add(page, 0, INDENT);
}

static void add_example(struct page *page, const struct loader *loader,
                        const struct example *example)
{
    if (example->row_count == 0)
        return;
    page_heading(page, arena_printf(&page->arena, "The chain of %s", example->question));
    uint64_t guides = 0;
    for (size_t i = 0; i < example->row_count; i++)
        pane_add_proof_row(page, loader, &example->rows[i], &guides);
}

static void write_page(struct page *page, struct loader *loader, size_t row)
{
    const struct incident *incident = overview_incident(loader->summary, row);
    overview_put_message(&page->draft, style_of_severity(incident->severity), loader, incident);
    page_add(page, 0, 0);
    styled_put(&page->draft, STYLE_STRONG, "Fix: ");
    styled_put(&page->draft, STYLE_PLAIN, incident->hint);
    page_add(page, 0, INDENT);
    add_impact(page, incident);
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && incident->impact.frames[i] != FRAME_NONE; i++)
        pane_add_frame_link(page, loader, 1, "frame", incident->impact.frames[i]);
    overview_add_servers(page, incident->servers, incident->server_count);
    overview_add_keys(page, incident->keys, incident->key_count);
    add_example(page, loader, &incident->example);
}

static void narrow(struct viewer *viewer, size_t row)
{
    navigate_narrow_to_incident(viewer, overview_incident(viewer->loader.summary, row));
}

const struct overview_kind overview_incidents = {
    "No incidents and no warnings", count, write_heading, write_row, write_page, narrow,
};
