#include "capture/stream/stream.h"

#include <stdlib.h>

#include "base/util.h"

enum {
    /* Joining two unaligned runs means searching them again, so only small ones are joined. */
    MAX_REJOINED_BYTES = 2048,
    /* A SYN this close before data that came first is its own; any other starts a connection. */
    LATE_SYN_REACH = 1 << 16,
};

static uint32_t later_of(uint32_t a, uint32_t b)
{
    return sequence_after(a, b) > 0 ? a : b;
}

/* Gives up the first hole, and all that is held before the next aligned run. Returns whether
 * any bytes were lost by that. */
static bool abandon_front(struct stream *stream, const struct delivery *delivery)
{
    const struct byte_run *first = stream->runs;
    struct byte_run *resume = first->next;
    while (resume != NULL && !resume->aligned)
        resume = resume->next;
    const uint32_t from = first->end - (uint32_t)held_bytes_size(first->held);
    const uint32_t to =
        resume != NULL ? resume->begin : later_of(stream->limit, byte_run_claim(first, delivery));
    /* A lone byte outside any unit is a keep-alive probe. */
    const bool lost = sequence_after(to, from) > (first->aligned ? 0 : 1);
    if (lost)
        byte_run_report_gap(first, stream->snapped ? LOSS_SNAP_LENGTH : LOSS_TCP_GAP, to - from,
                            delivery);
    stream->lossy |= lost;
    if (resume != NULL)
        resume->begin = first->begin;
    else
        stream->has_origin = false;
    while (stream->runs != resume)
        byte_run_remove(&stream->runs);
    return lost;
}

bool stream_close(struct stream *stream, const struct delivery *delivery)
{
    bool lost = false;
    while (stream->runs != NULL)
        lost |= abandon_front(stream, delivery);
    *stream = (struct stream){0};
    return lost;
}

