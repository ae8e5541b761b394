#include "capture/quic/receive.h"

#include "capture/http/http3.h"
#include "capture/quic/doq.h"

/* Where the server's choice is not known, and the client's offer leaves one, the port decides. */
static const struct quic_application *application_of(const struct quic_connection *connection,
                                                     const struct sent_packet *sent)
{
    const uint8_t alpn = quic_handshake_alpn(&connection->handshake) & (ALPN_DOQ | ALPN_H3);
    const uint16_t port =
        sent->sender == QUIC_CLIENT ? sent->flow.destination_port : sent->flow.source_port;
    const bool is_web = alpn == ALPN_H3 || (alpn != ALPN_DOQ && port == PORT_HTTPS);
    return is_web ? &http3_application : &doq_application;
}

/* Whether the side's secret is lacking or wrong. One that is being followed may yet come. */
static bool is_unreadable(const struct quic_connection *connection, enum quic_side side)
{
    struct secrets *secrets = connection->outlet->secrets;
    if (connection->handshake.proven[QUIC_1RTT][side])
        return false;
    return connection->failed_under[QUIC_1RTT][side] ||
           (!secrets_may_grow(secrets) &&
            !quic_handshake_has_secret(&connection->handshake, secrets, side));
}

static void take_stream_frame(struct quic_connection *connection, const struct sent_packet *sent,
                              const struct quic_frame *frame)
{
    if (!quic_connection_cares_for(connection, sent->packet.type))
        return;
    if (connection->streams == NULL)
        connection->streams = quic_streams_create(application_of(connection, sent),
                                                  connection->outlet, &connection->session);
    connection->outlet->counts.decrypted_connections += !connection->is_counted_decrypted;
    connection->is_counted_decrypted = true;
    connection->streams_hold_0rtt |= sent->packet.type == QUIC_0RTT;
    struct flow flow = sent->flow;
    flow.is_one_sided = is_unreadable(connection, quic_peer(sent->sender));
    quic_streams_add(connection->streams, frame, sent->sender, &flow, &sent->arrival);
}

static void take_crypto_frame(struct quic_connection *connection, const struct sent_packet *sent,
                              const struct quic_frame *frame)
{
    const struct delivery delivery = {NULL, NULL, connection->outlet, &sent->flow, &sent->arrival};
    quic_handshake_add(&connection->handshake, sent->packet.type, sent->sender, frame, &delivery);
    /* The client starts its streams afresh (RFC 9001 §4.6.2). */
    if (connection->streams_hold_0rtt && quic_handshake_refuses_0rtt(&connection->handshake)) {
        quic_streams_destroy(connection->streams, QUIC_CANCELLED);
        connection->streams = NULL;
        connection->streams_hold_0rtt = false;
    }
}

/* Anyone can seal an Initial, so frames count only in the packets that may hold them (RFC 9000
 * §12.4). */
static void take_frames(struct quic_connection *connection, const struct sent_packet *sent,
                        struct reader frames)
{
    const bool is_application = quic_is_application(sent->packet.type);
    for (struct quic_frame frame; quic_frame_read(&frames, &frame);) {
        if (frame.kind == QUIC_FRAME_CRYPTO)
            take_crypto_frame(connection, sent, &frame);
        else if (frame.kind == QUIC_FRAME_CLOSE)
            connection->is_closed = true;
        else if (frame.kind == QUIC_FRAME_NEW_ID && is_application)
            route_claim_id(&connection->routes, &frame.id, sent->sender);
        else if (frame.kind != QUIC_FRAME_OTHER && is_application)
            take_stream_frame(connection, sent, &frame);
    }
    if (frames.failed && quic_connection_cares_for(connection, sent->packet.type))
        quic_session_note(&connection->session, UNREAD_DAMAGED);
    quic_connection_count_unread(connection, connection->session.unread);
}

static void learn_id(struct quic_connection *connection, const struct quic_id *id,
                     enum quic_side owner)
{
    route_claim_id(&connection->routes, id, owner);
    connection->id_sizes[quic_peer(owner)] = id->size;
    connection->knows_id_size[quic_peer(owner)] = true;
}

/* A Retry has no keys to vouch for it, so it only names an ID that the client may go on to use. */
static enum quic_opening receive_retry(struct quic_connection *connection,
                                       const struct sent_packet *sent)
{
    if (sent->sender != QUIC_SERVER || connection->handshake.proven[QUIC_INITIAL][QUIC_SERVER] ||
        !quic_connection_has_begun(connection))
        return QUIC_BAD_TAG;
    connection->retry = MAX_OF(connection->retry, QUIC_RETRY_SEEN);
    route_claim_id(&connection->routes, &sent->packet.source, QUIC_SERVER);
    return QUIC_OPENED;
}

