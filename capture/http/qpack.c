#include "capture/http/qpack.h"

#include <nghttp3/nghttp3.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    /* Early data is sent under the settings of an earlier connection, which we may not have seen.
     */
    ASSUMED_CAPACITY = 1 << 16,
    ENTRY_OVERHEAD = 32, /* RFC 9204 §3.2.1 */
    /* Roughly what the library allocates. */
    DECODER_MEMORY = 1024,
    ENTRY_MEMORY = 256,
};

static size_t capacity_of(const struct qpack *qpack)
{
    return qpack->is_settled ? qpack->capacity : ASSUMED_CAPACITY;
}

static nghttp3_qpack_decoder *decoder_of(struct qpack *qpack)
{
    if (qpack->decoder == NULL && nghttp3_qpack_decoder_new(&qpack->decoder, capacity_of(qpack),
                                                            SIZE_MAX, nghttp3_mem_default()) != 0)
        memory_exhausted();
    return qpack->decoder;
}

bool qpack_add_instructions(struct qpack *qpack, struct reader bytes)
{
    const size_t size = reader_left(&bytes);
    if (size == 0)
        return true;
    qpack->instruction_bytes += size;
    if (!qpack->is_settled && qpack->instruction_bytes > ASSUMED_CAPACITY) {
        qpack->capacity = ASSUMED_CAPACITY; /* the capture lacks the SETTINGS */
        qpack->is_settled = true;
        held_bytes_drop(&qpack->unsettled);
    }
    if (!qpack->is_settled)
        held_bytes_append(&qpack->unsettled, bytes, (struct frame_span){0}, 0);
    return nghttp3_qpack_decoder_read_encoder(decoder_of(qpack), reader_bytes(&bytes, size),
                                              size) >= 0;
}

/* References to the table wrap at a number that depends on its largest size (RFC 9204 §4.5.1.1),
 * which a decoder is told when it is made. So one that was made on an assumption is made again. */
bool qpack_settle(struct qpack *qpack, uint64_t capacity)
{
    if (qpack->is_settled)
        return true;
    struct held_bytes *instructions = qpack->unsettled;
    qpack->unsettled = NULL;
    qpack_clear(qpack);
    qpack->capacity = (size_t)MIN_OF(capacity, MAX_QPACK_TABLE);
    qpack->is_settled = true;
    const bool sound = qpack_add_instructions(qpack, held_bytes_reader(instructions));
    held_bytes_drop(&instructions);
    return sound;
}

static struct reader reader_of(const nghttp3_rcbuf *buffer)
{
    const nghttp3_vec bytes = nghttp3_rcbuf_get_buf(buffer);
    return reader_over(bytes.base, bytes.len);
}

static enum qpack_result read_fields(nghttp3_qpack_decoder *decoder,
                                     nghttp3_qpack_stream_context *context, struct reader block,
                                     struct doh *doh, const struct delivery *delivery)
{
    for (;;) {
        nghttp3_qpack_nv field;
        uint8_t flags = 0;
        struct reader ahead = block;
        const size_t left = reader_left(&block);
        const nghttp3_ssize used = nghttp3_qpack_decoder_read_request(
            decoder, context, &field, &flags, reader_bytes(&ahead, left), left, true);
        if (used < 0 || flags == 0)
            return QPACK_FAILED;
        reader_skip(&block, (size_t)used);
        if (flags & NGHTTP3_QPACK_DECODE_FLAG_BLOCKED)
            return QPACK_BLOCKED;
        if (flags & NGHTTP3_QPACK_DECODE_FLAG_EMIT) {
            doh_header(doh, reader_of(field.name), reader_of(field.value), delivery);
            nghttp3_rcbuf_decref(field.name);
            nghttp3_rcbuf_decref(field.value);
        }
        if (flags & NGHTTP3_QPACK_DECODE_FLAG_FINAL)
            return QPACK_DONE;
    }
}

/* The decoder queues acknowledgements for its peer, and fails if they pile up. */
static void discard_acknowledgements(nghttp3_qpack_decoder *decoder)
{
    const size_t size = nghttp3_qpack_decoder_get_decoder_streamlen(decoder);
    if (size == 0)
        return;
    uint8_t *bytes = memory_alloc(size);
    nghttp3_buf buffer = {.begin = bytes, .end = bytes + size, .pos = bytes, .last = bytes};
    nghttp3_qpack_decoder_write_decoder(decoder, &buffer);
    free(bytes);
}

enum qpack_result qpack_decode(struct qpack *qpack, struct reader block, struct doh *doh,
                               const struct delivery *delivery, uint64_t *needed)
{
    nghttp3_qpack_decoder *decoder = decoder_of(qpack);
    nghttp3_qpack_stream_context *context = NULL;
    if (nghttp3_qpack_stream_context_new(&context, 0, nghttp3_mem_default()) != 0)
        memory_exhausted();
    const enum qpack_result result = read_fields(decoder, context, block, doh, delivery);
    *needed = nghttp3_qpack_stream_context_get_ricnt(context);
    nghttp3_qpack_stream_context_del(context);
    discard_acknowledgements(decoder);
    return result;
}

uint64_t qpack_insert_count(const struct qpack *qpack)
{
    return qpack->decoder != NULL ? nghttp3_qpack_decoder_get_icnt(qpack->decoder) : 0;
}

void qpack_clear(struct qpack *qpack)
{
    if (qpack->decoder != NULL)
        nghttp3_qpack_decoder_del(qpack->decoder);
    held_bytes_drop(&qpack->unsettled);
    *qpack = (struct qpack){0};
}

size_t qpack_memory(const struct qpack *qpack)
{
    if (qpack->decoder == NULL)
        return 0;
    const size_t slots = capacity_of(qpack) / ENTRY_OVERHEAD;
    const size_t entries = (size_t)MIN_OF(qpack_insert_count(qpack), slots);
    return DECODER_MEMORY + slots * sizeof(void *) + entries * ENTRY_MEMORY +
           MIN_OF(qpack->instruction_bytes, capacity_of(qpack)) +
           held_bytes_memory(qpack->unsettled);
}