static bool is_over_bounds(const struct stream *stream, timestamp now)
{
    const struct byte_run *first = stream->runs;
    if (first == NULL)
        return false;
    size_t count = 0;
    for (const struct byte_run *run = first; run != NULL; run = run->next) {
        if (++count > MAX_STREAM_RUNS || held_bytes_size(run->held) > MAX_UNALIGNED_BYTES)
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
    struct byte_run *first = stream->runs;
    if (first != NULL && first->aligned && first->end - first->begin > 2U * STREAM_WINDOW)
        first->begin = first->end - 2U * STREAM_WINDOW;
}

/* No unit starts within one whose length is known. */
static uint32_t first_unclaimed(const struct stream *stream, const struct byte_run *run,
                                const struct delivery *delivery)
{
    uint32_t from = run->begin;
    for (const struct byte_run *before = stream->runs; before != run; before = before->next)
        from = later_of(from, byte_run_claim(before, delivery));
    return from;
}

static bool can_join(const struct byte_run *run)
{
    const struct byte_run *next = run->next;
    if (next == NULL || sequence_after(next->begin, run->end) > 0)
        return false;
    return run->aligned || (!next->aligned && held_bytes_size(next->held) <= MAX_REJOINED_BYTES);
}

/* Makes what it can of a run that has grown. */
static void settle(const struct stream *stream, struct byte_run *run,
                   const struct delivery *delivery)
{
    for (;;) {
        if (!run->aligned)
            run = byte_run_search(run, first_unclaimed(stream, run, delivery), 0, delivery);
        if (!can_join(run))
            return;
        byte_run_join(run, delivery);
    }
}

/* The last run that begins at `sequence` or before it. */
static struct byte_run *run_from(const struct stream *stream, uint32_t sequence)
{
    struct byte_run *found = NULL;
    for (struct byte_run *run = stream->runs;
         run != NULL && sequence_after(run->begin, sequence) <= 0; run = run->next)
        found = run;
    return found;
}

/* Deals with the front of `rest`, up to the next edge of a run, and returns its size. Bytes that
 * were seen before are left as they first came. */
static size_t add_front(struct stream *stream, struct stream_bytes rest,
                        const struct delivery *delivery)
{
    size_t size = reader_left(&rest.bytes);
    struct byte_run *run = run_from(stream, rest.start);
    if (run != NULL && sequence_after(run->end, rest.start) > 0)
        return MIN_OF(size, run->end - rest.start);
    struct byte_run **link = run != NULL ? &run->next : &stream->runs;
    if (*link != NULL)
        size = MIN_OF(size, (*link)->begin - rest.start);
    if (run == NULL && stream->has_origin)
        return size;
    if (run == NULL || run->end != rest.start)
        run = byte_run_insert(link, rest.start, false, delivery->arrival);
    rest.bytes = reader_slice(&rest.bytes, size);
    struct arrival arrival = *delivery->arrival;
    arrival.after_gap |= run != stream->runs || stream->lossy || stream->snapped;
    struct delivery placed = *delivery;
    placed.arrival = &arrival;
    byte_run_feed(run, rest, &placed);
    settle(stream, run, &placed);
    return size;
}

/* The snap length has cut the segment that began at `start`, at `end`. */
static void add_cut(struct stream *stream, uint32_t start, uint32_t end,
                    const struct delivery *delivery)
{
    stream->snapped = true;
    struct byte_run *run = run_from(stream, end - 1);
    if (run == NULL || run->end != end)
        return;
    /* No more will come to go by, so where the segment starts, or a header that was sent
     * alone before it, a fitting header must do. */
    if (!run->aligned) {
        const uint32_t header_size = (uint32_t)delivery->consumer->header_size;
        const uint32_t from = later_of(start - header_size, first_unclaimed(stream, run, delivery));
        run = byte_run_search(run, from, header_size + 1, delivery);
    }
    byte_run_cut(run, delivery);
    settle(stream, run, delivery);
}

/* For ports that are used again, when the new SYN was not captured. */
static bool is_foreign(const struct stream *stream, uint32_t start, uint32_t end)
{
    if (stream->has_origin && sequence_after(stream->runs->begin, end) > 0)
        return true;
    /* The FIN itself takes one number. */
    if (stream->finished && sequence_after(start, stream->limit) > 1)
        return true;
    return stream->has_limit && llabs(sequence_after(start, stream->limit)) > STREAM_WINDOW;
}

void stream_skip_preface(struct stream *stream, uint32_t origin, uint32_t size,
                         const struct delivery *delivery)
{
    stream_open(stream, origin, delivery);
    struct byte_run *first = stream->runs;
    /* It may be sent again, or overlap what follows. */
    if (first == NULL || first->end != origin ||
        (first->next != NULL && first->next->begin - origin < size))
        return;
    first->end += size;
    stream->limit = later_of(stream->limit, first->end);
    settle(stream, first, delivery);
}

void stream_add(struct stream *stream, uint32_t sequence, const struct payload *payload,
                const struct delivery *delivery)
{
    const uint32_t end = sequence + (uint32_t)MIN_OF(payload_wire_size(payload), STREAM_WINDOW);
    if (is_foreign(stream, sequence, end))
        stream_close(stream, delivery);
    if (!stream->has_limit && delivery->consumer->begins != NULL &&
        delivery->consumer->begins(*payload))
        byte_run_insert(&stream->runs, sequence, true, delivery->arrival);
    stream->limit = stream->has_limit ? later_of(stream->limit, end) : end;
    stream->has_limit = true;

    struct stream_bytes rest = {sequence, payload->bytes, delivery->arrival->frames};
    while (reader_left(&rest.bytes) > 0) {
        const size_t size = add_front(stream, rest, delivery);
        reader_skip(&rest.bytes, size);
        rest.start += (uint32_t)size;
    }
    if (payload->missing > 0)
        add_cut(stream, sequence, rest.start, delivery);
    keep_bounds(stream, delivery);
}

static bool is_late_syn(const struct stream *stream, uint32_t origin)
{
    return !stream->has_origin && stream->runs != NULL &&
           stream->runs->begin - origin <= LATE_SYN_REACH;
}

bool stream_is_replaced(const struct stream *stream, uint32_t origin)
{
    return stream->has_origin ? stream->origin != origin
                              : stream->has_limit && !is_late_syn(stream, origin);
}

void stream_open(struct stream *stream, uint32_t origin, const struct delivery *delivery)
{
    if (stream->has_origin && stream->origin == origin)
        return;
    if (!is_late_syn(stream, origin)) {
        stream_close(stream, delivery);
        stream->limit = origin;
        stream->has_limit = true;
    }
    stream->origin = origin;
    stream->has_origin = true;
    settle(stream, byte_run_insert(&stream->runs, origin, true, delivery->arrival), delivery);
}

bool stream_is_behind(const struct stream *stream, uint32_t acknowledged)
{
    /* A FIN is acknowledged as one more byte. */
    return stream->runs == NULL || sequence_after(acknowledged, stream->runs->end) > 1;
}

size_t stream_memory(const struct stream *stream)
{
    size_t memory = 0;
    for (const struct byte_run *run = stream->runs; run != NULL; run = run->next)
        memory += sizeof *run + held_bytes_memory(run->held);
    return memory;
}
