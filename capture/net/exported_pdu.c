#include "capture/net/exported_pdu.h"

#include <string.h>

#include "base/util.h"
#include "capture/stream/dns_framing.h"
#include "capture/stream/held_bytes.h"

enum tag {
    TAG_END = 0,
    TAG_PROTOCOL = 12,
    TAG_TABLE = 14, /* in which a port chooses the protocol */
    TAG_SOURCE_V4 = 20,
    TAG_DESTINATION_V4,
    TAG_SOURCE_V6,
    TAG_DESTINATION_V6,
    TAG_PORT_TYPE,
    TAG_SOURCE_PORT,
    TAG_DESTINATION_PORT,
    TAG_LIMIT,
};

enum {
    PORT_TYPE_TCP = 2,
};

/* The value of each tag, which is empty if the tag is not there. */
struct tags {
    struct reader values[TAG_LIMIT];
};

static struct tags read_tags(struct reader *bytes)
{
    struct tags tags = {0};
    for (uint16_t tag = 1; tag != TAG_END;) {
        tag = reader_u16(bytes);
        const struct reader value = reader_slice(bytes, reader_u16(bytes));
        if (tag < TAG_LIMIT)
            tags.values[tag] = value;
    }
    return tags;
}

/* Names are padded with zeros. */
static bool is_named(struct reader value, const char *name)
{
    const uint8_t *start = reader_bytes(&value, strlen(name));
    return start != NULL && memcmp(start, name, strlen(name)) == 0 && reader_u8(&value) == 0;
}

uint16_t exported_pdu_read_link(struct reader *bytes)
{
    const struct reader protocol = read_tags(bytes).values[TAG_PROTOCOL];
    if (is_named(protocol, "ip") || is_named(protocol, "ipv6") || is_named(protocol, "raw_ip"))
        return ETHER_ANY_IP;
    const bool is_ethernet = is_named(protocol, "eth_withoutfcs") ||
                             is_named(protocol, "eth_withfcs") ||
                             is_named(protocol, "eth_maybefcs") || is_named(protocol, "eth");
    return is_ethernet ? ETHER_ETHERNET : ETHER_NONE;
}

static struct address address_of(struct reader v4, struct reader v6)
{
    const bool is_v6 = v6.size > 0;
    const size_t size = is_v6 ? 16 : 4;
    struct address address = {.family = is_v6 ? ADDRESS_V6 : ADDRESS_V4};
    const uint8_t *bytes = reader_bytes(is_v6 ? &v6 : &v4, size);
    if (bytes != NULL)
        memcpy(address.bytes, bytes, size);
    return address;
}

bool exported_pdu_read(struct reader bytes, struct exported_pdu *pdu)
{
    struct tags tags = read_tags(&bytes);
    struct reader *values = tags.values;
    const bool by_tcp_port = is_named(values[TAG_TABLE], "tcp.port");
    const bool over_tcp = by_tcp_port || reader_u32(&values[TAG_PORT_TYPE]) == PORT_TYPE_TCP;
    *pdu = (struct exported_pdu){
        .flow = {address_of(values[TAG_SOURCE_V4], values[TAG_SOURCE_V6]),
                 address_of(values[TAG_DESTINATION_V4], values[TAG_DESTINATION_V6]),
                 (uint16_t)reader_u32(&values[TAG_SOURCE_PORT]),
                 (uint16_t)reader_u32(&values[TAG_DESTINATION_PORT]),
                 .transport = over_tcp ? TRANSPORT_TCP : TRANSPORT_UDP},
        .is_dns = is_named(values[TAG_PROTOCOL], "dns"),
        .payload = reader_slice(&bytes, reader_left(&bytes)),
    };
    /* Wireshark has decrypted it. */
    if (pdu->is_dns && over_tcp && flow_has_port(&pdu->flow, PORT_DOT))
        pdu->flow.transport = TRANSPORT_DOT;
    return !bytes.failed && (pdu->is_dns || by_tcp_port || is_named(values[TAG_TABLE], "udp.port"));
}

struct event exported_pdu_first_message(const struct exported_pdu *pdu)
{
    struct reader bytes = pdu->payload;
    const size_t limit = transport_is_stream(pdu->flow.transport) ? reader_u16(&bytes) : UINT16_MAX;
    const uint32_t size = (uint32_t)MIN_OF(limit, reader_left(&bytes));
    return (struct event){
        .flow = pdu->flow, .size = size, .wire_size = size, .data = reader_bytes(&bytes, size)};
}

void exported_pdu_emit(const struct exported_pdu *pdu, struct outlet *outlet,
                       const struct arrival *arrival)
{
    if (!transport_is_stream(pdu->flow.transport)) {
        struct event event = exported_pdu_first_message(pdu);
        outlet_emit(outlet, &event, arrival);
        return;
    }
    const struct delivery delivery = {&dns_framing, NULL, outlet, &pdu->flow, arrival};
    struct held_bytes *rest = NULL;
    held_bytes_feed(&rest, pdu->payload, arrival->frames, &delivery);
    outlet->counts.lost_bytes += held_bytes_size(rest);
    held_bytes_drop(&rest);
}
