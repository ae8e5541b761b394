#include "capture/stream/stream.h"

#include <stdlib.h>

#include "base/util.h"
#include "capture/net/probe.h"

enum {
    /* Joining two unaligned islands means searching them again, so only small ones are joined. */
    MAX_REJOINED_BYTES = 2048,
    /* A SYN this close before data that came first is its own; any other starts a connection. */
    LATE_SYN_REACH = 1 << 16,
};

static uint32_t later_of(uint32_t a, uint32_t b)
{
    return sequence_after(a, b) > 0 ? a : b;
}

/* Gives up the first hole, and all that is held before the next aligned island. Returns whether
 * any bytes were lost by that. */
static bool abandon_front(struct stream *stream, const struct delivery *delivery)
{
    const struct island *first = stream->islands;
    struct island *resume = first->next;
    while (resume != NULL && !resume->aligned)
        resume = resume->next;
    const uint32_t from = first->end - (uint32_t)island_held(first);
    const uint32_t to =
        resume != NULL ? resume->begin : later_of(stream->limit, island_claim(first));
    /* A lone byte outside any message is a keep-alive probe. */
    const bool lost = sequence_after(to, from) > (first->aligned ? 0 : 1);
    if (lost)
        island_report_loss(first, stream->snapped ? LOSS_SNAP_LENGTH : LOSS_TCP_GAP, to - from,
                           delivery);
    if (resume != NULL)
        resume->begin = first->begin;
    else
        stream->has_origin = false;
    while (stream->islands != resume)
        island_remove(&stream->islands);
    return lost;
}

bool stream_close(struct stream *stream, const struct delivery *delivery)
{
    bool lost = false;
    while (stream->islands != NULL)
        lost |= abandon_front(stream, delivery);
    *stream = (struct stream){0};
    return lost;
}

static bool is_over_bounds(const struct stream *stream, timestamp now)
{
    const struct island *first = stream->islands;
    if (first == NULL)
        return false;
    size_t count = 0;
    for (const struct island *island = first; island != NULL; island = island->next) {
        if (++count > MAX_STREAM_ISLANDS || island_held(island) > MAX_UNALIGNED_BYTES)
            return true;
    }
    return sequence_after(stream->limit, first->end) > STREAM_WINDOW ||
           (first->next != NULL && now - first->next->first_time > STREAM_GAP_SECONDS * SECOND);
}

static void keep_bounds(struct stream *stream, const struct delivery *delivery)
{
    while (is_over_bounds(stream, delivery->arrival->time))
        abandon_front(stream, delivery);
    /* Sequence numbers can be compared only while they are close. */
    struct island *first = stream->islands;
    if (first != NULL && first->aligned && first->end - first->begin > 2U * STREAM_WINDOW)
        first->begin = first->end - 2U * STREAM_WINDOW;
}

/* No message starts within one whose length is known. */
static uint32_t first_unclaimed(const struct stream *stream, const struct island *island)
{
    uint32_t from = island->begin;
    for (const struct island *before = stream->islands; before != island; before = before->next)
        from = later_of(from, island_claim(before));
    return from;
}

static bool can_join(const struct island *island)
{
    const struct island *next = island->next;
    if (next == NULL || sequence_after(next->begin, island->end) > 0)
        return false;
    return island->aligned || (!next->aligned && island_held(next) <= MAX_REJOINED_BYTES);
}

/* Makes what it can of an island that has grown. */
static void settle(const struct stream *stream, struct island *island,
                   const struct delivery *delivery)
{
    for (;;) {
        if (!island->aligned)
            island = island_search(island, first_unclaimed(stream, island), 0, delivery);
        if (!can_join(island))
            return;
        island_join(island, delivery);
    }
}

/* The last island that begins at `sequence` or before it. */
static struct island *island_from(const struct stream *stream, uint32_t sequence)
{
    struct island *found = NULL;
    for (struct island *island = stream->islands;
         island != NULL && sequence_after(island->begin, sequence) <= 0; island = island->next)
        found = island;
    return found;
}

/* Deals with the piece's front, up to the next edge of an island, and returns its size. Bytes that
 * were seen before are left as they first came. */
