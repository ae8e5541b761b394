#include "capture/quic/streams.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/quic/ordered_bytes.h"

/* The low bits of a stream's ID. */
enum {
    OPENED_BY_SERVER = 1,
    UNIDIRECTIONAL = 2,
};

struct direction {
    struct ordered_bytes ordered;
    struct quic_place place;
    /* Of the stream's first packet, so that a query and its response pair even if the client moves
     * to another address between them. */
    struct flow flow;
    bool is_over;
};

struct request_stream {
    struct flow_entry entry;
    struct direction directions[QUIC_SIDES];
};

struct quic_streams {
    const struct quic_application *application;
    struct quic_session *session;
    struct outlet *outlet;
    enum quic_ending ending; /* for the streams that the table lets go */
    struct flow_table open;
    /* A ring with a bit for each of the last request streams: it has been opened. Without that, a
     * retransmission would open a closed stream again. */
    uint8_t seen[MAX_QUIC_STREAMS / 8];
    uint64_t next_index;
    struct direction *unidirectional[QUIC_SIDES][MAX_QUIC_UNIDIRECTIONAL];
};

static struct delivery delivery_to(struct quic_streams *streams, struct direction *direction,
                                   const struct arrival *arrival)
{
    return (struct delivery){NULL, &direction->place, streams->outlet, &direction->flow, arrival};
}

static void end_direction(struct quic_streams *streams, struct direction *direction,
                          enum quic_ending ending, const struct arrival *arrival)
{
    if (direction->is_over)
        return;
    direction->is_over = true;
    const struct delivery delivery = delivery_to(streams, direction, arrival);
    if (ending == QUIC_LOST && direction->ordered.delivered < direction->ordered.sent)
        quic_session_note(streams->session, UNREAD_GAP);
    streams->application->end(ending, &delivery);
    ordered_bytes_release(&direction->ordered);
}

static void add_to_direction(struct quic_streams *streams, struct direction *direction,
                             const struct quic_frame *frame, const struct arrival *arrival)
{
    if (direction->is_over)
        return;
    if (frame->kind == QUIC_FRAME_RESET_STREAM) {
        end_direction(streams, direction, QUIC_CANCELLED, arrival);
        return;
    }
    const struct delivery delivery = delivery_to(streams, direction, arrival);
    ordered_bytes_add(&direction->ordered, frame, streams->application->take, &delivery);
    if (direction->ordered.is_lost)
        end_direction(streams, direction, QUIC_LOST, arrival);
    else if (ordered_bytes_are_whole(&direction->ordered))
        end_direction(streams, direction, QUIC_ENDED, arrival);
}

static size_t direction_memory(const struct quic_streams *streams,
                               const struct direction *direction)
{
    return ordered_bytes_memory(&direction->ordered) +
           streams->application->place_memory(direction->place.state);
}

static struct direction direction_of(struct quic_streams *streams, uint64_t stream_id,
                                     enum quic_side sender, struct flow flow)
{
    flow.transport = streams->application->transport;
    flow.stream_id = (uint32_t)stream_id;
    return (struct direction){
        .place = {streams->session, NULL, sender, (stream_id & UNIDIRECTIONAL) != 0}, .flow = flow};
}

static void release_request(void *context, struct flow_entry *entry, bool evicted)
{
    struct quic_streams *streams = context;
    struct request_stream *stream = (struct request_stream *)entry;
    if (evicted && entry->memory > sizeof *stream)
        quic_session_note(streams->session, UNREAD_LIMIT);
    for (enum quic_side side = 0; side < QUIC_SIDES; side++)
        end_direction(streams, &stream->directions[side],
                      evicted ? QUIC_CANCELLED : streams->ending, NULL);
    free(stream);
}

/* Returns whether the stream with this index has not been opened before. */
static bool mark_seen(struct quic_streams *streams, uint64_t index)
{
    if (index + MAX_QUIC_STREAMS < streams->next_index)
        return false;
    if (index > streams->next_index + MAX_QUIC_STREAMS)
        streams->next_index = index - MAX_QUIC_STREAMS;
    for (; streams->next_index <= index; streams->next_index++)
        streams->seen[streams->next_index % MAX_QUIC_STREAMS / 8] &=
            (uint8_t) ~(1U << streams->next_index % 8);
    uint8_t *byte = &streams->seen[index % MAX_QUIC_STREAMS / 8];
    const bool is_new = !(*byte >> index % 8 & 1);
    *byte |= (uint8_t)(1U << index % 8);
    return is_new;
}

