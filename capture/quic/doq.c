#include "capture/quic/doq.h"

#include "capture/stream/dns_framing.h"
#include "capture/stream/held_bytes.h"

static struct delivery to_framing(const struct delivery *delivery)
{
    return (struct delivery){&dns_framing, NULL, delivery->outlet, delivery->flow,
                             delivery->arrival};
}

/* A place's state is the held start of a message. */
static void take(struct reader bytes, const struct delivery *delivery)
{
    struct quic_place *place = delivery->state;
    if (place->is_unidirectional)
        return;
    const struct delivery framing = to_framing(delivery);
    struct held_bytes *held = place->state;
    held_bytes_feed(&held, bytes, delivery->arrival->frames, &framing);
    place->state = held;
}

/* The start of a message tells whose response the capture lacks. */
static void report_loss(const struct held_bytes *held, const struct delivery *delivery)
{
    const struct frame_span frames = frame_list_span(&held->frames);
    const struct gap gap = {
        LOSS_QUIC_GAP,
        held->size + held_bytes_lacking(held, delivery),
        held_bytes_reader(held),
        {.frame = frames.items[frames.count - 1], .time = held->time, .frames = frames}};
    dns_framing.take_gap(&gap, delivery);
}

static void end(enum quic_ending ending, const struct delivery *delivery)
{
    struct quic_place *place = delivery->state;
    struct held_bytes *held = place->state;
    const struct delivery framing = to_framing(delivery);
    if (held != NULL && ending == QUIC_LOST)
        report_loss(held, &framing);
    if (held != NULL && ending != QUIC_CANCELLED)
        quic_session_note(place->session, ending == QUIC_LOST ? UNREAD_GAP : UNREAD_DAMAGED);
    held_bytes_drop(&held);
    place->state = NULL;
}

static size_t place_memory(const void *state)
{
    return held_bytes_memory(state);
}

const struct quic_application doq_application = {
    .transport = TRANSPORT_DOQ, .take = take, .end = end, .place_memory = place_memory};
