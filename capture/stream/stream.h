/* One direction of a TCP connection: segments in any order in; ordered bytes and gaps out, to the
 * consumer that each call's `delivery` names. That must be the same one until the stream is closed.
 *
 * Acknowledgements give up no hole: mirror ports deliver them ahead of the data, or not at all. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/net/ip.h"
#include "capture/stream/byte_run.h"

enum {
    MAX_STREAM_RUNS = 256,         /* runs of bytes with holes between them */
    MAX_UNALIGNED_BYTES = 1 << 18, /* in a row, with no unit found in them */
    STREAM_WINDOW = 1 << 24,       /* a segment further off belongs to another connection */
    STREAM_GAP_SECONDS = 30,       /* how long a hole may wait to be filled */
};

/* A zeroed stream is one of which nothing has been seen. */
struct stream {
    struct byte_run *runs; /* in order of sequence */
    uint32_t origin;       /* the sequence number after the SYN */
    uint32_t limit;        /* after the last byte that is known to have been sent */
    bool has_origin;
    bool has_limit;
    bool finished; /* a FIN was seen */
    bool lossy;    /* a hole has been given up */
    bool snapped;  /* the snap length has cut a segment */
};

/* Whether a SYN with this `origin` begins another connection than that which the stream holds. */
bool stream_is_replaced(const struct stream *stream, uint32_t origin);
/* A SYN was seen, and data starts at `origin`. */
void stream_open(struct stream *stream, uint32_t origin, const struct delivery *delivery);
/* The stream begins with `size` bytes, at `origin`, that are not for the consumer. */
void stream_skip_preface(struct stream *stream, uint32_t origin, uint32_t size,
                         const struct delivery *delivery);
/* An empty payload tells only how far the sender has come. */
void stream_add(struct stream *stream, uint32_t sequence, const struct payload *payload,
                const struct delivery *delivery);
/* Reports what was lost and zeroes the stream. Returns whether anything was. */
bool stream_close(struct stream *stream, const struct delivery *delivery);
/* Whether the receiver has acknowledged bytes that the consumer has not been given. */
bool stream_is_behind(const struct stream *stream, uint32_t acknowledged);
size_t stream_memory(const struct stream *stream);
