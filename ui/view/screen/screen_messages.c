/* The list of messages over the panes of the chosen one: tabs on a small screen, and four at
 * once on a large one. */
#include "ui/format.h"
#include "ui/summary/totals.h"
#include "ui/view/navigate.h"
#include "ui/view/screen/chrome.h"

enum {
    GRID_WIDTH_MIN = 160,
    GRID_HEIGHT_MIN = 40,
    SPLIT_HEIGHT_MIN = 9, /* with less, there is the list or a pane, but not both */
    CONTEXT_HEIGHT = 4,   /* of the list and its heading, while a tab has the focus */
    LAST_TAB = PANE_LOOKUP,
};

static void draw_empty_list(struct viewer *viewer, struct box box)
{
    const struct totals *totals = &viewer->loader.summary->totals;
    struct styled *line = &viewer->line;
    if (viewer_is_filling(viewer)) {
        styled_put(line, STYLE_FAINT, " Reading…");
    } else if (viewer->listed_end == 0) {
        text_put(&line->text, viewer->loader.running ? " Waiting: " : " Found ");
        totals_print_no_dns(&line->text, totals, viewer->loader.options.reading.filter != NULL);
    } else if (viewer->narrowing.origin || !filter_is_empty(&viewer->shortlist.filter)) {
        styled_put(line, STYLE_PLAIN, " No message matches; Esc clears the filter");
    } else {
        styled_put(line, STYLE_PLAIN, " No responses; a shows the queries");
    }
    canvas_flush(box, line, 0);
}

static void draw_list(struct viewer *viewer, struct box box)
{
    const struct shortlist *shortlist = &viewer->shortlist;
    const struct box heading = box_take_top(&box, box.height > 1);
    const size_t top = table_settle(&viewer->table, shortlist->count, box.height);
    const size_t count = MIN_OF(shortlist->count - top, (size_t)box.height);
    struct arena arena = {0};
    struct observation *rows = arena_zeroed(&arena, count, sizeof *rows);
    for (size_t i = 0; i < count; i++) {
        if (index_read(viewer->loader.index, shortlist_row(shortlist, top + i), &rows[i], &arena))
            cells_measure(&viewer->cells, &rows[i]);
    }
    cells_fit(&viewer->cells, box.width - TABLE_MARGINS);
    cells_draw_heading(&viewer->cells, heading);
    canvas_scroll_bar(box, top, shortlist->count);
    if (count == 0)
        draw_empty_list(viewer, box);
    for (size_t i = 0; i < count; i++) {
        struct box row = box_take_top(&box, 1);
        const unsigned ink =
            table_begin_row(&row, top + i == viewer->table.cursor, !viewer->place.in_pane);
        if (rows[i].event.frame != FRAME_NONE)
            cells_draw(&viewer->cells, &rows[i], row, ink);
    }
    arena_free(&arena);
}

static void put_tab(struct viewer *viewer, enum pane pane, bool shown)
{
    const bool focused = viewer->place.in_pane && pane == viewer->place.pane;
    if (shown)
        styled_printf(&viewer->line, STYLE_STRONG | (focused ? INK_REVERSE : 0), "[%s]",
                      detail_title(pane));
    else
        styled_printf(&viewer->line, STYLE_PLAIN, " %s ", detail_title(pane));
}

/* Says what the list may have had no room for: both ends. */
static void draw_pane_bar(struct viewer *viewer, struct box bar, bool with_frame)
{
    struct text label = {0};
    if (with_frame && viewer->detail.present) {
        const struct event *event = &viewer->detail.seen.event;
        text_char(&label, '#');
        format_frame(&label, event->frame, viewer->cells.input_count);
        text_char(&label, ' ');
        address_print(&label, &event->flow.source);
        text_put(&label, " → ");
        address_print(&label, &event->flow.destination);
    }
    chrome_draw_rule(viewer, bar, text_string(&label));
    text_free(&label);
}

static void draw_pane(struct viewer *viewer, enum pane pane, struct box box)
{
    detail_draw(&viewer->detail, pane, box, viewer->place.in_pane && pane == viewer->place.pane);
}

static void draw_tabs(struct viewer *viewer, struct box box)
{
    for (enum pane pane = 0; pane < PANE_LESSON; pane++)
        put_tab(viewer, pane, pane == viewer->place.pane);
    draw_pane_bar(viewer, box_take_top(&box, 1), true);
    draw_pane(viewer, viewer->place.pane, box);
}

/* The lookup takes the place of the chain when it is chosen. */
static void draw_grid(struct viewer *viewer, struct box box)
{
    struct box left = box_take_left(&box, box.width / 2);
    canvas_fill(box_take_right(&left, 1), "│", STYLE_FAINT);
    struct box boxes[PANE_LOOKUP];
    boxes[PANE_FINDINGS] = box_take_top(&left, left.height * 2 / 5);
    boxes[PANE_CHAIN] = left;
    boxes[PANE_RECORDS] = box_take_top(&box, box.height * 2 / 5);
    boxes[PANE_WIRE] = box;
    for (enum pane pane = 0; pane < PANE_LOOKUP; pane++) {
        const bool shared = pane == PANE_CHAIN;
        const enum pane shown = shared && viewer->place.pane == PANE_LOOKUP ? PANE_LOOKUP : pane;
        put_tab(viewer, pane, viewer->place.in_pane && pane == viewer->place.pane);
        if (shared)
            put_tab(viewer, PANE_LOOKUP, shown == PANE_LOOKUP);
        draw_pane_bar(viewer, box_take_top(&boxes[pane], 1), pane == PANE_RECORDS);
        draw_pane(viewer, shown, boxes[pane]);
    }
}

