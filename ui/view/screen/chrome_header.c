/* The title, the totals, and the strip of verdicts over time. */
#include "base/escape.h"
#include "ui/format.h"
#include "ui/view/screen/chrome.h"

enum {
    TITLE_HEIGHT_MIN = 6,
    TOTALS_HEIGHT_MIN = 12,
    STRIP_HEIGHT_MIN = 16,
    PROGRESS_WIDTH = 12,
    CLOCK_WIDTH = sizeof "10:00:00" - 1,
    DATE_WIDTH = sizeof "2026-03-01 " - 1,
};

/* In the order of the totals. */
static const struct {
    enum verdict verdict;
    const char *mark;
} marks[] = {
    {VERDICT_SECURE, "="}, {VERDICT_INSECURE, "-"}, {VERDICT_INDETERMINATE, "?"},
    {VERDICT_BOGUS, "X"},  {VERDICT_NONE, "."},
};

void chrome_write_help(struct page *page)
{
    page_heading(page, "The strip of verdicts over time");
    text_put(&page->draft.text, "  Each column has the mark of its worst verdict:");
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        styled_printf(&page->draft, style_of_verdict(marks[i].verdict), " %s %s,", marks[i].mark,
                      verdict_name(marks[i].verdict));
    text_put(&page->draft.text, " or x if under a tenth are bogus. The lit column holds the chosen "
                                "message. Times are in UTC.");
    page_add(page, 1, 2);
}

void chrome_put_progress(struct styled *line, double share)
{
    share = MIN_OF(share, 1);
    for (int i = 0; i < PROGRESS_WIDTH; i++)
        text_put(&line->text, i < (int)(share * PROGRESS_WIDTH) ? "█" : "░");
    text_printf(&line->text, " %2d%%", (int)(share * 100));
}

static void put_state(struct viewer *viewer, struct styled *line)
{
    const struct loader *loader = &viewer->loader;
    const struct summary *summary = loader->summary;
    const struct capture_counts *capture = &summary->totals.run.capture;
    const uint64_t drops =
        capture->kernel_drops + capture->interface_drops + capture->recorded_drops;
    if (loader->trust_captured)
        text_put(&line->text, "  trust-captured");
    if (drops > 0) {
        text_put(&line->text, "  dropped ");
        styled_count(line, STYLE_PLAIN, drops, "packet");
    }
    if (summary->totals.run.judged_early > 0) {
        text_put(&line->text, "  hurried ");
        styled_count(line, STYLE_PLAIN, summary->totals.run.judged_early, "verdict");
    }
    text_put(&line->text, "  ");
    styled_count(line, STYLE_PLAIN, summary->totals.responses, "response");
    text_put(&line->text, "  ");
    styled_count(line, summary->incident_count > 0 ? STYLE_BAD : STYLE_PLAIN,
                 summary->incident_count, "incident");
    if (loader_is_loading(loader)) {
        text_put(&line->text, "  ");
        chrome_put_progress(line, loader->share);
    } else if (viewer->paused) {
        styled_put(line, STYLE_STRONG, "  PAUSED");
    } else if (loader->running) {
        styled_put(line, STYLE_STRONG, viewer->following ? "  LIVE, following" : "  LIVE");
    } else if (loader->status == ANALYSIS_DAMAGED || loader->status == ANALYSIS_FAILED) {
        styled_put(line, STYLE_BAD, "  INCOMPLETE");
    } else if (loader->live) {
        styled_put(line, STYLE_STRONG, "  ENDED");
    }
    text_char(&line->text, ' ');
}

static void put_inputs(struct text *out, const struct analysis_options *options)
{
    const char *name = options->path_count > 0 ? options->paths[0] : analysis_listens_on(options);
    if (strcmp(name, "-") == 0)
        name = "standard input";
    else if (strrchr(name, '/') != NULL)
        name = strrchr(name, '/') + 1;
    escape_terminal(out, name, strlen(name));
    if (options->path_count > 1)
        text_printf(out, " and %zu more", options->path_count - 1);
}

