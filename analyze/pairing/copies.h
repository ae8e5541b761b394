/* Tells when a response is one packet that was captured again: on a bridge and its port, on a
 * mirror of both directions, or on both sides of a NAT. A zeroed table is empty. */
#pragma once

#include "base/util.h"
#include "capture/net/dissector.h"

/* Far longer than a packet takes through a host or a switch, and shorter than anyone waits to
 * retry. */
#define COPY_WINDOW (10 * MILLISECOND)

enum {
    COPIES_MAX = 3, /* of one packet; more in a row are a flood of packets that look alike */
    COPY_SLOTS = TABLE_SIZE(4096),
};

/* The last response with each value of the low bits of the ID. */
struct recent_responses {
    struct recent_response {
        uint64_t hash;
        timestamp time;
        uint32_t source;
        uint32_t destination;
        uint32_t copies;
    } slots[COPY_SLOTS];
};

/* Notes a response whose bytes have this hash, and says whether it is a copy. */
bool recent_responses_note(struct recent_responses *recent, const struct event *event, uint16_t id,
                           uint64_t hash);
