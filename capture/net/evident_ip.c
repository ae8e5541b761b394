#include "capture/net/evident_ip.h"

#include "capture/net/ip.h"

enum {
    IPV4_HEADER_SIZE = 20,
    IPV6_HEADER_SIZE = 40,
    FCS_SIZE = 4,
    MIC_SIZE = 8,                    /* of a decrypted Wi-Fi frame */
    MAX_PADDED_SIZE = 46 + FCS_SIZE, /* the payload of Ethernet's shortest frame */
};

static bool spans(size_t size, size_t left)
{
    return size <= left && (left - size <= MIC_SIZE + FCS_SIZE || left <= MAX_PADDED_SIZE);
}

/* RFC 1071. */
static bool has_right_checksum(struct reader header)
{
    uint32_t sum = 0;
    while (reader_left(&header) > 0)
        sum += reader_u16(&header);
    return sum != 0 && sum % 0xffff == 0;
}

/* The checksum covers a packet that the snap length cut, and the length one whose checksum was left
 * to the network card. */
static bool is_evident_v4(struct reader bytes)
{
    struct reader fields = bytes;
    const size_t left = reader_left(&bytes);
    const size_t header_size = (size_t)(reader_u16(&fields) >> 8 & 0xf) * 4;
    const size_t size = reader_u16(&fields);
    const bool has_reserved_flag = reader_u32(&fields) & 0x8000;
    const uint8_t protocol = (uint8_t)reader_u16(&fields);
    if (header_size < IPV4_HEADER_SIZE || size < header_size || has_reserved_flag)
        return false;
    return has_right_checksum(reader_slice(&bytes, header_size)) ||
           (spans(size, left) && (protocol == PROTOCOL_UDP || protocol == PROTOCOL_TCP));
}

static bool is_evident_v6(struct reader bytes)
{
    const size_t left = reader_left(&bytes);
    reader_skip(&bytes, 4);
    const size_t size = reader_u16(&bytes);
    return size > 0 && spans(IPV6_HEADER_SIZE + size, left);
}

bool ip_is_evident(struct reader bytes)
{
    struct reader first = bytes;
    const int version = reader_u8(&first) >> 4;
    return version == 4 ? is_evident_v4(bytes) : version == 6 && is_evident_v6(bytes);
}

bool ip_is_evident_after(struct reader *bytes, header_reader *read_header)
{
    struct reader rest = *bytes;
    if (!link_is_ip(link_skip_to_ip(&rest, read_header(&rest))) || !ip_is_evident(rest))
        return false;
    *bytes = rest;
    return true;
}

uint16_t ip_search(struct reader *bytes, size_t reach)
{
    for (size_t i = 0; i <= reach && !bytes->failed; i++, reader_skip(bytes, 1)) {
        if (ip_is_evident(*bytes))
            return ETHER_ANY_IP;
    }
    return ETHER_NONE;
}
