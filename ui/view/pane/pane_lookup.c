/* The lookup that the chosen message is a part of, as a ladder. Each step keeps to a line, and its
 * note has all that the line has no room for. */
#include "ui/trace/ladder_words.h"
#include "ui/view/pane/panes.h"

enum {
    SIGN_WIDTH = 2,
    LABEL_WIDTH = 8,
    CUT_WIDTH_MIN = 8,
};

static int total_width(const int widths[LADDER_COLUMNS])
{
    int total = SIGN_WIDTH - 1;
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++)
        total += widths[column] > 0 ? widths[column] + 1 : 0;
    return total;
}

/* Drops the columns that matter least, and then narrows the widest. */
static void fit_columns(int widths[LADDER_COLUMNS], const struct ladder_words *words, int room)
{
    static const enum ladder_column spare[] = {LADDER_AT, LADDER_ZONE, LADDER_TOOK, LADDER_FRAMES};
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++)
        widths[column] = (int)words->widths[column];
    for (size_t i = 0; i < COUNT_OF(spare) && total_width(widths) > room; i++)
        widths[spare[i]] = 0;
    while (total_width(widths) > room) {
        int *widest = &widths[LADDER_QUESTION];
        for (enum ladder_column column = LADDER_SERVER; column <= LADDER_REPLY; column++)
            widest = widths[column] >= *widest ? &widths[column] : widest;
        if (*widest <= CUT_WIDTH_MIN)
            return;
        --*widest;
    }
}

static void put_cells(struct styled *draft, const struct ladder_row *row,
                      const int widths[LADDER_COLUMNS])
{
    styled_printf(draft, row->sign == 'X' ? STYLE_BAD : STYLE_WARNING, "%c", row->sign);
    int start = SIGN_WIDTH;
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++) {
        if (widths[column] == 0)
            continue;
        const char *cell = row->cells[column];
        const int indent = column == LADDER_QUESTION  ? (int)row->depth * LADDER_INDENT
                           : ladder_is_number(column) ? widths[column] - (int)strlen(cell)
                                                      : 0;
        styled_pad(draft, start + indent);
        styled_put(draft, row->styles[column], cell);
        styled_cut(draft, start + widths[column]);
        start += widths[column] + 1;
    }
}

static const char *note_of(struct arena *arena, const struct ladder_row *row)
{
    const char *const *cells = row->cells;
    const char *reply =
        row->step->exchange->frame == FRAME_NONE
            ? cells[LADDER_REPLY]
            : arena_printf(arena, "%s, %s%s%s%s", cells[LADDER_REPLY], cells[LADDER_VERDICT],
                           *cells[LADDER_TOOK] ? ", in " : "", cells[LADDER_TOOK],
                           *cells[LADDER_TOOK] ? " ms" : "");
    return arena_printf(arena, "#%s at %s ms: %s to %s for %s: %s", cells[LADDER_FRAMES],
                        cells[LADDER_AT], ladder_question(arena, row->step->exchange),
                        cells[LADDER_SERVER], cells[LADDER_ZONE], reply);
}

static bool holds_frame(const struct traced_exchange *exchange, frame_id frame)
{
    return exchange->frame == frame || exchange->query_frame == frame;
}

/* The cursor starts on the chosen message's own step, or else on the one that failed. */
static void add_rows(struct page *page, const struct ladder_words *words, frame_id chosen)
{
    int widths[LADDER_COLUMNS];
    fit_columns(widths, words, page->width);
    bool on_chosen = false;
    for (const struct ladder_row *row = words->rows; row < words->rows + words->row_count; row++) {
        if (row->step == NULL) {
            styled_pad(&page->draft, SIGN_WIDTH + (int)row->depth * LADDER_INDENT);
            styled_put(&page->draft, STYLE_STRONG, row->cells[LADDER_QUESTION]);
            page_add(page, (int)row->depth, PAGE_NO_WRAP);
            continue;
        }
        const struct traced_exchange *exchange = row->step->exchange;
        put_cells(&page->draft, row, widths);
        struct item *item = page_add(page, (int)row->depth, PAGE_NO_WRAP);
        item->target.frame = traced_exchange_last_frame(exchange);
        item->note = note_of(&page->arena, row);
        page->has_notes = true;
        if (!on_chosen && (holds_frame(exchange, chosen) || row->sign == 'X'))
            page_select(page, page->item_count - 1);
        on_chosen = on_chosen || holds_frame(exchange, chosen);
    }
}

void pane_write_lookup(struct page *page, const struct detail *detail,
                       const struct observation *judged)
{
    const struct trace *trace = trace_row(detail->loader->index, detail->row, &page->arena);
    if (trace == NULL) {
        styled_put(&page->draft, STYLE_PLAIN, "This message is no part of a lookup");
        page_add(page, 0, 0);
        return;
    }
    const struct ladder_words words =
        ladder_words(trace, detail->loader->options.path_count, &page->arena);
    styled_put(&page->draft, STYLE_PLAIN, words.title);
    page_add(page, 0, SIGN_WIDTH)->target.frame =
        trace->client != NULL ? trace->client->query_frame : FRAME_NONE;
    add_rows(page, &words, judged->event.frame);
    for (size_t i = 0; i < words.remark_count; i++) {
        const struct ladder_remark *remark = &words.remarks[i];
        styled_put(&page->draft, remark->style, remark->label);
        styled_pad(&page->draft, LABEL_WIDTH);
        styled_put(&page->draft, STYLE_PLAIN, remark->words);
        page_add(page, 0, LABEL_WIDTH)->target.frame = remark->frame;
    }
}
