#include "capture/stream/dns_framing.h"

static size_t measure(struct reader header, const struct delivery *delivery)
{
    (void)delivery;
    return (size_t)TCP_PREFIX_SIZE + reader_u16(&header);
}

/* Describes the message in `unit`, or as much of it as there is. */
static struct event event_of(struct reader unit, const struct flow *flow)
{
    struct event event = {.flow = *flow, .wire_size = reader_u16(&unit)};
    event.size = (uint32_t)reader_left(&unit);
    event.data = reader_bytes(&unit, event.size);
    return event;
}

static void take(struct reader unit, const struct delivery *delivery)
{
    struct event event = event_of(unit, delivery->flow);
    if (event.size > 0)
        outlet_emit(delivery->outlet, &event, delivery->arrival);
}

static void take_cut(struct reader unit, const struct delivery *delivery)
{
    struct event event = event_of(unit, delivery->flow);
    outlet_emit_cut(delivery->outlet, &event, delivery->arrival);
}

static void take_gap(const struct gap *gap, const struct delivery *delivery)
{
    struct event event = event_of(gap->unit, delivery->flow);
    event.kind = EVENT_LOSS;
    event.loss = gap->cause;
    struct capture_counts *counts = &delivery->outlet->counts;
    counts->tcp_gaps += gap->cause == LOSS_TCP_GAP;
    counts->cut_messages += gap->cause == LOSS_SNAP_LENGTH;
    counts->lost_bytes += gap->lost_bytes;
    outlet_emit(delivery->outlet, &event, &gap->arrival);
}

/* With nothing else to go by, a length prefix that spans its segment is believed, however odd the
 * message. */
static bool is_one_message(struct payload segment)
{
    const uint16_t size = reader_u16(&segment.bytes);
    return size >= PROBE_HEADER_SIZE && size == payload_wire_size(&segment);
}

const struct consumer dns_framing = {
    .header_size = TCP_PREFIX_SIZE,
    .measure = measure,
    .take = take,
    .take_gap = take_gap,
    .begins = is_one_message,
    .probe = probe_prefixed,
    .take_cut = take_cut,
};
