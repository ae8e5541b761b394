/* Packets that are not of the link type that their file gives. */
#pragma once

#include <stdint.h>

#include "base/reader.h"

enum mislabel {
    MISLABEL_RAW_IP, /* as Npcap writes for a mobile modem */
    MISLABEL_WIFI,   /* as pktmon writes */
    MISLABEL_ETHERNET,
    MISLABEL_STRAY_TAG, /* half a VLAN tag, or a switch's tag, that the link header does not
                           announce */
    MISLABEL_COUNT,
    MISLABEL_NONE = MISLABEL_COUNT,
};

/* For a packet whose own link header leads to no IP packet. If another reading leaves no doubt,
 * moves `packet` to the IP header. */
enum mislabel mislabel_repair(struct reader *packet, uint32_t link_type);
