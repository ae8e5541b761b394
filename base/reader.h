/* The bounded reader, through which every byte of a capture is read.
 *
 * Its error sticks: read every field, then check `failed` once. A failed read gives 0 or NULL and
 * leaves `offset` at the place of the fault. Loops that read must stop on `failed`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/util.h"

struct reader {
    const uint8_t *data;
    size_t size;
    size_t offset;
    bool failed;
};

ALWAYS_INLINE struct reader reader_over(const uint8_t *data, size_t size)
{
    return (struct reader){.data = data, .size = size};
}

ALWAYS_INLINE size_t reader_left(const struct reader *reader)
{
    return reader->failed ? 0 : reader->size - reader->offset;
}

ALWAYS_INLINE bool reader_skip(struct reader *reader, size_t count)
{
    if (__builtin_expect(reader->failed || reader->size - reader->offset < count, false)) {
        reader->failed = true;
        return false;
    }
    reader->offset += count;
    return true;
}

/* The `count` bytes that a successful skip has just passed. */
ALWAYS_INLINE const uint8_t *reader_behind(const struct reader *reader, size_t count)
{
    return reader->data + (reader->offset - count);
}

/* The next `count` bytes, in place. */
ALWAYS_INLINE const uint8_t *reader_bytes(struct reader *reader, size_t count)
{
    if (!reader_skip(reader, count) || reader->data == NULL)
        return NULL;
    return reader_behind(reader, count);
}

/* The next `count` bytes, as a reader of their own. */
ALWAYS_INLINE struct reader reader_slice(struct reader *reader, size_t count)
{
    if (!reader_skip(reader, count))
        return (struct reader){.failed = true};
    return reader_over(count > 0 || reader->data != NULL ? reader_behind(reader, count) : NULL,
                       count);
}

ALWAYS_INLINE uint8_t reader_u8(struct reader *reader)
{
    return reader_skip(reader, 1) ? *reader_behind(reader, 1) : 0;
}

/* Integers are in network order, except in the functions that end in `le`. */
ALWAYS_INLINE uint16_t reader_u16(struct reader *reader)
{
    if (!reader_skip(reader, 2))
        return 0;
    const uint8_t *p = reader_behind(reader, 2);
    return (uint16_t)(p[0] << 8 | p[1]);
}

ALWAYS_INLINE uint32_t reader_u32(struct reader *reader)
{
    if (!reader_skip(reader, 4))
        return 0;
    const uint8_t *p = reader_behind(reader, 4);
    return (uint32_t)p[0] << 24 | (uint32_t)p[1] << 16 | (uint32_t)p[2] << 8 | p[3];
}

ALWAYS_INLINE uint16_t reader_u16le(struct reader *reader)
{
    return __builtin_bswap16(reader_u16(reader));
}

ALWAYS_INLINE uint32_t reader_u32le(struct reader *reader)
{
    return __builtin_bswap32(reader_u32(reader));
}
