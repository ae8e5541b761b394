/* The bounded reader, through which every byte of a capture is read.
 *
 * Its error sticks: read every field, then check `failed` once. A failed read gives 0 or NULL and
 * leaves `offset` at the place of the fault. Loops that read must stop on `failed`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct reader {
    const uint8_t *data;
    size_t size;
    size_t offset;
    bool failed;
};

static inline struct reader reader_over(const uint8_t *data, size_t size)
{
    return (struct reader){.data = data, .size = size};
}

static inline size_t reader_left(const struct reader *reader)
{
    return reader->failed ? 0 : reader->size - reader->offset;
}

static inline bool reader_skip(struct reader *reader, size_t count)
{
    if (reader->failed || reader->size - reader->offset < count) {
        reader->failed = true;
        return false;
    }
    reader->offset += count;
    return true;
}

/* The next `count` bytes, in place. */
static inline const uint8_t *reader_bytes(struct reader *reader, size_t count)
{
    if (!reader_skip(reader, count) || reader->data == NULL)
        return NULL;
    return reader->data + reader->offset - count;
}

/* The next `count` bytes, as a reader of their own. */
static inline struct reader reader_slice(struct reader *reader, size_t count)
{
    const uint8_t *bytes = reader_bytes(reader, count);
    return (struct reader){.data = bytes, .size = bytes ? count : 0, .failed = reader->failed};
}

static inline uint8_t reader_u8(struct reader *reader)
{
    const uint8_t *p = reader_bytes(reader, 1);
    return p ? p[0] : 0;
}

/* Integers are in network order, except in the functions that end in `le`. */
static inline uint16_t reader_u16(struct reader *reader)
{
    const uint8_t *p = reader_bytes(reader, 2);
    return (uint16_t)(p ? p[0] << 8 | p[1] : 0);
}

static inline uint32_t reader_u32(struct reader *reader)
{
    const uint8_t *p = reader_bytes(reader, 4);
    return p ? (uint32_t)p[0] << 24 | (uint32_t)p[1] << 16 | (uint32_t)p[2] << 8 | p[3] : 0;
}

static inline uint16_t reader_u16le(struct reader *reader)
{
    return __builtin_bswap16(reader_u16(reader));
}

static inline uint32_t reader_u32le(struct reader *reader)
{
    return __builtin_bswap32(reader_u32(reader));
}
