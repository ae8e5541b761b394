/* Counts the packets in which no DNS is looked for, and notices DNS on other ports. */
#pragma once

#include <stdint.h>

#include "capture/net/ip.h"
#include "capture/net/outlet.h"

enum {
    UNREAD_PAGE = 256, /* of the 65,536 numbers of a layer, of which a capture uses few */
};

/* A zeroed one is empty. */
struct unread {
    /* By number. A page is NULL until one of its numbers is seen. */
    uint64_t *packets[SKIPPED_LAYER_COUNT][(UINT16_MAX + 1) / UNREAD_PAGE];
    uint32_t *sightings; /* of what looks like DNS, by the server's port; NULL until there is one */
};

void unread_count(struct unread *unread, struct capture_counts *counts, struct skipped_kind kind);
/* For the payload of UDP or TCP, which came in that many packets. */
void unread_count_flow(struct unread *unread, struct capture_counts *counts,
                       const struct flow *flow, struct payload payload, size_t packets);
void unread_free(struct unread *unread);
