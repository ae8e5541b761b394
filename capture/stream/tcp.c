#include "capture/stream/tcp.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/net/proxy.h"
#include "capture/stream/dns_framing.h"
#include "capture/stream/stream.h"
#include "capture/tls/session.h"

enum {
    MIN_HEADER_SIZE = 20,
    SIZE_UP_TO_FLAGS = 14,
    MAX_CLOSED = 4096,
    MAX_CLOSED_MEMORY = 2 << 20,
    CLOSED_SECONDS = 10,
};

/* Stream 0 runs from the key's first address and port to its second. */
struct connection {
    struct flow_entry entry;
    struct stream streams[2];
    struct tls_session *tls; /* NULL for plain DNS */
    frame_id last_frame;
    bool has_data;
    bool closed;
};

bool tcp_read_segment(struct payload payload, struct segment *segment)
{
    segment->sequence = reader_u32(&payload.bytes);
    segment->acknowledged = reader_u32(&payload.bytes);
    const size_t header_size = (size_t)(reader_u8(&payload.bytes) >> 4) * 4;
    segment->flags = reader_u8(&payload.bytes);
    if (payload.bytes.failed || header_size < MIN_HEADER_SIZE)
        return false;
    /* The snap length may have cut the options. */
    const size_t rest = header_size - SIZE_UP_TO_FLAGS;
    const size_t captured = MIN_OF(rest, reader_left(&payload.bytes));
    if (rest > payload_wire_size(&payload))
        return false;
    reader_skip(&payload.bytes, captured);
    payload.missing -= rest - captured;
    segment->payload = payload;
    return true;
}

static size_t direction_of(const struct flow *flow)
{
    const int order = memcmp(&flow->source, &flow->destination, sizeof flow->source);
    return order > 0 || (order == 0 && flow->source_port > flow->destination_port);
}

static struct flow_key key_of(const struct flow *flow, size_t direction)
{
    const uint32_t ports[2] = {flow->source_port, flow->destination_port};
    struct flow_key key = {.id = ports[direction] << 16 | ports[1 - direction]};
    key.addresses[direction] = flow->source;
    key.addresses[1 - direction] = flow->destination;
    return key;
}

static struct flow flow_of(const struct flow_key *key, size_t direction)
{
    const uint16_t ports[2] = {(uint16_t)(key->id >> 16), (uint16_t)key->id};
    return (struct flow){key->addresses[direction], key->addresses[1 - direction], ports[direction],
                         ports[1 - direction], .transport = TRANSPORT_TCP};
}

static struct delivery delivery_for(const struct connection *connection, size_t direction,
                                    struct outlet *outlet, const struct flow *flow,
                                    const struct arrival *arrival)
{
    struct delivery delivery = {&dns_framing, NULL, outlet, flow, arrival};
    if (connection->tls != NULL)
        tls_session_deliver(connection->tls, direction, &delivery);
    return delivery;
}

static void release(void *context, struct flow_entry *entry, bool evicted)
{
    struct outlet *outlet = context;
    struct connection *connection = (struct connection *)entry;
    const struct arrival last = {.frame = connection->last_frame, .time = entry->time};
    bool lost = false;
    for (size_t direction = 0; direction < 2; direction++) {
        const struct flow flow = flow_of(&entry->key, direction);
        const struct delivery delivery = delivery_for(connection, direction, outlet, &flow, &last);
        lost |= stream_close(&connection->streams[direction], &delivery);
    }
    if (connection->tls != NULL)
        tls_session_close(connection->tls, outlet, evicted && !connection->closed);
    else
        outlet->counts.dropped_flows += evicted && lost && !connection->closed;
    free(connection);
}

void connections_init(struct connections *connections, struct outlet *outlet)
{
    const struct flow_limits open = {MAX_CONNECTIONS, MAX_CONNECTION_MEMORY,
                                     CONNECTION_IDLE_SECONDS * SECOND};
    const struct flow_limits encrypted = {MAX_TLS_CONNECTIONS, MAX_TLS_MEMORY,
                                          TLS_IDLE_SECONDS * SECOND};
    const struct flow_limits closed = {MAX_CLOSED, MAX_CLOSED_MEMORY, CLOSED_SECONDS * SECOND};
    *connections = (struct connections){
        .outlet = outlet,
        .open = {.limits = open, .release = release, .context = outlet},
        .encrypted = {.limits = encrypted, .release = release, .context = outlet},
        .closed = {.limits = closed, .release = release, .context = outlet},
    };
}

/* The streams of plain DNS start anew by themselves, but keys must not outlive their connection. */
static bool is_replaced(const struct connection *connection, size_t direction,
                        const struct segment *segment)
{
    return (segment->flags & TCP_SYN) &&
           (connection->closed ||
            (connection->tls != NULL &&
             stream_is_replaced(&connection->streams[direction], segment->sequence + 1)));
}

