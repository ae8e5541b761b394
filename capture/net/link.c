#include "capture/net/link.h"

#include <inttypes.h>
#include <pcap/pcap.h>

#include "base/util.h"
#include "capture/net/erf.h"
#include "capture/net/exported_pdu.h"
#include "capture/net/juniper.h"
#include "capture/net/wifi.h"

enum {
    MAC_PAIR_SIZE = 12,
};

static uint8_t peek(struct reader bytes)
{
    return reader_u8(&bytes);
}

void link_skip_to(struct reader *bytes, size_t offset)
{
    reader_skip(bytes, offset - bytes->offset);
}

static uint16_t read_raw(struct reader *bytes)
{
    const int version = peek(*bytes) >> 4;
    if (version == 4)
        return ETHER_IPV4;
    return version == 6 ? ETHER_IPV6 : ETHER_NONE;
}

uint16_t link_read_type(struct reader *bytes)
{
    const uint16_t type = reader_u16(bytes);
    return type < FIRST_ETHER_TYPE ? ETHER_LLC : type;
}

static uint16_t read_ethernet(struct reader *bytes)
{
    reader_skip(bytes, MAC_PAIR_SIZE);
    return link_read_type(bytes);
}

uint16_t link_read_vlan(struct reader *bytes)
{
    reader_skip(bytes, 2);
    return link_read_type(bytes);
}

/* Cisco's VN-Tag, and IEEE 802.1ah's service tag, which a whole frame follows. */
static uint16_t read_vn_tag(struct reader *bytes)
{
    reader_skip(bytes, 4);
    return link_read_type(bytes);
}

static uint16_t read_backbone_tag(struct reader *bytes)
{
    reader_skip(bytes, 4);
    return ETHER_ETHERNET;
}

/* Cisco's timestamp and metadata tags, and Marvell's EDSA tag. */
static uint16_t read_long_tag(struct reader *bytes)
{
    reader_skip(bytes, 6);
    return link_read_type(bytes);
}

/* Realtek's switches have a short tag and a long one, and the first byte tells which. */
static uint16_t read_realtek_tag(struct reader *bytes)
{
    return peek(*bytes) == 0x04 ? read_long_tag(bytes) : link_read_vlan(bytes);
}

static uint16_t read_fabricpath(struct reader *bytes)
{
    reader_skip(bytes, 2);
    return ETHER_ETHERNET;
}

/* On the port that joins a switch to its CPU, a tag names the outer port. Broadcom's and Marvell's
 * short ones have no type of their own, and lie after the addresses or before them. */
static uint16_t read_switch_tagged(struct reader *bytes)
{
    reader_skip(bytes, MAC_PAIR_SIZE + 4);
    return link_read_type(bytes);
}

static uint16_t read_long_switch_tagged(struct reader *bytes)
{
    reader_skip(bytes, MAC_PAIR_SIZE + 2);
    return read_long_tag(bytes);
}

static uint16_t read_llc(struct reader *bytes)
{
    const uint16_t access_points = reader_u16(bytes);
    reader_skip(bytes, 1);
    if (access_points == 0x0606)
        return ETHER_IPV4;
    reader_skip(bytes, 3); /* SNAP's organisation code */
    return access_points == 0xaaaa ? reader_u16(bytes) : ETHER_NONE;
}

/* Whether an untagged Ethernet frame with an IP packet in it starts here. */
static bool starts_ip_frame(struct reader bytes)
{
    const uint16_t type = read_ethernet(&bytes);
    return type == read_raw(&bytes);
}

/* Labels do not say what they carry, so the first four bits must (RFC 4928 §3). */
static uint16_t read_mpls(struct reader *bytes)
{
    const uint32_t bottom_of_stack = 0x100;
    while (!(reader_u32(bytes) & bottom_of_stack) && !bytes->failed)
        continue;
    const uint16_t type = read_raw(bytes);
    if (type != ETHER_NONE)
        return type;
    /* A pseudowire's control word (RFC 4448 §4.6) is optional, and MAC addresses may begin as it
     * does. To skip one by mistake in a tagged frame only skips the tag. */
    if (peek(*bytes) >> 4 == 0 && !starts_ip_frame(*bytes))
        reader_skip(bytes, 4);
    return ETHER_ETHERNET;
}

