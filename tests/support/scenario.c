#include "tests/support/scenario.h"

#include "base/address.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    DNS_PORT = 53,
    FIRST_CLIENT_PORT = 20000,
    CLIENT_PORTS = 40000,
    FIRST_ID = 0x8000, /* above the small ids that tests choose */
    IP_TCP = 6,
    IP_UDP = 17,
    HOP_LIMIT = 64,
    TCP_SYN = 0x02,
    TCP_ACK = 0x10,
    SEGMENT_SIZE_MAX = 65000,
};

struct endpoint {
    struct address address;
    uint16_t port;
    uint32_t sequence;
};

static uint32_t scenario_count;

struct scenario *scenario_create(const struct test_zone *anchor)
{
    struct scenario scenario = {.now = TEST_NOW * SECOND,
                                .client = "192.0.2.1",
                                .server = "192.0.2.53",
                                .number = scenario_count++};
    if (anchor != NULL)
        scenario.anchors = test_key_ds(anchor->ksk, 2);
    return arena_copy(scratch_arena(), &scenario, sizeof scenario);
}

static void add_packet(struct scenario *scenario, struct test_packet packet)
{
    scenario->packets =
        arena_extend(scratch_arena(), scenario->packets, scenario->packet_count, sizeof packet);
    scenario->packets[scenario->packet_count++] = packet;
}

struct scenario *scenario_copy(const struct scenario *scenario)
{
    struct scenario *copy = arena_copy(scratch_arena(), scenario, sizeof *scenario);
    copy->number = scenario_count++;
    copy->packets = NULL;
    copy->packet_count = 0;
    for (size_t i = 0; i < scenario->packet_count; i++) {
        struct test_packet packet = scenario->packets[i];
        packet.data = arena_copy(scratch_arena(), packet.data, packet.wire_size);
        add_packet(copy, packet);
    }
    return copy;
}

void scenario_wait(struct scenario *scenario, int64_t seconds)
{
    scenario->now += seconds * SECOND;
}

/* Ethernet and IP. No checksum is computed, as under offloading. */
static void put_ip(struct text *out, const struct address *from, const struct address *to,
                   uint8_t protocol, size_t payload_size)
{
    assert_int_equal(from->family, to->family);
    const bool v4 = from->family == ADDRESS_V4;
    text_append(out, "\2\0\0\0\0\2\2\0\0\0\0\1", 12);
    text_wire_u16(out, v4 ? 0x0800 : 0x86dd);
    if (v4) {
        text_wire_u16(out, 0x4500);
        text_wire_u16(out, (uint16_t)(20 + payload_size));
        text_wire_u32(out, 0);
        text_wire_u32(out, (uint32_t)HOP_LIMIT << 24 | (uint32_t)protocol << 16);
    } else {
        text_wire_u32(out, 0x60000000);
        text_wire_u16(out, (uint16_t)payload_size);
        text_wire_u16(out, (uint16_t)(protocol << 8 | HOP_LIMIT));
    }
    text_append(out, from->bytes, v4 ? 4 : 16);
    text_append(out, to->bytes, v4 ? 4 : 16);
}

/* The last `message_size` bytes of the frame are DNS. */
static void send_frame(struct scenario *scenario, struct text *frame, size_t message_size)
{
    const size_t size = frame->size;
    add_packet(scenario, (struct test_packet){.time = scenario->now,
                                              .data = (uint8_t *)scratch_keep(frame),
                                              .size = size,
                                              .wire_size = size,
                                              .message_offset = size - message_size});
    scenario->now += MILLISECOND;
}

static void send_datagram(struct scenario *scenario, struct endpoint *from,
                          const struct endpoint *to, struct test_bytes message)
{
    assert_in_range(message.size, 0, UINT16_MAX - 28);
    struct text frame = {0};
    put_ip(&frame, &from->address, &to->address, IP_UDP, 8 + message.size);
    text_wire_u16(&frame, from->port);
    text_wire_u16(&frame, to->port);
    text_wire_u16(&frame, (uint16_t)(8 + message.size));
    text_wire_u16(&frame, UINT16_MAX); /* IPv6 forbids a checksum of zero */
    text_append(&frame, message.data, message.size);
    send_frame(scenario, &frame, message.size);
}

static void put_tcp(struct text *out, struct endpoint *from, const struct endpoint *to,
                    uint8_t flags, size_t payload_size)
{
    put_ip(out, &from->address, &to->address, IP_TCP, 20 + payload_size);
    text_wire_u16(out, from->port);
    text_wire_u16(out, to->port);
    text_wire_u32(out, from->sequence);
    text_wire_u32(out, flags & TCP_ACK ? to->sequence : 0);
    text_wire_u16(out, (uint16_t)(0x5000 | flags));
    text_wire_u16(out, UINT16_MAX);
    text_wire_u32(out, 0);
    from->sequence += flags & TCP_SYN ? 1 : (uint32_t)payload_size;
}

static void send_control(struct scenario *scenario, struct endpoint *from,
                         const struct endpoint *to, uint8_t flags)
{
    struct text frame = {0};
    put_tcp(&frame, from, to, flags, 0);
    send_frame(scenario, &frame, 0);
}

static void send_stream(struct scenario *scenario, struct endpoint *from, const struct endpoint *to,
                        struct test_bytes message)
{
    for (size_t sent = 0; sent < message.size; sent += SEGMENT_SIZE_MAX) {
        const size_t size = MIN_OF(message.size - sent, (size_t)SEGMENT_SIZE_MAX);
        struct text frame = {0};
        put_tcp(&frame, from, to, TCP_ACK, sent == 0 ? size + 2 : size);
        if (sent == 0)
            text_wire_u16(&frame, (uint16_t)message.size);
        text_append(&frame, message.data + sent, size);
        send_frame(scenario, &frame, size);
    }
}

