#include "capture/http/http3.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/http/qpack.h"
#include "capture/quic/varint.h"

enum {
    FRAME_DATA = 0x00,
    FRAME_HEADERS = 0x01,
    FRAME_SETTINGS = 0x04,
    STREAM_CONTROL = 0x00,
    STREAM_ENCODER = 0x02,
    SETTING_TABLE_CAPACITY = 0x01,
};

enum role {
    ROLE_UNTYPED, /* unidirectional, and yet to name its type */
    ROLE_MESSAGE, /* a request or a response */
    ROLE_CONTROL,
    ROLE_ENCODER,
    ROLE_IGNORED,
};

struct session {
    struct qpack qpack[QUIC_SIDES]; /* by sender */
    struct http3_stream *blocked;   /* oldest first */
    struct quic_session *quic;
};

/* One direction of a stream. */
struct http3_stream {
    struct session *session;
    enum quic_side sender;
    enum role role;
    struct flow flow;
    struct held_bytes *held; /* the start of a unit */
    uint64_t payload_left;   /* of a frame that is not held whole */
    bool payload_is_body;
    struct doh doh;
    /* While it is blocked: its HEADERS frame, and all since. */
    struct held_bytes *backlog;
    uint64_t needed_inserts;
    struct http3_stream *next_blocked;
    bool has_ended; /* while blocked, so it is now the session's to free */
};

static void feed(struct http3_stream *stream, struct reader bytes, struct frame_span frames,
                 const struct delivery *delivery);

/* Blocked streams */

static void unlink_blocked(struct http3_stream *stream)
{
    struct http3_stream **link = &stream->session->blocked;
    while (*link != NULL && *link != stream)
        link = &(*link)->next_blocked;
    if (*link != NULL)
        *link = stream->next_blocked;
    stream->next_blocked = NULL;
}

static void ignore(struct http3_stream *stream)
{
    if (stream->backlog != NULL)
        unlink_blocked(stream);
    held_bytes_drop(&stream->backlog);
    doh_clear(&stream->doh);
    stream->role = ROLE_IGNORED;
}

static void destroy(struct http3_stream *stream)
{
    ignore(stream);
    held_bytes_drop(&stream->held);
    free(stream);
}

static void give_up(struct http3_stream *stream, enum unread_cause cause)
{
    quic_session_note(stream->session->quic, cause);
    ignore(stream);
}

static void add_to_backlog(struct http3_stream *stream, struct reader bytes,
                           const struct arrival *arrival)
{
    held_bytes_append(&stream->backlog, bytes, arrival->frames, arrival->time);
    if (held_bytes_size(stream->backlog) > MAX_BLOCKED_BYTES)
        give_up(stream, UNREAD_LIMIT);
}

static void block(struct http3_stream *stream, struct reader frame, const struct arrival *arrival)
{
    size_t count = 0;
    struct http3_stream **link = &stream->session->blocked;
    for (; *link != NULL; link = &(*link)->next_blocked)
        count++;
    if (count == MAX_BLOCKED_STREAMS) {
        give_up(stream, UNREAD_LIMIT);
        return;
    }
    *link = stream;
    add_to_backlog(stream, frame, arrival);
}

/* Every byte of the stream has been read. A frame must not be left unfinished (RFC 9114 §7.1). */
static void finish(struct http3_stream *stream, const struct delivery *delivery)
{
    if (stream->role == ROLE_MESSAGE && (stream->held != NULL || stream->payload_left > 0))
        quic_session_note(stream->session->quic, UNREAD_DAMAGED);
    else
        doh_end(&stream->doh, delivery);
    destroy(stream);
}

