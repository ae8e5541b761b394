/* One direction of a QUIC stream, or a handshake's CRYPTO bytes: frames in any order in, bytes in
 * order out. TCP's reassembly does the work, and sets the bounds (capture/stream/stream.h). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/quic/frames.h"
#include "capture/stream/stream.h"

/* A zeroed one has seen nothing. */
struct ordered_bytes {
    struct stream stream;
    uint64_t delivered;
    uint64_t sent; /* the end of the furthest frame */
    bool has_end;  /* `sent` is the stream's size */
    bool is_lost;  /* a hole will not be filled, so nothing more is delivered */
};

typedef void ordered_bytes_taker(struct reader bytes, const struct delivery *delivery);

/* `take` gets `delivery`, with the capture's frames that brought those bytes. */
void ordered_bytes_add(struct ordered_bytes *ordered, const struct quic_frame *frame,
                       ordered_bytes_taker *take, const struct delivery *delivery);
/* Frees what waits beyond a hole. The counts stay. */
void ordered_bytes_release(struct ordered_bytes *ordered);

static inline bool ordered_bytes_are_whole(const struct ordered_bytes *ordered)
{
    return ordered->has_end && ordered->delivered == ordered->sent;
}

static inline size_t ordered_bytes_memory(const struct ordered_bytes *ordered)
{
    return stream_memory(&ordered->stream);
}
