#include "decode/type_bitmap.h"

#include "base/reader.h"
#include "decode/mnemonic.h"
#include "decode/record.h"

struct window {
    const uint8_t *bits;
    size_t size;
    uint8_t number;
};

/* A flat bit map is one window, number 0. */
static bool next_window(struct reader *reader, bool flat, struct window *window)
{
    if (reader_left(reader) == 0)
        return false;
    window->number = flat ? 0 : reader_u8(reader);
    window->size = flat ? MIN_OF(reader_left(reader), WINDOW_SIZE_MAX) : reader_u8(reader);
    reader->failed |= window->size > WINDOW_SIZE_MAX;
    window->bits = reader_bytes(reader, window->size);
    if (flat)
        reader_skip(reader, reader_left(reader));
    return window->bits != NULL;
}

static bool window_has(const struct window *window, size_t bit)
{
    return bit / 8 < window->size && (window->bits[bit / 8] & 0x80 >> bit % 8) != 0;
}

bool type_bitmap_has(const struct type_bitmap *bitmap, uint16_t type)
{
    struct reader reader = reader_over(bitmap->bytes, bitmap->size);
    for (struct window window; next_window(&reader, bitmap->flat, &window);) {
        if (window.number == type >> 8 && window_has(&window, type & 0xffU))
            return true;
    }
    return false;
}

void type_bitmap_print(struct text *out, const struct type_bitmap *bitmap)
{
    const size_t start = out->size;
    struct reader reader = reader_over(bitmap->bytes, bitmap->size);
    for (struct window window; next_window(&reader, bitmap->flat, &window);) {
        for (size_t bit = 0; bit < window.size * 8; bit++) {
            if (!window_has(&window, bit))
                continue;
            if (out->size > start)
                text_char(out, ' ');
            (bitmap->flat ? type_print_legacy : type_print)(out,
                                                            (uint16_t)(window.number * 256U + bit));
        }
    }
}

/* OPT, and the range from 128 to 255, apart from NXNAME, which belongs here (RFC 9824 §2). */
static bool has_pseudo_type(const struct window *window)
{
    bool found = window_has(window, TYPE_OPT);
    for (size_t type = TYPE_NXNAME + 1; type < window->size * 8; type++)
        found |= window_has(window, type);
    return found && window->number == 0;
}

uint8_t type_bitmap_defects(const struct type_bitmap *bitmap)
{
    uint8_t defects = 0;
    int previous = -1;
    struct reader reader = reader_over(bitmap->bytes, bitmap->size);
    for (struct window window; next_window(&reader, bitmap->flat, &window);) {
        if (bitmap->flat && (window_has(&window, 0) || window.size > FLAT_BITMAP_SIZE_MAX))
            return DEFECT_BITMAP_UNDEFINED;
        if (window.number <= previous)
            defects |= DEFECT_BITMAP_ORDER;
        if (window.size == 0 || window.bits[window.size - 1] == 0)
            defects |= DEFECT_BITMAP_PADDING;
        if (has_pseudo_type(&window))
            defects |= DEFECT_BITMAP_PSEUDO_TYPE;
        previous = window.number;
    }
    return reader.failed ? DEFECT_RDATA : defects;
}
