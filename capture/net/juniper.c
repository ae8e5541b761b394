#include "capture/net/juniper.h"

#include "capture/net/evident_ip.h"

enum {
    MAGIC = 0x4d4743,
    FLAG_NO_LINK = 0x02,
    FLAG_EXTENSIONS = 0x80,
    PROTOCOL_SIZE = 4,
    SEARCH_REACH = 64,
};

/* The line card often strips the link header of what it receives, and a word for the protocol
 * takes its place. Labels may follow that. */
static uint16_t read_juniper(struct reader *bytes, header_reader *read_link)
{
    const uint32_t start = reader_u32(bytes);
    if (start >> 8 != MAGIC)
        return ETHER_NONE;
    if (start & FLAG_EXTENSIONS)
        reader_skip(bytes, reader_u16(bytes));
    if (!(start & FLAG_NO_LINK))
        return read_link(bytes);
    reader_skip(bytes, PROTOCOL_SIZE);
    struct reader labelled = *bytes;
    if (ip_search(&labelled, SEARCH_REACH) != ETHER_NONE)
        *bytes = labelled;
    return ETHER_ANY_IP;
}

/* These have a cookie whose size depends on the card, and then one of several encapsulations. */
static uint16_t search_for_ip(struct reader *bytes)
{
    return ip_search(bytes, SEARCH_REACH);
}

uint16_t juniper_read_ethernet(struct reader *bytes)
{
    return read_juniper(bytes, link_reader(LINK_ETHERNET));
}

uint16_t juniper_read_serial(struct reader *bytes)
{
    return read_juniper(bytes, link_reader(LINK_SERIAL));
}

uint16_t juniper_read_other(struct reader *bytes)
{
    return read_juniper(bytes, search_for_ip);
}
