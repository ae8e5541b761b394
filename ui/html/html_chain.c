/* A proof tree as SVG: one box for each link, from the anchor down. A link that is the only child
 * of its parent stands straight below it, so that a plain chain fits a narrow screen. */
#include "ui/html/html_parts.h"
#include "ui/wrap.h"

enum {
    CHAIN_WIDTH = 400,
    CHAIN_ROWS_MAX = 40,
    MARGIN = 2,
    PADDING = 8,
    GAP = 18,
    LINE_HEIGHT = 16,
    INDENT = 22,
    INDENT_MAX = 4 * INDENT,
    GLYPH_TENTHS = 73, /* the width of a 12px monospace character */
    STATUS_COLUMNS = 12,
};

/* Each has its own word, sign and outline, so that colour is never the only mark. */
static const struct {
    enum verdict colour;
    const char *sign;
} looks[] = {
    [LINK_HOLDS] = {VERDICT_SECURE, "✓"},   [LINK_ENDS_TRUST] = {VERDICT_INSECURE, "○"},
    [LINK_BROKEN] = {VERDICT_BOGUS, "✕"},   [LINK_MISSING] = {VERDICT_INDETERMINATE, "?"},
    [LINK_UNTRUSTED] = {VERDICT_NONE, "–"},
};

struct box {
    size_t x;
    size_t y;
    size_t height;
    size_t child_count;
    const struct box *parent;
    struct link_detail detail;
};

static size_t columns_in(const struct box *box)
{
    return (CHAIN_WIDTH - MARGIN - box->x - PADDING - PADDING) * 10 / GLYPH_TENTHS;
}

static size_t title_columns_in(const struct box *box)
{
    return columns_in(box) - STATUS_COLUMNS;
}

static size_t count_lines(const char *words, size_t columns)
{
    size_t count = 0;
    for (; *words != '\0'; count++)
        wrap_next_line(&words, columns);
    return count;
}

/* Returns the baseline of the last line. */
static size_t print_lines(struct markup *markup, const char *style, const char *words,
                          size_t columns, size_t x, size_t y)
{
    while (*words != '\0') {
        const char *line = words;
        text_append(&markup->scratch, line, wrap_next_line(&words, columns));
        y += LINE_HEIGHT;
        markup_print(markup, "<text class=%s x=%zu y=%zu>%s</text>", style, x, y,
                     markup_take(markup));
    }
    return y;
}

/* The frame goes before the first item. Each item starts a line. */
static struct link_detail detail_of(struct markup *markup, const struct example_row *row)
{
    struct link_detail detail = row->detail;
    if (row->frame == FRAME_NONE)
        return detail;
    const char *frame = markup_frame(markup, row->frame);
    detail.items[0] = detail.count > 0
                          ? arena_printf(&markup->arena, "frame %s, %s", frame, detail.items[0])
                          : arena_printf(&markup->arena, "frame %s", frame);
    detail.count = MAX_OF(detail.count, 1);
    return detail;
}

static void find_parents(const struct example_row *rows, struct box *boxes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        size_t above = i;
        while (above > 0 && rows[above - 1].depth >= rows[i].depth)
            above--;
        if (above > 0) {
            boxes[i].parent = &boxes[above - 1];
            boxes[above - 1].child_count++;
        }
    }
}

/* Returns the height of the whole. */
static size_t place_boxes(struct markup *markup, const struct example_row *rows, struct box *boxes,
                          size_t count)
{
    size_t y = MARGIN;
    for (size_t i = 0; i < count; i++) {
        struct box *box = &boxes[i];
        box->x = box->parent != NULL ? box->parent->x : MARGIN;
        if (box->parent != NULL && box->parent->child_count > 1 && box->x < INDENT_MAX)
            box->x += INDENT;
        box->y = y;
        box->detail = detail_of(markup, &rows[i]);
        size_t lines = count_lines(rows[i].title, title_columns_in(box));
        for (size_t item = 0; item < box->detail.count; item++)
            lines += count_lines(box->detail.items[item], columns_in(box));
        box->height = MAX_OF(lines, 1) * LINE_HEIGHT + PADDING + PADDING / 2;
        y += box->height + GAP;
    }
    return y - GAP + MARGIN;
}

static void print_edge(struct markup *markup, const struct box *box, bool broken)
{
    const struct box *parent = box->parent;
    const bool straight = parent->x == box->x;
    const size_t x = parent->x + INDENT / 2;
    const size_t y = straight ? box->y : box->y + LINE_HEIGHT;
    markup_print(markup, "<path d='M%zu %zuV%zuH%zu'/>", x, parent->y + parent->height, y,
                 straight ? x : box->x);
    if (broken)
        markup_print(markup, "<path class=cut d='M%zu %zul10 10m0-10l-10 10'/>", x - 5,
                     straight ? y - GAP / 2 - 6 : y - 5);
}

static void print_box(struct markup *markup, const struct example_row *row, const struct box *box)
{
    markup_print(markup, "<g class=%s>", verdict_name(looks[row->status].colour));
    if (box->parent != NULL)
        print_edge(markup, box, row->status == LINK_BROKEN);
    const size_t right = CHAIN_WIDTH - MARGIN;
    const size_t top = box->y + MARGIN;
    markup_print(markup,
                 "<rect x=%zu y=%zu width=%zu height=%zu rx=4 />"
                 "<text class=status x=%zu y=%zu text-anchor=end>%s %s</text>",
                 box->x, box->y, right - box->x, box->height, right - PADDING, top + LINE_HEIGHT,
                 looks[row->status].sign, link_status_name(row->status));
    const size_t x = box->x + PADDING;
    size_t y = print_lines(markup, "title", row->title, title_columns_in(box), x, top);
    for (size_t i = 0; i < box->detail.count; i++)
        y = print_lines(markup, "note", box->detail.items[i], columns_in(box), x, y);
    markup_print(markup, "</g>\n");
}

void html_print_chain(struct markup *markup, const struct example *example)
{
    const size_t count = MIN_OF(example->row_count, CHAIN_ROWS_MAX);
    struct box boxes[CHAIN_ROWS_MAX] = {0};
    find_parents(example->rows, boxes, count);
    const size_t height = place_boxes(markup, example->rows, boxes, count);
    markup_print(markup,
                 "<figure><figcaption>Chain of trust for <code>%s</code></figcaption>"
                 "<svg class=chain viewBox='0 0 %zu %zu'>\n",
                 example->question, (size_t)CHAIN_WIDTH, height);
    for (size_t i = 0; i < count; i++)
        print_box(markup, &example->rows[i], &boxes[i]);
    markup_print(markup, "</svg></figure>\n");
    markup_note_cut(markup, count, example->row_count, "links");
}
