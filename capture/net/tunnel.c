#include "capture/net/tunnel.h"

#include "base/util.h"
#include "capture/net/evident_ip.h"
#include "capture/net/wifi.h"

enum {
    GRE_CHECKSUM = 0x8000,
    GRE_KEY = 0x2000,
    GRE_SEQUENCE = 0x1000,
    GRE_ACKNOWLEDGEMENT = 0x0080, /* PPTP's (RFC 2637 §4.1) */
    GRE_ERSPAN = 0x88be,
    GRE_ERSPAN_3 = 0x22eb,
};

enum {
    L2TP_CONTROL = 0x8000,
    L2TP_LENGTH = 0x4000,
    L2TP_SEQUENCE = 0x0800,
    L2TP_OFFSET = 0x0200,
    L2TP_VERSION = 0x000f,
    L2TP_COOKIE_AND_SUBLAYER_MAX = 12,
};

enum {
    CAPWAP_NATIVE = 0x0100, /* the frame is the radio's, not Ethernet */
    CAPWAP_FRAGMENT = 0x0080,
    CAPWAP_LAST = 0x0040,
    CAPWAP_KEEP_ALIVE = 0x0008,
    CAPWAP_FIXED_SIZE = 8,
    PROTOCOL_ETHERNET = 143,    /* RFC 8986 §10.1 */
    PROTOCOL_CAPWAP_WIFI = 253, /* free for our own use (RFC 3692) */
};

static uint16_t read_ip_in_ip(struct reader *bytes)
{
    (void)bytes;
    return ETHER_ANY_IP;
}

static uint16_t read_mpls_in_ip(struct reader *bytes)
{
    (void)bytes;
    return ETHER_MPLS;
}

static uint16_t read_etherip(struct reader *bytes)
{
    reader_skip(bytes, 2);
    return ETHER_ETHERNET;
}

static uint16_t read_erspan_3(struct reader *bytes)
{
    reader_skip(bytes, 10);
    const uint16_t flags = reader_u16(bytes);
    const bool has_subheader = flags & 1;
    const bool holds_ip = (flags >> 10 & 0x1f) == 2;
    reader_skip(bytes, has_subheader ? 8 : 0);
    return holds_ip ? ETHER_ANY_IP : ETHER_ETHERNET;
}

static uint16_t read_gre(struct reader *bytes)
{
    const uint16_t flags = reader_u16(bytes);
    const uint16_t type = reader_u16(bytes);
    const unsigned fields = flags & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE | GRE_ACKNOWLEDGEMENT);
    reader_skip(bytes, 4 * (size_t)__builtin_popcount(fields));
    if (type == GRE_ERSPAN_3)
        return read_erspan_3(bytes);
    if (type != GRE_ERSPAN)
        return type;
    /* Type II has a sequence number and a header of its own; type I has neither. */
    reader_skip(bytes, flags & GRE_SEQUENCE ? 8 : 0);
    return ETHER_ETHERNET;
}

static uint16_t read_vxlan(struct reader *bytes)
{
    reader_skip(bytes, 8);
    return ETHER_ETHERNET;
}

static uint16_t read_vxlan_gpe(struct reader *bytes)
{
    static const uint16_t types[] = {ETHER_ETHERNET, ETHER_IPV4, ETHER_IPV6, ETHER_ETHERNET};
    reader_skip(bytes, 3);
    const uint8_t protocol = reader_u8(bytes);
    reader_skip(bytes, 4);
    return protocol < COUNT_OF(types) ? types[protocol] : ETHER_NONE;
}

static uint16_t read_geneve(struct reader *bytes)
{
    const size_t option_words = reader_u16(bytes) >> 8 & 0x3f;
    const uint16_t type = reader_u16(bytes);
    reader_skip(bytes, 4 + 4 * option_words);
    return type;
}

/* The user plane of mobile networks. */
static uint16_t read_gtp(struct reader *bytes)
{
    const uint8_t flags = reader_u8(bytes);
    const bool has_user_data = reader_u8(bytes) == 0xff;
    reader_skip(bytes, 6);
    const uint8_t first_extension = flags & 0x07 ? (uint8_t)reader_u32(bytes) : 0;
    for (uint8_t next = flags & 0x04 ? first_extension : 0; next != 0; next = reader_u8(bytes))
        reader_skip(bytes, 4 * (size_t)reader_u8(bytes) - 2);
    return flags >> 5 == 1 && has_user_data ? ETHER_ANY_IP : ETHER_NONE;
}

