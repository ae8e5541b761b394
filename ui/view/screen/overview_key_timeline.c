/* The keys of a zone over time, in text: a bar for each state of each key, and its incidents. */
#include "ui/summary/key_timeline.h"
#include "ui/view/screen/overviews.h"

enum {
    SUBJECT_COLUMN = 2,
    LABEL_COLUMN = 16,
    BAR_COLUMN = 26,
    BAR_WIDTH_MIN = 8,
    BAR_WIDTH_MAX = 96,
};

static size_t column_of(const struct key_timeline *timeline, timestamp time, size_t width)
{
    return (size_t)(key_timeline_place(timeline, time) * (double)(width - 1) + 0.5);
}

static void fill(char *cells, const struct key_timeline *timeline, size_t width, timestamp from,
                 timestamp to, char sign)
{
    for (size_t i = column_of(timeline, from, width); i <= column_of(timeline, to, width); i++)
        cells[i] = sign;
}

/* `failing` has an X in each column of an incident. */
static void put_bars(struct styled *draft, const struct key_timeline *timeline,
                     const struct lane *lane, const char *failing, size_t width)
{
    char cells[BAR_WIDTH_MAX];
    memset(cells, ' ', width);
    for (size_t i = 0; i < lane->bar_count; i++) {
        const struct lane_bar *bar = &lane->bars[i];
        fill(cells, timeline, width, bar->last, bar->until, '-');
        fill(cells, timeline, width, bar->first, bar->last,
             lane->kind == LANE_INCIDENT ? 'X' : '=');
    }
    for (size_t i = 0; i < width; i++) {
        const bool hit = failing[i] == 'X';
        styled_printf(draft, hit ? STYLE_BAD : STYLE_PLAIN, "%c",
                      hit && cells[i] == ' ' ? ':' : cells[i]);
    }
}

static void add_axis(struct page *page, const struct key_timeline *timeline, size_t width)
{
    struct styled *draft = &page->draft;
    struct text end = {0};
    key_timeline_print_time(&end, timeline, timeline->end);
    styled_pad(draft, BAR_COLUMN);
    key_timeline_print_time(&draft->text, timeline, timeline->start);
    text_char(&draft->text, ' ');
    styled_paint(draft, STYLE_FAINT);
    styled_pad(draft, BAR_COLUMN + (int)width - (int)end.size);
    styled_put(draft, STYLE_FAINT, text_string(&end));
    page_add(page, 1, PAGE_NO_WRAP);
    text_free(&end);
}

void overview_add_key_timeline(struct page *page, const struct summary *summary,
                               const struct zone_summary *zone)
{
    if (!key_timeline_changes(summary, zone))
        return;
    const struct key_timeline timeline = key_timeline_of(summary, zone, &page->arena);
    const size_t width =
        (size_t)MIN_OF(MAX_OF(page->width - BAR_COLUMN, BAR_WIDTH_MIN), BAR_WIDTH_MAX);
    char failing[BAR_WIDTH_MAX] = {0};
    for (size_t i = 0; i < timeline.count; i++) {
        const struct lane *lane = &timeline.lanes[i];
        if (lane->kind == LANE_INCIDENT)
            fill(failing, &timeline, width, lane->bars[0].first, lane->bars[0].last, 'X');
    }
    page_heading(page, "Keys over time (= seen, - not yet seen to change)");
    add_axis(page, &timeline, width);
    for (size_t i = 0; i < timeline.count; i++) {
        const struct lane *lane = &timeline.lanes[i];
        const bool incident = lane->kind == LANE_INCIDENT;
        styled_pad(&page->draft, SUBJECT_COLUMN);
        styled_put(&page->draft, incident ? STYLE_BAD : STYLE_NOTE, lane->subject);
        styled_pad(&page->draft, LABEL_COLUMN);
        styled_put(&page->draft, STYLE_PLAIN, incident ? "failing" : lane->label);
        styled_pad(&page->draft, BAR_COLUMN);
        put_bars(&page->draft, &timeline, lane, failing, width);
        page_add(page, 1, PAGE_NO_WRAP);
    }
}
