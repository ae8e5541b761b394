#include "base/text.h"

#include <endian.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    USUAL_LINE = 128,
    WORD_DIGITS = 8,
    WORD_LIMIT = 100000000,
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

/* The value of each decimal digit in a byte of its own, the first lowest. Each step halves every
 * part at once, and divides by multiplying: 10486 / 2^20 for 100, and 103 / 2^10 for 10. */
static uint64_t spread_digits(uint64_t value)
{
    uint64_t parts = value / 10000 | value % 10000 << 32;
    uint64_t high = parts * 10486 >> 20 & UINT64_C(0x0000007f0000007f);
    parts = (parts - high * 100) << 16 | high;
    high = parts * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return (parts - high * 10) << 8 | high;
}

/* Up to WORD_DIGITS digits, and at least `width`, in one store and with no branch on their number.
 */
static void put_word_of_digits(struct text *text, uint64_t value, size_t width)
{
    const uint64_t digits = spread_digits(value);
    const size_t zeros =
        (size_t)__builtin_ctzll(digits | UINT64_C(1) << 8 * (WORD_DIGITS - width)) / 8;
    const uint64_t word = htole64((digits | UINT64_C(0x3030303030303030)) >> 8 * zeros);
    const size_t size = text->size + WORD_DIGITS - zeros;
    memcpy(text_room(text, sizeof word), &word, sizeof word);
    text->size = size;
}

NOT_INLINED static void put_long_number(struct text *text, uint64_t value)
{
    text_number(text, value / WORD_LIMIT);
    put_word_of_digits(text, value % WORD_LIMIT, WORD_DIGITS);
}

void text_number(struct text *text, uint64_t value)
{
    if (value < WORD_LIMIT)
        put_word_of_digits(text, value, 1);
    else
        put_long_number(text, value);
}

void text_number_padded(struct text *text, uint64_t value, size_t width, char fill)
{
    if (fill == '0' && value < WORD_LIMIT && width >= 1 && width <= WORD_DIGITS) {
        put_word_of_digits(text, value, width);
        return;
    }
    size_t digits = 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10)
        digits++;
    text_repeat(text, fill, MAX_OF(width, digits) - digits);
    text_number(text, value);
}

void text_wire_u16(struct text *text, uint16_t value)
{
    const uint8_t bytes[] = {(uint8_t)(value >> 8), (uint8_t)value};
    text_append(text, bytes, sizeof bytes);
}

void text_wire_u32(struct text *text, uint32_t value)
{
    text_append(text, &(uint32_t){htobe32(value)}, sizeof value);
}
