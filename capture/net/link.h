/* The headers that come before an IP packet. Each says by an Ethernet type what follows it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/reader.h"

enum {
    LINK_ETHERNET = 1,
    LINK_FDDI = 10,
    LINK_SERIAL = 50, /* PPP or Cisco's HDLC */
    LINK_ATM = 100,
    LINK_RAW = 101,
    LINK_WIFI = 105,
    LINK_SLL = 113,
    LINK_RADIOTAP = 127,
    LINK_ERF = 197,
    LINK_IPNET = 226,
    LINK_EXPORTED_PDU = 252,
    LINK_SLL2 = 276,
};

enum {
    ETHER_NONE = 0,
    /* Values below 0x600 are lengths on the wire, and so are free for our own use. */
    ETHER_LLC = 4,
    ETHER_ANY_IP = 5,
    ETHER_ENCRYPTED_WIFI = 6,
    FIRST_ETHER_TYPE = 0x600,
    ETHER_IPV4 = 0x0800,
    ETHER_ETHERNET = 0x6558,
    ETHER_IPV6 = 0x86dd,
    ETHER_PPP = 0x880b,
    ETHER_MPLS = 0x8847,
};

/* Reads one header, and returns the type of what follows: ETHER_NONE if that cannot hold IP. */
typedef uint16_t header_reader(struct reader *bytes);

struct header_kind {
    uint16_t number;
    header_reader *read;
};

/* NULL if `number` is not in the table. */
header_reader *header_find(const struct header_kind *kinds, size_t count, uint32_t number);

/* For a LINKTYPE_ number; NULL if it is not known. */
header_reader *link_reader(uint32_t link_type);
/* Whether libpcap's filters cannot find the IP packet behind this link's header. */
bool link_is_opaque(uint32_t link_type);
/* Sets the error for a link type that is not known, and returns false. */
bool link_refuse(uint32_t link_type, struct error *error);
/* Skips tags, labels and the like. Returns the first type that is none of these, or ETHER_NONE if
 * the bytes end. */
uint16_t link_skip_to_ip(struct reader *bytes, uint16_t type);

static inline bool link_is_ip(uint16_t type)
{
    return type == ETHER_IPV4 || type == ETHER_IPV6;
}

/* Parts of headers, for the readers in other files. */

/* An Ethernet type, or the length that stands for LLC. */
header_reader link_read_type;
/* A VLAN tag, after its own type. */
header_reader link_read_vlan;
/* An offset that lies behind fails the reader. */
void link_skip_to(struct reader *bytes, size_t offset);
