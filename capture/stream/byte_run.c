#include "capture/stream/byte_run.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/net/probe.h"

struct backlog {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    size_t searched; /* no message starts before this offset */
    struct frame_list frames;
    timestamp time; /* of the last of `frames` */
};

static void free_backlog(struct backlog *backlog)
{
    if (backlog == NULL)
        return;
    free(backlog->frames.items);
    free(backlog->bytes);
    free(backlog);
}

static void drop_backlog(struct island *island)
{
    free_backlog(island->backlog);
    island->backlog = NULL;
}

struct island *island_insert(struct island **link, uint32_t begin, bool aligned,
                             const struct arrival *arrival)
{
    struct island *island = memory_alloc(sizeof *island);
    *island = (struct island){*link, NULL, arrival->frame, arrival->time, begin, begin, aligned};
    *link = island;
    return island;
}

void island_remove(struct island **link)
{
    struct island *island = *link;
    *link = island->next;
    free_backlog(island->backlog);
    free(island);
}

size_t island_held(const struct island *island)
{
    return island->backlog != NULL ? island->backlog->size : 0;
}

size_t island_memory(const struct island *island)
{
    const struct backlog *backlog = island->backlog;
    if (backlog == NULL)
        return sizeof *island;
    return sizeof *island + sizeof *backlog + backlog->capacity +
           backlog->frames.capacity * sizeof(frame_id);
}

static struct reader held_bytes(const struct island *island)
{
    return reader_over(island->backlog != NULL ? island->backlog->bytes : NULL,
                       island_held(island));
}

/* The bytes that would finish the length prefix, or after that the message. */
static size_t lacking(const struct island *island)
{
    struct reader held = held_bytes(island);
    return (size_t)TCP_PREFIX_SIZE + reader_u16(&held) - held.size;
}

uint32_t island_claim(const struct island *island)
{
    const bool known = island->aligned && island_held(island) >= TCP_PREFIX_SIZE;
    return island->end + (known ? (uint32_t)lacking(island) : 0);
}

/* Moves up to `count` bytes from the piece to the backlog. */
static void hold(struct island *island, struct piece *piece, size_t count, timestamp now)
{
    count = MIN_OF(count, reader_left(&piece->bytes));
    if (count == 0)
        return;
    if (island->backlog == NULL)
        island->backlog = memory_zeroed(1, sizeof *island->backlog);
    struct backlog *backlog = island->backlog;
    backlog->bytes = memory_grow(backlog->bytes, &backlog->capacity, backlog->size + count, 1);
    memcpy(backlog->bytes + backlog->size, reader_bytes(&piece->bytes, count), count);
    backlog->size += count;
    backlog->time = now;
    frame_list_add(&backlog->frames, piece->frames);
    piece->frames.count = 0;
}

/* Describes the message at the front of `bytes`, or as much of it as there is, and consumes it. */
static struct event take_message(struct reader *bytes, const struct flow *flow)
{
    struct event event = {.flow = *flow, .wire_size = reader_u16(bytes)};
    event.size = (uint32_t)MIN_OF(event.wire_size, reader_left(bytes));
    event.data = reader_bytes(bytes, event.size);
    return event;
}

static struct arrival arrival_of(struct frame_span frames, const struct delivery *delivery)
{
    return (struct arrival){delivery->arrival->frame, delivery->arrival->time, frames};
}

static void emit_whole_messages(struct reader *bytes, struct frame_span frames,
                                const struct delivery *delivery)
{
    const struct arrival arrival = arrival_of(frames, delivery);
    while (reader_left(bytes) >= TCP_PREFIX_SIZE) {
        struct reader rest = *bytes;
        struct event event = take_message(&rest, delivery->flow);
        if (event.size < event.wire_size)
            return;
        *bytes = rest;
        if (event.size > 0)
            outlet_emit(delivery->outlet, &event, &arrival);
    }
}

static void continue_message(struct island *island, struct piece *piece,
                             const struct delivery *delivery)
{
    struct piece rest = *piece;
    while (lacking(island) > 0 && reader_left(&rest.bytes) > 0)
        hold(island, &rest, lacking(island), delivery->arrival->time);
    piece->bytes = rest.bytes;
    if (lacking(island) > 0)
        return;
    struct reader message = held_bytes(island);
    emit_whole_messages(&message, frame_list_span(&island->backlog->frames), delivery);
    drop_backlog(island);
}

