#include "capture/file/decompressor.h"

#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/memory.h"
#include "base/reader.h"
#include "base/util.h"
#include "capture/file/lz4_legacy.h"

enum {
    GZIP_WINDOW_AND_HEADER = MAX_WBITS + 16,
    XZ_OVERHEAD = 1 << 20,
    MAX_BLOCK_HEADER_SIZE = 4,
};

#define LZ4_MAGIC 0x04224d18U
#define SKIPPABLE_MAGIC 0x502a4d18U
#define SKIPPABLE_MASK 0xf0ffffffU

/* zstd and lz4 forget the output of a call that fails. So they are given one block at a time, and
 * the header of the next only once that block is out. */
struct block_state {
    void *context;
    size_t wanted; /* the library's hint: the rest of this block, and the next header */
};

static void advance(struct decompressor_buffers *buffers, size_t used, size_t made)
{
    buffers->in += used;
    buffers->in_size -= used;
    buffers->out += made;
    buffers->out_size -= made;
}

static void *create_gzip(void)
{
    z_stream *stream = memory_zeroed(1, sizeof *stream);
    if (inflateInit2(stream, GZIP_WINDOW_AND_HEADER) != Z_OK)
        memory_exhausted();
    return stream;
}

static enum decompressor_status step_gzip(void *state, struct decompressor_buffers *buffers)
{
    z_stream *stream = state;
    stream->next_in = buffers->in;
    stream->avail_in = (uInt)buffers->in_size;
    stream->next_out = buffers->out;
    stream->avail_out = (uInt)buffers->out_size;
    const int result = inflate(stream, Z_NO_FLUSH);
    advance(buffers, buffers->in_size - stream->avail_in, buffers->out_size - stream->avail_out);
    if (result == Z_MEM_ERROR)
        memory_exhausted();
    if (result == Z_STREAM_END)
        return DECOMPRESSOR_END;
    return result == Z_OK || result == Z_BUF_ERROR ? DECOMPRESSOR_MORE : DECOMPRESSOR_CORRUPT;
}

static void destroy_gzip(void *state)
{
    inflateEnd(state);
    free(state);
}

static void *create_bzip2(void)
{
    bz_stream *stream = memory_zeroed(1, sizeof *stream);
    if (BZ2_bzDecompressInit(stream, 0, 0) != BZ_OK)
        memory_exhausted();
    return stream;
}

static enum decompressor_status step_bzip2(void *state, struct decompressor_buffers *buffers)
{
    bz_stream *stream = state;
    stream->next_in = (char *)buffers->in;
    stream->avail_in = (unsigned)buffers->in_size;
    stream->next_out = (char *)buffers->out;
    stream->avail_out = (unsigned)buffers->out_size;
    const int result = BZ2_bzDecompress(stream);
    advance(buffers, buffers->in_size - stream->avail_in, buffers->out_size - stream->avail_out);
    if (result == BZ_MEM_ERROR)
        memory_exhausted();
    if (result == BZ_STREAM_END)
        return DECOMPRESSOR_END;
    return result == BZ_OK ? DECOMPRESSOR_MORE : DECOMPRESSOR_CORRUPT;
}

static void destroy_bzip2(void *state)
{
    BZ2_bzDecompressEnd(state);
    free(state);
}

static void *create_xz(void)
{
    lzma_stream *stream = memory_zeroed(1, sizeof *stream);
    const uint64_t limit = (UINT64_C(1) << MAX_CODEC_WINDOW_BITS) + XZ_OVERHEAD;
    if (lzma_stream_decoder(stream, limit, 0) != LZMA_OK)
        memory_exhausted();
    return stream;
}

static enum decompressor_status step_xz(void *state, struct decompressor_buffers *buffers)
{
    lzma_stream *stream = state;
    stream->next_in = buffers->in;
    stream->avail_in = buffers->in_size;
    stream->next_out = buffers->out;
    stream->avail_out = buffers->out_size;
    const lzma_ret result = lzma_code(stream, LZMA_RUN);
    advance(buffers, buffers->in_size - stream->avail_in, buffers->out_size - stream->avail_out);
    if (result == LZMA_MEM_ERROR)
        memory_exhausted();
    if (result == LZMA_MEMLIMIT_ERROR)
        return DECOMPRESSOR_TOO_LARGE;
    if (result == LZMA_STREAM_END)
        return DECOMPRESSOR_END;
    return result == LZMA_OK || result == LZMA_BUF_ERROR ? DECOMPRESSOR_MORE : DECOMPRESSOR_CORRUPT;
}

static void destroy_xz(void *state)
{
    lzma_end(state);
    free(state);
}

static struct block_state *create_block_state(void *context)
{
    if (context == NULL)
        memory_exhausted();
    const struct block_state state = {.context = context};
    return memory_copy(&state, sizeof state);
}

