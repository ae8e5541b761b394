#include "capture/source/live_filter.h"

#include "capture/net/dissector.h"
#include "capture/tls/secrets.h"

enum {
    VLAN_TAGS = 2,
};

static void print_untagged(struct text *out, const struct read_options *options)
{
    text_printf(out, "port %d", PORT_DNS);
    for (size_t i = 0; i < options->port_count; i++)
        text_printf(out, " or port %u", options->ports[i]);
    if (secrets_in_use(options->secrets))
        text_printf(out, " or port %d or port %d", PORT_DOT, PORT_HTTPS);
    /* Later IPv4 fragments; IPv6 with a fragment, hop-by-hop, routing or destination header. */
    text_put(out, " or ip[6:2] & 0x1fff != 0"
                  " or ip6[6] = 44 or ip6[6] = 0 or ip6[6] = 43 or ip6[6] = 60");
}

void live_filter_print(struct text *out, const struct read_options *options, bool tagged)
{
    const size_t tags = tagged ? VLAN_TAGS : 0;
    print_untagged(out, options);
    /* Each `vlan` shifts the offsets of all that follows it. */
    for (size_t i = 0; i < tags; i++) {
        text_put(out, " or (vlan and (");
        print_untagged(out, options);
    }
    text_repeat(out, ')', 2 * tags);
}
