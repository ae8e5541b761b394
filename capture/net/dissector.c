#include "capture/net/dissector.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/net/exported_pdu.h"
#include "capture/net/fragments.h"
#include "capture/net/icmp.h"
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/net/outlet.h"
#include "capture/net/proxy.h"
#include "capture/net/tunnel.h"
#include "capture/net/unread.h"
#include "capture/quic/quic.h"
#include "capture/stream/tcp.h"
#include "capture/tls/cipher.h"

enum {
    PORT_COUNT = 1 << 16,
    UDP_HEADER_SIZE = 8,
};

struct dissector {
    struct outlet outlet;
    struct fragments fragments;
    struct connections connections;
    struct quic *quic; /* NULL until QUIC is tried */
    timestamp last_expiry;
    uint32_t link_type; /* of the last packet */
    header_reader *read_link;
    unsigned depth; /* of tunnels, around the fragment that is being added */
    uint8_t dns_ports[PORT_COUNT / 8];
    struct unread unread;
};

/* One packet or datagram on its way through the layers. */
struct walk {
    struct dissector *dissector;
    const struct arrival *arrival;
    enum datagram_fate fate;
    unsigned depth;
    struct ip_packet ip;
    struct skipped_kind tunnel; /* the innermost, for a packet of its own that carries nothing */
};

static bool is_dns_port(const struct dissector *dissector, uint16_t port)
{
    return dissector->dns_ports[port / 8] >> port % 8 & 1;
}

static bool is_dns_flow(const struct dissector *dissector, const struct flow *flow)
{
    return is_dns_port(dissector, flow->source_port) ||
           is_dns_port(dissector, flow->destination_port);
}

/* Whether TLS or QUIC is to be tried. On a port that the user named, plain DNS is as likely. */
static bool is_encrypted_flow(const struct dissector *dissector, const struct flow *flow)
{
    return !flow_has_port(flow, PORT_DNS) &&
           (flow_has_port(flow, PORT_DOT) || flow_has_port(flow, PORT_HTTPS) ||
            is_dns_flow(dissector, flow)) &&
           secrets_in_use(dissector->outlet.secrets);
}

static void count_other(const struct walk *walk, enum skipped_layer layer, uint16_t number)
{
    unread_count(&walk->dissector->unread, &walk->dissector->outlet.counts,
                 (struct skipped_kind){layer, number, walk->arrival->frames.count});
}

static void count_bad_header(const struct walk *walk)
{
    count_other(walk, SKIPPED_BAD_HEADER, 0);
}

static void count_unread(const struct walk *walk, const struct flow *flow, struct payload payload)
{
    unread_count_flow(&walk->dissector->unread, &walk->dissector->outlet.counts, flow, payload,
                      walk->arrival->frames.count);
}

static void read_flow(struct walk *walk, enum transport transport, struct flow *flow)
{
    flow->source = walk->ip.source;
    flow->destination = walk->ip.destination;
    flow->source_port = reader_u16(&walk->ip.payload.bytes);
    flow->destination_port = reader_u16(&walk->ip.payload.bytes);
    flow->transport = transport;
    flow->stream_id = 0;
    flow->is_one_sided = false;
}

static void report_lost_datagram(const struct walk *walk, struct event *event, size_t lost_bytes)
{
    struct outlet *outlet = &walk->dissector->outlet;
    outlet->counts.lost_datagrams += walk->fate == DATAGRAM_LOST;
    outlet->counts.dropped_datagrams += walk->fate == DATAGRAM_EVICTED;
    outlet->counts.lost_bytes += lost_bytes;
    event->kind = EVENT_LOSS;
    event->loss = LOSS_FRAGMENT;
    outlet_emit(outlet, event, walk->arrival);
}

