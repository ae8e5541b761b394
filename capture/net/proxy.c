#include "capture/net/proxy.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/net/probe.h"

enum {
    VERSION = 2,
    COMMAND_PROXY = 1, /* 0 is LOCAL */
    FAMILY_INET = 1,
    FAMILY_INET6 = 2,
};

struct proxied_client {
    struct flow_entry entry;
    struct proxy_header header;
    bool answered;
};

/* It takes the place of the outlet's handler once a header has been seen, so that other traffic
 * pays nothing. */
struct proxied_clients {
    struct flow_table datagrams;
    struct flow_table connections;
    event_handler *handler;
    void *context;
};

static void read_client(struct reader block, int family, struct proxy_header *header)
{
    const size_t size = family == FAMILY_INET ? 4 : 16;
    const uint8_t *source = reader_bytes(&block, size);
    reader_skip(&block, size);
    header->client_port = reader_u16(&block);
    if (block.failed || (family != FAMILY_INET && family != FAMILY_INET6))
        return;
    header->client.family = family == FAMILY_INET ? ADDRESS_V4 : ADDRESS_V6;
    memcpy(header->client.bytes, source, size);
}

bool proxy_read_header(struct payload *payload, struct proxy_header *header)
{
    static const char signature[12] = "\r\n\r\n\0\r\nQUIT\n";
    struct payload rest = *payload;
    const uint8_t *start = reader_bytes(&rest.bytes, sizeof signature);
    const uint8_t command = reader_u8(&rest.bytes);
    const int family = reader_u8(&rest.bytes) >> 4;
    const size_t size = reader_u16(&rest.bytes);
    if (rest.bytes.failed || memcmp(start, signature, sizeof signature) != 0 ||
        command >> 4 != VERSION || size > payload_wire_size(&rest))
        return false;
    /* The addresses are followed by options, which the snap length may have cut. */
    const struct reader block = reader_slice(&rest.bytes, MIN_OF(size, reader_left(&rest.bytes)));
    rest.missing -= size - block.size;
    *payload = rest;
    *header = (struct proxy_header){0};
    if ((command & 0xf) == COMMAND_PROXY)
        read_client(block, family, header);
    return true;
}

static struct flow_table *table_for(struct proxied_clients *clients, const struct flow *flow)
{
    return transport_is_stream(flow->transport) ? &clients->connections : &clients->datagrams;
}

/* A balancer sends the queries of many clients from one UDP port, so there the ID is in the key. */
static struct flow_key key_of(const struct flow *flow, bool to_server, struct reader message)
{
    const uint32_t ports[2] = {flow->destination_port, flow->source_port};
    struct flow_key key = {.protocol =
                               transport_is_stream(flow->transport) ? 0 : reader_u16(&message),
                           .id = ports[to_server] << 16 | ports[!to_server]};
    key.addresses[!to_server] = flow->source;
    key.addresses[to_server] = flow->destination;
    return key;
}

static const struct proxy_header *find_client(struct proxied_clients *clients,
                                              const struct event *event, bool to_server)
{
    struct flow_table *table = table_for(clients, &event->flow);
    const struct flow_key key =
        key_of(&event->flow, to_server, reader_over(event->data, event->size));
    struct flow_entry *entry = flow_table_take(table, &key, event->time);
    if (entry == NULL)
        return NULL;
    struct proxied_client *client = (struct proxied_client *)entry;
    client->answered = !to_server;
    entry->time = event->time;
    flow_table_put(table, entry);
    return &client->header;
}

static void put_client_in(void *context, const struct event *event)
{
    struct proxied_clients *clients = context;
    const bool to_server = !probe_is_response(reader_over(event->data, event->size));
    const struct proxy_header *header =
        event->kind == EVENT_MESSAGE ? find_client(clients, event, to_server) : NULL;
    struct event shown = *event;
    if (header != NULL) {
        *(to_server ? &shown.flow.source : &shown.flow.destination) = header->client;
        *(to_server ? &shown.flow.source_port : &shown.flow.destination_port) = header->client_port;
    }
    clients->handler(clients->context, &shown);
}

static void release(void *context, struct flow_entry *entry, bool evicted)
{
    struct outlet *outlet = context;
    outlet->counts.dropped_proxied_clients +=
        evicted && !((struct proxied_client *)entry)->answered;
    free(entry);
}

static struct proxied_clients *clients_of(struct outlet *outlet)
{
    if (outlet->proxied != NULL)
        return outlet->proxied;
    const struct flow_table table = {
        .limits = {MAX_PROXIED_CLIENTS, SIZE_MAX, PROXIED_CLIENT_SECONDS * SECOND},
        .release = release,
        .context = outlet};
    const struct proxied_clients clients = {table, table, outlet->handler, outlet->context};
    outlet->proxied = memory_copy(&clients, sizeof clients);
    outlet->handler = put_client_in;
    outlet->context = outlet->proxied;
    return outlet->proxied;
}

void proxy_note_client(struct outlet *outlet, const struct flow *flow, struct reader message,
                       const struct proxy_header *header, timestamp now)
{
    struct flow_table *table = table_for(clients_of(outlet), flow);
    const struct flow_key key = key_of(flow, true, message);
    flow_table_expire(table, now);
    free(flow_table_take(table, &key, now));
    if (header->client.family == ADDRESS_NONE)
        return;
    struct proxied_client *client = memory_alloc(sizeof *client);
    *client = (struct proxied_client){{.key = key, .time = now}, *header, false};
    flow_table_put(table, &client->entry);
}

void proxy_forget_clients(struct outlet *outlet)
{
    if (outlet->proxied == NULL)
        return;
    flow_table_clear(&outlet->proxied->datagrams);
    flow_table_clear(&outlet->proxied->connections);
    free(outlet->proxied);
}
