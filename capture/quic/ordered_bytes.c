#include "capture/quic/ordered_bytes.h"

struct relay {
    struct ordered_bytes *ordered;
    ordered_bytes_taker *take;
    const struct delivery *delivery;
};

/* Whatever has come is a unit. */
static size_t measure(struct reader bytes, const struct delivery *delivery)
{
    (void)delivery;
    return reader_left(&bytes);
}

static void pass_on(struct reader bytes, const struct delivery *delivery)
{
    const struct relay *relay = delivery->state;
    struct delivery onward = *relay->delivery;
    onward.arrival = delivery->arrival;
    relay->ordered->delivered += reader_left(&bytes);
    relay->take(bytes, &onward);
}

static void note_gap(const struct gap *gap, const struct delivery *delivery)
{
    (void)gap;
    const struct relay *relay = delivery->state;
    relay->ordered->is_lost = true;
}

static const struct consumer relaying = {
    .header_size = 1, .measure = measure, .take = pass_on, .take_gap = note_gap};

void ordered_bytes_add(struct ordered_bytes *ordered, const struct quic_frame *frame,
                       ordered_bytes_taker *take, const struct delivery *delivery)
{
    const uint64_t end = frame->offset + reader_left(&frame->data);
    /* A stream's size never changes (RFC 9000 §4.5). */
    if (ordered->is_lost || (ordered->has_end && end > ordered->sent))
        return;
    ordered->sent = MAX_OF(ordered->sent, end);
    ordered->has_end |= frame->is_last && end == ordered->sent;
    if (end <= ordered->delivered)
        return;
    /* Offsets are cut down to sequence numbers, which can be compared only while they are close. */
    ordered->is_lost = end - ordered->delivered > STREAM_WINDOW / 2;
    if (ordered->is_lost)
        return;
    struct relay relay = {ordered, take, delivery};
    const struct delivery inner = {&relaying, &relay, delivery->outlet, delivery->flow,
                                   delivery->arrival};
    stream_open(&ordered->stream, 0, &inner);
    stream_add(&ordered->stream, (uint32_t)frame->offset, &(struct payload){frame->data, 0},
               &inner);
}

void ordered_bytes_release(struct ordered_bytes *ordered)
{
    while (ordered->stream.runs != NULL)
        byte_run_remove(&ordered->stream.runs);
    ordered->stream = (struct stream){0};
}