static void report_udp_message(struct walk *walk, struct event *event)
{
    struct payload *payload = &walk->ip.payload;
    struct proxy_header proxy;
    if (proxy_may_begin(payload->bytes) && proxy_read_header(payload, &proxy))
        proxy_note_client(&walk->dissector->outlet, &event->flow, payload->bytes, &proxy,
                          walk->arrival->time);
    event->kind = EVENT_MESSAGE;
    event->loss = LOSS_NONE;
    event->size = (uint32_t)reader_left(&payload->bytes);
    event->wire_size = (uint32_t)payload_wire_size(payload);
    event->data = reader_bytes(&payload->bytes, event->size);
    if (walk->fate != DATAGRAM_WHOLE)
        report_lost_datagram(walk, event, event->wire_size);
    else if (payload->missing > 0)
        outlet_emit_cut(&walk->dissector->outlet, event, walk->arrival);
    else
        outlet_emit(&walk->dissector->outlet, event, walk->arrival);
}

/* Returns whether the datagram was QUIC. */
static bool read_quic(const struct walk *walk, const struct flow *flow)
{
    struct dissector *dissector = walk->dissector;
    if (!is_encrypted_flow(dissector, flow) || walk->fate != DATAGRAM_WHOLE)
        return false;
    if (dissector->quic == NULL)
        dissector->quic = quic_create(&dissector->outlet);
    return quic_add(dissector->quic, flow, walk->ip.payload, !is_dns_flow(dissector, flow),
                    walk->arrival);
}

static void add_fragment(const struct walk *walk)
{
    walk->dissector->depth = walk->depth;
    if (walk->fate != DATAGRAM_WHOLE ||
        !fragments_add(&walk->dissector->fragments, &walk->ip, walk->arrival))
        count_bad_header(walk);
}

/* Returns the reader of what the datagram holds, if it is of a tunnel. */
static header_reader *read_udp_tunnel(struct walk *walk, const struct flow *flow)
{
    walk->tunnel = (struct skipped_kind){.layer = SKIPPED_UDP_PORT,
                                         MIN_OF(flow->source_port, flow->destination_port)};
    if (flow_has_port(flow, PORT_CAPWAP_DATA) && tunnel_read_capwap(&walk->ip)) {
        if (!ip_is_fragment(&walk->ip))
            return tunnel_for_protocol(walk->ip.protocol);
        add_fragment(walk);
        return NULL;
    }
    header_reader *tunnel = tunnel_for_ports(flow->source_port, flow->destination_port);
    if (tunnel == NULL)
        count_unread(walk, flow, walk->ip.payload);
    return tunnel;
}

/* Returns the reader of the tunnel that the datagram holds, if it does. */
static header_reader *read_udp(struct walk *walk)
{
    struct payload *payload = &walk->ip.payload;
    struct event event; /* not zeroed, for speed: each field is set in its turn */
    read_flow(walk, TRANSPORT_UDP, &event.flow);
    const size_t size = reader_u32(&payload->bytes) >> 16;
    if (payload->bytes.failed) {
        /* Ports that went with a first fragment may be DNS's: little other UDP is fragmented. */
        if (walk->fate != DATAGRAM_WHOLE)
            report_lost_datagram(walk, &(struct event){.flow = event.flow}, payload->missing);
        else
            count_bad_header(walk);
        return NULL;
    }
    /* Offload and jumbograms leave the length at zero. */
    if (size != 0)
        payload_limit(payload, size - MIN_OF(size, UDP_HEADER_SIZE));
    if (read_quic(walk, &event.flow))
        return NULL;
    if (is_dns_flow(walk->dissector, &event.flow) && payload_wire_size(payload) > 0) {
        report_udp_message(walk, &event);
        return NULL;
    }
    return read_udp_tunnel(walk, &event.flow);
}

static void read_tcp(struct walk *walk)
{
    struct flow flow;
    struct segment segment;
    read_flow(walk, TRANSPORT_TCP, &flow);
    /* A segment that lacks a fragment shows as a gap in its stream. */
    if (walk->fate != DATAGRAM_WHOLE || !tcp_read_segment(walk->ip.payload, &segment)) {
        count_bad_header(walk);
        return;
    }
    const bool may_be_plain = is_dns_flow(walk->dissector, &flow);
    if (is_encrypted_flow(walk->dissector, &flow) || may_be_plain) {
        connections_add(&walk->dissector->connections, &flow, may_be_plain, &segment,
                        walk->arrival);
    } else {
        count_unread(walk, &flow, segment.payload);
    }
}