/* After a Retry the Initial keys come from the ID that it named (RFC 9001 §5.2). A server may send
 * several, and until it answers, theirs are the only other IDs that lead here. */
static bool follows_retry(const struct quic_connection *connection, const struct sent_packet *sent)
{
    return connection->retry == QUIC_RETRY_SEEN && sent->packet.type == QUIC_INITIAL &&
           sent->sender == QUIC_CLIENT && sent->id_size > 0 &&
           !quic_id_equal(&sent->packet.destination, &connection->handshake.initial_id) &&
           !connection->handshake.proven[QUIC_INITIAL][QUIC_SERVER];
}

static enum quic_opening receive_long(struct quic_connection *connection,
                                      const struct sent_packet *sent)
{
    const struct quic_packet *packet = &sent->packet;
    if (follows_retry(connection, sent)) {
        quic_handshake_begin(&connection->handshake, packet);
        connection->retry = QUIC_RETRY_FOLLOWED;
    }
    struct reader frames;
    const enum quic_opening opening = quic_handshake_open(
        &connection->handshake, connection->outlet, packet, sent->sender, &frames);
    if (opening != QUIC_OPENED)
        return opening;
    learn_id(connection, &packet->source, sent->sender);
    /* Before the server has answered, the destination is one that the client made up. */
    if (packet->type == QUIC_HANDSHAKE || sent->sender == QUIC_SERVER)
        learn_id(connection, &packet->destination, quic_peer(sent->sender));
    else
        route_claim_id(&connection->routes, &packet->destination, QUIC_SERVER);
    take_frames(connection, sent, frames);
    return QUIC_OPENED;
}

/* The first of the packets that may be joined in `rest`. */
struct segment_trial {
    struct quic_connection *connection;
    struct quic_packet rest;
    enum quic_side sender;
    enum quic_opening opening;
    struct reader frames;
};

static bool try_segment(void *context, size_t size)
{
    struct segment_trial *trial = context;
    struct quic_packet packet = trial->rest;
    packet.bytes.size = size;
    trial->opening = quic_handshake_open(&trial->connection->handshake, trial->connection->outlet,
                                         &packet, trial->sender, &trial->frames);
    return trial->opening == QUIC_OPENED;
}

/* Returns its size, or 0. */
static size_t open_segment(struct segment_trial *trial)
{
    struct offload *offload = &trial->connection->offloads[trial->sender];
    if (offload_seems_joined(offload, &trial->rest) && try_segment(trial, offload->segment_size))
        return offload->segment_size;
    if (try_segment(trial, trial->rest.bytes.size))
        return trial->rest.bytes.size;
    const bool has_keys = trial->opening == QUIC_BAD_TAG || trial->opening == QUIC_WRONG_KEYS;
    return has_keys ? offload_search(offload, &trial->rest, try_segment, trial) : 0;
}

static enum quic_opening receive_short(struct quic_connection *connection,
                                       const struct sent_packet *sent)
{
    if (sent->id_size == 0 && !connection->knows_id_size[sent->sender])
        return QUIC_LACKS_HANDSHAKE;
    struct segment_trial trial = {connection, sent->packet, sent->sender, QUIC_BAD_TAG, {0}};
    trial.rest.number_offset =
        1 + (sent->id_size > 0 ? sent->id_size : connection->id_sizes[sent->sender]);
    struct reader left = sent->packet.bytes;
    for (size_t size; reader_left(&left) > 0 && (size = open_segment(&trial)) > 0;) {
        take_frames(connection, sent, trial.frames);
        reader_skip(&left, size);
        struct reader ahead = left;
        trial.rest.bytes = reader_slice(&ahead, reader_left(&left));
    }
    return left.offset > 0 ? QUIC_OPENED : trial.opening;
}

enum quic_opening quic_receive(struct quic_connection *connection, const struct sent_packet *sent)
{
    if (sent->packet.type == QUIC_RETRY)
        return receive_retry(connection, sent);
    if (sent->packet.type == QUIC_0RTT && sent->sender == QUIC_SERVER &&
        quic_connection_has_begun(connection))
        return QUIC_BAD_TAG;
    return sent->packet.type == QUIC_1RTT ? receive_short(connection, sent)
                                          : receive_long(connection, sent);
}
