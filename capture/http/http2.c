#include "capture/http/http2.h"

#include <nghttp2/nghttp2.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "capture/http/doh.h"

enum {
    FRAME_HEADER_SIZE = 9,
    PRIORITY_SIZE = 5,
    STREAM_ID_SIZE = 4,
    STREAM_ID_BITS = 0x7fffffff,
    INFLATER_MEMORY = 2048, /* about, besides its table */
};

struct frame {
    uint32_t size;
    uint8_t type;
    uint8_t flags;
    uint32_t stream_id;
    struct reader payload;
};

/* A request or response whose end has not come. */
struct open_stream {
    uint32_t id;
    struct doh doh;
};

struct direction {
    struct http2 *http;
    struct held_bytes *held;
    nghttp2_hd_inflater *inflater;
    struct open_stream *streams;
    size_t stream_count;
    size_t stream_capacity;
    size_t body_memory;
    bool awaits_preface;
    bool in_headers;          /* a CONTINUATION must come next */
    struct frame block_start; /* the frame that began the header block; no payload */
    enum unread_cause failure;
};

struct http2 {
    struct direction directions[2];
};

static struct frame read_frame(struct reader bytes)
{
    const uint32_t word = reader_u32(&bytes);
    struct frame frame = {.size = word >> 8, .type = (uint8_t)word, .flags = reader_u8(&bytes)};
    frame.stream_id = reader_u32(&bytes) & STREAM_ID_BITS;
    frame.payload = bytes;
    return frame;
}

/* The client begins with "PRI * HTTP/2.0", and the server with its SETTINGS (§3.4). As DNS, that
 * would be a message of no length. */
bool http2_begins(struct reader bytes)
{
    const struct frame frame = read_frame(bytes);
    const uint8_t *start = reader_bytes(&bytes, strlen("PRI "));
    return (start != NULL && memcmp(start, NGHTTP2_CLIENT_MAGIC, strlen("PRI ")) == 0) ||
           (!frame.payload.failed && frame.type == NGHTTP2_SETTINGS && frame.size <= UINT8_MAX &&
            frame.stream_id == 0);
}

/* From the newest on, which is mostly the one. */
static struct open_stream *find_stream(const struct direction *direction, uint32_t id)
{
    for (size_t i = direction->stream_count; i-- > 0;) {
        if (direction->streams[i].id == id)
            return &direction->streams[i];
    }
    return NULL;
}

static void remove_stream(struct direction *direction, struct open_stream *stream)
{
    if (stream == NULL)
        return;
    doh_clear(&stream->doh);
    *stream = direction->streams[--direction->stream_count];
}

static struct open_stream *stream_for(struct direction *direction, uint32_t id)
{
    struct open_stream *stream = find_stream(direction, id);
    if (stream != NULL)
        return stream;
    direction->streams = memory_grow(direction->streams, &direction->stream_capacity,
                                     direction->stream_count + 1, sizeof *stream);
    stream = &direction->streams[direction->stream_count++];
    *stream = (struct open_stream){.id = id};
    return stream;
}

/* Leaves the data or the header block (§6.1, §6.2, §6.6). */
static bool strip_extras(struct frame *frame)
{
    struct reader *payload = &frame->payload;
    const size_t padding = frame->flags & NGHTTP2_FLAG_PADDED ? reader_u8(payload) : 0;
    if (frame->type == NGHTTP2_HEADERS && (frame->flags & NGHTTP2_FLAG_PRIORITY))
        reader_skip(payload, PRIORITY_SIZE);
    if (frame->type == NGHTTP2_PUSH_PROMISE)
        reader_skip(payload, STREAM_ID_SIZE);
    if (padding > reader_left(payload))
        return false;
    *payload = reader_slice(payload, reader_left(payload) - padding);
    return !payload->failed;
}

/* With a NULL `doh` the fields are dropped: the table that later blocks use must still learn them.
 */
static bool inflate_fields(nghttp2_hd_inflater *inflater, struct reader block, bool is_last,
                           struct doh *doh, const struct delivery *delivery)
{
    for (;;) {
        nghttp2_nv field;
        int flags = 0;
        const size_t left = reader_left(&block);
        const ssize_t used = nghttp2_hd_inflate_hd2(inflater, &field, &flags,
                                                    block.data + block.offset, left, is_last);
        if (used < 0)
            return false;
        reader_skip(&block, (size_t)used);
        if ((flags & NGHTTP2_HD_INFLATE_EMIT) && doh != NULL)
            doh_header(doh, reader_over(field.name, field.namelen),
                       reader_over(field.value, field.valuelen), delivery);
        if (flags & NGHTTP2_HD_INFLATE_FINAL)
            return nghttp2_hd_inflate_end_headers(inflater) == 0;
        if (!(flags & NGHTTP2_HD_INFLATE_EMIT) && reader_left(&block) == 0)
            return true;
    }
}

static void end_stream(struct direction *direction, struct open_stream *stream,
                       const struct delivery *delivery)
{
    doh_end(&stream->doh, delivery);
    remove_stream(direction, stream);
}

/* The request in a PUSH_PROMISE was never sent, so it is no query. */
static bool take_header_block(struct direction *direction, const struct frame *frame,
                              const struct delivery *delivery)
{
    const struct frame *start = &direction->block_start;
    struct open_stream *stream =
        start->type == NGHTTP2_HEADERS ? stream_for(direction, start->stream_id) : NULL;
    const bool is_last = frame->flags & NGHTTP2_FLAG_END_HEADERS;
    direction->in_headers = !is_last;
    if (frame->stream_id != start->stream_id ||
        !inflate_fields(direction->inflater, frame->payload, is_last, stream ? &stream->doh : NULL,
                        delivery))
        return false;
    if (stream == NULL || !is_last)
        return true;
    doh_headers_end(&stream->doh, delivery);
    if ((start->flags & NGHTTP2_FLAG_END_STREAM) || !stream->doh.has_dns_type)
        end_stream(direction, stream, delivery);
    return true;
}

