#include "capture/net/ip.h"

#include <endian.h>
#include <string.h>

#include "capture/net/link.h"

enum {
    IPV4_HEADER_SIZE = 20,
    IPV6_HEADER_SIZE = 40,
    PROTOCOL_HOP_BY_HOP = 0,
    PROTOCOL_ROUTING = 43,
    PROTOCOL_FRAGMENT = 44,
    PROTOCOL_AUTHENTICATION = 51,
    PROTOCOL_DESTINATION_OPTIONS = 60,
};

/* Written in one piece, so that a copy need not wait for several small stores. */
static void read_address_v4(struct reader *header, struct address *address)
{
    typedef uint32_t words __attribute__((vector_size(sizeof address->bytes)));
    const words bytes = {htobe32(reader_u32(header))};
    memcpy(address->bytes, &bytes, sizeof bytes);
    address->family = ADDRESS_V4;
}

static void read_address_v6(struct reader *header, struct address *address)
{
    const uint8_t *bytes = reader_bytes(header, sizeof address->bytes);
    *address = (struct address){.family = ADDRESS_V6};
    if (bytes != NULL)
        memcpy(address->bytes, bytes, sizeof address->bytes);
}

bool ip_read_v4(struct ip_packet *packet)
{
    struct reader header = reader_slice(&packet->payload.bytes, IPV4_HEADER_SIZE);
    if (header.failed)
        return false;
    const uint16_t first = reader_u16(&header);
    const size_t header_size = (size_t)(first >> 8 & 0xf) * 4;
    const uint16_t total_size = reader_u16(&header);
    if (first >> 12 != 4 || header_size < IPV4_HEADER_SIZE)
        return false;
    packet->fragment_id = reader_u16(&header);
    const uint16_t fragment = reader_u16(&header);
    packet->more_fragments = fragment & 0x2000;
    packet->fragment_offset = (uint16_t)(fragment << 3);
    packet->protocol = (uint8_t)reader_u16(&header);
    reader_skip(&header, 2);
    read_address_v4(&header, &packet->source);
    read_address_v4(&header, &packet->destination);
    if (!reader_skip(&packet->payload.bytes, header_size - IPV4_HEADER_SIZE))
        return false;
    /* Segmentation offload leaves the length at zero. */
    if (total_size >= header_size)
        payload_limit(&packet->payload, total_size - header_size);
    else if (total_size != 0)
        return false;
    return packet->protocol != PROTOCOL_AUTHENTICATION || ip_skip_extensions(packet);
}

bool ip_read_v6(struct ip_packet *packet)
{
    struct reader header = reader_slice(&packet->payload.bytes, IPV6_HEADER_SIZE);
    if (reader_u32(&header) >> 28 != 6)
        return false;
    const uint16_t payload_size = reader_u16(&header);
    packet->protocol = (uint8_t)(reader_u16(&header) >> 8);
    packet->more_fragments = false;
    packet->fragment_offset = 0;
    read_address_v6(&header, &packet->source);
    read_address_v6(&header, &packet->destination);
    /* Offload and jumbograms leave the length at zero. */
    if (payload_size != 0)
        payload_limit(&packet->payload, payload_size);
    return ip_skip_extensions(packet);
}

bool ip_read(struct ip_packet *packet, uint16_t type)
{
    return type == ETHER_IPV4 ? ip_read_v4(packet) : type == ETHER_IPV6 && ip_read_v6(packet);
}

static bool is_extension(const struct ip_packet *packet)
{
    const uint8_t kind = packet->protocol;
    if (packet->source.family == ADDRESS_V4)
        return kind == PROTOCOL_AUTHENTICATION;
    return kind == PROTOCOL_HOP_BY_HOP || kind == PROTOCOL_ROUTING || kind == PROTOCOL_FRAGMENT ||
           kind == PROTOCOL_AUTHENTICATION || kind == PROTOCOL_DESTINATION_OPTIONS;
}

bool ip_skip_extensions(struct ip_packet *packet)
{
    struct reader *bytes = &packet->payload.bytes;
    while (!bytes->failed && !ip_is_fragment(packet) && is_extension(packet)) {
        const uint8_t kind = packet->protocol;
        packet->protocol = reader_u8(bytes);
        const size_t length = reader_u8(bytes);
        if (kind == PROTOCOL_FRAGMENT) {
            const uint16_t fragment = reader_u16(bytes);
            packet->more_fragments = fragment & 1;
            packet->fragment_offset = fragment & 0xfff8;
            packet->fragment_id = reader_u32(bytes);
        } else {
            reader_skip(bytes, 6 + length * (kind == PROTOCOL_AUTHENTICATION ? 4 : 8));
        }
    }
    return !bytes->failed;
}