static uint16_t read_ppp(struct reader *bytes)
{
    if (peek(*bytes) == 0xff)
        reader_skip(bytes, 2); /* address and control */
    /* An odd first byte is a compressed protocol field (RFC 1661 §6.5). */
    const uint16_t protocol = peek(*bytes) & 1 ? reader_u8(bytes) : reader_u16(bytes);
    if (protocol == 0x21 || protocol == 0x57)
        return ETHER_ANY_IP;
    return protocol == 0x281 ? ETHER_MPLS : ETHER_NONE;
}

static uint16_t read_pppoe(struct reader *bytes)
{
    reader_skip(bytes, 6);
    return ETHER_PPP;
}

static uint16_t read_cisco_hdlc(struct reader *bytes)
{
    reader_skip(bytes, 2);
    return reader_u16(bytes);
}

static uint16_t read_serial(struct reader *bytes)
{
    const uint8_t address = peek(*bytes);
    return address == 0x0f || address == 0x8f ? read_cisco_hdlc(bytes) : ETHER_PPP;
}

/* The address family's number and byte order vary with the system; IP's version field does not. */
static uint16_t read_loopback(struct reader *bytes)
{
    reader_skip(bytes, 4);
    return ETHER_ANY_IP;
}

static uint16_t read_ipsec_interface(struct reader *bytes)
{
    reader_skip(bytes, 12);
    return ETHER_ANY_IP;
}

/* Solaris's loopback and zones. */
static uint16_t read_ipnet(struct reader *bytes)
{
    reader_skip(bytes, 24);
    return ETHER_ANY_IP;
}

static uint16_t read_pflog(struct reader *bytes)
{
    link_skip_to(bytes, (reader_u8(bytes) + 3U) & ~3U);
    return ETHER_ANY_IP;
}

/* Linux's own protocol numbers lie below the Ethernet types. */
static uint16_t cooked_type(uint16_t protocol)
{
    return protocol >= FIRST_ETHER_TYPE || protocol == ETHER_LLC ? protocol : ETHER_NONE;
}

static uint16_t read_sll(struct reader *bytes)
{
    reader_skip(bytes, 14);
    return cooked_type(reader_u16(bytes));
}

static uint16_t read_sll2(struct reader *bytes)
{
    const uint16_t protocol = reader_u16(bytes);
    reader_skip(bytes, 18);
    return cooked_type(protocol);
}

static uint16_t read_nflog(struct reader *bytes)
{
    const uint16_t payload = 9;
    reader_skip(bytes, 4);
    while (!bytes->failed) {
        uint16_t size = reader_u16le(bytes);
        uint16_t type = reader_u16le(bytes);
        /* Attributes are in the byte order of their host, and all types are small. */
        if ((type & 0x3f) == 0) {
            size = __builtin_bswap16(size);
            type = __builtin_bswap16(type);
        }
        if (type == payload)
            return ETHER_ANY_IP;
        if (size < 4)
            break;
        reader_skip(bytes, (size - 1U) & ~3U);
    }
    return ETHER_NONE;
}

static uint16_t read_fddi(struct reader *bytes)
{
    reader_skip(bytes, 1 + MAC_PAIR_SIZE);
    return ETHER_LLC;
}

/* For headers that name another link type, whose header starts at `offset`. */
static uint16_t read_inner_link(struct reader *bytes, uint32_t link_type, size_t offset)
{
    header_reader *read = link_reader(link_type);
    /* Only at the start of a packet, which rules out endless nesting. */
    if (read == NULL || bytes->offset > 12)
        return ETHER_NONE;
    link_skip_to(bytes, offset);
    return bytes->failed ? ETHER_NONE : read(bytes);
}

static uint16_t read_ppi(struct reader *bytes)
{
    reader_skip(bytes, 2);
    const uint16_t size = reader_u16le(bytes);
    return read_inner_link(bytes, reader_u32le(bytes), size);
}

static uint16_t read_pktap(struct reader *bytes)
{
    const uint32_t size = reader_u32le(bytes);
    reader_skip(bytes, 4);
    return read_inner_link(bytes, reader_u32le(bytes), size);
}

/* By LINKTYPE_ number. */
static const struct header_kind links[] = {
    {LINK_ETHERNET, read_ethernet},
    {LINK_SLL, read_sll},
    {LINK_SLL2, read_sll2},
    {LINK_RAW, read_raw},
    {0, read_loopback}, /* NULL */
    {9, read_ppp},
    {LINK_FDDI, read_fddi},
    {12, read_raw}, /* RAW, as old files and most live interfaces number it */
    {14, read_raw}, /* the same from OpenBSD */
    {LINK_SERIAL, read_serial},
    {51, read_pppoe},
    {LINK_ATM, read_llc},
    {104, read_cisco_hdlc},
    {LINK_WIFI, wifi_read},
    {108, read_loopback}, /* LOOP */
    {109, read_ipsec_interface},
    {117, read_pflog},
    {119, wifi_read_prism},
    {LINK_RADIOTAP, wifi_read_radiotap},
    {163, wifi_read_avs},
    {192, read_ppi},
    {LINK_IPNET, read_ipnet},
    {228, read_raw}, /* IPV4 */
    {229, read_raw}, /* IPV6 */
};

