#include "capture/file/lz4_legacy.h"

#include <lz4.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/reader.h"
#include "base/text.h"
#include "base/util.h"

enum {
    PREFIX_SIZE = 4,
    BLOCK_SIZE = 8 << 20,
};

struct legacy {
    struct text packed; /* the next block's size, and as much of the block as has come */
    char *plain;
    size_t plain_size;
    size_t given;
};

void *lz4_legacy_create(void)
{
    struct legacy *legacy = memory_zeroed(1, sizeof *legacy);
    legacy->plain = memory_alloc(BLOCK_SIZE);
    return legacy;
}

/* Returns whether `packed` has that many bytes now. */
static bool gather(struct text *packed, size_t size, struct decompressor_buffers *buffers)
{
    const size_t count = MIN_OF(size - MIN_OF(size, packed->size), buffers->in_size);
    text_append(packed, buffers->in, count);
    buffers->in += count;
    buffers->in_size -= count;
    return packed->size >= size;
}

/* False if the data is corrupt. */
static bool read_block(struct legacy *legacy, struct decompressor_buffers *buffers)
{
    struct text *packed = &legacy->packed;
    if (!gather(packed, PREFIX_SIZE, buffers))
        return true;
    struct reader prefix = reader_over((const uint8_t *)packed->data, PREFIX_SIZE);
    const uint32_t size = reader_u32le(&prefix);
    /* Each of several joined files begins with the magic, which is too great for a size. */
    if (size == __builtin_bswap32(LZ4_LEGACY_MAGIC)) {
        text_clear(packed);
        return true;
    }
    if (size > LZ4_COMPRESSBOUND(BLOCK_SIZE))
        return false;
    if (!gather(packed, PREFIX_SIZE + size, buffers))
        return true;
    const int made =
        LZ4_decompress_safe(packed->data + PREFIX_SIZE, legacy->plain, (int)size, BLOCK_SIZE);
    text_clear(packed);
    legacy->plain_size = (size_t)MAX_OF(made, 0);
    legacy->given = 0;
    return made >= 0;
}

enum decompressor_status lz4_legacy_step(void *state, struct decompressor_buffers *buffers)
{
    struct legacy *legacy = state;
    if (legacy->given == legacy->plain_size && !read_block(legacy, buffers))
        return DECOMPRESSOR_CORRUPT;
    const size_t count = MIN_OF(legacy->plain_size - legacy->given, buffers->out_size);
    memcpy(buffers->out, legacy->plain + legacy->given, count);
    legacy->given += count;
    buffers->out += count;
    buffers->out_size -= count;
    return DECOMPRESSOR_MORE;
}

bool lz4_legacy_may_end(const void *state)
{
    return ((const struct legacy *)state)->packed.size == 0;
}

void lz4_legacy_destroy(void *state)
{
    struct legacy *legacy = state;
    text_free(&legacy->packed);
    free(legacy->plain);
    free(legacy);
}
