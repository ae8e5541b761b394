#include "analyze/pairing/message_key.h"

#include <string.h>

#include "base/hash.h"
#include "decode/name.h"

enum {
    PORT_MDNS = 5353,
    PORT_LLMNR = 5355,
};

struct end {
    const struct address *address;
    uint16_t port;
};

static struct end client_of(const struct flow *flow, const struct message_peek *peek)
{
    return peek_is_response(peek) ? (struct end){&flow->destination, flow->destination_port}
                                  : (struct end){&flow->source, flow->source_port};
}

static struct end server_of(const struct flow *flow, const struct message_peek *peek)
{
    return peek_is_response(peek) ? (struct end){&flow->source, flow->source_port}
                                  : (struct end){&flow->destination, flow->destination_port};
}

static uint64_t hash_hosts(const struct address *client, const struct address *server)
{
    uint64_t words[4];
    memcpy(words, client->bytes, sizeof client->bytes);
    memcpy(words + 2, server->bytes, sizeof server->bytes);
    if (client->family == ADDRESS_V4 && server->family == ADDRESS_V4)
        return hash_pair(words[0], words[2], ADDRESS_V4);
    return hash_pair(words[2], words[3], hash_pair(words[0], words[1], client->family));
}

/* The role keeps apart two records of one exchange: the logs of both its ends, or a log and a
 * capture. A resolver's own address and port are left out, as Unbound may log those of its latest
 * query with the response to an earlier one. */
struct message_key message_key_of(const struct event *event, const struct message_peek *peek)
{
    static const struct address nobody;
    const struct flow *flow = &event->flow;
    const bool logged = event->origin == ORIGIN_LOG;
    const struct end server = server_of(flow, peek);
    const struct end client = logged && log_role_is_upstream(event->log.role)
                                  ? (struct end){&nobody, 0}
                                  : client_of(flow, peek);
    struct message_key key = {.hosts = hash_hosts(client.address, server.address)};
    if (logged)
        key.hosts = hash_number(event->log.role, key.hosts);
    key.flow = hash_pair((uint64_t)client.port << 32 | (uint64_t)server.port << 16 | peek->id,
                         (uint64_t)flow->stream_id << 8 | flow->transport, key.hosts);
    if (peek->qname != NULL)
        key.name = name_key_sized(peek->qname, peek->qname_size);
    /* A question that is cut off within its type shows type 0. */
    if (peek->qname != NULL && peek->qtype != 0)
        key.question = question_key(key.name, peek->qtype) | 1;
    return key;
}

/* 224.0.0.251 and ff0X::fb (RFC 6762 §3); 224.0.0.252 and ff02::1:3 (RFC 4795 §2). */
static bool is_name_group(const struct address *address)
{
    static const uint8_t mdns[14] = {[13] = 0xfb};
    static const uint8_t llmnr[14] = {[11] = 1, [13] = 3};
    const uint8_t *bytes = address->bytes;
    if (address->family == ADDRESS_V4)
        return memcmp(bytes, "\xe0\0\0", 3) == 0 && (bytes[3] == 251 || bytes[3] == 252);
    return bytes[0] == 0xff && (memcmp(bytes + 2, mdns, sizeof mdns) == 0 ||
                                memcmp(bytes + 2, llmnr, sizeof llmnr) == 0);
}

/* Replies may be sent by unicast. Ordinary servers use these ports too, so the name must fit. */
bool message_is_multicast(const struct event *event, const struct message_peek *peek)
{
    static const uint8_t local[] = "\5local";
    const uint8_t *qname = peek->qname;
    const uint16_t server_port = server_of(&event->flow, peek).port;
    if (is_name_group(&event->flow.destination))
        return true;
    if (server_port == PORT_MDNS)
        return qname != NULL ? name_is_within(qname, local)
                             : client_of(&event->flow, peek).port == PORT_MDNS;
    return server_port == PORT_LLMNR && qname != NULL && name_labels(qname) == 1 &&
           is_address_type(peek->qtype);
}

void exchange_begin(struct exchange *exchange, const struct event *event,
                    const struct message_peek *peek)
{
    CLEAR(exchange);
    exchange->frame = event->frame;
    exchange->time = event->time;
    exchange->server = *server_of(&event->flow, peek).address;
    exchange->client = *client_of(&event->flow, peek).address;
    exchange->multicast = message_is_multicast(event, peek);
    exchange->incomplete = event->loss != LOSS_NONE;
}
