/* The integers of QUIC and HTTP/3, whose first two bits give their length (RFC 9000 §16). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"

static inline size_t varint_size(uint8_t first)
{
    return (size_t)1 << (first >> 6);
}

static inline uint64_t varint_read(struct reader *reader)
{
    const uint8_t first = reader_u8(reader);
    uint64_t value = first & 0x3fU;
    for (size_t i = 1; i < varint_size(first); i++)
        value = value << 8 | reader_u8(reader);
    return reader->failed ? 0 : value;
}

/* A length, and that many bytes. */
static inline struct reader varint_read_bytes(struct reader *reader)
{
    const uint64_t size = varint_read(reader);
    return reader_slice(reader, (size_t)MIN_OF(size, SIZE_MAX));
}
