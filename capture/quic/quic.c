#include "capture/quic/quic.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/quic/receive.h"

enum {
    FIXED_BIT = 0x40,
};

struct quic {
    struct outlet *outlet;
    struct flow_table connections; /* by serial number, for their bounds; packets go by `routes` */
    struct route_table routes;
    uint32_t serial;
};

/* The search for the connection of one packet. */
struct search {
    struct quic *quic;
    struct sent_packet sent;
    /* If none opens it: the route of the likeliest, and why it did not. */
    bool has_likeliest;
    struct route_key likeliest;
    enum quic_opening obstacle;
};

static void release(void *context, struct flow_entry *entry, bool evicted)
{
    (void)context;
    quic_connection_destroy((struct quic_connection *)entry, evicted);
}

struct quic *quic_create(struct outlet *outlet)
{
    struct quic *quic = memory_zeroed(1, sizeof *quic);
    quic->outlet = outlet;
    quic->connections = (struct flow_table){
        .limits = {MAX_QUIC_CONNECTIONS, MAX_QUIC_MEMORY, QUIC_IDLE_SECONDS * SECOND},
        .release = release};
    return quic;
}

static struct quic_connection *create(struct quic *quic)
{
    struct quic_connection *connection = quic_connection_create(quic->outlet, &quic->routes);
    connection->entry.key.id = ++quic->serial;
    return connection;
}

static struct quic_connection *take(struct quic *quic, const struct route *route, timestamp now)
{
    const struct flow_key key = route->list->connection->entry.key;
    return (struct quic_connection *)flow_table_take(&quic->connections, &key, now);
}

/* Takes the connection that the route leads to out of the table, and says who sent the packet. */
static struct quic_connection *follow(struct search *search, const struct route_key *key)
{
    const struct route *route = route_find(&search->quic->routes, key);
    if (route == NULL)
        return NULL;
    search->sent.sender = route->sender;
    search->sent.id_size = key->id.size;
    return take(search->quic, route, search->sent.arrival.time);
}

static void put(struct quic *quic, struct quic_connection *connection)
{
    connection->entry.memory = quic_connection_memory(connection);
    flow_table_put(&quic->connections, &connection->entry);
}

/* Packets that came along this path before it was known to be the connection's are its own. */
static void adopt_path(struct quic *quic, struct quic_connection *connection,
                       const struct sent_packet *sent)
{
    const struct route_key path = route_key_of_path(&sent->flow);
    const struct route *route = route_find(&quic->routes, &path);
    if (route != NULL && !quic_connection_has_begun(route->list->connection)) {
        const bool same_sides = route->sender == sent->sender;
        struct quic_connection *stand_in = take(quic, route, sent->arrival.time);
        for (struct waiting_packet *packet;
             stand_in != NULL && (packet = waiting_take(&stand_in->waiting)) != NULL;) {
            packet->sent.sender = same_sides ? packet->sent.sender : quic_peer(packet->sent.sender);
            waiting_append(&connection->waiting, packet);
        }
        if (stand_in != NULL)
            quic_connection_destroy(stand_in, false);
    }
    route_claim_path(&connection->routes, &sent->flow, sent->sender);
}

/* After a packet that was the connection's. */
static void settle(struct quic *quic, struct quic_connection *connection,
                   const struct sent_packet *sent)
{
    quic_connection_resume(connection, &sent->arrival);
    connection->last_frame = sent->arrival.frame;
    connection->entry.time = sent->arrival.time;
    put(quic, connection);
}

/* Offers the packet along one route. The first that is `telling` is the likeliest. */
static bool offer(struct search *search, const struct route_key *key, bool telling)
{
    struct quic_connection *connection = follow(search, key);
    if (connection == NULL)
        return false;
    /* A followed key log may have grown, and older packets go first. */
    quic_connection_resume(connection, &search->sent.arrival);
    const enum quic_opening opening = quic_receive(connection, &search->sent);
    if (opening == QUIC_OPENED) {
        if (search->sent.packet.type != QUIC_RETRY)
            route_claim(&connection->routes, key, search->sent.sender);
        adopt_path(search->quic, connection, &search->sent);
        settle(search->quic, connection, &search->sent);
        return true;
    }
    if (telling && !search->has_likeliest) {
        search->has_likeliest = true;
        search->likeliest = *key;
        search->obstacle = opening;
    }
    put(search->quic, connection);
    return false;
}

