/* A paired batch that live capture holds back. */
#pragma once

#include "analyze/pass/batch.h"

struct packed_item;

/* A zeroed one is empty. */
struct held {
    struct batch batch; /* has no items while it is packed */
    timestamp time;     /* of the capture, when it was filled */
    timestamp clock;    /* likewise */
    size_t bytes;       /* as counted in the queue */
    size_t settled;     /* this many of its first items are known to await no evidence */
    bool is_parsed;
    struct held *next;
    struct packed_item *packed; /* in the batch's arena; or NULL */
    size_t packed_count;
};

/* The memory that it takes. */
size_t held_size(const struct held *held);
/* Halves that for a long wait, by leaving out the room for what the later stages find. */
void held_pack(struct held *held);
/* Does nothing unless it is packed. */
void held_unpack(struct held *held);
/* With all that follow it. */
void held_free(struct held *held);