static void add_to_request(struct quic_streams *streams, const struct quic_frame *frame,
                           enum quic_side sender, const struct flow *flow,
                           const struct arrival *arrival)
{
    const uint64_t id = frame->stream_id;
    const struct flow_key key = {.id = (uint32_t)(id >> 2)};
    struct request_stream *stream =
        (struct request_stream *)flow_table_take(&streams->open, &key, arrival->time);
    if (stream == NULL && !mark_seen(streams, id >> 2))
        return;
    if (stream == NULL) {
        stream = memory_zeroed(1, sizeof *stream);
        stream->entry.key = key;
        stream->directions[sender] = direction_of(streams, id, sender, *flow);
        stream->directions[quic_peer(sender)] =
            direction_of(streams, id, quic_peer(sender), flow_reversed(flow));
    }
    struct direction *both = stream->directions;
    add_to_direction(streams, &both[sender], frame, arrival);
    if (both[QUIC_CLIENT].is_over && both[QUIC_SERVER].is_over) {
        free(stream);
        return;
    }
    stream->entry.time = arrival->time;
    stream->entry.memory = sizeof *stream + direction_memory(streams, &both[QUIC_CLIENT]) +
                           direction_memory(streams, &both[QUIC_SERVER]);
    flow_table_put(&streams->open, &stream->entry);
}

static void add_to_unidirectional(struct quic_streams *streams, const struct quic_frame *frame,
                                  enum quic_side sender, const struct flow *flow,
                                  const struct arrival *arrival)
{
    const uint64_t index = frame->stream_id >> 2;
    if (index >= MAX_QUIC_UNIDIRECTIONAL)
        return;
    struct direction **slot = &streams->unidirectional[sender][index];
    if (*slot == NULL) {
        *slot = memory_alloc(sizeof **slot);
        **slot = direction_of(streams, frame->stream_id, sender, *flow);
    }
    add_to_direction(streams, *slot, frame, arrival);
}

void quic_streams_add(struct quic_streams *streams, const struct quic_frame *frame,
                      enum quic_side sender, const struct flow *flow, const struct arrival *arrival)
{
    flow_table_expire(&streams->open, arrival->time);
    /* Neither DoQ nor HTTP/3 lets a server open a bidirectional stream. */
    if (frame->stream_id & UNIDIRECTIONAL)
        add_to_unidirectional(streams, frame, sender, flow, arrival);
    else if (!(frame->stream_id & OPENED_BY_SERVER))
        add_to_request(streams, frame, sender, flow, arrival);
}

struct quic_streams *quic_streams_create(const struct quic_application *application,
                                         struct outlet *outlet, struct quic_session *session)
{
    struct quic_streams *streams = memory_zeroed(1, sizeof *streams);
    streams->application = application;
    streams->outlet = outlet;
    streams->session = session;
    streams->ending = QUIC_LOST;
    streams->open = (struct flow_table){
        .limits = {MAX_QUIC_STREAMS, MAX_QUIC_STREAM_MEMORY, QUIC_STREAM_IDLE_SECONDS * SECOND},
        .release = release_request,
        .context = streams};
    return streams;
}

void quic_streams_destroy(struct quic_streams *streams, enum quic_ending ending)
{
    if (streams == NULL)
        return;
    streams->ending = ending;
    flow_table_clear(&streams->open);
    for (enum quic_side side = 0; side < QUIC_SIDES; side++) {
        for (size_t i = 0; i < MAX_QUIC_UNIDIRECTIONAL; i++) {
            if (streams->unidirectional[side][i] != NULL)
                end_direction(streams, streams->unidirectional[side][i], ending, NULL);
            free(streams->unidirectional[side][i]);
        }
    }
    if (streams->session->state != NULL)
        streams->application->end_session(streams->session->state);
    streams->session->state = NULL;
    free(streams);
}

size_t quic_streams_memory(const struct quic_streams *streams)
{
    if (streams == NULL)
        return 0;
    size_t memory = sizeof *streams + streams->open.memory +
                    streams->open.map.capacity * sizeof(struct map_slot);
    for (enum quic_side side = 0; side < QUIC_SIDES; side++) {
        for (size_t i = 0; i < MAX_QUIC_UNIDIRECTIONAL; i++) {
            const struct direction *direction = streams->unidirectional[side][i];
            memory += direction ? sizeof *direction + direction_memory(streams, direction) : 0;
        }
    }
    if (streams->session->state != NULL)
        memory += streams->application->session_memory(streams->session->state);
    return memory;
}