/* Reads the backlog of each stream whose entries have come. Its trailers may block it anew. */
static void unblock(struct session *session, const struct delivery *delivery)
{
    for (struct http3_stream **link = &session->blocked; *link != NULL;) {
        struct http3_stream *stream = *link;
        if (stream->needed_inserts > qpack_insert_count(&session->qpack[stream->sender])) {
            link = &stream->next_blocked;
            continue;
        }
        *link = stream->next_blocked;
        stream->next_blocked = NULL;
        struct held_bytes *backlog = stream->backlog;
        stream->backlog = NULL;
        struct delivery own = *delivery;
        own.flow = &stream->flow;
        feed(stream, held_bytes_reader(backlog), frame_list_span(&backlog->frames), &own);
        held_bytes_drop(&backlog);
        if (stream->has_ended && stream->backlog == NULL)
            finish(stream, &own);
    }
}

/* Frames */

static bool is_read_whole(const struct http3_stream *stream, uint64_t type)
{
    return type == (stream->role == ROLE_MESSAGE ? FRAME_HEADERS : FRAME_SETTINGS);
}

static void take_headers(struct http3_stream *stream, struct reader frame, struct reader fields,
                         const struct delivery *delivery)
{
    struct session *session = stream->session;
    const enum qpack_result result = qpack_decode(&session->qpack[stream->sender], fields,
                                                  &stream->doh, delivery, &stream->needed_inserts);
    if (result == QPACK_DONE)
        doh_headers_end(&stream->doh, delivery);
    else if (result == QPACK_BLOCKED)
        block(stream, frame, delivery->arrival);
    else
        give_up(stream, UNREAD_DAMAGED);
}

/* Each side says how large a table the other may fill; none, if it does not say (RFC 9204 §5). */
static void take_settings(struct http3_stream *stream, struct reader settings)
{
    uint64_t capacity = 0;
    while (reader_left(&settings) > 0) {
        const uint64_t name = varint_read(&settings);
        const uint64_t value = varint_read(&settings);
        capacity = name == SETTING_TABLE_CAPACITY ? value : capacity;
    }
    struct session *session = stream->session;
    if (settings.failed || !qpack_settle(&session->qpack[quic_peer(stream->sender)], capacity))
        quic_session_note(session->quic, UNREAD_DAMAGED);
    ignore(stream); /* nothing else on the control stream matters */
}

/* A unit is a frame's header, with its payload if that is read whole. */
static void take_frame(struct http3_stream *stream, struct reader unit,
                       const struct delivery *delivery)
{
    struct reader rest = unit;
    const uint64_t type = varint_read(&rest);
    const uint64_t size = varint_read(&rest);
    if (!is_read_whole(stream, type)) {
        stream->payload_left = size;
        stream->payload_is_body = type == FRAME_DATA && stream->role == ROLE_MESSAGE;
    } else if (size > MAX_HTTP3_HEADERS) {
        give_up(stream, UNREAD_LIMIT);
    } else if (type == FRAME_HEADERS) {
        take_headers(stream, unit, reader_slice(&rest, (size_t)size), delivery);
    } else {
        take_settings(stream, rest);
    }
}

static bool is_unframed(const struct http3_stream *stream)
{
    return stream->backlog != NULL || stream->role == ROLE_ENCODER || stream->role == ROLE_IGNORED;
}

static size_t measure(struct reader bytes, const struct delivery *delivery)
{
    const struct http3_stream *stream = delivery->state;
    const size_t available = reader_left(&bytes);
    if (is_unframed(stream))
        return available;
    if (stream->payload_left > 0)
        return (size_t)MIN_OF(stream->payload_left, available);
    const uint64_t type = varint_read(&bytes);
    const uint64_t size = stream->role == ROLE_UNTYPED ? 0 : varint_read(&bytes);
    if (bytes.failed)
        return available + 1;
    const bool whole = is_read_whole(stream, type) && size <= MAX_HTTP3_HEADERS;
    return available - reader_left(&bytes) + (whole ? (size_t)size : 0);
}