static size_t add_front(struct stream *stream, struct piece piece, const struct delivery *delivery)
{
    size_t size = reader_left(&piece.bytes);
    struct island *island = island_from(stream, piece.start);
    if (island != NULL && sequence_after(island->end, piece.start) > 0)
        return MIN_OF(size, island->end - piece.start);
    struct island **link = island != NULL ? &island->next : &stream->islands;
    if (*link != NULL)
        size = MIN_OF(size, (*link)->begin - piece.start);
    if (island == NULL && stream->has_origin)
        return size;
    if (island == NULL || island->end != piece.start)
        island = island_insert(link, piece.start, false, delivery->arrival);
    piece.bytes = reader_slice(&piece.bytes, size);
    island_feed(island, piece, delivery);
    settle(stream, island, delivery);
    return size;
}

/* The snap length has cut the segment that began at `start`, at `end`. */
static void add_cut(struct stream *stream, uint32_t start, uint32_t end,
                    const struct delivery *delivery)
{
    stream->snapped = true;
    struct island *island = island_from(stream, end - 1);
    if (island == NULL || island->end != end)
        return;
    /* No more will come to go by, so where the segment starts, or a prefix that was sent
     * alone before it, a fitting header must do. */
    if (!island->aligned) {
        const uint32_t from = later_of(start - TCP_PREFIX_SIZE, first_unclaimed(stream, island));
        island = island_search(island, from, TCP_PREFIX_SIZE + 1, delivery);
    }
    island_cut(island, delivery);
    settle(stream, island, delivery);
}

/* With nothing else to go by, a length prefix that spans its segment is believed, however odd the
 * message. */
static bool is_one_message(struct payload payload)
{
    const uint16_t size = reader_u16(&payload.bytes);
    return size >= PROBE_HEADER_SIZE && size == payload_wire_size(&payload);
}

/* For ports that are used again, when the new SYN was not captured. */
static bool is_foreign(const struct stream *stream, uint32_t start, uint32_t end)
{
    if (stream->has_origin && sequence_after(stream->islands->begin, end) > 0)
        return true;
    /* The FIN itself takes one number. */
    if (stream->finished && sequence_after(start, stream->limit) > 1)
        return true;
    return stream->has_limit && llabs(sequence_after(start, stream->limit)) > STREAM_WINDOW;
}

void stream_add(struct stream *stream, uint32_t sequence, const struct payload *payload,
                const struct delivery *delivery)
{
    const uint32_t end = sequence + (uint32_t)MIN_OF(payload_wire_size(payload), STREAM_WINDOW);
    if (is_foreign(stream, sequence, end))
        stream_close(stream, delivery);
    if (!stream->has_limit && is_one_message(*payload))
        island_insert(&stream->islands, sequence, true, delivery->arrival);
    stream->limit = stream->has_limit ? later_of(stream->limit, end) : end;
    stream->has_limit = true;

    struct piece piece = {sequence, payload->bytes, delivery->arrival->frames};
    while (reader_left(&piece.bytes) > 0) {
        const size_t size = add_front(stream, piece, delivery);
        reader_skip(&piece.bytes, size);
        piece.start += (uint32_t)size;
    }
    if (payload->missing > 0)
        add_cut(stream, sequence, piece.start, delivery);
    keep_bounds(stream, delivery);
}

void stream_open(struct stream *stream, uint32_t origin, const struct delivery *delivery)
{
    if (stream->has_origin && stream->origin == origin)
        return;
    const bool late = !stream->has_origin && stream->islands != NULL &&
                      stream->islands->begin - origin <= LATE_SYN_REACH;
    if (!late) {
        stream_close(stream, delivery);
        stream->limit = origin;
        stream->has_limit = true;
    }
    stream->origin = origin;
    stream->has_origin = true;
    settle(stream, island_insert(&stream->islands, origin, true, delivery->arrival), delivery);
}

size_t stream_memory(const struct stream *stream)
{
    size_t memory = 0;
    for (const struct island *island = stream->islands; island != NULL; island = island->next)
        memory += island_memory(island);
    return memory;
}