/* What MikroTik routers stream to a remote sniffer. */
static uint16_t read_tzsp(struct reader *bytes)
{
    enum {
        TAG_PADDING,
        TAG_END
    };
    reader_skip(bytes, 2);
    const bool holds_ethernet = reader_u16(bytes) == 1;
    for (uint8_t tag = reader_u8(bytes); tag != TAG_END && !bytes->failed; tag = reader_u8(bytes)) {
        if (tag != TAG_PADDING)
            reader_skip(bytes, reader_u8(bytes));
    }
    return holds_ethernet ? ETHER_ETHERNET : ETHER_NONE;
}

/* The sizes of the cookie and the sublayer, and what the tunnel carries, are agreed beforehand and
 * not written in the packet (RFC 3931 §4.1). */
static uint16_t read_l2tp_3(struct reader *bytes)
{
    static const uint32_t payloads[] = {LINK_ETHERNET, LINK_SERIAL, LINK_RAW};
    const bool is_control = reader_u32(bytes) == 0;
    for (size_t gap = 0; !is_control && gap <= L2TP_COOKIE_AND_SUBLAYER_MAX; gap += 4) {
        for (size_t i = 0; i < COUNT_OF(payloads); i++) {
            if (ip_is_evident_after(bytes, link_reader(payloads[i])))
                return ETHER_ANY_IP;
        }
        reader_skip(bytes, 4);
    }
    return ETHER_NONE;
}

/* RFC 2661 §3.1. */
static uint16_t read_l2tp(struct reader *bytes)
{
    const uint16_t flags = reader_u16(bytes);
    if (flags & L2TP_CONTROL)
        return ETHER_NONE;
    if ((flags & L2TP_VERSION) == 3) {
        reader_skip(bytes, 2);
        return read_l2tp_3(bytes);
    }
    reader_skip(bytes, (flags & L2TP_LENGTH ? 6U : 4U) + (flags & L2TP_SEQUENCE ? 4U : 0U));
    if (flags & L2TP_OFFSET)
        reader_skip(bytes, reader_u16(bytes));
    return (flags & L2TP_VERSION) == 2 ? ETHER_PPP : ETHER_NONE;
}

static uint16_t read_ethernet_in_ip(struct reader *bytes)
{
    (void)bytes;
    return ETHER_ETHERNET;
}

static uint16_t read_capwap_wifi(struct reader *bytes)
{
    struct reader standard = *bytes;
    const uint16_t type = link_skip_to_ip(&standard, wifi_read(&standard));
    if (!link_is_ip(type))
        return wifi_read_swapped(bytes);
    *bytes = standard;
    return type;
}

/* RFC 5415 §4.3. Any other first byte is DTLS. */
bool tunnel_read_capwap(struct ip_packet *packet)
{
    struct reader bytes = packet->payload.bytes;
    const uint32_t first = reader_u32(&bytes);
    const uint16_t id = reader_u16(&bytes);
    const uint16_t offset = reader_u16(&bytes) & 0xfff8;
    reader_skip(&bytes, (size_t)(first >> 19 & 0x1f) * 4 - CAPWAP_FIXED_SIZE);
    if (bytes.failed || first >> 24 != 0 || (first & CAPWAP_KEEP_ALIVE))
        return false;
    const bool is_fragment = first & CAPWAP_FRAGMENT;
    packet->payload.bytes = bytes;
    packet->protocol = first & CAPWAP_NATIVE ? PROTOCOL_CAPWAP_WIFI : PROTOCOL_ETHERNET;
    packet->more_fragments = is_fragment && !(first & CAPWAP_LAST);
    packet->fragment_offset = is_fragment ? offset : 0;
    packet->fragment_id = id;
    return true;
}

static const struct header_kind by_protocol[] = {
    {4, read_ip_in_ip},
    {41, read_ip_in_ip},
    {47, read_gre},
    {97, read_etherip},
    {115, read_l2tp_3},
    {137, read_mpls_in_ip},
    {PROTOCOL_ETHERNET, read_ethernet_in_ip},
    {PROTOCOL_CAPWAP_WIFI, read_capwap_wifi},
};

static const struct header_kind by_port[] = {
    {4754, read_gre},        {4789, read_vxlan}, {4790, read_vxlan_gpe}, {6081, read_geneve},
    {6635, read_mpls_in_ip}, {8472, read_vxlan}, {37008, read_tzsp},
};

/* These answer from their own port to whichever the other end used, as behind a NAT. */
static const struct header_kind by_either_port[] = {{1701, read_l2tp}, {2152, read_gtp}};

header_reader *tunnel_for_protocol(uint8_t protocol)
{
    return header_find(by_protocol, COUNT_OF(by_protocol), protocol);
}

header_reader *tunnel_for_ports(uint16_t source, uint16_t destination)
{
    header_reader *read = header_find(by_port, COUNT_OF(by_port), destination);
    if (read == NULL)
        read = header_find(by_either_port, COUNT_OF(by_either_port), destination);
    return read != NULL ? read : header_find(by_either_port, COUNT_OF(by_either_port), source);
}