static void draw(struct viewer *viewer, struct box box)
{
    const bool in_pane = viewer->place.in_pane;
    const bool grid = box.width >= GRID_WIDTH_MIN && box.height >= GRID_HEIGHT_MIN;
    int list_height = grid ? box.height / 3 : box.height / 2;
    if (box.height < SPLIT_HEIGHT_MIN)
        list_height = in_pane ? 0 : box.height;
    else if (in_pane && !grid)
        list_height = MAX_OF(CONTEXT_HEIGHT, box.height / 5);
    if (list_height > 0)
        draw_list(viewer, box_take_top(&box, list_height));
    if (grid)
        draw_grid(viewer, box);
    else if (box.height > 0)
        draw_tabs(viewer, box);
}

/* Tab moves the focus from the list through each tab, and back to the list. */
static void cycle(struct place *place, int direction)
{
    const int stops = LAST_TAB + 2;
    const int stop = ((place->in_pane ? (int)place->pane + 1 : 0) + direction + stops) % stops;
    place->in_pane = stop > 0;
    place->pane = stop > 0 ? (enum pane)(stop - 1) : PANE_FINDINGS;
}

static void open_chosen(struct viewer *viewer)
{
    const struct observation *seen = &viewer->detail.seen;
    if (!viewer->detail.present)
        return;
    /* The findings were in view under the list, so Enter opens the chain instead. */
    if (viewer->place.pane == PANE_FINDINGS &&
        (seen->validation.verdict != VERDICT_NONE || seen->upstream_count > 0))
        viewer->place.pane = PANE_CHAIN;
    viewer->place.in_pane = true;
    viewer->history_count = 0;
}

/* Returns false if there is nothing left to leave. */
static bool leave(struct viewer *viewer)
{
    viewer->history_count = 0;
    if (viewer->place.in_pane) {
        viewer->place.in_pane = false;
    } else if (viewer->narrowing.origin != NULL) {
        viewer->screen = viewer->narrowing.origin;
        navigate_widen(viewer);
    } else {
        return false;
    }
    return true;
}

static bool move_in_list(struct viewer *viewer, enum action action)
{
    const struct shortlist *shortlist = &viewer->shortlist;
    if (!table_act(&viewer->table, shortlist->count, action))
        return false;
    viewer->following = action == ACTION_LAST && (viewer->loader.live || viewer_is_filling(viewer));
    if (shortlist->count > 0)
        viewer->place.row = shortlist_row(shortlist, viewer->table.cursor);
    return true;
}

static bool act(struct viewer *viewer, enum action action)
{
    struct place *place = &viewer->place;
    if (action == ACTION_NEXT_PANE || action == ACTION_PREVIOUS_PANE)
        cycle(place, action == ACTION_NEXT_PANE ? 1 : -1);
    else if (action == ACTION_OPEN && !place->in_pane)
        open_chosen(viewer);
    else if (action == ACTION_BACK)
        return navigate_back(viewer) || leave(viewer);
    else if (action == ACTION_CLOSE || (action == ACTION_CANCEL && place->in_pane))
        return leave(viewer);
    else
        return !place->in_pane && move_in_list(viewer, action);
    viewer->following &= !place->in_pane;
    return true;
}

static struct page *focused_page(struct viewer *viewer)
{
    return viewer->place.in_pane ? detail_page(&viewer->detail, viewer->place.pane) : NULL;
}

static const struct key_hint *hints(const struct viewer *viewer)
{
    static const struct key_hint in_list[] = {
        {ACTION_NEXT_FAILURE, "failure"},
        {ACTION_OPEN, "open"},
        {ACTION_INCIDENTS, "incidents"},
        {ACTION_ZONES, "zones"},
        {ACTION_SEARCH, "find"},
        {ACTION_FILTER, "filter"},
        {ACTION_LOOKUP, "lookup"},
        {ACTION_NEXT_PANE, "pane"},
        {ACTION_EXPLAIN, "explain"},
        {ACTION_QUERIES, "queries"},
        {ACTION_TRUST, "trust captured"},
        {ACTION_SAVE, "save"},
        {ACTION_NONE, NULL},
    };
    static const struct key_hint live[] = {
        {ACTION_PAUSE, "pause"},
        {ACTION_LAST, "follow"},
        {ACTION_NEXT_FAILURE, "failure"},
        {ACTION_OPEN, "open"},
        {ACTION_INCIDENTS, "incidents"},
        {ACTION_FILTER, "filter"},
        {ACTION_SEARCH, "search"},
        {ACTION_ZONES, "zones"},
        {ACTION_EXPLAIN, "explain"},
        {ACTION_SAVE, "save"},
        {ACTION_NONE, NULL},
    };
    static const struct key_hint in_pane[] = {
        {ACTION_OPEN, "follow"},
        {ACTION_BACK, "back"},
        {ACTION_NEXT_PANE, "pane"},
        {ACTION_EXPLAIN, "explain"},
        {ACTION_NEXT_FAILURE, "failure"},
        {ACTION_FOLD, "fold"},
        {ACTION_UNFOLD, "unfold"},
        {ACTION_SEARCH, "search"},
        {ACTION_NONE, NULL},
    };
    if (viewer->place.in_pane)
        return in_pane;
    return viewer->loader.live ? live : in_list;
}

const struct screen screen_messages = {draw, act, focused_page, hints};
