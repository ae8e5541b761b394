#include "capture/tls/session.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "capture/stream/discard.h"
#include "capture/tls/application.h"
#include "capture/tls/hello.h"
#include "capture/tls/records.h"

enum {
    TLS_MAJOR_VERSION = 3,
    TLS_LAST_MINOR_VERSION = 4,
    ALERT_CLOSE_NOTIFY = 0,
};

/* One direction. Which is the client's shows only by its hello. */
struct side {
    struct tls_session *session;
    struct held_bytes *handshake;
    struct record_keys keys;
    uint32_t skipped_records;
    bool has_hello;
    bool changed_cipher;
    bool in_early_data; /* some was sent, and no EndOfEarlyData yet */
    bool stopped;
};

struct waiting_record {
    struct waiting_record *next;
    struct side *side;
    struct flow flow;
    frame_id frame;
    timestamp time;
    size_t size;
    uint8_t bytes[];
};

struct tls_session {
    struct side sides[2];
    struct key_source source;
    struct application application;
    struct waiting_record *waiting; /* the oldest first */
    struct waiting_record *last_waiting;
    size_t waiting_bytes;
    bool has_client_hello;
    bool counted_read;
    bool counted_unread;
};

struct record_header {
    uint8_t type;
    uint16_t size;
    bool is_valid;
};

static struct record_header read_header(struct reader *record)
{
    struct record_header header = {.type = reader_u8(record)};
    const uint8_t major = reader_u8(record);
    const uint8_t minor = reader_u8(record);
    header.size = reader_u16(record);
    header.is_valid = !record->failed && header.type >= RECORD_CHANGE_CIPHER &&
                      header.type <= RECORD_HEARTBEAT && major == TLS_MAJOR_VERSION &&
                      minor <= TLS_LAST_MINOR_VERSION && header.size <= MAX_RECORD_SIZE;
    return header;
}

bool tls_begins(struct reader segment)
{
    const struct record_header header = read_header(&segment);
    const uint8_t message = reader_u8(&segment);
    const bool is_hello = message == HANDSHAKE_CLIENT_HELLO || message == HANDSHAKE_SERVER_HELLO;
    return header.is_valid &&
           (header.type == RECORD_DATA || (header.type == RECORD_HANDSHAKE && is_hello));
}

/* The other direction goes on. */
static void stop(struct side *side, enum unread_cause cause, struct outlet *outlet)
{
    struct tls_session *session = side->session;
    if (!session->counted_unread)
        outlet->counts
            .unread_connections[session->has_client_hello ? cause : UNREAD_NO_HANDSHAKE]++;
    session->counted_unread = true;
    side->stopped = true;
}

/* Until a later record opens, those that were passed over may have been DNS. */
static bool is_one_sided(const struct side *side)
{
    const struct side *other = &side->session->sides[side == side->session->sides];
    return other->stopped || (other->skipped_records > 0 && other->keys.epoch != EPOCH_TRAFFIC);
}

static void take_data(struct side *side, struct reader content, const struct delivery *delivery)
{
    struct tls_session *session = side->session;
    delivery->outlet->counts.decrypted_connections += !session->counted_read;
    session->counted_read = true;
    struct flow flow = *delivery->flow;
    struct delivery marked = *delivery;
    flow.is_one_sided |= is_one_sided(side);
    marked.flow = &flow;
    const enum unread_cause cause =
        application_feed(&session->application, side->keys.is_server, content, &marked);
    if (cause != UNREAD_NONE)
        stop(side, cause, delivery->outlet);
}

static void take_plain(struct side *side, struct plain_record plain,
                       const struct delivery *delivery)
{
    struct application *application = &side->session->application;
    const bool is_early = side->keys.epoch == EPOCH_EARLY;
    /* With no EndOfEarlyData, the server rejected it and the client begins anew (RFC 8446 §4.5). */
    if (side->in_early_data && !is_early)
        application_clear(application);
    side->in_early_data = is_early && plain.type != RECORD_HANDSHAKE;
    if (plain.type == RECORD_DATA)
        take_data(side, plain.content, delivery);
    else if (plain.type == RECORD_ALERT && reader_skip(&plain.content, 1) &&
             reader_u8(&plain.content) == ALERT_CLOSE_NOTIFY)
        application_end(application, side->keys.is_server, delivery);
}

