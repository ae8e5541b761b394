/* Writing a page. Moving in it and drawing it are in page_browse.c. */
#include "ui/view/widget/page.h"

#include <stdlib.h>

#include "base/memory.h"
#include "ui/wrap.h"

enum {
    WIDTH_MIN = 20,
};

void page_reset(struct page *page)
{
    arena_reset(&page->arena);
    page->written = false;
    page->has_notes = false;
    page->item_count = 0;
    page->line_count = 0;
    page->cursor = 0;
    page->top = 0;
}

bool page_begin(struct page *page, int box_width)
{
    const int width = MAX_OF(box_width - PAGE_MARGINS, WIDTH_MIN);
    if (page->written && page->width == width)
        return false;
    page->resumes = page->line_count > 0;
    if (page->resumes) {
        page->cursor_item = page->lines[page->cursor].item;
        page->top_item = page->lines[page->top].item;
    }
    page_reset(page);
    page->width = width;
    return true;
}

void page_end(struct page *page)
{
    page->written = true;
    if (page->resumes && page->cursor_item < page->item_count) {
        page_select(page, page->cursor_item);
        page->top = page->items[MIN_OF(page->top_item, page->cursor_item)].first_line;
    }
}

void page_free(struct page *page)
{
    styled_free(&page->draft);
    arena_free(&page->arena);
    free(page->items);
    free(page->lines);
}

static void add_line(struct page *page, size_t indent, size_t start, size_t size)
{
    char *text = arena_zeroed(&page->arena, indent + size + 1, 1);
    char *inks = arena_zeroed(&page->arena, indent + size + 1, 1);
    memset(text, ' ', indent);
    if (size > 0) {
        memcpy(text + indent, page->draft.text.data + start, size);
        memcpy(inks + indent, page->draft.inks.data + start, size);
    }
    page->lines =
        memory_grow(page->lines, &page->line_capacity, page->line_count + 1, sizeof *page->lines);
    page->lines[page->line_count++] = (struct page_line){text, inks, page->item_count - 1};
}

void page_continue(struct page *page, int indent)
{
    styled_paint(&page->draft, STYLE_PLAIN);
    const char *const text = text_string(&page->draft.text);
    const char *rest = text + strspn(text, " ");
    int margin = MIN_OF((int)(rest - text), page->width / 2);
    do {
        const size_t start = (size_t)(rest - text);
        const size_t room = indent == PAGE_NO_WRAP ? SIZE_MAX : (size_t)(page->width - margin);
        add_line(page, (size_t)margin, start, wrap_next_line(&rest, room));
        margin = MIN_OF(indent, page->width / 2);
    } while (*rest != '\0');
    styled_clear(&page->draft);
}

static size_t parent_for(const struct page *page, int depth)
{
    const size_t own = page->item_count;
    for (size_t i = own - 1; own > 0; i = page->items[i].parent) {
        if (page->items[i].depth < depth)
            return i;
        if (page->items[i].parent == i)
            break;
    }
    return own;
}

struct item *page_add(struct page *page, int depth, int indent)
{
    page->items =
        memory_grow(page->items, &page->item_capacity, page->item_count + 1, sizeof *page->items);
    const size_t parent = parent_for(page, depth);
    struct item *item = &page->items[page->item_count++];
    *item = (struct item){.depth = depth, .parent = parent, .first_line = page->line_count};
    page_continue(page, indent);
    return item;
}

void page_heading(struct page *page, const char *title)
{
    if (page->item_count > 0)
        page_continue(page, 0);
    styled_put(&page->draft, STYLE_STRONG, title);
    page_add(page, 0, 0);
}
