/* IPv4 and IPv6 headers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/reader.h"

enum {
    PROTOCOL_TCP = 6,
    PROTOCOL_UDP = 17,
};

/* What is left of a packet: the bytes that were captured, and how many more were on the wire. */
struct payload {
    struct reader bytes;
    size_t missing;
};

struct ip_packet {
    struct address source;
    struct address destination;
    uint8_t protocol;
    bool more_fragments;
    uint32_t fragment_id;
    size_t fragment_offset; /* in bytes */
    struct payload payload;
};

static inline size_t payload_wire_size(const struct payload *payload)
{
    return reader_left(&payload->bytes) + payload->missing;
}

/* Applies a header's length field: drops padding, or notes what is lacking. */
static inline void payload_limit(struct payload *payload, size_t size)
{
    const size_t left = reader_left(&payload->bytes);
    payload->missing = size > left ? size - left : 0;
    payload->bytes.size = payload->bytes.offset + size - payload->missing;
}

static inline bool ip_is_fragment(const struct ip_packet *packet)
{
    return packet->more_fragments || packet->fragment_offset > 0;
}

/* Each reads a header off `packet->payload`, and returns false if it is unusable. */
bool ip_read_v4(struct ip_packet *packet);
bool ip_read_v6(struct ip_packet *packet);
/* By the Ethernet type, which may be of neither. */
bool ip_read(struct ip_packet *packet, uint16_t type);
/* Extension headers, up to the upper layer or to the data of a fragment. */
bool ip_skip_extensions(struct ip_packet *packet);
