#include "capture/net/erf.h"

#include "base/util.h"

enum {
    MORE_HEADERS = 0x80,
    EXTENSION_SIZE = 8,
};

struct record_type {
    uint16_t link_type; /* of what follows the subheader; 0 for a type that is not read */
    uint8_t subheader_size;
    bool counts_losses; /* the others keep a colour or a hash in that field */
};

static const struct record_type types[] = {
    [1] = {LINK_SERIAL, 0, true},   /* packet over SONET */
    [2] = {LINK_ETHERNET, 2, true}, /* Ethernet */
    [4] = {LINK_ATM, 4, true},      /* AAL5 */
    [5] = {LINK_SERIAL, 4, true},   /* multichannel HDLC */
    [9] = {LINK_ATM, 8, true},      /* multichannel AAL5 */
    [10] = {LINK_SERIAL, 0, false},   [11] = {LINK_ETHERNET, 2, false},
    [15] = {LINK_SERIAL, 0, false},   [16] = {LINK_ETHERNET, 2, false},
    [17] = {LINK_SERIAL, 4, false},   [19] = {LINK_SERIAL, 0, false},
    [20] = {LINK_ETHERNET, 2, false}, [22] = {LINK_RAW, 0, true}, /* IPv4 */
    [23] = {LINK_RAW, 0, true},                                   /* IPv6 */
};

static struct record_type type_of(uint8_t type)
{
    return type < COUNT_OF(types) ? types[type] : (struct record_type){0};
}

bool erf_type_is_read(uint8_t type)
{
    return type_of(type).link_type != 0;
}

struct erf_header erf_read_header(struct reader *bytes)
{
    struct erf_header header;
    /* The time alone is little-endian: seconds, with 32 bits of fraction, here rounded. */
    const uint64_t fraction = reader_u32le(bytes);
    const uint64_t nanoseconds = (fraction * (uint64_t)SECOND + (UINT64_C(1) << 31)) >> 32;
    header.time = timestamp_make(reader_u32le(bytes), (int64_t)nanoseconds);
    const uint8_t type = reader_u8(bytes);
    header.type = type & (MORE_HEADERS - 1);
    header.has_extension = type & MORE_HEADERS;
    header.flags = reader_u8(bytes);
    header.size = reader_u16(bytes);
    const uint16_t lost = reader_u16(bytes);
    header.lost = type_of(header.type).counts_losses ? lost : 0;
    header.wire_size = reader_u16(bytes);
    return header;
}

uint16_t erf_read_link(struct reader *bytes)
{
    const struct erf_header header = erf_read_header(bytes);
    for (bool more = header.has_extension; more;) {
        more = reader_u8(bytes) & MORE_HEADERS;
        reader_skip(bytes, EXTENSION_SIZE - 1);
    }
    const struct record_type type = type_of(header.type);
    reader_skip(bytes, type.subheader_size);
    return type.link_type != 0 ? link_reader(type.link_type)(bytes) : ETHER_NONE;
}
