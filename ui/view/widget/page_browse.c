/* Moving in a page, folding it and drawing it. */
#include "ui/view/widget/page.h"

static size_t end_line(const struct page *page, size_t item)
{
    return item + 1 < page->item_count ? page->items[item + 1].first_line : page->line_count;
}

static bool has_children(const struct page *page, size_t item)
{
    return item + 1 < page->item_count && page->items[item + 1].depth > page->items[item].depth;
}

/* The outermost fold that hides the item, or else the item. */
static size_t shown_for(const struct page *page, size_t item)
{
    size_t shown = item;
    for (size_t parent; (parent = page->items[item].parent) != item; item = parent) {
        if (page->items[parent].folded)
            shown = parent;
    }
    return shown;
}

/* Each gives `line` itself at the page's end. */
static size_t line_after(const struct page *page, size_t line)
{
    const size_t item = page->lines[line].item;
    if (line + 1 < end_line(page, item))
        return line + 1;
    size_t next = item + 1;
    while (page->items[item].folded && next < page->item_count &&
           page->items[next].depth > page->items[item].depth)
        next++;
    return next < page->item_count ? page->items[next].first_line : line;
}

static size_t line_before(const struct page *page, size_t line)
{
    const size_t item = page->lines[line].item;
    if (line > page->items[item].first_line)
        return line - 1;
    return item > 0 ? end_line(page, shown_for(page, item - 1)) - 1 : line;
}

static size_t line_away(const struct page *page, size_t line, int64_t distance)
{
    for (int64_t i = 0; i != distance; i += distance > 0 ? 1 : -1) {
        const size_t next = distance > 0 ? line_after(page, line) : line_before(page, line);
        if (next == line)
            break;
        line = next;
    }
    return line;
}

struct item *page_item(const struct page *page)
{
    return page->line_count > 0 ? &page->items[page->lines[page->cursor].item] : NULL;
}

void page_select(struct page *page, size_t item)
{
    if (item >= page->item_count)
        return;
    for (size_t shown; (shown = shown_for(page, item)) != item;)
        page->items[shown].folded = false;
    page->cursor = page->items[item].first_line;
}

void page_step(struct page *page, int direction)
{
    if (page->line_count == 0)
        return;
    const size_t reach = (size_t)MAX_OF(page->height - 1, 1);
    if (direction < 0) {
        const size_t line = line_before(page, page->cursor);
        const size_t first = page->items[page->lines[line].item].first_line;
        page->cursor = line - first < reach ? first : line;
        return;
    }
    const size_t item = page->lines[page->cursor].item;
    const size_t last = end_line(page, item) - 1;
    if (last - page->items[item].first_line >= reach && page->cursor < last)
        page->cursor++;
    else if (line_after(page, last) != last)
        page->cursor = line_after(page, last);
}

void page_scroll(struct page *page, int64_t lines)
{
    if (page->line_count == 0)
        return;
    page->cursor = line_away(page, page->cursor, lines);
    page->top = line_away(page, page->top, lines);
}

/* After a fold, no hidden line may be the cursor's or the top one. */
static void leave_folds(struct page *page)
{
    page->cursor = page->items[shown_for(page, page->lines[page->cursor].item)].first_line;
    page->top = page->items[shown_for(page, page->lines[page->top].item)].first_line;
}

void page_fold(struct page *page, bool folded)
{
    if (page->line_count == 0)
        return;
    size_t item = page->lines[page->cursor].item;
    if (folded && (!has_children(page, item) || page->items[item].folded))
        item = page->items[item].parent;
    page->items[item].folded = folded && has_children(page, item);
    leave_folds(page);
}

void page_toggle(struct page *page)
{
    if (page->line_count > 0 && has_children(page, page->lines[page->cursor].item))
        page_fold(page, !page_item(page)->folded);
}

void page_fold_all(struct page *page)
{
    if (page->line_count == 0)
        return;
    bool any = false;
    for (size_t i = 0; i < page->item_count; i++)
        any |= page->items[i].folded;
    for (size_t i = 0; i < page->item_count; i++)
        page->items[i].folded = !any && has_children(page, i);
    leave_folds(page);
}

bool page_search(struct page *page, const char *pattern, int direction)
{
    const size_t count = page->line_count;
    for (size_t i = 1; i <= count; i++) {
        const size_t line = (direction > 0 ? page->cursor + i : page->cursor + count - i) % count;
        if (strcasestr(page->lines[line].text, pattern) != NULL) {
            page_select(page, page->lines[line].item);
            page->cursor = line;
            return true;
        }
    }
    return false;
}

/* Scrolls as little as shows the cursor with the rest of its item, and leaves no room unused. */
static void reveal_cursor(struct page *page)
{
    const int64_t above = 1 - (int64_t)page->height;
    const size_t item_end = end_line(page, page->lines[page->cursor].item) - 1;
    const size_t last = end_line(page, shown_for(page, page->item_count - 1)) - 1;
    page->top = MAX_OF(page->top, line_away(page, item_end, above));
    page->top = MIN_OF(page->top, line_away(page, last, above));
    page->top = MIN_OF(page->top, page->cursor);
}

static void draw_line(const struct page *page, size_t number, struct box box, bool focused)
{
    const struct page_line *line = &page->lines[number];
    const struct item *item = &page->items[line->item];
    const unsigned ink = focused && number == page->cursor ? INK_REVERSE : 0;
    box.width--;
    canvas_fill(box, " ", ink);
    const bool marked = item->folded && number == item->first_line;
    canvas_fill(box_take_left(&box, 1), marked ? "+" : " ", ink);
    canvas_text(box, line->text, line->inks, ink);
}

static void draw_scroll_bar(const struct page *page, struct box box)
{
    size_t above = 0;
    size_t total = 1;
    for (size_t line = 0, next; (next = line_after(page, line)) != line; line = next) {
        above += line < page->top;
        total++;
    }
    canvas_scroll_bar(box, above, total);
}

void page_draw(struct page *page, struct box box, bool focused)
{
    page->height = box.height;
    if (page->line_count == 0 || box.height <= 0)
        return;
    reveal_cursor(page);
    draw_scroll_bar(page, box);
    for (size_t line = page->top; box.height > 0; line = line_after(page, line)) {
        draw_line(page, line, box_take_top(&box, 1), focused);
        if (line_after(page, line) == line)
            break;
    }
}
