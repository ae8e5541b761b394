/* A growing buffer of text, or of any bytes. A zeroed one is empty. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/util.h"

struct text {
    char *data; /* not terminated: see text_string */
    size_t size;
    size_t capacity;
};

void text_grow(struct text *text, size_t more);
void text_free(struct text *text);

/* Room for `more` bytes at the end. The caller fills it and adds to `size`. */
static inline char *text_room(struct text *text, size_t more)
{
    if (text->capacity - text->size <= more)
        text_grow(text, more);
    return text->data + text->size;
}

static inline void text_clear(struct text *text)
{
    text->size = 0;
}

static inline void text_append(struct text *text, const void *bytes, size_t size)
{
    if (size > 0)
        memcpy(text_room(text, size), bytes, size);
    text->size += size;
}

static inline void text_put(struct text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

static inline void text_char(struct text *text, char c)
{
    *text_room(text, 1) = c;
    text->size++;
}

/* The content with a terminator, valid until the next change. */
const char *text_string(struct text *text);

void text_printf(struct text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vprintf(struct text *text, const char *format, va_list args) PRINTF_LIKE(2, 0);
void text_repeat(struct text *text, char c, size_t count);
/* In decimal. */
void text_number(struct text *text, uint64_t value);
/* In decimal, filled on the left to `width`. */
void text_number_padded(struct text *text, uint64_t value, size_t width, char fill);

/* Binary integers in network order. */
void text_wire_u16(struct text *text, uint16_t value);
void text_wire_u32(struct text *text, uint32_t value);
