/* A run of consecutive bytes of a TCP stream, and the cutting of it into messages.
 *
 * An aligned island knows where its messages start: it reports each at once, and holds only the
 * unfinished last one. An island that is not aligned holds all its bytes until it finds out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/net/outlet.h"

/* Where a stream's events go, and the packet that they are due to. */
struct delivery {
    struct outlet *outlet;
    const struct flow *flow;
    const struct arrival *arrival;
};

/* Bytes from the sequence number `start` on. */
struct piece {
    uint32_t start;
    struct reader bytes;
    struct frame_span frames;
};

struct island {
    struct island *next;
    struct backlog *backlog; /* NULL when nothing is held */
    frame_id first_frame;
    timestamp first_time;
    uint32_t begin;
    uint32_t end;
    bool aligned;
};

/* How far `a` lies after `b`; sequence numbers wrap. */
static inline int32_t sequence_after(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b);
}

/* Puts an empty island into a list, at `link`. */
struct island *island_insert(struct island **link, uint32_t begin, bool aligned,
                             const struct arrival *arrival);
void island_remove(struct island **link);

size_t island_held(const struct island *island);
size_t island_memory(const struct island *island);
/* Where the unfinished message of an aligned island ends, if that is known; else its own end. */
uint32_t island_claim(const struct island *island);

/* The piece must not start after the island's end. Bytes before that end are ignored. */
void island_feed(struct island *island, struct piece piece, const struct delivery *delivery);
/* Takes over the next island, which must touch this one. If that is aligned, this must be too. */
void island_join(struct island *island, const struct delivery *delivery);
/* Looks for a message that starts at `from` or later, in an island that is not aligned. At the
 * first `lenient_offsets` places a fitting header is enough. Returns the aligned island that begins
 * with the message, or else `island`. */
struct island *island_search(struct island *island, uint32_t from, size_t lenient_offsets,
                             const struct delivery *delivery);
/* Reports the unfinished message as cut by the snap length, and moves the end past it. */
void island_cut(struct island *island, const struct delivery *delivery);
/* Reports a loss, with the start of the unfinished message if there is one. */
void island_report_loss(const struct island *island, enum loss_cause cause, size_t lost_bytes,
                        const struct delivery *delivery);
