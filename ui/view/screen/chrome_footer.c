/* The status line or the prompt, and the main keys. */
#include "ui/format.h"
#include "ui/summary/advice.h"
#include "ui/view/screen/chrome.h"

enum {
    KEYS_HEIGHT_MIN = 3,
    STATUS_HEIGHT_MIN = 5,
    NOTICE_HEIGHT_MAX = 3,
};

static void put_hint(struct styled *line, enum action action, const char *label)
{
    text_char(&line->text, ' ');
    keys_print_first(&line->text, action);
    styled_paint(line, STYLE_STRONG);
    styled_printf(line, STYLE_PLAIN, " %s ", label);
}

static void draw_keys(struct viewer *viewer, struct box box)
{
    struct styled *line = &viewer->line;
    const bool last = viewer_screen(viewer) == &screen_messages && !viewer->place.in_pane &&
                      viewer->narrowing.origin == NULL;
    canvas_fill(box, " ", INK_REVERSE);
    put_hint(line, ACTION_HELP, "help");
    put_hint(line, ACTION_CLOSE, last ? "quit" : "close");
    canvas_flush(box_take_right(&box, (int)line->text.size), line, INK_REVERSE);
    for (const struct key_hint *hint = viewer_screen(viewer)->hints(viewer);
         hint->action != ACTION_NONE; hint++) {
        put_hint(line, hint->action, hint->label);
        const int width = (int)line->text.size;
        canvas_flush(box_take_left(&box, width <= box.width ? width : 0), line, INK_REVERSE);
    }
}

/* False if there is none. */
static bool put_remedy(const struct loader *loader, struct styled *line)
{
    struct analysis_options input = loader->options;
    input.settings.trust_captured = loader->trust_captured;
    struct summary summary = *loader->summary;
    summary.files = input.paths;
    summary.file_count = input.path_count;
    const enum remedy remedy = advice_choose(&summary, &input);
    if (remedy == REMEDY_FETCH) {
        text_put(&line->text, "For --keys: ");
        advice_print_fetch(&line->text, &summary, &input);
    } else if (remedy == REMEDY_DUMP) {
        text_put(&line->text, "For --keys: unbound-control dump_cache, or rndc dumpdb -cache");
    } else if (remedy == REMEDY_TRUST_CAPTURED) {
        text_put(&line->text, "Chains are incomplete: t trusts the captured keys");
    }
    return remedy != REMEDY_NONE;
}

/* What a newcomer should try next. */
static void put_advice(struct viewer *viewer, struct styled *line)
{
    const struct summary *summary = viewer->loader.summary;
    if (summary->incident_count > 0) {
        const struct incident *incident = &summary->incidents[0];
        incident_print_subject(&line->text, incident);
        text_printf(&line->text, ": %s", finding_kind(incident->code)->brief);
        if (summary->incident_count > 1)
            text_printf(&line->text, ", and %zu more", summary->incident_count - 1);
        styled_paint(line, STYLE_BAD);
        text_put(&line->text, " (i: incidents)");
    } else if (put_remedy(&viewer->loader, line)) {
        styled_paint(line, STYLE_WARNING);
    } else if (summary->warning_count > 0) {
        styled_count(line, STYLE_WARNING, summary->warning_count, "warning");
        text_put(&line->text, " (i: warnings)");
    }
}

static void put_narrowing(struct viewer *viewer, struct styled *line)
{
    if (viewer->narrowing.origin != NULL)
        styled_printf(line, STYLE_NOTE, "%s  ", text_string(&viewer->narrowing.label));
    if (!filter_is_empty(&viewer->shortlist.filter))
        styled_printf(line, STYLE_NOTE, "filter: %s  ",
                      viewer->filter_text[0] ? viewer->filter_text : "from the command line");
    text_put(&line->text, viewer->place.in_pane ? "" : "(Esc: all)");
}

static void put_status(struct viewer *viewer, struct styled *line)
{
    const struct loader *loader = &viewer->loader;
    const bool listing = viewer_screen(viewer) == &screen_messages;
    if (viewer->task != NULL) {
        styled_printf(line, STYLE_STRONG, "%s ", viewer->task->label);
        chrome_put_progress(line, viewer->task->share);
        text_put(&line->text, " (Esc: cancel)");
    } else if (listing && !loader->running && viewer_is_filling(viewer)) {
        styled_put(line, STYLE_STRONG, "Filtering ");
        chrome_put_progress(line, (double)viewer->shortlist.scanned / (double)viewer->listed_end);
    } else if (listing &&
               (viewer->narrowing.origin || !filter_is_empty(&viewer->shortlist.filter))) {
        put_narrowing(viewer, line);
    } else if (listing) {
        put_advice(viewer, line);
    }
}

static void put_position(struct viewer *viewer, struct text *out)
{
    const struct shortlist *shortlist = &viewer->shortlist;
    const size_t count = shortlist->count - (shortlist->has_guest && shortlist->count > 0);
    if (viewer_screen(viewer) != &screen_messages || !viewer->detail.present)
        return;
    if (shortlist->has_guest && shortlist->guest == viewer->detail.row) {
        text_put(out, " outside the list ");
        return;
    }
    const bool after_guest = shortlist->has_guest && shortlist->guest < viewer->detail.row;
    text_char(out, ' ');
    format_count(out, viewer->table.cursor + !after_guest);
    text_put(out, " of ");
    format_count(out, count);
    text_char(out, ' ');
}

static void draw_status(struct viewer *viewer, struct box box)
{
    struct styled *line = &viewer->line;
    put_position(viewer, &line->text);
    canvas_flush(box_take_right(&box, (int)line->text.size), line, 0);
    box_take_left(&box, 1);
    put_status(viewer, line);
    canvas_flush(box, line, 0);
}

/* An error may need more than a line. */
static void draw_notice(struct viewer *viewer, struct box *box)
{
    struct page page = {0};
    page_begin(&page, box->width);
    text_append(&page.draft.text, viewer->notice.text.data, viewer->notice.text.size);
    text_append(&page.draft.inks, viewer->notice.inks.data, viewer->notice.inks.size);
    page_add(&page, 0, 0);
    page_draw(&page, box_take_bottom(box, (int)MIN_OF(page.line_count, NOTICE_HEIGHT_MAX)), false);
    page_free(&page);
}

struct box chrome_draw_footer(struct viewer *viewer, struct box *box)
{
    const int height = box->height;
    const struct box keys = box_take_bottom(box, height >= KEYS_HEIGHT_MIN);
    struct box cursor = {0};
    if (viewer->question != NULL) {
        canvas_fill(keys, " ", INK_REVERSE);
        canvas_text(keys, viewer->question->help, NULL, INK_REVERSE);
        cursor = box_take_bottom(box, 1);
        cursor.left = prompt_draw(&viewer->prompt, viewer->question->label, cursor);
    } else {
        draw_keys(viewer, keys);
    }
    if (viewer->notice.text.size > 0)
        draw_notice(viewer, box);
    else if (viewer->question == NULL)
        draw_status(viewer, box_take_bottom(box, height >= STATUS_HEIGHT_MIN));
    return cursor;
}