static size_t block_ration(const struct block_state *state, size_t available)
{
    const size_t ration =
        state->wanted > MAX_BLOCK_HEADER_SIZE ? state->wanted - MAX_BLOCK_HEADER_SIZE : 1;
    return MIN_OF(ration, available);
}

static void *create_zstd(void)
{
    struct block_state *state = create_block_state(ZSTD_createDCtx());
    ZSTD_DCtx_setParameter(state->context, ZSTD_d_windowLogMax, MAX_CODEC_WINDOW_BITS);
    return state;
}

static enum decompressor_status step_zstd(void *state, struct decompressor_buffers *buffers)
{
    struct block_state *blocks = state;
    ZSTD_inBuffer in = {buffers->in, block_ration(blocks, buffers->in_size), 0};
    ZSTD_outBuffer out = {buffers->out, buffers->out_size, 0};
    blocks->wanted = ZSTD_decompressStream(blocks->context, &out, &in);
    advance(buffers, in.pos, out.pos);
    const ZSTD_ErrorCode error = ZSTD_getErrorCode(blocks->wanted);
    if (error == ZSTD_error_memory_allocation)
        memory_exhausted();
    if (error != ZSTD_error_no_error)
        return error == ZSTD_error_frameParameter_windowTooLarge ? DECOMPRESSOR_TOO_LARGE
                                                                 : DECOMPRESSOR_CORRUPT;
    return blocks->wanted == 0 ? DECOMPRESSOR_END : DECOMPRESSOR_MORE;
}

static void destroy_zstd(void *state)
{
    ZSTD_freeDCtx(((struct block_state *)state)->context);
    free(state);
}

static void *create_lz4(void)
{
    LZ4F_dctx *context = NULL;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)))
        memory_exhausted();
    return create_block_state(context);
}

static enum decompressor_status step_lz4(void *state, struct decompressor_buffers *buffers)
{
    struct block_state *blocks = state;
    size_t used = block_ration(blocks, buffers->in_size);
    size_t made = buffers->out_size;
    blocks->wanted =
        LZ4F_decompress(blocks->context, buffers->out, &made, buffers->in, &used, NULL);
    if (LZ4F_isError(blocks->wanted)) {
        /* The shared library gives its errors by name alone. */
        if (strcmp(LZ4F_getErrorName(blocks->wanted), "ERROR_allocation_failed") == 0)
            memory_exhausted();
        return DECOMPRESSOR_CORRUPT;
    }
    advance(buffers, used, made);
    return blocks->wanted == 0 ? DECOMPRESSOR_END : DECOMPRESSOR_MORE;
}

static void destroy_lz4(void *state)
{
    LZ4F_freeDecompressionContext(((struct block_state *)state)->context);
    free(state);
}

static const struct decompressor decompressors[] = {
    {"gzip", 0x1f8b0800, 0xffffff00, create_gzip, step_gzip, destroy_gzip, NULL},
    {"bzip2", 0x425a6830, 0xfffffff0, create_bzip2, step_bzip2, destroy_bzip2, NULL},
    {"xz", 0xfd377a58, 0xffffffff, create_xz, step_xz, destroy_xz, NULL},
    {"zstd", 0x28b52ffd, 0xffffffff, create_zstd, step_zstd, destroy_zstd, NULL},
    {"zstd", SKIPPABLE_MAGIC, SKIPPABLE_MASK, create_zstd, step_zstd, destroy_zstd, NULL},
    {"lz4", LZ4_MAGIC, 0xffffffff, create_lz4, step_lz4, destroy_lz4, NULL},
    {"lz4", LZ4_LEGACY_MAGIC, 0xffffffff, lz4_legacy_create, lz4_legacy_step, lz4_legacy_destroy,
     lz4_legacy_may_end},
};

/* zstd and lz4 have the same skippable frames. Unless lz4 is seen to follow, it is taken for zstd:
 * pzstd begins every file with one. */
static uint32_t telling_magic(struct reader bytes)
{
    const uint32_t first = reader_u32(&bytes);
    uint32_t magic = first;
    while ((magic & SKIPPABLE_MASK) == SKIPPABLE_MAGIC && !bytes.failed) {
        reader_skip(&bytes, __builtin_bswap32(reader_u32(&bytes)));
        magic = reader_u32(&bytes);
    }
    return magic == LZ4_MAGIC ? magic : first;
}

const struct decompressor *decompressor_recognise(const uint8_t *start, size_t size)
{
    const uint32_t magic = telling_magic(reader_over(start, size));
    for (size_t i = 0; i < COUNT_OF(decompressors); i++) {
        if ((magic & decompressors[i].magic_mask) == decompressors[i].magic)
            return &decompressors[i];
    }
    return NULL;
}
