#include "capture/net/tunnel.h"

#include "base/util.h"

enum {
    GRE_CHECKSUM = 0x8000,
    GRE_KEY = 0x2000,
    GRE_SEQUENCE = 0x1000,
    GRE_ACKNOWLEDGEMENT = 0x0080, /* PPTP's (RFC 2637 §4.1) */
    GRE_ERSPAN = 0x88be,
    GRE_ERSPAN_3 = 0x22eb,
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

static const struct header_kind by_protocol[] = {
    {4, read_ip_in_ip}, {41, read_ip_in_ip},    {47, read_gre},
    {97, read_etherip}, {137, read_mpls_in_ip},
};

static const struct header_kind by_port[] = {
    {2152, read_gtp},    {4754, read_gre},        {4789, read_vxlan}, {4790, read_vxlan_gpe},
    {6081, read_geneve}, {6635, read_mpls_in_ip}, {8472, read_vxlan}, {37008, read_tzsp},
};

header_reader *tunnel_for_protocol(uint8_t protocol)
{
    return header_find(by_protocol, COUNT_OF(by_protocol), protocol);
}

header_reader *tunnel_for_port(uint16_t port)
{
    return header_find(by_port, COUNT_OF(by_port), port);
}
