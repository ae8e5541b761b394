#include "capture/write/synthesis.h"

#include "base/text.h"
#include "base/util.h"
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/net/probe.h"
#include "capture/stream/tcp.h"

enum {
    HOP_LIMIT = 64,
    IPV4_CHECKSUM_OFFSET = 10,
    MAX_UDP_PAYLOAD = 65507,
    MAX_SEGMENT_SIZE = 32768,
};

struct maker {
    const struct event *event;
    uint8_t protocol;
    packet_handler *handler;
    void *context;
};

static uint32_t sum_words(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += (uint32_t)bytes[i] << (i % 2 == 0 ? 8 : 0);
    return sum;
}

/* RFC 1071. Zero would mean "none" in UDP, so that becomes its other form. */
static void set_checksum(struct text *out, size_t offset, uint32_t sum)
{
    const uint32_t checksum = 0xffff - sum % 0xffff;
    out->data[offset] = (char)(checksum >> 8);
    out->data[offset + 1] = (char)checksum;
}

static void put_ip_header(struct text *out, const struct maker *maker, size_t payload_size)
{
    const struct flow *flow = &maker->event->flow;
    if (flow->source.family == ADDRESS_V6) {
        text_wire_u32(out, 0x60000000);
        text_wire_u32(out, (uint32_t)payload_size << 16 | maker->protocol * 0x100U | HOP_LIMIT);
        text_append(out, flow->source.bytes, 16);
        text_append(out, flow->destination.bytes, 16);
        return;
    }
    text_wire_u32(out, 0x45000000U | (uint32_t)(payload_size + 20));
    text_wire_u32(out, 0);
    text_wire_u32(out, (uint32_t)HOP_LIMIT << 24 | (uint32_t)maker->protocol << 16);
    text_append(out, flow->source.bytes, 4);
    text_append(out, flow->destination.bytes, 4);
    set_checksum(out, IPV4_CHECKSUM_OFFSET, sum_words(out->data, out->size));
}

/* Sends `transport`, a UDP or TCP header and the captured part of its data, and frees it. */
static void send_packet(const struct maker *maker, struct text *transport, size_t missing,
                        bool last)
{
    const struct flow *flow = &maker->event->flow;
    const size_t size = transport->size + missing;
    const uint32_t pseudo_header = sum_words(flow->source.bytes, 16) +
                                   sum_words(flow->destination.bytes, 16) + maker->protocol +
                                   (uint32_t)size;
    set_checksum(transport, maker->protocol == PROTOCOL_UDP ? 6 : 16,
                 pseudo_header + sum_words(transport->data, transport->size));
    struct text bytes = {0};
    put_ip_header(&bytes, maker, size);
    text_append(&bytes, transport->data, transport->size);
    const struct packet packet = {.time = maker->event->time,
                                  .link_type = LINK_RAW,
                                  .size = (uint32_t)bytes.size,
                                  .wire_size = (uint32_t)(bytes.size + missing),
                                  .data = (const uint8_t *)bytes.data};
    maker->handler(maker->context, &packet, last);
    text_free(&bytes);
    text_free(transport);
}

static struct text begin_transport(const struct flow *flow)
{
    struct text out = {0};
    text_wire_u16(&out, flow->source_port);
    text_wire_u16(&out, flow->destination_port);
    return out;
}

static struct text tcp_header(const struct flow *flow, uint32_t sequence, uint8_t flags)
{
    struct text out = begin_transport(flow);
    text_wire_u32(&out, sequence);
    text_wire_u32(&out, flags & TCP_ACK ? 1 : 0);
    text_wire_u32(&out, 0x5000ffffU | (uint32_t)flags << 16);
    text_wire_u32(&out, 0);
    return out;
}

static void send_connection(const struct maker *maker, size_t wire_size, uint32_t *sequence)
{
    const struct event *event = maker->event;
    const uint8_t syn = event->flow.source_port == PORT_DNS ? TCP_SYN | TCP_ACK : TCP_SYN;
    struct text segment = tcp_header(&event->flow, (*sequence)++, syn);
    send_packet(maker, &segment, 0, false);

    struct text stream = {0};
    text_wire_u16(&stream, (uint16_t)wire_size);
    text_append(&stream, event->data, event->size);
    const size_t total = wire_size + 2;
    for (size_t at = 0; at < total; at += MAX_SEGMENT_SIZE) {
        const size_t end = MIN_OF(at + MAX_SEGMENT_SIZE, total);
        const size_t captured = MIN_OF(end, stream.size) - MIN_OF(at, stream.size);
        segment = tcp_header(&event->flow, *sequence + (uint32_t)at, TCP_PSH | TCP_ACK);
        text_append(&segment, stream.data + MIN_OF(at, stream.size), captured);
        send_packet(maker, &segment, end - at - captured, end == total);
    }
    *sequence += (uint32_t)total;
    text_free(&stream);
}

/* On port 853 or 443, or on whichever a log gives, no reader would look for plain DNS. */
static struct event on_dns_port(struct event event)
{
    struct flow *flow = &event.flow;
    const bool response = probe_is_response(reader_over(event.data, event.size));
    *(response ? &flow->source_port : &flow->destination_port) = PORT_DNS;
    return event;
}

/* A proxy's client, or an address in a log, need not be of the other end's family. */
static void match_family(struct address *address, const struct address *other)
{
    if (other->family != ADDRESS_V6 || address->family == ADDRESS_V6)
        return;
    struct address mapped = {.family = ADDRESS_V6};
    if (address_is_known(address)) {
        mapped.bytes[10] = mapped.bytes[11] = 0xff; /* RFC 4291 §2.5.5.2 */
        memcpy(mapped.bytes + 12, address->bytes, 4);
    }
    *address = mapped;
}

void synthesis_run(const struct event *original, uint32_t *sequence, packet_handler *handler,
                   void *context)
{
    struct event shown = original->origin == ORIGIN_PACKETS ? *original : on_dns_port(*original);
    match_family(&shown.flow.source, &shown.flow.destination);
    match_family(&shown.flow.destination, &shown.flow.source);
    const struct event *event = &shown;
    const size_t wire_size = MAX_OF(event->wire_size, event->size);
    if (transport_is_stream(event->flow.transport) || wire_size > MAX_UDP_PAYLOAD) {
        send_connection(&(struct maker){event, PROTOCOL_TCP, handler, context}, wire_size,
                        sequence);
        return;
    }
    struct text datagram = begin_transport(&event->flow);
    text_wire_u32(&datagram, (uint32_t)(wire_size + 8) << 16);
    text_append(&datagram, event->data, event->size);
    send_packet(&(struct maker){event, PROTOCOL_UDP, handler, context}, &datagram,
                wire_size - event->size, true);
}
