#include "capture/dnstap/log_entry.h"

#include <dnstap.pb-c.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

enum {
    FAMILY_INET6 = 2,
    LABEL_SIZE_MAX = 63,
    LABELS_MAX = 127,
};

/* By dnstap's SocketProtocol. 5 and 6 are DNSCrypt, which keeps the ways of UDP and TCP. */
static const enum transport transports[] = {
    [1] = TRANSPORT_UDP, [2] = TRANSPORT_TCP, [3] = TRANSPORT_DOT, [4] = TRANSPORT_DOH,
    [5] = TRANSPORT_UDP, [6] = TRANSPORT_TCP, [7] = TRANSPORT_DOQ,
};

/* The length tells the family better than socket_family, which some writers get wrong for IPv4
 * clients of an IPv6 socket. */
static struct address address_of(const Dnstap__Message *message, ProtobufCBinaryData field)
{
    const bool given = field.len == 4 || field.len == 16;
    const bool is_v6 = given ? field.len == 16 : message->socket_family == FAMILY_INET6;
    struct address address = {.family = is_v6 ? ADDRESS_V6 : ADDRESS_V4};
    if (given)
        memcpy(address.bytes, field.data, field.len);
    return address;
}

static struct flow flow_of(const Dnstap__Message *message, bool is_response)
{
    const struct address client = address_of(message, message->query_address);
    const struct address server = address_of(message, message->response_address);
    const uint32_t protocol = message->socket_protocol;
    return (struct flow){
        .source = is_response ? server : client,
        .destination = is_response ? client : server,
        .source_port = (uint16_t)(is_response ? message->response_port : message->query_port),
        .destination_port = (uint16_t)(is_response ? message->query_port : message->response_port),
        .transport = protocol < COUNT_OF(transports) ? transports[protocol] : TRANSPORT_UDP,
    };
}

/* False unless the bytes are a whole name in wire format. */
static bool count_labels(ProtobufCBinaryData field, uint8_t *count)
{
    struct reader name = reader_over(field.data, field.len);
    *count = 0;
    for (uint8_t size = reader_u8(&name); size != 0; size = reader_u8(&name)) {
        if (size > LABEL_SIZE_MAX || ++*count > LABELS_MAX)
            return false;
        reader_skip(&name, size);
    }
    return !name.failed;
}

static struct log_note note_of(const Dnstap__Message *message)
{
    const uint32_t role = message->type / 2 + message->type % 2;
    struct log_note note = {.role = role < LOG_ROLE_COUNT ? (uint8_t)role : LOG_ROLE_NONE};
    note.is_response =
        note.role != LOG_ROLE_NONE ? message->type % 2 == 0 : message->has_response_message;
    note.has_zone = count_labels(message->query_zone, &note.zone_labels);
    return note;
}

static timestamp time_of(const Dnstap__Message *message, bool is_response, timestamp fallback)
{
    const bool of_response =
        message->response_time_sec != 0 && (is_response || message->query_time_sec == 0);
    const uint64_t seconds = of_response ? message->response_time_sec : message->query_time_sec;
    const uint32_t fraction = of_response ? message->response_time_nsec : message->query_time_nsec;
    return seconds != 0 ? timestamp_make((int64_t)MIN_OF(seconds, INT64_MAX), fraction) : fallback;
}

static struct log_entry *entry_of(const Dnstap__Message *message, timestamp fallback)
{
    const struct log_note note = note_of(message);
    /* A response's frame may repeat the query. That is not a second message. */
    const ProtobufCBinaryData wire =
        note.is_response ? message->response_message : message->query_message;
    const size_t size = wire.len <= UINT16_MAX ? wire.len : 0;
    struct log_entry *entry = memory_zeroed(1, sizeof *entry + size);
    entry->time = time_of(message, note.is_response, fallback);
    entry->flow = flow_of(message, note.is_response);
    entry->note = note;
    entry->size = (uint32_t)size;
    if (size > 0)
        memcpy(entry->message, wire.data, size);
    return entry;
}

static void *allocate(void *arena, size_t size)
{
    return arena_alloc(arena, size);
}

static void leave_allocated(void *arena, void *block)
{
    (void)arena;
    (void)block;
}

struct log_entry *log_entry_decode(struct reader frame, timestamp fallback, struct arena *scratch)
{
    static const Dnstap__Message nothing = DNSTAP__MESSAGE__INIT;
    ProtobufCAllocator allocator = {allocate, leave_allocated, scratch};
    arena_reset(scratch);
    const Dnstap__Frame *decoded = dnstap__frame__unpack(&allocator, frame.size, frame.data);
    return entry_of(decoded != NULL && decoded->message != NULL ? decoded->message : &nothing,
                    fallback);
}

bool log_entry_event(const struct packet *frame, struct event *event)
{
    const struct log_entry *entry = (const void *)frame->data;
    *event = (struct event){.kind = EVENT_MESSAGE,
                            .frame = frame->frame,
                            .time = entry->time,
                            .flow = entry->flow,
                            .size = entry->size,
                            .wire_size = entry->size,
                            .data = entry->message,
                            .origin = ORIGIN_LOG,
                            .log = entry->note};
    return entry->size > 0;
}