static void take_unit(struct reader unit, const struct delivery *delivery)
{
    struct http3_stream *stream = delivery->state;
    struct session *session = stream->session;
    if (stream->backlog != NULL) {
        add_to_backlog(stream, unit, delivery->arrival);
    } else if (stream->role == ROLE_UNTYPED) {
        const uint64_t type = varint_read(&unit);
        stream->role = type == STREAM_CONTROL   ? ROLE_CONTROL
                       : type == STREAM_ENCODER ? ROLE_ENCODER
                                                : ROLE_IGNORED;
    } else if (stream->role == ROLE_ENCODER) {
        if (!qpack_add_instructions(&session->qpack[stream->sender], unit))
            give_up(stream, UNREAD_DAMAGED);
        unblock(session, delivery);
    } else if (stream->payload_left > 0 && stream->role != ROLE_IGNORED) {
        stream->payload_left -= reader_left(&unit);
        if (stream->payload_is_body)
            doh_body(&stream->doh, unit, delivery);
    } else if (stream->role != ROLE_IGNORED) {
        take_frame(stream, unit, delivery);
    }
}

static void feed(struct http3_stream *stream, struct reader bytes, struct frame_span frames,
                 const struct delivery *delivery)
{
    static const struct consumer units = {.header_size = 1, .measure = measure, .take = take_unit};
    struct delivery to_stream = *delivery;
    to_stream.consumer = &units;
    to_stream.state = stream;
    held_bytes_feed(&stream->held, bytes, frames, &to_stream);
}

/* The application */

static struct http3_stream *stream_at(struct quic_place *place, const struct flow *flow)
{
    if (place->session->state == NULL) {
        struct session *session = memory_zeroed(1, sizeof *session);
        session->quic = place->session;
        place->session->state = session;
    }
    if (place->state == NULL) {
        const struct http3_stream stream = {.session = place->session->state,
                                            .sender = place->sender,
                                            .role = place->is_unidirectional ? ROLE_UNTYPED
                                                                             : ROLE_MESSAGE,
                                            .flow = *flow};
        place->state = memory_copy(&stream, sizeof stream);
    }
    return place->state;
}

static void take(struct reader bytes, const struct delivery *delivery)
{
    feed(stream_at(delivery->state, delivery->flow), bytes, delivery->arrival->frames, delivery);
}

static void end(enum quic_ending ending, const struct delivery *delivery)
{
    struct quic_place *place = delivery->state;
    struct http3_stream *stream = place->state;
    place->state = NULL;
    if (stream == NULL)
        return;
    if (ending == QUIC_LOST && (stream->doh.message != NULL || stream->backlog != NULL))
        quic_session_note(place->session, UNREAD_GAP);
    if (ending != QUIC_ENDED)
        destroy(stream);
    else if (stream->backlog != NULL)
        stream->has_ended = true;
    else
        finish(stream, delivery);
}

static size_t place_memory(const void *state)
{
    const struct http3_stream *stream = state;
    return stream ? sizeof *stream + held_bytes_memory(stream->held) + doh_memory(&stream->doh) : 0;
}

static void end_session(void *state)
{
    struct session *session = state;
    if (session->blocked != NULL)
        quic_session_note(session->quic, UNREAD_GAP);
    for (struct http3_stream *stream = session->blocked, *next; stream != NULL; stream = next) {
        next = stream->next_blocked;
        destroy(stream);
    }
    for (enum quic_side side = 0; side < QUIC_SIDES; side++)
        qpack_clear(&session->qpack[side]);
    free(session);
}

static size_t session_memory(const void *state)
{
    const struct session *session = state;
    size_t memory = sizeof *session + qpack_memory(&session->qpack[QUIC_CLIENT]) +
                    qpack_memory(&session->qpack[QUIC_SERVER]);
    for (const struct http3_stream *stream = session->blocked; stream;
         stream = stream->next_blocked)
        memory +=
            held_bytes_memory(stream->backlog) + (stream->has_ended ? place_memory(stream) : 0);
    return memory;
}

const struct quic_application http3_application = {
    TRANSPORT_DOH, take, end, place_memory, end_session, session_memory,
};
