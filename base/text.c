#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    USUAL_LINE = 128,
};

void text_grow(struct text *text, size_t more)
{
    if (more > SIZE_MAX / 2 - text->size)
        memory_exhausted();
    text->data = memory_grow(text->data, &text->capacity, text->size + more + USUAL_LINE, 1);
}

void text_free(struct text *text)
{
    free(text->data);
    *text = (struct text){0};
}

const char *text_string(struct text *text)
{
    *text_room(text, 1) = '\0';
    return text->data;
}

void text_vprintf(struct text *text, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    char *end = text_room(text, USUAL_LINE);
    const size_t room = text->capacity - text->size;
    const int length = vsnprintf(end, room, format, args);
    const size_t size = length > 0 ? (size_t)length : 0;
    if (size >= room)
        (void)vsnprintf(text_room(text, size + 1), size + 1, format, again);
    text->size += size;
    va_end(again);
}

void text_printf(struct text *text, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_vprintf(text, format, args);
    va_end(args);
}

void text_repeat(struct text *text, char c, size_t count)
{
    memset(text_room(text, count), c, count);
    text->size += count;
}

void text_number(struct text *text, uint64_t value)
{
    text_number_padded(text, value, 0, ' ');
}

void text_number_padded(struct text *text, uint64_t value, size_t width, char fill)
{
    size_t digits = 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10)
        digits++;
    size_t place = MAX_OF(digits, width);
    char *out = text_room(text, place);
    text->size += place;
    for (; digits > 0; digits--, value /= 10)
        out[--place] = (char)('0' + value % 10);
    while (place > 0)
        out[--place] = fill;
}

void text_wire_u16(struct text *text, uint16_t value)
{
    const uint8_t bytes[] = {(uint8_t)(value >> 8), (uint8_t)value};
    text_append(text, bytes, sizeof bytes);
}

void text_wire_u32(struct text *text, uint32_t value)
{
    text_wire_u16(text, (uint16_t)(value >> 16));
    text_wire_u16(text, (uint16_t)value);
}
