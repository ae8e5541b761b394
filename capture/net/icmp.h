/* ICMP errors that say that a packet could not be delivered (RFC 792; RFC 4443 §3). */
#pragma once

#include "capture/net/ip.h"

enum {
    PROTOCOL_ICMP = 1,
    PROTOCOL_ICMPV6 = 58,
};

enum icmp_reason {
    ICMP_NO_ROUTE,
    ICMP_NO_HOST,
    ICMP_NO_PORT,
    ICMP_PROHIBITED,
    ICMP_HOP_LIMIT,
};

/* The `data` of an EVENT_ICMP_ERROR. It may lie at any address, so copy it out. */
struct icmp_error {
    struct address reporter;
    uint8_t reason; /* enum icmp_reason */
    bool has_id;    /* a quote may end with the UDP header */
    uint16_t id;    /* of the quoted DNS query */
};

/* False unless `packet` is such an error, and is on its way to the sender of the packet that it
 * quotes. Sets `*quoted` to that packet, and the reporter and reason of `*error`. */
bool icmp_read_error(const struct ip_packet *packet, struct icmp_error *error,
                     struct ip_packet *quoted);

/* "port unreachable". */
const char *icmp_reason_name(enum icmp_reason reason);
