/* The decompressors, behind one table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    CODEC_MAGIC_SIZE = 4,
    MAX_CODEC_WINDOW_BITS = 27, /* 128 MiB: enough for xz -9 and zstd --long */
};

/* A step moves each pointer past what it has used or made, even when it fails. */
struct codec_buffers {
    const uint8_t *in;
    size_t in_size;
    uint8_t *out;
    size_t out_size;
};

enum codec_status {
    CODEC_MORE,
    CODEC_END, /* of a member; another needs a new state */
    CODEC_CORRUPT,
    CODEC_TOO_LARGE, /* it asks for a window beyond the bound */
};

struct codec {
    const char *name;
    uint32_t magic;
    uint32_t magic_mask;
    void *(*create)(void);
    enum codec_status (*step)(void *state, struct codec_buffers *buffers);
    void (*destroy)(void *state);
};

/* For a file that starts with these bytes; NULL if it is not compressed. */
const struct codec *codec_recognise(const uint8_t *start, size_t size);