static void report_first_fragment(const struct walk *walk)
{
    if (walk->ip.fragment_offset > 0 || walk->ip.protocol != PROTOCOL_UDP ||
        walk->fate != DATAGRAM_WHOLE)
        return;
    struct walk first = *walk;
    struct event event = {.kind = EVENT_FIRST_FRAGMENT};
    struct reader *bytes = &first.ip.payload.bytes;
    read_flow(&first, TRANSPORT_UDP, &event.flow);
    if (!reader_skip(bytes, 4) || !is_dns_port(walk->dissector, event.flow.source_port))
        return;
    event.size = event.wire_size = (uint32_t)reader_left(bytes);
    event.data = reader_bytes(bytes, event.size);
    outlet_emit(&walk->dissector->outlet, &event, walk->arrival);
}

static void report_icmp_error(const struct walk *walk)
{
    struct walk quoted = *walk;
    struct icmp_error error = {0};
    if (walk->fate != DATAGRAM_WHOLE || !icmp_read_error(&walk->ip, &error, &quoted.ip) ||
        (quoted.ip.protocol != PROTOCOL_UDP && quoted.ip.protocol != PROTOCOL_TCP))
        return;
    struct event event = {.kind = EVENT_ICMP_ERROR,
                          .size = sizeof error,
                          .wire_size = sizeof error,
                          .data = (const uint8_t *)&error};
    struct reader *bytes = &quoted.ip.payload.bytes;
    read_flow(&quoted, quoted.ip.protocol == PROTOCOL_UDP ? TRANSPORT_UDP : TRANSPORT_TCP,
              &event.flow);
    if (bytes->failed || !is_dns_port(walk->dissector, event.flow.destination_port))
        return;
    reader_skip(bytes, 4);
    error.id = reader_u16(bytes);
    error.has_id = !bytes->failed && quoted.ip.protocol == PROTOCOL_UDP;
    outlet_emit(&walk->dissector->outlet, &event, walk->arrival);
}

/* Deals with what an IP packet holds. Returns the reader of its tunnel header, if it has one. */
static header_reader *read_transport(struct walk *walk)
{
    header_reader *tunnel = NULL;
    if (ip_is_fragment(&walk->ip)) {
        report_first_fragment(walk);
        add_fragment(walk);
    } else if (walk->ip.protocol == PROTOCOL_UDP) {
        tunnel = read_udp(walk);
    } else if (walk->ip.protocol == PROTOCOL_TCP) {
        read_tcp(walk);
    } else {
        walk->tunnel = (struct skipped_kind){.layer = SKIPPED_IP_PROTOCOL, walk->ip.protocol};
        tunnel = tunnel_for_protocol(walk->ip.protocol);
        if (walk->ip.protocol == PROTOCOL_ICMP || walk->ip.protocol == PROTOCOL_ICMPV6)
            report_icmp_error(walk);
        if (tunnel == NULL)
            count_other(walk, SKIPPED_IP_PROTOCOL, walk->ip.protocol);
    }
    return tunnel;
}

/* Only a packet's outermost header may be other than its file says. */
static bool repair_label(struct walk *walk, struct payload packet)
{
    struct dissector *dissector = walk->dissector;
    const enum mislabel mislabel = mislabel_repair(&packet.bytes, dissector->link_type);
    if (mislabel == MISLABEL_NONE)
        return false;
    walk->ip.payload = packet;
    if (!ip_read(&walk->ip, link_reader(LINK_RAW)(&packet.bytes)))
        return false;
    dissector->outlet.counts.mislabelled_packets[mislabel]++;
    return true;
}

/* Returns whether the packet was such a PDU. */
static bool read_exported_pdu(const struct walk *walk, struct reader packet)
{
    struct exported_pdu pdu;
    if (walk->dissector->link_type != LINK_EXPORTED_PDU || !exported_pdu_read(packet, &pdu))
        return false;
    if (pdu.is_dns || is_dns_flow(walk->dissector, &pdu.flow))
        exported_pdu_emit(&pdu, &walk->dissector->outlet, walk->arrival);
    else
        count_unread(walk, &pdu.flow, (struct payload){pdu.payload, 0});
    return true;
}

