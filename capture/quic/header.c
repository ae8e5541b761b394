#include "capture/quic/header.h"

#include <string.h>

#include "capture/quic/varint.h"

static const struct quic_version versions[] = {
    /* RFC 9001 §5.2 */
    {"quic ",
     1,
     {0x38, 0x76, 0x2c, 0xf7, 0xf5, 0x59, 0x34, 0xb3, 0x4d, 0x17,
      0x9a, 0xe6, 0xa4, 0xc8, 0x0c, 0xad, 0xcc, 0xbb, 0x7f, 0x0a},
     {QUIC_INITIAL, QUIC_0RTT, QUIC_HANDSHAKE, QUIC_RETRY}},
    /* RFC 9369 §3 */
    {"quicv2 ",
     0x6b3343cf,
     {0x0d, 0xed, 0xe3, 0xde, 0xf7, 0x00, 0xa6, 0xdb, 0x81, 0x93,
      0x81, 0xbe, 0x6e, 0x26, 0x9d, 0xcb, 0xf9, 0xbd, 0x2e, 0xd9},
     {QUIC_RETRY, QUIC_INITIAL, QUIC_0RTT, QUIC_HANDSHAKE}},
    /* The draft of version 2, as ngtcp2 0.12 speaks it. */
    {"quicv2 ",
     0x709a50c4,
     {0xa7, 0x07, 0xc2, 0x03, 0xa5, 0x9b, 0x47, 0x18, 0x4a, 0x1d,
      0x62, 0xca, 0x57, 0x04, 0x06, 0xea, 0x7a, 0xe3, 0xe5, 0xd3},
     {QUIC_RETRY, QUIC_INITIAL, QUIC_0RTT, QUIC_HANDSHAKE}},
    /* Draft 29, which the first DoQ clients and servers spoke. */
    {"quic ",
     0xff00001d,
     {0xaf, 0xbf, 0xec, 0x28, 0x99, 0x93, 0xd2, 0x4c, 0x9e, 0x97,
      0x86, 0xf1, 0x9c, 0x61, 0x11, 0xe0, 0x43, 0x90, 0xa8, 0x99},
     {QUIC_INITIAL, QUIC_0RTT, QUIC_HANDSHAKE, QUIC_RETRY}},
};

const struct quic_version *quic_version_find(uint32_t number)
{
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        if (versions[i].number == number)
            return &versions[i];
    }
    return NULL;
}

struct quic_id quic_id_read(struct reader *reader, size_t size)
{
    struct quic_id id = {0};
    reader->failed |= size > MAX_QUIC_ID_SIZE;
    const uint8_t *bytes = reader_bytes(reader, size);
    if (bytes != NULL) {
        id.size = (uint8_t)size;
        memcpy(id.bytes, bytes, size);
    }
    return id;
}

bool quic_id_equal(const struct quic_id *a, const struct quic_id *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* `header` begins with the packet. Returns the packet's size, or 0 if it is none. */
static uint64_t read_long_header(struct reader header, struct quic_packet *packet)
{
    const uint8_t first = reader_u8(&header);
    packet->version = quic_version_find(reader_u32(&header));
    if (packet->version == NULL)
        return 0;
    packet->type = packet->version->types[first >> 4 & 3];
    packet->destination = quic_id_read(&header, reader_u8(&header));
    packet->source = quic_id_read(&header, reader_u8(&header));
    if (packet->type == QUIC_INITIAL)
        varint_read_bytes(&header); /* the token */
    const uint64_t length =
        packet->type == QUIC_RETRY ? reader_left(&header) : varint_read(&header);
    packet->number_offset = header.offset;
    return header.failed ? 0 : header.offset + length;
}

/* A sender may fill a datagram up with zeros after its last packet. */
static bool is_filler(struct reader rest)
{
    static const uint8_t zeros[MIN_QUIC_PACKET_SIZE];
    const uint8_t *bytes = reader_bytes(&rest, sizeof zeros);
    return bytes != NULL && memcmp(bytes, zeros, sizeof zeros) == 0;
}

/* The "fixed" bit is not checked, since peers may agree to vary it (RFC 9287). */
bool quic_packet_read(struct reader *datagram, struct quic_packet *packet)
{
    const size_t left = reader_left(datagram);
    if (left < MIN_QUIC_PACKET_SIZE || is_filler(*datagram))
        return false;
    struct reader ahead = *datagram;
    const struct reader rest = reader_slice(&ahead, left);
    struct reader first = rest;
    *packet = (struct quic_packet){.type = QUIC_1RTT};
    const uint64_t size =
        reader_u8(&first) & QUIC_LONG_HEADER ? read_long_header(rest, packet) : left;
    packet->is_cut = size > left;
    packet->bytes = reader_slice(datagram, (size_t)MIN_OF(size, left));
    return size > 0;
}
