#include "capture/skipped.h"

#include <stdbool.h>
#include <stddef.h>

#include "base/util.h"

const char *const skipped_layer_names[SKIPPED_LAYER_COUNT] = {
    [SKIPPED_NOT_IP] = "not-ip",           [SKIPPED_ENCRYPTED_WIFI] = "encrypted-wifi",
    [SKIPPED_BAD_HEADER] = "bad-header",   [SKIPPED_ETHERTYPE] = "ethertype",
    [SKIPPED_IP_PROTOCOL] = "ip-protocol", [SKIPPED_UDP_PORT] = "udp-port",
    [SKIPPED_TCP_PORT] = "tcp-port",
};

/* Those that are common, or that may hide DNS. */
static const struct {
    enum skipped_layer layer;
    uint16_t number;
    const char *name;
} names[] = {
    {SKIPPED_ETHERTYPE, 0x0806, "ARP"},    {SKIPPED_ETHERTYPE, 0x88cc, "LLDP"},
    {SKIPPED_ETHERTYPE, 0x88e5, "MACsec"}, {SKIPPED_IP_PROTOCOL, 1, "ICMP"},
    {SKIPPED_IP_PROTOCOL, 50, "IPsec"},    {SKIPPED_IP_PROTOCOL, 58, "ICMPv6"},
    {SKIPPED_UDP_PORT, 443, "QUIC"},       {SKIPPED_UDP_PORT, 4500, "IPsec"},
    {SKIPPED_UDP_PORT, 5353, "mDNS"},      {SKIPPED_UDP_PORT, 51820, "WireGuard"},
    {SKIPPED_TCP_PORT, 443, "HTTPS"},
};

/* Where the kind is, or else the last place. */
static size_t place_of(const struct skipped_list *list, struct skipped_kind kind, bool *listed)
{
    for (size_t i = 0; i < SKIPPED_KINDS_LISTED; i++) {
        const struct skipped_kind *each = &list->kinds[i];
        *listed = each->packets > 0 && each->layer == kind.layer && each->number == kind.number;
        if (*listed)
            return i;
    }
    return SKIPPED_KINDS_LISTED - 1;
}

void skipped_list_set(struct skipped_list *list, struct skipped_kind kind)
{
    bool listed = false;
    size_t place = place_of(list, kind, &listed);
    if (kind.packets <= list->kinds[place].packets)
        return;
    for (; place > 0 && list->kinds[place - 1].packets < kind.packets; place--)
        list->kinds[place] = list->kinds[place - 1];
    list->kinds[place] = kind;
}

void skipped_list_merge(struct skipped_list *list, const struct skipped_list *more)
{
    const struct skipped_list before = *list;
    for (size_t i = 0; i < SKIPPED_KINDS_LISTED; i++) {
        struct skipped_kind kind = more->kinds[i];
        bool listed = false;
        const size_t place = place_of(&before, kind, &listed);
        kind.packets += listed ? before.kinds[place].packets : 0;
        skipped_list_set(list, kind);
    }
}

void skipped_kind_print(struct text *out, struct skipped_kind kind)
{
    static const char *const words[SKIPPED_LAYER_COUNT] = {
        [SKIPPED_NOT_IP] = "with no IP packet",
        [SKIPPED_ENCRYPTED_WIFI] = "of encrypted Wi-Fi",
        [SKIPPED_BAD_HEADER] = "with a cut or damaged header",
        [SKIPPED_ETHERTYPE] = "of EtherType",
        [SKIPPED_IP_PROTOCOL] = "of IP protocol",
        [SKIPPED_UDP_PORT] = "on UDP port",
        [SKIPPED_TCP_PORT] = "on TCP port",
    };
    text_put(out, words[kind.layer]);
    if (kind.layer == SKIPPED_ETHERTYPE)
        text_printf(out, " 0x%04x", kind.number);
    else if (kind.layer > SKIPPED_ETHERTYPE)
        text_printf(out, " %u", kind.number);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].layer == kind.layer && names[i].number == kind.number)
            text_printf(out, " (%s)", names[i].name);
    }
}