static void draw_title(struct viewer *viewer, struct box box)
{
    struct styled *line = &viewer->line;
    canvas_fill(box, " ", INK_REVERSE);
    put_state(viewer, line);
    canvas_flush(box_take_right(&box, canvas_width(text_string(&line->text))), line, INK_REVERSE);
    styled_put(line, STYLE_STRONG, " rrsight  ");
    put_inputs(&line->text, &viewer->loader.options);
    canvas_flush(box, line, INK_REVERSE);
}

static void put_totals(struct styled *line, const struct totals *totals, bool brief)
{
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        const uint64_t count = totals->verdicts[marks[i].verdict];
        if (brief && count == 0)
            continue;
        text_put(&line->text, i > 0 && !brief ? "   " : " ");
        format_count(&line->text, count);
        text_printf(&line->text, " %s", verdict_name(marks[i].verdict));
        if (!brief)
            text_printf(&line->text, " (%s)", marks[i].mark);
        styled_paint(line, count > 0 ? style_of_verdict(marks[i].verdict) : STYLE_FAINT);
    }
}

static void draw_totals(struct viewer *viewer, struct box box)
{
    struct styled *line = &viewer->line;
    put_totals(line, &viewer->loader.summary->totals, false);
    if (line->text.size > (size_t)box.width) {
        styled_clear(line);
        put_totals(line, &viewer->loader.summary->totals, true);
    }
    canvas_flush(box, line, 0);
}

static void put_mark(struct styled *line, const uint64_t *counts, unsigned ink)
{
    uint64_t total = 0;
    enum verdict worst = VERDICT_NONE;
    const char *mark = " ";
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        total += counts[marks[i].verdict];
        if (counts[marks[i].verdict] > 0 && marks[i].verdict >= worst) {
            worst = marks[i].verdict;
            mark = marks[i].mark;
        }
    }
    if (worst == VERDICT_BOGUS && counts[worst] * 10 < total)
        mark = "x";
    styled_put(line, ink | style_of_verdict(worst), mark);
}

static void draw_strip(struct viewer *viewer, struct box box)
{
    const struct totals *totals = &viewer->loader.summary->totals;
    struct index_timeline *strip = &viewer->strip;
    const bool days = totals->first / DAY != totals->last / DAY;
    const int room = box.width - 2 * CLOCK_WIDTH - (1 + days) * DATE_WIDTH - (int)strlen("  []  ");
    if (room <= 0 || box.height == 0)
        return;
    const size_t width = (size_t)MIN_OF(room, INDEX_TIMELINE_MAX);
    if (strip->count != width)
        index_timeline(viewer->loader.index, width, strip);
    if (strip->count == 0)
        return;
    const size_t lit =
        index_timeline_part(strip, viewer->detail.present ? viewer->detail.seen.event.time : -1);
    struct styled *line = &viewer->line;
    text_char(&line->text, ' ');
    format_time(&line->text, strip->first, true);
    styled_put(line, STYLE_FAINT, " [");
    for (size_t part = 0; part < strip->count; part++)
        put_mark(line, strip->parts[part], part == lit ? INK_REVERSE : 0);
    styled_put(line, STYLE_FAINT, "] ");
    format_time(&line->text, strip->last, days);
    canvas_flush(box, line, 0);
}

void chrome_draw_header(struct viewer *viewer, struct box *box)
{
    const int height = box->height;
    draw_title(viewer, box_take_top(box, height >= TITLE_HEIGHT_MIN));
    draw_totals(viewer, box_take_top(box, height >= TOTALS_HEIGHT_MIN));
    draw_strip(viewer, box_take_top(box, height >= STRIP_HEIGHT_MIN));
}

void chrome_draw_rule(struct viewer *viewer, struct box box, const char *label)
{
    canvas_fill(box, "─", STYLE_FAINT);
    box_take_left(&box, 1);
    const int width = canvas_width(text_string(&viewer->line.text));
    canvas_flush(box_take_left(&box, width), &viewer->line, 0);
    if (label[0] == '\0')
        return;
    box_take_right(&box, 1);
    text_printf(&viewer->line.text, " %s ", label);
    canvas_flush(box_take_right(&box, canvas_width(text_string(&viewer->line.text))), &viewer->line,
                 0);
}