/* `type` is the last that the headers gave. */
static void count_not_ip(const struct walk *walk, uint16_t type, bool is_cut)
{
    if (is_cut || link_is_ip(type))
        count_bad_header(walk);
    else if (type >= FIRST_ETHER_TYPE)
        count_other(walk, SKIPPED_ETHERTYPE, type);
    else if (type == ETHER_ENCRYPTED_WIFI)
        count_other(walk, SKIPPED_ENCRYPTED_WIFI, 0);
    else
        count_other(walk, walk->tunnel.layer, walk->tunnel.number);
}

/* Where no IP packet follows, deals with what does. */
static bool read_ip_after(struct walk *walk, header_reader *read_header, bool is_outermost)
{
    const struct payload packet = walk->ip.payload;
    struct reader *bytes = &walk->ip.payload.bytes;
    const uint16_t type = link_skip_to_ip(bytes, read_header(bytes));
    const bool is_cut = bytes->failed;
    if (ip_read(&walk->ip, type) || (is_outermost && repair_label(walk, packet)))
        return true;
    if (!is_outermost || !read_exported_pdu(walk, packet.bytes))
        count_not_ip(walk, type, is_cut);
    return false;
}

/* Reads a link or tunnel header, if there is one, and all that lies within. */
static void descend(struct walk *walk, header_reader *read_header)
{
    for (; read_header != NULL; read_header = read_transport(walk)) {
        const unsigned depth = walk->depth++;
        if (depth > MAX_TUNNEL_DEPTH) {
            walk->dissector->outlet.counts.too_deep_packets++;
            return;
        }
        if (!read_ip_after(walk, read_header, depth == 0))
            return;
    }
}

static void read_datagram(void *context, struct ip_packet *datagram, const struct arrival *arrival,
                          enum datagram_fate fate)
{
    struct dissector *dissector = context;
    struct walk walk = {dissector, arrival, fate, fate == DATAGRAM_WHOLE ? dissector->depth : 1,
                        .ip = *datagram};
    /* Fragments of a fragment, with no tunnel between, could nest without bound. */
    if (ip_skip_extensions(&walk.ip) && !ip_is_fragment(&walk.ip))
        descend(&walk, read_transport(&walk));
    else
        count_bad_header(&walk);
}

static void add_dns_port(struct dissector *dissector, uint16_t port)
{
    dissector->dns_ports[port / 8] |= (uint8_t)(1U << port % 8);
}

struct dissector *dissector_create(const struct read_options *options, event_handler *handler,
                                   void *context)
{
    struct dissector *dissector = memory_zeroed(1, sizeof *dissector);
    dissector->outlet =
        (struct outlet){.handler = handler, .context = context, .secrets = options->secrets};
    fragments_init(&dissector->fragments, read_datagram, dissector);
    connections_init(&dissector->connections, &dissector->outlet);
    add_dns_port(dissector, PORT_DNS);
    for (size_t i = 0; i < options->port_count; i++)
        add_dns_port(dissector, options->ports[i]);
    return dissector;
}

static void ignore_event(void *context, const struct event *event)
{
    (void)context;
    (void)event;
}

void dissector_destroy(struct dissector *dissector)
{
    if (dissector == NULL)
        return;
    dissector->outlet.handler = ignore_event;
    dissector_finish(dissector);
    decrypter_destroy(dissector->outlet.decrypter);
    proxy_forget_clients(&dissector->outlet);
    unread_free(&dissector->unread);
    free(dissector);
}

/* Most packets are one whole message over UDP. With no other case to allow for, this takes a
 * fraction of the instructions of a walk. */
