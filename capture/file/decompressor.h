/* The decompressors, behind one table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DECOMPRESSOR_MAGIC_SIZE = 4,
    MAX_CODEC_WINDOW_BITS = 27, /* 128 MiB: enough for xz -9 and zstd --long */
};

/* A step moves each pointer past what it has used or made, even when it fails. */
struct decompressor_buffers {
    const uint8_t *in;
    size_t in_size;
    uint8_t *out;
    size_t out_size;
};

enum decompressor_status {
    DECOMPRESSOR_MORE,
    DECOMPRESSOR_END, /* of a member; another needs a new state */
    DECOMPRESSOR_CORRUPT,
    DECOMPRESSOR_TOO_LARGE, /* it asks for a window beyond the bound */
};

struct decompressor {
    const char *name;
    uint32_t magic;
    uint32_t magic_mask;
    void *(*create)(void);
    enum decompressor_status (*step)(void *state, struct decompressor_buffers *buffers);
    void (*destroy)(void *state);
    /* For a format that does not mark its end: whether it may lie here. Else NULL. */
    bool (*may_end)(const void *state);
};

/* For a file that starts with these bytes; NULL if it is not compressed. */
const struct decompressor *decompressor_recognise(const uint8_t *start, size_t size);
