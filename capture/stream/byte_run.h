/* A run of consecutive bytes of a TCP stream. Holes lie between runs.
 *
 * An aligned run knows where its consumer's units start: it hands each over at once, and holds only
 * the unfinished last one. A run that is not aligned holds all its bytes until it finds out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/stream/held_bytes.h"

/* Bytes from the sequence number `start` on. */
struct stream_bytes {
    uint32_t start;
    struct reader bytes;
    struct frame_span frames;
};

struct byte_run {
    struct byte_run *next;
    struct held_bytes *held;
    frame_id first_frame;
    timestamp first_time;
    uint32_t begin;
    uint32_t end;
    uint32_t searched; /* no unit starts within this many of the held bytes */
    bool aligned;
};

/* How far `a` lies after `b`; sequence numbers wrap. */
static inline int32_t sequence_after(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b);
}

/* Puts an empty run into a list, at `link`. */
struct byte_run *byte_run_insert(struct byte_run **link, uint32_t begin, bool aligned,
                                 const struct arrival *arrival);
void byte_run_remove(struct byte_run **link);

/* Where the unfinished unit of an aligned run ends, if that is known; else the run's own end. */
uint32_t byte_run_claim(const struct byte_run *run, const struct delivery *delivery);

/* `more` must not start after the run's end. Bytes before that end are ignored. */
void byte_run_feed(struct byte_run *run, struct stream_bytes more, const struct delivery *delivery);
/* Takes over the next run, which must touch this one. If that is aligned, this must be too. */
void byte_run_join(struct byte_run *run, const struct delivery *delivery);
/* Looks for a unit that starts at `from` or later, in a run that is not aligned. At the first
 * `lenient_offsets` places a fitting header is enough. Returns the aligned run that begins with the
 * unit, or else `run`. */
struct byte_run *byte_run_search(struct byte_run *run, uint32_t from, size_t lenient_offsets,
                                 const struct delivery *delivery);
/* Hands over the unfinished unit as cut by the snap length, and moves the end past it. */
void byte_run_cut(struct byte_run *run, const struct delivery *delivery);
/* Tells the consumer of the gap after the run. */
void byte_run_report_gap(const struct byte_run *run, enum loss_cause cause, size_t lost_bytes,
                         const struct delivery *delivery);
