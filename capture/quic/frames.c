#include "capture/quic/frames.h"

#include "capture/quic/varint.h"

enum {
    TYPE_PADDING = 0x00,
    TYPE_ACK = 0x02,
    TYPE_ACK_ECN = 0x03,
    TYPE_RESET_STREAM = 0x04,
    TYPE_CRYPTO = 0x06,
    TYPE_STREAM = 0x08, /* with the three flags below */
    TYPE_NEW_CONNECTION_ID = 0x18,
    STREAM_HAS_OFFSET = 0x04,
    STREAM_HAS_LENGTH = 0x02,
    STREAM_IS_LAST = 0x01,
    RESET_TOKEN_SIZE = 16,
};

enum tail {
    TAIL_NONE,
    TAIL_COUNTED, /* a length, and that many bytes */
    TAIL_EIGHT,
    TAIL_REST, /* of the packet */
};

/* The frames that are passed over: so many integers, then a tail. */
static const struct layout {
    uint8_t type;
    uint8_t integers;
    enum tail tail;
    enum quic_frame_kind kind;
} layouts[] = {
    {0x01, 0, TAIL_NONE, QUIC_FRAME_OTHER},    /* PING */
    {0x05, 2, TAIL_NONE, QUIC_FRAME_OTHER},    /* STOP_SENDING */
    {0x07, 0, TAIL_COUNTED, QUIC_FRAME_OTHER}, /* NEW_TOKEN */
    {0x10, 1, TAIL_NONE, QUIC_FRAME_OTHER},    /* MAX_DATA */
    {0x11, 2, TAIL_NONE, QUIC_FRAME_OTHER},    /* MAX_STREAM_DATA */
    {0x12, 1, TAIL_NONE, QUIC_FRAME_OTHER},    /* MAX_STREAMS */
    {0x13, 1, TAIL_NONE, QUIC_FRAME_OTHER},
    {0x14, 1, TAIL_NONE, QUIC_FRAME_OTHER}, /* DATA_BLOCKED */
    {0x15, 2, TAIL_NONE, QUIC_FRAME_OTHER}, /* STREAM_DATA_BLOCKED */
    {0x16, 1, TAIL_NONE, QUIC_FRAME_OTHER}, /* STREAMS_BLOCKED */
    {0x17, 1, TAIL_NONE, QUIC_FRAME_OTHER},
    {0x19, 1, TAIL_NONE, QUIC_FRAME_OTHER},    /* RETIRE_CONNECTION_ID */
    {0x1a, 0, TAIL_EIGHT, QUIC_FRAME_OTHER},   /* PATH_CHALLENGE */
    {0x1b, 0, TAIL_EIGHT, QUIC_FRAME_OTHER},   /* PATH_RESPONSE */
    {0x1c, 2, TAIL_COUNTED, QUIC_FRAME_CLOSE}, /* CONNECTION_CLOSE */
    {0x1d, 1, TAIL_COUNTED, QUIC_FRAME_CLOSE},
    {0x1e, 0, TAIL_NONE, QUIC_FRAME_OTHER}, /* HANDSHAKE_DONE */
    {0x30, 0, TAIL_REST, QUIC_FRAME_OTHER}, /* DATAGRAM (RFC 9221) */
    {0x31, 0, TAIL_COUNTED, QUIC_FRAME_OTHER},
    /* Drafts that common libraries negotiate with each other. */
    {0x1f, 0, TAIL_NONE, QUIC_FRAME_OTHER}, /* IMMEDIATE_ACK */
    {0xaf, 4, TAIL_NONE, QUIC_FRAME_OTHER}, /* ACK_FREQUENCY */
    {0x24, 4, TAIL_NONE, QUIC_FRAME_OTHER}, /* RESET_STREAM_AT */
};

static void skip_integers(struct reader *frames, uint64_t count)
{
    for (; count > 0 && !frames->failed; count--)
        varint_read(frames);
}

static void skip_ack(struct reader *frames, bool has_ecn)
{
    skip_integers(frames, 2);
    const uint64_t ranges = varint_read(frames);
    skip_integers(frames, 1 + 2 * ranges + (has_ecn ? 3 : 0));
}

static enum quic_frame_kind skip_other(struct reader *frames, uint64_t type)
{
    for (const struct layout *layout = layouts; layout < layouts + COUNT_OF(layouts); layout++) {
        if (layout->type != type)
            continue;
        skip_integers(frames, layout->integers);
        if (layout->tail == TAIL_COUNTED)
            varint_read_bytes(frames);
        else if (layout->tail != TAIL_NONE)
            reader_skip(frames, layout->tail == TAIL_EIGHT ? 8 : reader_left(frames));
        return layout->kind;
    }
    frames->failed = true;
    return QUIC_FRAME_OTHER;
}

static void read_stream(struct reader *frames, uint64_t flags, struct quic_frame *frame)
{
    frame->kind = QUIC_FRAME_STREAM;
    frame->stream_id = varint_read(frames);
    frame->offset = flags & STREAM_HAS_OFFSET ? varint_read(frames) : 0;
    frame->data = flags & STREAM_HAS_LENGTH ? varint_read_bytes(frames)
                                            : reader_slice(frames, reader_left(frames));
    frame->is_last = flags & STREAM_IS_LAST;
}

bool quic_frame_read(struct reader *frames, struct quic_frame *frame)
{
    uint64_t type = TYPE_PADDING;
    while (type == TYPE_PADDING && reader_left(frames) > 0)
        type = varint_read(frames);
    if (type == TYPE_PADDING)
        return false;
    *frame = (struct quic_frame){0};
    if (type >> 3 == TYPE_STREAM >> 3) {
        read_stream(frames, type, frame);
    } else if (type == TYPE_ACK || type == TYPE_ACK_ECN) {
        skip_ack(frames, type == TYPE_ACK_ECN);
    } else if (type == TYPE_CRYPTO) {
        frame->kind = QUIC_FRAME_CRYPTO;
        frame->offset = varint_read(frames);
        frame->data = varint_read_bytes(frames);
    } else if (type == TYPE_RESET_STREAM) {
        frame->kind = QUIC_FRAME_RESET_STREAM;
        frame->stream_id = varint_read(frames);
        skip_integers(frames, 2);
    } else if (type == TYPE_NEW_CONNECTION_ID) {
        frame->kind = QUIC_FRAME_NEW_ID;
        skip_integers(frames, 2);
        frame->id = quic_id_read(frames, reader_u8(frames));
        reader_skip(frames, RESET_TOKEN_SIZE);
    } else {
        frame->kind = skip_other(frames, type);
    }
    return !frames->failed;
}