static void take_failure(struct side *side, struct outlet *outlet)
{
    if (side->keys.epoch == EPOCH_TRAFFIC)
        stop(side, UNREAD_DAMAGED, outlet);
    else if (!records_have_secret(&side->keys, &side->session->source))
        stop(side, UNREAD_NO_SECRET, outlet);
    else if (side->keys.epoch == EPOCH_HANDSHAKE || ++side->skipped_records > MAX_SKIPPED_RECORDS)
        stop(side, UNREAD_WRONG_SECRET, outlet);
}

static void open_record(struct side *side, struct reader record, const struct delivery *delivery)
{
    struct plain_record plain;
    if (side->stopped)
        return;
    if (!side->session->has_client_hello)
        stop(side, UNREAD_NO_HANDSHAKE, delivery->outlet);
    else if (records_open(&side->keys, &side->session->source, record, &plain))
        take_plain(side, plain, delivery);
    else
        take_failure(side, delivery->outlet);
}

static bool must_wait(const struct side *side)
{
    const struct key_source *source = &side->session->source;
    return !side->stopped &&
           (!side->session->has_client_hello ||
            (secrets_may_grow(source->secrets) && !records_have_secret(&side->keys, source)));
}

static void add_waiting(struct side *side, struct reader record, const struct delivery *delivery)
{
    struct tls_session *session = side->session;
    const size_t size = reader_left(&record);
    struct waiting_record *waiting = memory_alloc(sizeof *waiting + size);
    *waiting = (struct waiting_record){
        NULL, side, *delivery->flow, delivery->arrival->frame, delivery->arrival->time, size};
    memcpy(waiting->bytes, reader_bytes(&record, size), size);
    *(session->waiting != NULL ? &session->last_waiting->next : &session->waiting) = waiting;
    session->last_waiting = waiting;
    session->waiting_bytes += sizeof *waiting + size;
}

/* Its messages come late, but with their own frame and time. */
static void open_oldest_waiting(struct tls_session *session, struct outlet *outlet)
{
    struct waiting_record *waiting = session->waiting;
    session->waiting = waiting->next;
    session->waiting_bytes -= sizeof *waiting + waiting->size;
    const struct arrival arrival = {waiting->frame, waiting->time, {&waiting->frame, 1}, false};
    const struct delivery delivery = {
        .outlet = outlet, .flow = &waiting->flow, .arrival = &arrival};
    open_record(waiting->side, reader_over(waiting->bytes, waiting->size), &delivery);
    free(waiting);
}

static void open_all_waiting(struct tls_session *session, struct outlet *outlet)
{
    while (session->waiting != NULL)
        open_oldest_waiting(session, outlet);
}

static void take_protected(struct side *side, struct reader record, const struct delivery *delivery)
{
    struct tls_session *session = side->session;
    while (session->waiting != NULL &&
           (session->waiting_bytes > MAX_WAITING_BYTES ||
            delivery->arrival->time - session->waiting->time > MAX_WAITING_SECONDS * SECOND ||
            !must_wait(session->waiting->side)))
        open_oldest_waiting(session, delivery->outlet);
    if (session->waiting != NULL || must_wait(side))
        add_waiting(side, record, delivery);
    else
        open_record(side, record, delivery);
}

static void take_client_hello(struct side *side, const struct hello *hello)
{
    struct tls_session *session = side->session;
    side->has_hello = session->has_client_hello = true;
    memcpy(session->source.client_random, hello->random, TLS_RANDOM_SIZE);
    session->source.offers_early_data = hello->early_data;
    session->application.alpn = hello->alpn;
}

static void take_server_hello(struct side *side, const struct hello *hello, struct outlet *outlet)
{
    struct key_source *source = &side->session->source;
    side->has_hello = side->keys.is_server = true;
    memcpy(source->server_random, hello->random, TLS_RANDOM_SIZE);
    source->suite = cipher_suite_find(hello->suite);
    if (source->suite == NULL)
        stop(side, UNREAD_CIPHER, outlet);
}

/* Only the first message matters. After a HelloRetryRequest, the second ClientHello has the same
 * random, and the ServerHello the same suite (RFC 8446 §4.1.2, §4.1.4). */
