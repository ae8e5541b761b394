#include "capture/source/live_filter.h"

#include "capture/net/dissector.h"

enum {
    VLAN_TAGS = 2,
};

static void print_untagged(struct text *out, const uint16_t *ports, size_t port_count)
{
    text_printf(out, "port %d", PORT_DNS);
    for (size_t i = 0; i < port_count; i++)
        text_printf(out, " or port %u", ports[i]);
    /* Later IPv4 fragments; IPv6 with a fragment, hop-by-hop, routing or destination header. */
    text_put(out, " or ip[6:2] & 0x1fff != 0"
                  " or ip6[6] = 44 or ip6[6] = 0 or ip6[6] = 43 or ip6[6] = 60");
}

void live_filter_print(struct text *out, const uint16_t *ports, size_t port_count, bool tagged)
{
    const size_t tags = tagged ? VLAN_TAGS : 0;
    print_untagged(out, ports, port_count);
    /* Each `vlan` shifts the offsets of all that follows it. */
    for (size_t i = 0; i < tags; i++) {
        text_put(out, " or (vlan and (");
        print_untagged(out, ports, port_count);
    }
    text_repeat(out, ')', 2 * tags);
}
