#include "capture/quic/connection.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/quic/receive.h"

void quic_connection_count_unread(struct quic_connection *connection, enum unread_cause cause)
{
    if (cause == UNREAD_NONE || connection->is_counted_unread)
        return;
    connection->outlet->counts.unread_connections[cause]++;
    connection->is_counted_unread = true;
}

static void give_up_oldest(struct quic_connection *connection)
{
    struct waiting_packet *packet = waiting_take(&connection->waiting);
    if (quic_connection_cares_for(connection, packet->sent.packet.type))
        quic_connection_count_unread(connection,
                                     packet->obstacle == QUIC_LACKS_SECRET   ? UNREAD_NO_SECRET
                                     : packet->obstacle == QUIC_LACKS_CIPHER ? UNREAD_CIPHER
                                                                             : UNREAD_NO_HANDSHAKE);
    free(packet);
}

/* One bad packet proves nothing, so a secret is called wrong only if it has never worked. */
static void count_wrong_secret(struct quic_connection *connection)
{
    for (enum quic_packet_type type = QUIC_0RTT; type <= QUIC_1RTT; type++) {
        for (enum quic_side side = 0; side < QUIC_SIDES; side++) {
            if (connection->failed_under[type][side] && !connection->handshake.proven[type][side] &&
                quic_connection_cares_for(connection, type))
                quic_connection_count_unread(connection, UNREAD_WRONG_SECRET);
        }
    }
}

/* Returns whether a packet that did not open is worth another try later. */
static bool note_failure(struct quic_connection *connection, const struct sent_packet *sent,
                         enum quic_opening obstacle)
{
    if (sent->packet.is_cut) {
        if (quic_connection_cares_for(connection, sent->packet.type))
            quic_connection_count_unread(connection, UNREAD_GAP);
        return false;
    }
    if (obstacle == QUIC_WRONG_KEYS)
        connection->failed_under[sent->packet.type][sent->sender] = true;
    return obstacle != QUIC_WRONG_KEYS && obstacle != QUIC_BAD_TAG;
}

void quic_connection_prune(struct quic_connection *connection, timestamp now)
{
    while (waiting_is_over_bounds(&connection->waiting, now))
        give_up_oldest(connection);
}

void quic_connection_keep(struct quic_connection *connection, const struct sent_packet *sent,
                          enum quic_opening obstacle)
{
    /* One that has been given up is not worth the memory, unless its secret may yet come. */
    const bool has_hope =
        !connection->is_counted_unread || !quic_is_application(sent->packet.type) ||
        (obstacle == QUIC_LACKS_SECRET && secrets_may_grow(connection->outlet->secrets));
    if (note_failure(connection, sent, obstacle) && has_hope)
        waiting_append(&connection->waiting, waiting_packet_create(sent, obstacle));
    quic_connection_prune(connection, sent->arrival.time);
}

/* Tries each waiting packet of this type once. */
static void resume_type(struct quic_connection *connection, enum quic_packet_type type,
                        const struct arrival *now)
{
    enum quic_opening lacking[QUIC_SIDES] = {QUIC_OPENED, QUIC_OPENED};
    for (size_t count = connection->waiting.count; count > 0; count--) {
        struct waiting_packet *packet = waiting_take(&connection->waiting);
        struct sent_packet sent = packet->sent;
        sent.arrival = arrival_with_frames(now, sent.arrival.frames);
        /* What one packet of a side lacks, the next lacks too. */
        if (sent.packet.type == type)
            packet->obstacle = lacking[sent.sender] != QUIC_OPENED
                                   ? lacking[sent.sender]
                                   : quic_receive(connection, &sent);
        if (packet->obstacle == QUIC_OPENED || !note_failure(connection, &sent, packet->obstacle)) {
            free(packet);
            continue;
        }
        if (sent.packet.type == type)
            lacking[sent.sender] = packet->obstacle;
        waiting_append(&connection->waiting, packet);
    }
}

/* In the order in which each type gives the keys for the next. */
void quic_connection_resume(struct quic_connection *connection, const struct arrival *now)
{
    if (!quic_connection_has_begun(connection))
        return;
    for (enum quic_packet_type type = QUIC_INITIAL; type <= QUIC_RETRY; type++)
        resume_type(connection, type, now);
}

struct quic_connection *quic_connection_create(struct outlet *outlet, struct route_table *routes)
{
    struct quic_connection *connection = memory_zeroed(1, sizeof *connection);
    connection->outlet = outlet;
    connection->routes = (struct route_list){.table = routes, .connection = connection};
    return connection;
}

void quic_connection_destroy(struct quic_connection *connection, bool evicted)
{
    count_wrong_secret(connection);
    while (connection->waiting.first != NULL)
        give_up_oldest(connection);
    if (evicted && !connection->is_closed && connection->streams != NULL)
        quic_connection_count_unread(connection, UNREAD_LIMIT);
    quic_streams_destroy(connection->streams, QUIC_LOST);
    quic_connection_count_unread(connection, connection->session.unread);
    quic_handshake_clear(&connection->handshake);
    route_list_clear(&connection->routes);
    free(connection);
}

size_t quic_connection_memory(const struct quic_connection *connection)
{
    return sizeof *connection +
           connection->routes.count * (sizeof(struct route) + 2 * sizeof(struct map_slot)) +
           quic_handshake_memory(&connection->handshake) + connection->waiting.memory +
           quic_streams_memory(connection->streams);
}
