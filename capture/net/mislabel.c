#include "capture/net/mislabel.h"

#include "base/util.h"
#include "capture/net/evident_ip.h"

enum {
    MAC_PAIR_SIZE = 12,
    SWITCH_TAG_MAX = 8,
};

/* Linux takes a VLAN tag's type for the packet's own, and leaves the other four bytes in place. */
static bool skip_half_tag(struct reader *packet, uint32_t link_type)
{
    struct reader rest = *packet;
    if (link_type != LINK_SLL && link_type != LINK_SLL2)
        return false;
    link_reader(link_type)(&rest);
    if (!ip_is_evident_after(&rest, link_read_vlan))
        return false;
    *packet = rest;
    return true;
}

/* libpcap has no link type for most switches' tags, and calls their frames Ethernet. */
static bool skip_switch_tag(struct reader *packet, uint32_t link_type)
{
    for (size_t size = 2; link_type == LINK_ETHERNET && size <= SWITCH_TAG_MAX; size += 2) {
        struct reader rest = *packet;
        reader_skip(&rest, MAC_PAIR_SIZE + size);
        if (ip_is_evident_after(&rest, link_read_type)) {
            *packet = rest;
            return true;
        }
    }
    return false;
}

enum mislabel mislabel_repair(struct reader *packet, uint32_t link_type)
{
    static const uint32_t links[] = {[MISLABEL_RAW_IP] = LINK_RAW,
                                     [MISLABEL_WIFI] = LINK_WIFI,
                                     [MISLABEL_ETHERNET] = LINK_ETHERNET};
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        if (links[i] != link_type && ip_is_evident_after(packet, link_reader(links[i])))
            return (enum mislabel)i;
    }
    return skip_half_tag(packet, link_type) || skip_switch_tag(packet, link_type)
               ? MISLABEL_STRAY_TAG
               : MISLABEL_NONE;
}