/* Likewise: see link_is_opaque. */
static const struct header_kind opaque_links[] = {
    {239, read_nflog},
    {258, read_pktap},
    {149, read_pktap},              /* USER2, which macOS takes for PKTAP */
    {281, read_switch_tagged},      /* Broadcom */
    {282, read_switch_tagged},      /* Broadcom, before the addresses */
    {284, read_switch_tagged},      /* Marvell's DSA */
    {285, read_long_switch_tagged}, /* Marvell's EDSA */
    {LINK_EXPORTED_PDU, exported_pdu_read_link},
    {LINK_ERF, erf_read_link},
    {175, erf_read_link}, /* ERF_ETH */
    {176, erf_read_link}, /* ERF_POS */
    {178, juniper_read_ethernet},
    {167, juniper_read_ethernet}, /* PPPoE */
    {179, juniper_read_serial},   /* PPP */
    {181, juniper_read_serial},   /* Cisco's HDLC */
    {130, juniper_read_other},    /* MLPPP */
    {131, juniper_read_other},    /* MLFR */
    {132, juniper_read_other},    /* encryption services */
    {133, juniper_read_other},    /* GGSN */
    {134, juniper_read_other},    /* MFR */
    {135, juniper_read_other},    /* ATM2 */
    {136, juniper_read_other},    /* services */
    {137, juniper_read_other},    /* ATM1 */
    {164, juniper_read_other},    /* monitor */
    {168, juniper_read_other},    /* PPPoE over ATM */
    {180, juniper_read_other},    /* Frame Relay */
    {183, juniper_read_other},    /* voice */
    {194, juniper_read_other},    /* integrated services */
    {200, juniper_read_other},    /* secure tunnel */
    {232, juniper_read_other},    /* virtual server */
    {233, juniper_read_other},    /* SRX end-to-end debugging */
};

/* By Ethernet type. */
static const struct header_kind shims[] = {
    {0x8100, link_read_vlan},
    {0x88a8, link_read_vlan},
    {0x9100, link_read_vlan},
    {ETHER_ANY_IP, read_raw},
    {ETHER_ETHERNET, read_ethernet},
    {ETHER_LLC, read_llc},
    {ETHER_MPLS, read_mpls},
    {0x8848, read_mpls},
    {0x8864, read_pppoe},
    {ETHER_PPP, read_ppp},
    {0x8926, read_vn_tag},
    {0x88e7, read_backbone_tag},
    {0x8903, read_fabricpath},
    {0x8988, read_long_tag},
    {0x8909, read_long_tag},
    {0xdada, read_long_tag},
    {0xdadb, link_read_vlan}, /* Linux's own switch tag */
    {0x8874, read_vn_tag},    /* Broadcom's old switch tag, which is as long */
    {0x8899, read_realtek_tag},
};

header_reader *header_find(const struct header_kind *kinds, size_t count, uint32_t number)
{
    for (size_t i = 0; i < count; i++) {
        if (kinds[i].number == number)
            return kinds[i].read;
    }
    return NULL;
}

header_reader *link_reader(uint32_t link_type)
{
    header_reader *read = header_find(links, COUNT_OF(links), link_type);
    return read != NULL ? read : header_find(opaque_links, COUNT_OF(opaque_links), link_type);
}

bool link_is_opaque(uint32_t link_type)
{
    return header_find(opaque_links, COUNT_OF(opaque_links), link_type) != NULL;
}

bool link_refuse(uint32_t link_type, struct error *error)
{
    const char *name = pcap_datalink_val_to_name((int)link_type);
    return error_set(error, "link type %" PRIu32 " (%s) is not supported", link_type,
                     name != NULL ? name : "unnamed");
}

uint16_t link_skip_to_ip(struct reader *bytes, uint16_t type)
{
    while (!bytes->failed) {
        header_reader *read = link_is_ip(type) ? NULL : header_find(shims, COUNT_OF(shims), type);
        if (read == NULL)
            return type;
        type = read(bytes);
    }
    return ETHER_NONE;
}