static bool offer_by_id(struct search *search, const struct quic_id *id)
{
    const struct route_key key = route_key_of_id(id);
    return id->size > 0 && offer(search, &key, id->size >= TELLING_QUIC_ID_SIZE);
}

/* A short header does not say how long its ID is, so each size that is in use is tried. */
static bool offer_by_ids(struct search *search)
{
    const struct quic_packet *packet = &search->sent.packet;
    if (packet->type != QUIC_1RTT)
        return offer_by_id(search, &packet->destination);
    for (size_t size = MAX_QUIC_ID_SIZE; size > 0; size--) {
        if (!(search->quic->routes.id_sizes >> size & 1))
            continue;
        struct reader header = packet->bytes;
        reader_skip(&header, 1);
        const struct quic_id id = quic_id_read(&header, size);
        if (offer_by_id(search, &id))
            return true;
    }
    return false;
}

/* An Initial that opens under its own destination ID is a client's first. */
static bool begin_connection(struct search *search)
{
    struct sent_packet *sent = &search->sent;
    if (sent->packet.type != QUIC_INITIAL)
        return false;
    struct quic_connection *connection = create(search->quic);
    quic_handshake_begin(&connection->handshake, &sent->packet);
    sent->sender = QUIC_CLIENT;
    if (quic_receive(connection, sent) != QUIC_OPENED) {
        quic_connection_destroy(connection, false);
        return false;
    }
    adopt_path(search->quic, connection, sent);
    settle(search->quic, connection, sent);
    return true;
}

static bool keep(struct search *search, bool dedicated)
{
    struct sent_packet *sent = &search->sent;
    struct quic_connection *connection =
        search->has_likeliest ? follow(search, &search->likeliest) : NULL;
    if (connection == NULL) {
        struct reader header = sent->packet.bytes;
        if (sent->packet.type == QUIC_1RTT && !(dedicated && (reader_u8(&header) & FIXED_BIT)))
            return false;
        connection = create(search->quic);
        sent->sender = QUIC_CLIENT; /* or not: adopt_path finds out */
        sent->id_size = 0;
        search->obstacle = QUIC_LACKS_HANDSHAKE;
        route_claim_path(&connection->routes, &sent->flow, sent->sender);
    }
    quic_connection_keep(connection, sent, search->obstacle);
    settle(search->quic, connection, sent);
    return true;
}

bool quic_add(struct quic *quic, const struct flow *flow, struct payload datagram, bool dedicated,
              const struct arrival *arrival)
{
    const struct route_key path = route_key_of_path(flow);
    bool is_quic = false;
    /* Packets are coalesced (RFC 9000 §12.2). Only the first can show that they are QUIC. */
    for (struct quic_packet packet; quic_packet_read(&datagram.bytes, &packet); is_quic = true) {
        packet.is_cut |= packet.type == QUIC_1RTT && datagram.missing > 0;
        struct search search = {.quic = quic, .sent = {packet, .flow = *flow, .arrival = *arrival}};
        if (!offer_by_ids(&search) && !offer(&search, &path, true) && !begin_connection(&search) &&
            !keep(&search, dedicated))
            break;
    }
    return is_quic;
}

/* A followed key log may get a connection's lines only after its last packet. Its messages then
 * come late, as of that packet. Taking out each connection in turn keeps their order. */
static void resume_all(struct quic *quic, timestamp now)
{
    struct flow_table *table = &quic->connections;
    if (!secrets_may_grow(quic->outlet->secrets))
        return;
    for (size_t count = table->map.count; count > 0 && table->oldest != NULL; count--) {
        struct quic_connection *connection = (struct quic_connection *)table->oldest;
        const struct arrival last = {.frame = connection->last_frame,
                                     .time = connection->entry.time};
        flow_table_take(table, &connection->entry.key, last.time);
        quic_connection_resume(connection, &last);
        quic_connection_prune(connection, now);
        put(quic, connection);
    }
}

void quic_expire(struct quic *quic, timestamp now)
{
    if (quic == NULL)
        return;
    resume_all(quic, now);
    flow_table_expire(&quic->connections, now);
}

void quic_destroy(struct quic *quic)
{
    if (quic == NULL)
        return;
    resume_all(quic, 0);
    flow_table_clear(&quic->connections);
    map_free(&quic->routes.map);
    free(quic);
}
