#include "capture/stream/byte_run.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

struct byte_run *byte_run_insert(struct byte_run **link, uint32_t begin, bool aligned,
                                 const struct arrival *arrival)
{
    struct byte_run *run = memory_alloc(sizeof *run);
    *run = (struct byte_run){.next = *link,
                             .first_frame = arrival->frame,
                             .first_time = arrival->time,
                             .begin = begin,
                             .end = begin,
                             .aligned = aligned};
    *link = run;
    return run;
}

void byte_run_remove(struct byte_run **link)
{
    struct byte_run *run = *link;
    *link = run->next;
    held_bytes_drop(&run->held);
    free(run);
}

static bool knows_unit_size(const struct byte_run *run, const struct delivery *delivery)
{
    return run->aligned && held_bytes_size(run->held) >= delivery->consumer->header_size;
}

uint32_t byte_run_claim(const struct byte_run *run, const struct delivery *delivery)
{
    if (!knows_unit_size(run, delivery))
        return run->end;
    return run->end + (uint32_t)held_bytes_lacking(run->held, delivery);
}

void byte_run_feed(struct byte_run *run, struct stream_bytes more, const struct delivery *delivery)
{
    reader_skip(&more.bytes, run->end - more.start);
    run->end += (uint32_t)reader_left(&more.bytes);
    if (run->aligned)
        held_bytes_feed(&run->held, more.bytes, more.frames, delivery);
    else
        held_bytes_append(&run->held, more.bytes, more.frames, delivery->arrival->time);
}

/* All the bytes of a run that is not aligned. */
static struct stream_bytes bytes_of(const struct byte_run *run)
{
    return (struct stream_bytes){run->begin, held_bytes_reader(run->held),
                                 frame_list_span(&run->held->frames)};
}

void byte_run_join(struct byte_run *run, const struct delivery *delivery)
{
    struct byte_run *next = run->next;
    if (next->aligned) {
        /* The two disagree on where a unit starts, and the later has already acted. */
        if (run->held != NULL)
            byte_run_report_gap(run, LOSS_TCP_GAP, run->held->size, delivery);
        held_bytes_drop(&run->held);
        run->held = next->held;
        run->end = next->end;
        next->held = NULL;
    } else {
        byte_run_feed(run, bytes_of(next), delivery);
    }
    byte_run_remove(&run->next);
}

static struct byte_run *align_at(struct byte_run *run, uint32_t offset,
                                 const struct delivery *delivery)
{
    const struct stream_bytes all = bytes_of(run);
    struct held_bytes *held = run->held;
    run->end = run->begin + offset;
    if (offset == 0) {
        run->aligned = true;
        run->held = NULL;
        byte_run_feed(run, all, delivery);
        held_bytes_drop(&held);
        return run;
    }
    /* What comes before stays, for an earlier segment may yet make sense of it. */
    held->size = offset;
    run->searched = offset;
    struct byte_run *found = byte_run_insert(&run->next, run->end, true, delivery->arrival);
    byte_run_feed(found, all, delivery);
    return found;
}

struct byte_run *byte_run_search(struct byte_run *run, uint32_t from, size_t lenient_offsets,
                                 const struct delivery *delivery)
{
    if (delivery->consumer->probe == NULL)
        return run;
    const struct held_bytes *held = run->held;
    const uint32_t start = (uint32_t)MAX_OF(sequence_after(from, run->begin), 0);
    for (uint32_t at = MAX_OF(start, run->searched); at < held->size; at++) {
        const enum probe_result result =
            delivery->consumer->probe(reader_over(held->data + at, held->size - at));
        if (result >= (at - start < lenient_offsets ? PROBE_HEADER : PROBE_YES))
            return align_at(run, at, delivery);
        if (result != PROBE_NO)
            break;
        run->searched = at + 1;
    }
    return run;
}

void byte_run_cut(struct byte_run *run, const struct delivery *delivery)
{
    if (delivery->consumer->take_cut == NULL || !knows_unit_size(run, delivery))
        return;
    const struct arrival arrival =
        arrival_with_frames(delivery->arrival, frame_list_span(&run->held->frames));
    struct delivery of_unit = *delivery;
    of_unit.arrival = &arrival;
    delivery->consumer->take_cut(held_bytes_reader(run->held), &of_unit);
    run->end = byte_run_claim(run, delivery);
    held_bytes_drop(&run->held);
}

void byte_run_report_gap(const struct byte_run *run, enum loss_cause cause, size_t lost_bytes,
                         const struct delivery *delivery)
{
    struct gap gap = {cause, lost_bytes, held_bytes_reader(run->aligned ? run->held : NULL),
                      arrival_with_frames(delivery->arrival, (struct frame_span){0})};
    if (run->held != NULL) {
        const struct frame_span frames = frame_list_span(&run->held->frames);
        gap.arrival =
            (struct arrival){frames.items[frames.count - 1], run->held->time, frames, false};
    } else if (run->next != NULL) {
        gap.arrival.frame = run->next->first_frame;
        gap.arrival.time = run->next->first_time;
    }
    delivery->consumer->take_gap(&gap, delivery);
}