static void take_handshake(struct side *side, struct reader content,
                           const struct delivery *delivery)
{
    held_bytes_append(&side->handshake, content, (struct frame_span){0}, 0);
    const struct reader message = held_bytes_reader(side->handshake);
    if (message.size < handshake_size(message) && handshake_size(message) <= MAX_HELLO_SIZE)
        return;
    struct key_source *source = &side->session->source;
    struct hello hello;
    if (!side->session->has_client_hello && hello_parse(message, HANDSHAKE_CLIENT_HELLO, &hello))
        take_client_hello(side, &hello);
    else if (source->suite == NULL && hello_parse(message, HANDSHAKE_SERVER_HELLO, &hello))
        take_server_hello(side, &hello, delivery->outlet);
    else
        stop(side, UNREAD_NO_HANDSHAKE, delivery->outlet);
    held_bytes_drop(&side->handshake);
}

/* In TLS 1.3 every protected record says that it is data, and ChangeCipherSpec means nothing. */
static bool is_protected(const struct side *side, uint8_t type)
{
    const struct cipher_suite *suite = side->session->source.suite;
    return type == RECORD_DATA || (side->changed_cipher && suite != NULL && !suite->is_tls13);
}

static void take_record(struct reader record, const struct delivery *delivery)
{
    struct side *side = delivery->state;
    struct reader content = record;
    const struct record_header header = read_header(&content);
    if (side->stopped)
        return;
    if (!header.is_valid)
        stop(side, side->has_hello ? UNREAD_DAMAGED : UNREAD_NO_HANDSHAKE, delivery->outlet);
    else if (!side->has_hello && header.type == RECORD_HANDSHAKE)
        take_handshake(side, content, delivery);
    else if (!side->has_hello && header.type == RECORD_DATA)
        stop(side, UNREAD_NO_HANDSHAKE, delivery->outlet);
    else if (is_protected(side, header.type))
        take_protected(side, record, delivery);
    else if (header.type == RECORD_CHANGE_CIPHER)
        side->changed_cipher = true;
}

/* What is no record is taken at once, rather than held. */
static size_t measure_record(struct reader bytes, const struct delivery *delivery)
{
    (void)delivery;
    const struct record_header header = read_header(&bytes);
    return RECORD_HEADER_SIZE + (header.is_valid ? header.size : reader_left(&bytes));
}

/* A record's number is in its nonce, and a gap hides how many have gone by. */
static void take_gap(const struct gap *gap, const struct delivery *delivery)
{
    struct side *side = delivery->state;
    open_all_waiting(side->session, delivery->outlet);
    if (side->stopped)
        return;
    application_gap(&side->session->application, side->keys.is_server, *gap, delivery);
    stop(side, UNREAD_GAP, delivery->outlet);
}

/* If the first segment begins no record, the handshake is lost anyway, and that is best found out
 * before any bytes are held. */
static bool always_begins(struct payload segment)
{
    (void)segment;
    return true;
}

struct tls_session *tls_session_create(struct outlet *outlet)
{
    struct tls_session *session = memory_zeroed(1, sizeof *session);
    session->sides[0].session = session->sides[1].session = session;
    session->source.secrets = outlet->secrets;
    session->source.decrypter = outlet_decrypter(outlet);
    return session;
}

void tls_session_deliver(struct tls_session *session, size_t direction, struct delivery *delivery)
{
    static const struct consumer records = {RECORD_HEADER_SIZE, measure_record, take_record,
                                            take_gap, .begins = always_begins};
    delivery->consumer = session->sides[direction].stopped ? &discard : &records;
    delivery->state = &session->sides[direction];
}

void tls_session_close(struct tls_session *session, struct outlet *outlet, bool evicted)
{
    open_all_waiting(session, outlet);
    for (struct side *side = session->sides; side < session->sides + 2; side++) {
        if (side->skipped_records > 0 && side->keys.epoch < EPOCH_HANDSHAKE)
            stop(side, UNREAD_WRONG_SECRET, outlet);
        else if (side->has_hello && !session->has_client_hello)
            stop(side, UNREAD_NO_HANDSHAKE, outlet);
        else if (side->has_hello && evicted)
            stop(side, UNREAD_LIMIT, outlet);
        held_bytes_drop(&side->handshake);
    }
    application_clear(&session->application);
    free(session);
}

size_t tls_session_memory(const struct tls_session *session)
{
    return sizeof *session + session->waiting_bytes + application_memory(&session->application) +
           held_bytes_memory(session->sides[0].handshake) +
           held_bytes_memory(session->sides[1].handshake);
}