static void take_data(struct direction *direction, const struct frame *frame,
                      const struct delivery *delivery)
{
    struct open_stream *stream = find_stream(direction, frame->stream_id);
    if (stream == NULL)
        return;
    doh_body(&stream->doh, frame->payload, delivery);
    if (frame->flags & NGHTTP2_FLAG_END_STREAM)
        end_stream(direction, stream, delivery);
}

static void reset_stream(struct http2 *http, uint32_t id)
{
    for (size_t i = 0; i < COUNT_OF(http->directions); i++)
        remove_stream(&http->directions[i], find_stream(&http->directions[i], id));
}

/* False if the frame is malformed or out of place. */
static bool take_frame(struct direction *direction, struct frame frame,
                       const struct delivery *delivery)
{
    if (direction->in_headers != (frame.type == NGHTTP2_CONTINUATION))
        return false;
    switch (frame.type) {
    case NGHTTP2_DATA:
        if (!strip_extras(&frame))
            return false;
        take_data(direction, &frame, delivery);
        return true;
    case NGHTTP2_HEADERS:
    case NGHTTP2_PUSH_PROMISE:
        direction->block_start = (struct frame){0, frame.type, frame.flags, frame.stream_id, {0}};
        return strip_extras(&frame) && take_header_block(direction, &frame, delivery);
    case NGHTTP2_CONTINUATION:
        return take_header_block(direction, &frame, delivery);
    case NGHTTP2_RST_STREAM:
        reset_stream(direction->http, frame.stream_id);
        return true;
    default:
        return true;
    }
}

/* A frame that is too large is taken at once, rather than held. */
static size_t measure(struct reader header, const struct delivery *delivery)
{
    const struct direction *direction = delivery->state;
    if (direction->awaits_preface)
        return NGHTTP2_CLIENT_MAGIC_LEN;
    const uint32_t size = read_frame(header).size;
    return size > MAX_HTTP2_FRAME ? reader_left(&header) : FRAME_HEADER_SIZE + (size_t)size;
}

static void take(struct reader unit, const struct delivery *delivery)
{
    struct direction *direction = delivery->state;
    if (direction->failure != UNREAD_NONE)
        return;
    if (direction->awaits_preface) {
        direction->awaits_preface = false;
        if (memcmp(unit.data, NGHTTP2_CLIENT_MAGIC, unit.size) != 0)
            direction->failure = UNREAD_DAMAGED;
        return;
    }
    const struct frame frame = read_frame(unit);
    struct flow flow = *delivery->flow;
    struct delivery of_stream = *delivery;
    flow.stream_id = frame.stream_id;
    of_stream.flow = &flow;
    if (frame.size > MAX_HTTP2_FRAME || direction->stream_count > MAX_HTTP2_STREAMS)
        direction->failure = UNREAD_LIMIT;
    else if (!take_frame(direction, frame, &of_stream))
        direction->failure = UNREAD_DAMAGED;
}

static struct http2 *create(void)
{
    struct http2 *http = memory_zeroed(1, sizeof *http);
    http->directions[0].awaits_preface = true;
    for (struct direction *each = http->directions; each < http->directions + 2; each++) {
        each->http = http;
        if (nghttp2_hd_inflate_new(&each->inflater) != 0)
            memory_exhausted();
        /* This only allows the sender a larger table, so the SETTINGS need not be followed. */
        (void)nghttp2_hd_inflate_change_table_size(each->inflater, MAX_HEADER_TABLE);
    }
    return http;
}

enum unread_cause http2_feed(struct http2 **http, bool from_server, struct reader bytes,
                             const struct delivery *delivery)
{
    static const struct consumer frames = {FRAME_HEADER_SIZE, measure, .take = take};
    if (*http == NULL)
        *http = create();
    struct direction *direction = &(*http)->directions[from_server];
    const struct delivery inner = {&frames, direction, delivery->outlet, delivery->flow,
                                   delivery->arrival};
    held_bytes_feed(&direction->held, bytes, delivery->arrival->frames, &inner);
    direction->body_memory = 0;
    for (size_t i = 0; i < direction->stream_count; i++)
        direction->body_memory += doh_memory(&direction->streams[i].doh);
    return direction->body_memory > MAX_HTTP2_BODIES ? UNREAD_LIMIT : direction->failure;
}

void http2_destroy(struct http2 *http)
{
    for (size_t i = 0; http != NULL && i < COUNT_OF(http->directions); i++) {
        struct direction *direction = &http->directions[i];
        while (direction->stream_count > 0)
            remove_stream(direction, direction->streams);
        free(direction->streams);
        held_bytes_drop(&direction->held);
        nghttp2_hd_inflate_del(direction->inflater);
    }
    free(http);
}

size_t http2_memory(const struct http2 *http)
{
    if (http == NULL)
        return 0;
    size_t memory = sizeof *http;
    for (const struct direction *each = http->directions; each < http->directions + 2; each++)
        memory += held_bytes_memory(each->held) + each->stream_capacity * sizeof *each->streams +
                  each->body_memory + INFLATER_MEMORY +
                  nghttp2_hd_inflate_get_dynamic_table_size(each->inflater);
    return memory;
}