static struct connection *connection_for(struct connections *connections, const struct flow *flow,
                                         size_t direction, const struct segment *segment,
                                         timestamp now)
{
    const struct flow_key key = key_of(flow, direction);
    struct flow_entry *entry = flow_table_take(&connections->open, &key, now);
    if (entry == NULL && connections->encrypted.oldest != NULL)
        entry = flow_table_take(&connections->encrypted, &key, now);
    if (entry == NULL)
        entry = flow_table_take(&connections->closed, &key, now);
    if (entry != NULL && !is_replaced((struct connection *)entry, direction, segment))
        return (struct connection *)entry;
    if (entry != NULL)
        release(connections->outlet, entry, false);
    struct connection *connection = memory_zeroed(1, sizeof *connection);
    connection->entry.key = key;
    return connection;
}

static void report_control(uint8_t flags, const struct delivery *delivery)
{
    struct event event = {.flow = *delivery->flow};
    if (flags & TCP_RST)
        event.kind = EVENT_TCP_RESET;
    else if (flags & TCP_SYN)
        event.kind = flags & TCP_ACK ? EVENT_TCP_ACCEPT : EVENT_TCP_SYN;
    else
        return;
    outlet_emit(delivery->outlet, &event, delivery->arrival);
}

/* `preface` is how many bytes have been taken off its front. */
static void add_segment(struct stream *stream, const struct segment *segment, uint32_t preface,
                        const struct delivery *delivery)
{
    uint32_t sequence = segment->sequence;
    if (segment->flags & TCP_SYN)
        stream_open(stream, ++sequence, delivery);
    if (preface > 0)
        stream_skip_preface(stream, sequence, preface, delivery);
    stream_add(stream, sequence + preface, &segment->payload, delivery);
    if (segment->flags & TCP_FIN)
        stream->finished = true;
}

/* The other direction may not be in the capture at all. */
static bool has_ended(const struct stream *stream)
{
    return stream->finished || !stream->has_limit;
}

static void put_back(struct connections *connections, struct connection *connection)
{
    struct flow_table *table = &connections->open;
    connection->entry.memory = sizeof *connection + stream_memory(&connection->streams[0]) +
                               stream_memory(&connection->streams[1]);
    if (connection->tls != NULL) {
        connection->entry.memory += tls_session_memory(connection->tls);
        table = &connections->encrypted;
    }
    flow_table_put(connection->closed ? &connections->closed : table, &connection->entry);
}

static bool turns_out_tls(const struct connection *connection, const struct flow *flow,
                          bool may_be_plain, const struct segment *segment)
{
    return connection->tls == NULL && !connection->has_data &&
           (!may_be_plain ||
            (!flow_has_port(flow, PORT_DNS) && tls_begins(segment->payload.bytes)));
}

/* Takes a PROXY header off the segment that begins a stream, before TLS or DNS can see it. Returns
 * its size, or 0. */
static uint32_t take_proxy_header(const struct stream *stream, struct segment *segment,
                                  const struct flow *flow, struct outlet *outlet, timestamp now)
{
    const size_t size = payload_wire_size(&segment->payload);
    const uint32_t start = segment->sequence + ((segment->flags & TCP_SYN) != 0);
    struct proxy_header header;
    if (!proxy_may_begin(segment->payload.bytes) ||
        (stream->has_origin && stream->origin != start) ||
        !proxy_read_header(&segment->payload, &header))
        return 0;
    proxy_note_client(outlet, flow, segment->payload.bytes, &header, now);
    return (uint32_t)(size - payload_wire_size(&segment->payload));
}

void connections_add(struct connections *connections, const struct flow *flow, bool may_be_plain,
                     struct segment *segment, const struct arrival *arrival)
{
    if (!(segment->flags & (TCP_SYN | TCP_FIN | TCP_RST)) &&
        payload_wire_size(&segment->payload) == 0)
        return;
    const size_t direction = direction_of(flow);
    struct connection *connection =
        connection_for(connections, flow, direction, segment, arrival->time);
    struct stream *streams = connection->streams;
    const uint32_t preface =
        take_proxy_header(&streams[direction], segment, flow, connections->outlet, arrival->time);
    if (turns_out_tls(connection, flow, may_be_plain, segment))
        connection->tls = tls_session_create(connections->outlet);
    struct flow marked = *flow;
    marked.is_one_sided = connection->tls != NULL && (segment->flags & TCP_ACK) &&
                          stream_is_behind(&streams[1 - direction], segment->acknowledged);
    const struct delivery delivery =
        delivery_for(connection, direction, connections->outlet, &marked, arrival);

    if (connection->tls == NULL)
        report_control(segment->flags, &delivery);
    if (!(segment->flags & TCP_RST))
        add_segment(&streams[direction], segment, preface, &delivery);
    connection->closed =
        (segment->flags & TCP_RST) || (has_ended(&streams[0]) && has_ended(&streams[1]));
    connection->has_data |= payload_wire_size(&segment->payload) > 0;
    connection->last_frame = arrival->frame;
    connection->entry.time = arrival->time;
    put_back(connections, connection);
}

void connections_expire(struct connections *connections, timestamp now)
{
    flow_table_expire(&connections->closed, now);
    flow_table_expire(&connections->open, now);
    flow_table_expire(&connections->encrypted, now);
}

void connections_clear(struct connections *connections)
{
    flow_table_clear(&connections->closed);
    flow_table_clear(&connections->open);
    flow_table_clear(&connections->encrypted);
}
