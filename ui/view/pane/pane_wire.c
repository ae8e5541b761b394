/* The fields of a message as a tree, beside its bytes. */
#include "decode/annotate.h"
#include "ui/view/pane/panes.h"

enum {
    FLAGS_OFFSET = 2,
    OFFSET_WIDTH = 6,
    BYTE_WIDTH = 4, /* two digits, a space, and the character */
    TREE_WIDTH_MIN = 30,
    BYTES_PER_ROW_MAX = 16,
    BYTES_PER_ROW_MIN = 4,
};

void pane_write_wire(struct page *page, const struct detail *detail,
                     const struct observation *judged)
{
    (void)detail;
    page->has_notes = true;
    size_t count = 0;
    const struct annotation *fields = message_annotate(judged->event.data, judged->event.size,
                                                       judged->event.time, &page->arena, &count);
    for (const struct annotation *field = fields; field < fields + count; field++) {
        const bool points = field->pointer_target >= 0;
        styled_pad(&page->draft, field->depth);
        styled_put(&page->draft, field->depth == 0 ? STYLE_STRONG : STYLE_PLAIN, field->label);
        if (field->value[0] != '\0')
            styled_printf(&page->draft, points ? STYLE_WARNING : STYLE_NOTE, " %s%s",
                          points ? "→ " : "", field->value);
        struct item *item = page_add(page, field->depth, PAGE_NO_WRAP);
        /* A line for each flag would push the question off a small screen. */
        item->folded = field->offset == FLAGS_OFFSET && field + 1 < fields + count &&
                       field[1].depth > field->depth;
        item->note = arena_printf(&page->arena, "%s: %s", field->rfc, field->meaning);
        item->target = (struct target){.points = points,
                                       .pointer = points ? (uint32_t)field->pointer_target : 0,
                                       .offset = field->offset,
                                       .size = field->size};
    }
}

static bool covers(const struct target *field, size_t offset)
{
    return offset >= field->offset && offset - field->offset < field->size;
}

size_t pane_wire_field_at(const struct page *page, uint32_t offset, bool record)
{
    size_t found = 0;
    for (size_t i = 0; i < page->item_count; i++) {
        if (covers(&page->items[i].target, offset) && (!record || page->items[i].depth <= 1))
            found = i;
    }
    return found;
}

/* 0 if there is no room for the bytes. */
static int bytes_per_row(int width)
{
    for (int count = BYTES_PER_ROW_MAX; count >= BYTES_PER_ROW_MIN; count /= 2) {
        if (width - OFFSET_WIDTH - count * BYTE_WIDTH >= TREE_WIDTH_MIN + count)
            return count;
    }
    return 0;
}

int pane_bytes_width(int pane_width)
{
    const int count = bytes_per_row(pane_width);
    return count > 0 ? OFFSET_WIDTH + count * BYTE_WIDTH + 1 : 0;
}

static void put_bytes(struct styled *line, const struct event *event, size_t start, size_t count,
                      const struct target *field)
{
    const size_t end = MIN_OF(start + count, event->size);
    styled_printf(line, STYLE_FAINT, "%*zu ", OFFSET_WIDTH - 1, start);
    for (size_t i = start; i < end; i++) {
        styled_printf(line, covers(field, i) ? INK_REVERSE : 0, "%02x", event->data[i]);
        styled_put(line, covers(field, i) && covers(field, i + 1) && i + 1 < end ? INK_REVERSE : 0,
                   " ");
    }
    styled_pad(line, OFFSET_WIDTH + (int)count * (BYTE_WIDTH - 1));
    for (size_t i = start; i < end; i++) {
        const uint8_t byte = event->data[i];
        styled_printf(line, covers(field, i) ? INK_REVERSE : STYLE_FAINT, "%c",
                      byte > ' ' && byte <= '~' ? byte : '.');
    }
}

void pane_draw_bytes(struct detail *detail, struct box box, const struct target *field)
{
    const size_t count = (size_t)(box.width - OFFSET_WIDTH) / BYTE_WIDTH;
    const struct event *event = &detail->seen.event;
    const size_t height = (size_t)box.height;
    const size_t rows = (event->size + count - 1) / count;
    const size_t last = (field->offset + MAX_OF(field->size, 1) - 1) / count;
    detail->hex_top = MAX_OF(detail->hex_top, MAX_OF(last + 1, height) - height);
    detail->hex_top = MIN_OF(detail->hex_top, MAX_OF(rows, height) - height);
    detail->hex_top = MIN_OF(detail->hex_top, field->offset / count);
    struct styled line = {0};
    for (size_t row = detail->hex_top; row < rows && box.height > 0; row++) {
        put_bytes(&line, event, row * count, count, field);
        canvas_flush(box_take_top(&box, 1), &line, 0);
    }
    styled_free(&line);
}
