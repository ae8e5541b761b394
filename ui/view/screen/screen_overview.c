/* The screens of incidents and of zones: a list, over a page on the chosen row. */
#include "ui/format.h"
#include "ui/view/navigate.h"
#include "ui/view/screen/chrome.h"
#include "ui/view/screen/overviews.h"

enum {
    FIXED_WIDTH = 52, /* of the other columns, and the margins */
    NAME_WIDTH_MIN = 12,
    SPLIT_HEIGHT_MIN = 7,
};

void overview_end_cell(struct styled *line, int column, int width)
{
    styled_cut(line, column + width);
    styled_pad(line, column + width + 1);
}

void overview_put_count(struct styled *line, unsigned ink, uint64_t count, int width)
{
    struct text number = {0};
    format_count(&number, count);
    styled_printf(line, ink, "%*s ", width, text_string(&number));
    text_free(&number);
}

static const struct overview_kind *kind_of(const struct viewer *viewer)
{
    return viewer->screen == &screen_zones ? &overview_zones : &overview_incidents;
}

static struct overview *overview_of(struct viewer *viewer)
{
    return viewer->screen == &screen_zones ? &viewer->zones : &viewer->incidents;
}

static void draw_list(struct viewer *viewer, struct box box, size_t count)
{
    const struct overview_kind *kind = kind_of(viewer);
    struct overview *overview = overview_of(viewer);
    const int name_width =
        MIN_OF(MAX_OF(box.width - FIXED_WIDTH, NAME_WIDTH_MIN), OVERVIEW_NAME_WIDTH_MAX);
    struct box heading = box_take_top(&box, box.height > 1);
    canvas_fill(heading, " ", INK_UNDERLINE);
    box_take_left(&heading, 1);
    kind->write_heading(&viewer->line, name_width);
    canvas_flush(heading, &viewer->line, STYLE_STRONG | INK_UNDERLINE);

    const size_t top = table_settle(&overview->table, count, box.height);
    canvas_scroll_bar(box, top, count);
    if (count == 0) {
        text_printf(&viewer->line.text, " %s%s", kind->empty,
                    viewer->loader.running ? " so far" : "");
        canvas_flush(box, &viewer->line, 0);
    }
    for (size_t i = top; i < count && box.height > 0; i++) {
        struct box row = box_take_top(&box, 1);
        const unsigned ink = table_begin_row(&row, i == overview->table.cursor, !overview->in_page);
        kind->write_row(&viewer->line, &viewer->loader, i, name_width);
        canvas_flush(row, &viewer->line, ink);
    }
}

static void draw(struct viewer *viewer, struct box box)
{
    const struct overview_kind *kind = kind_of(viewer);
    struct overview *overview = overview_of(viewer);
    const size_t count = kind->count(viewer->loader.summary);
    int list_height = (int)MIN_OF(count + 1, (size_t)box.height / 2);
    overview->in_page &= count > 0;
    if (count == 0 || box.height < SPLIT_HEIGHT_MIN)
        list_height = overview->in_page ? 0 : box.height;
    draw_list(viewer, box_take_top(&box, list_height), count);
    if (count == 0 || box.height == 0)
        return;
    styled_put(&viewer->line, STYLE_STRONG | (overview->in_page ? INK_REVERSE : 0), "[Details]");
    chrome_draw_rule(viewer, box_take_top(&box, 1), "");
    if (page_begin(&overview->page, box.width)) {
        kind->write_page(&overview->page, &viewer->loader, overview->table.cursor);
        page_end(&overview->page);
    }
    page_draw(&overview->page, box, overview->in_page);
}

static void search(struct viewer *viewer, size_t count, int direction)
{
    struct table *table = &overview_of(viewer)->table;
    for (size_t i = 1; i <= count; i++) {
        const size_t row = (direction > 0 ? table->cursor + i : table->cursor + count - i) % count;
        kind_of(viewer)->write_row(&viewer->line, &viewer->loader, row, NAME_SIZE_MAX);
        const bool found = strcasestr(text_string(&viewer->line.text), viewer->pattern) != NULL;
        styled_clear(&viewer->line);
        if (found) {
            table_jump(table, row);
            return;
        }
    }
    viewer_notify(viewer, STYLE_WARNING, "No match in the list");
}

static bool act_in_list(struct viewer *viewer, enum action action)
{
    struct overview *overview = overview_of(viewer);
    const size_t count = kind_of(viewer)->count(viewer->loader.summary);
    const bool matching = action == ACTION_NEXT_MATCH || action == ACTION_PREVIOUS_MATCH;
    if (action == ACTION_OPEN && overview->table.cursor < count)
        kind_of(viewer)->narrow(viewer, overview->table.cursor);
    else if (matching && viewer->pattern[0] != '\0')
        search(viewer, count, action == ACTION_NEXT_MATCH ? 1 : -1);
    else if (!table_act(&overview->table, count, action))
        return false;
    page_reset(&overview->page);
    return true;
}

static bool act(struct viewer *viewer, enum action action)
{
    struct overview *overview = overview_of(viewer);
    const bool leaving = action == ACTION_BACK || action == ACTION_CLOSE || action == ACTION_CANCEL;
    if (action == ACTION_NEXT_PANE || action == ACTION_PREVIOUS_PANE ||
        (leaving && overview->in_page))
        overview->in_page = !overview->in_page;
    else if (leaving)
        viewer->screen = &screen_messages;
    else
        return !overview->in_page && act_in_list(viewer, action);
    return true;
}

static struct page *focused_page(struct viewer *viewer)
{
    return overview_of(viewer)->in_page ? &overview_of(viewer)->page : NULL;
}

static const struct key_hint *hints(const struct viewer *viewer)
{
    static const struct key_hint in_list[] = {
        {ACTION_OPEN, "its messages"},   {ACTION_NEXT_PANE, "details"}, {ACTION_SEARCH, "search"},
        {ACTION_INCIDENTS, "incidents"}, {ACTION_ZONES, "zones"},       {ACTION_NONE, NULL},
    };
    static const struct key_hint in_page[] = {
        {ACTION_OPEN, "follow"},
        {ACTION_BACK, "back"},
        {ACTION_SEARCH, "search"},
        {ACTION_NONE, NULL},
    };
    const bool zones = viewer->screen == &screen_zones;
    return (zones ? viewer->zones : viewer->incidents).in_page ? in_page : in_list;
}

const struct screen screen_incidents = {draw, act, focused_page, hints};
const struct screen screen_zones = {draw, act, focused_page, hints};
