/* Datagrams that a capture shows joined.
 *
 * With UDP segmentation offload (GSO, GRO), a host's own capture sees a burst as one long datagram.
 * Its segments are of one size, but for a shorter last one. Nothing marks where they end, since a
 * short header has no length, so the size is found by trying which one passes the tag. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/quic/header.h"

enum {
    /* A search may cost a thousand decryptions. After this many in vain, a side gets no more. */
    MAX_FAILED_SEARCHES = 8,
};

/* What is known of one side's bursts. A zeroed one knows nothing. */
struct offload {
    size_t segment_size;
    uint8_t failed_searches;
};

/* Whether the first `size` bytes are a packet that passes its tag. */
typedef bool offload_trial(void *context, size_t size);

/* Whether the usual segment size is worth trying before the whole of this short-header packet. */
bool offload_seems_joined(const struct offload *offload, const struct quic_packet *packet);
/* Returns the size of the first segment, for which `trial` was the last call; or 0. */
size_t offload_search(struct offload *offload, const struct quic_packet *packet,
                      offload_trial *trial, void *context);