static struct endpoint make_endpoint(const char *address, uint16_t port, uint32_t sequence)
{
    struct endpoint endpoint = {.port = port, .sequence = sequence};
    if (!address_parse(address, &endpoint.address))
        fail_msg("not an address: %s", address);
    return endpoint;
}

/* Fills in the messages that the test did not give as bytes. */
static void encode_messages(struct test_exchange *exchange, const char *qname, uint16_t qtype)
{
    struct test_message message = {.id = exchange->id,
                                   .flags = exchange->query_flags,
                                   .opcode = exchange->opcode,
                                   .qname = qname,
                                   .qtype = qtype,
                                   .qclass = exchange->qclass,
                                   .no_edns = exchange->no_edns,
                                   .no_do = exchange->no_do,
                                   .udp_size = exchange->udp_size};
    if (exchange->query_wire.data == NULL)
        exchange->query_wire = test_message_encode(message);

    message.flags &= FLAG_RD | FLAG_CD;
    message.flags |= (uint16_t)(FLAG_QR | test_or_default(exchange->flags, FLAG_AA));
    message.rcode = exchange->rcode;
    message.answer = exchange->answer;
    message.authority = exchange->authority;
    message.additional = exchange->additional;
    message.nsid = exchange->nsid;
    message.ede = exchange->ede;
    message.ede_text = exchange->ede_text;
    if (exchange->reply_wire.data == NULL)
        exchange->reply_wire = test_message_encode(message);
}

static uint16_t choose_id(struct scenario *scenario, const struct test_exchange *exchange)
{
    const struct test_bytes given =
        exchange->query_wire.data != NULL ? exchange->query_wire : exchange->reply_wire;
    if (exchange->id != 0)
        return exchange->id;
    if (given.size >= 2)
        return (uint16_t)(given.data[0] << 8 | given.data[1]);
    return (uint16_t)(FIRST_ID + scenario->exchange_count++);
}

frame_id scenario_exchange(struct scenario *scenario, const char *qname, uint16_t qtype,
                           struct test_exchange exchange)
{
    exchange.id = choose_id(scenario, &exchange);
    encode_messages(&exchange, qname, qtype);
    if (exchange.client_port == 0)
        exchange.client_port = (uint16_t)(FIRST_CLIENT_PORT + exchange.id % CLIENT_PORTS);
    /* A connection that reuses a port starts from other sequence numbers. */
    const uint32_t sequence = (uint32_t)scenario->packet_count * 1000003U;
    struct endpoint client = make_endpoint(exchange.client ? exchange.client : scenario->client,
                                           exchange.client_port, sequence);
    struct endpoint server =
        make_endpoint(exchange.server ? exchange.server : scenario->server,
                      exchange.server_port ? exchange.server_port : DNS_PORT, ~sequence / 2);

    if (exchange.tcp) {
        send_control(scenario, &client, &server, TCP_SYN);
        send_control(scenario, &server, &client, TCP_SYN | TCP_ACK);
        send_control(scenario, &client, &server, TCP_ACK);
    }
    if (!exchange.no_query)
        (exchange.tcp ? send_stream : send_datagram)(scenario, &client, &server,
                                                     exchange.query_wire);
    if (!exchange.no_reply)
        (exchange.tcp ? send_stream : send_datagram)(scenario, &server, &client,
                                                     exchange.reply_wire);
    for (size_t i = 0; i < exchange.later_reply_count; i++)
        send_stream(scenario, &server, &client, exchange.later_replies[i]);
    return scenario->packet_count;
}

frame_id scenario_link(struct scenario *scenario, const struct test_zone *zone)
{
    if (zone->parent != NULL)
        EXCHANGE(scenario, zone->name, TYPE_DS, .answer = zone->ds);
    return EXCHANGE(scenario, zone->name, zone->ksk->record.items->type, .answer = zone->keys);
}

frame_id scenario_chain(struct scenario *scenario, const struct test_zone *zone)
{
    if (zone->parent != NULL)
        scenario_chain(scenario, zone->parent);
    return scenario_link(scenario, zone);
}

static const char *file_name(const struct scenario *scenario, const char *extension)
{
    return arena_printf(scratch_arena(), "scenario-%u.%s", scenario->number, extension);
}

const char *scenario_pcap(const struct scenario *scenario)
{
    /* Big-endian, in microseconds, version 2.4, Ethernet. */
    static const uint32_t header[] = {0xa1b2c3d4, 0x00020004, 0, 0, 262144, 1};
    struct text file = {0};
    for (size_t i = 0; i < COUNT_OF(header); i++)
        text_wire_u32(&file, header[i]);
    for (size_t i = 0; i < scenario->packet_count; i++) {
        const struct test_packet *packet = &scenario->packets[i];
        if (packet->dropped)
            continue;
        text_wire_u32(&file, (uint32_t)(packet->time / SECOND));
        text_wire_u32(&file, (uint32_t)(packet->time % SECOND / 1000));
        text_wire_u32(&file, (uint32_t)packet->size);
        text_wire_u32(&file, (uint32_t)packet->wire_size);
        text_append(&file, packet->data, packet->size);
    }
    const char *path = scratch_write(file_name(scenario, "pcap"), file.data, file.size);
    text_free(&file);
    return path;
}

const char *scenario_anchor_file(const struct scenario *scenario)
{
    if (scenario->anchors.count == 0)
        return NULL;
    return test_records_file(file_name(scenario, "zone"), scenario->anchors);
}