ALWAYS_INLINE bool read_plain_udp(const struct dissector *dissector, uint16_t type,
                                  struct reader bytes, struct event *event)
{
    struct ip_packet ip;
    ip.payload = (struct payload){reader_over(bytes.data + bytes.offset, reader_left(&bytes)), 0};
    if (!ip_read(&ip, type) || ip.protocol != PROTOCOL_UDP || ip_is_fragment(&ip))
        return false;
    struct reader header = reader_slice(&ip.payload.bytes, UDP_HEADER_SIZE);
    if (header.failed)
        return false;
    event->flow.source_port = reader_u16(&header);
    event->flow.destination_port = reader_u16(&header);
    const size_t size = reader_left(&ip.payload.bytes);
    if (size == 0 || reader_u16(&header) != UDP_HEADER_SIZE + size ||
        proxy_may_begin(ip.payload.bytes) ||
        (!flow_has_port(&event->flow, PORT_DNS) &&
         (!is_dns_flow(dissector, &event->flow) || is_encrypted_flow(dissector, &event->flow))))
        return false;
    event->flow.source = ip.source;
    event->flow.destination = ip.destination;
    event->size = event->wire_size = (uint32_t)size;
    event->data = reader_bytes(&ip.payload.bytes, size);
    return true;
}

static bool is_expiry_due(const struct dissector *dissector, timestamp now)
{
    return llabs(now - dissector->last_expiry) >= SECOND;
}

FLATTEN static bool read_plain(struct dissector *dissector, const struct packet *packet,
                               struct event *event)
{
    if (is_expiry_due(dissector, packet->time) || dissector->link_type != packet->link_type ||
        dissector->read_link == NULL)
        return false;
    struct reader bytes = reader_over(packet->data, packet->size);
    const uint16_t type = dissector->read_link(&bytes);
    if (bytes.failed || !read_plain_udp(dissector, type, bytes, event))
        return false;
    event->kind = EVENT_MESSAGE;
    event->origin = ORIGIN_PACKETS;
    event->loss = LOSS_NONE;
    event->frame = packet->frame;
    event->time = packet->time;
    event->flow.transport = TRANSPORT_UDP;
    event->flow.stream_id = 0;
    event->flow.is_one_sided = false;
    event->parts = NULL;
    event->part_count = 0;
    event->after_gap = false;
    dissector->outlet.counts.packets++;
    return true;
}

bool dissector_read_plain(struct dissector *dissector, const struct packet *packet,
                          struct event *event)
{
    /* Behind a balancer, the outlet puts each client's own address into the event. */
    return dissector->outlet.proxied == NULL && read_plain(dissector, packet, event);
}

NOT_INLINED static void walk_packet(struct dissector *dissector, const struct packet *packet)
{
    const struct arrival arrival = {packet->frame, packet->time, {&packet->frame, 1}, false};
    /* Field by field: an initialiser is measurably slower. */
    struct walk walk;
    walk.dissector = dissector;
    walk.arrival = &arrival;
    walk.fate = DATAGRAM_WHOLE;
    walk.depth = 0;
    walk.tunnel = (struct skipped_kind){.layer = SKIPPED_NOT_IP};
    walk.ip.payload.bytes = reader_over(packet->data, packet->size);
    walk.ip.payload.missing = MAX_OF(packet->wire_size, packet->size) - packet->size;
    descend(&walk, dissector->read_link);
}

void dissector_feed(struct dissector *dissector, const struct packet *packet)
{
    if (is_expiry_due(dissector, packet->time)) {
        dissector->last_expiry = packet->time;
        fragments_expire(&dissector->fragments, packet->time);
        connections_expire(&dissector->connections, packet->time);
        quic_expire(dissector->quic, packet->time);
    }
    if (dissector->read_link == NULL || dissector->link_type != packet->link_type) {
        dissector->link_type = packet->link_type;
        dissector->read_link = link_reader(packet->link_type);
    }
    struct event event;
    if (read_plain(dissector, packet, &event)) {
        dissector->outlet.handler(dissector->outlet.context, &event);
        return;
    }
    dissector->outlet.counts.packets++;
    if (dissector->read_link != NULL)
        walk_packet(dissector, packet);
    else
        dissector->outlet.counts.unknown_link_packets++;
}

void dissector_finish(struct dissector *dissector)
{
    fragments_clear(&dissector->fragments);
    connections_clear(&dissector->connections);
    quic_destroy(dissector->quic);
    dissector->quic = NULL;
}

struct capture_counts dissector_counts(const struct dissector *dissector)
{
    return dissector->outlet.counts;
}