void island_feed(struct island *island, struct piece piece, const struct delivery *delivery)
{
    reader_skip(&piece.bytes, island->end - piece.start);
    island->end += (uint32_t)reader_left(&piece.bytes);
    if (island->aligned) {
        if (island->backlog != NULL)
            continue_message(island, &piece, delivery);
        emit_whole_messages(&piece.bytes, piece.frames, delivery);
    }
    hold(island, &piece, reader_left(&piece.bytes), delivery->arrival->time);
}

/* The bytes of an island that is not aligned. */
static struct piece piece_of(const struct island *island)
{
    return (struct piece){island->begin, held_bytes(island),
                          frame_list_span(&island->backlog->frames)};
}

void island_join(struct island *island, const struct delivery *delivery)
{
    struct island *next = island->next;
    if (next->aligned) {
        /* The two disagree on where a message starts, and the later has already acted. */
        if (island->backlog != NULL)
            island_report_loss(island, LOSS_TCP_GAP, island_held(island), delivery);
        drop_backlog(island);
        island->backlog = next->backlog;
        island->end = next->end;
        next->backlog = NULL;
    } else {
        island_feed(island, piece_of(next), delivery);
    }
    island_remove(&island->next);
}

static struct island *align_at(struct island *island, size_t offset,
                               const struct delivery *delivery)
{
    const struct piece piece = piece_of(island);
    struct backlog *backlog = island->backlog;
    island->end = island->begin + (uint32_t)offset;
    if (offset == 0) {
        island->aligned = true;
        island->backlog = NULL;
        island_feed(island, piece, delivery);
        free_backlog(backlog);
        return island;
    }
    /* What comes before stays, for an earlier segment may yet make sense of it. */
    backlog->size = offset;
    backlog->searched = offset;
    struct island *found = island_insert(&island->next, island->end, true, delivery->arrival);
    island_feed(found, piece, delivery);
    return found;
}

struct island *island_search(struct island *island, uint32_t from, size_t lenient_offsets,
                             const struct delivery *delivery)
{
    struct backlog *backlog = island->backlog;
    const size_t start = (size_t)MAX_OF(sequence_after(from, island->begin), 0);
    for (size_t at = MAX_OF(start, backlog->searched); at < backlog->size; at++) {
        const enum probe_result result =
            probe_prefixed(reader_over(backlog->bytes + at, backlog->size - at));
        if (result >= (at - start < lenient_offsets ? PROBE_HEADER : PROBE_YES))
            return align_at(island, at, delivery);
        if (result != PROBE_NO)
            break;
        backlog->searched = at + 1;
    }
    return island;
}

void island_cut(struct island *island, const struct delivery *delivery)
{
    if (!island->aligned || island_held(island) < TCP_PREFIX_SIZE)
        return;
    struct reader held = held_bytes(island);
    struct event event = take_message(&held, delivery->flow);
    const struct arrival arrival = arrival_of(frame_list_span(&island->backlog->frames), delivery);
    outlet_emit_cut(delivery->outlet, &event, &arrival);
    island->end = island_claim(island);
    drop_backlog(island);
}

void island_report_loss(const struct island *island, enum loss_cause cause, size_t lost_bytes,
                        const struct delivery *delivery)
{
    struct reader start = island->aligned ? held_bytes(island) : reader_over(NULL, 0);
    struct event event = take_message(&start, delivery->flow);
    struct arrival arrival = arrival_of((struct frame_span){0}, delivery);
    if (island->backlog != NULL) {
        arrival.frames = frame_list_span(&island->backlog->frames);
        arrival.frame = arrival.frames.items[arrival.frames.count - 1];
        arrival.time = island->backlog->time;
    } else if (island->next != NULL) {
        arrival.frame = island->next->first_frame;
        arrival.time = island->next->first_time;
    }
    event.kind = EVENT_LOSS;
    event.loss = cause;
    delivery->outlet->counts.tcp_gaps += cause == LOSS_TCP_GAP;
    delivery->outlet->counts.cut_messages += cause == LOSS_SNAP_LENGTH;
    delivery->outlet->counts.lost_bytes += lost_bytes;
    outlet_emit(delivery->outlet, &event, &arrival);
}
