/* One QUIC connection: its state, the packets that wait for keys, and the count of what is unread.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "capture/net/flow_table.h"
#include "capture/quic/handshake.h"
#include "capture/quic/offload.h"
#include "capture/quic/routes.h"
#include "capture/quic/streams.h"
#include "capture/quic/waiting.h"

enum quic_retry {
    QUIC_RETRY_NONE,
    QUIC_RETRY_SEEN,
    QUIC_RETRY_FOLLOWED, /* a client does so only once (RFC 9000 §17.2.5.2) */
};

/* Until a client's Initial has opened, it only stands for a path, and holds that path's packets. */
struct quic_connection {
    struct flow_entry entry;
    struct outlet *outlet;
    struct route_list routes;
    struct quic_handshake handshake;
    frame_id last_frame; /* at `entry.time` */
    enum quic_retry retry;
    /* Of the ID in each side's short headers, which do not say. */
    uint8_t id_sizes[QUIC_SIDES];
    bool knows_id_size[QUIC_SIDES];
    struct offload offloads[QUIC_SIDES];
    struct waiting_list waiting;
    struct quic_streams *streams; /* NULL before the first application data */
    struct quic_session session;
    bool failed_under[QUIC_RETRY][QUIC_SIDES]; /* a packet failed while those keys were unproven */
    bool streams_hold_0rtt;
    bool is_closed;
    bool is_counted_decrypted;
    bool is_counted_unread;
};

struct quic_connection *quic_connection_create(struct outlet *outlet, struct route_table *routes);
/* Counts what is left unread. `evicted`: for lack of room. */
void quic_connection_destroy(struct quic_connection *connection, bool evicted);

/* Counts the connection as unread, unless it has been. UNREAD_NONE counts nothing. */
void quic_connection_count_unread(struct quic_connection *connection, enum unread_cause cause);
/* Takes a packet that no connection could open, and that is most likely this one's. */
void quic_connection_keep(struct quic_connection *connection, const struct sent_packet *sent,
                          enum quic_opening obstacle);
/* Reads the waiting packets that now open, as of `now`. */
void quic_connection_resume(struct quic_connection *connection, const struct arrival *now);
/* Gives up those that have waited too long, or are too many. */
void quic_connection_prune(struct quic_connection *connection, timestamp now);
size_t quic_connection_memory(const struct quic_connection *connection);

static inline bool quic_connection_has_begun(const struct quic_connection *connection)
{
    return connection->handshake.version != NULL;
}

/* Whether packets of this type may hold DNS. Early data that the server refused is sent again. */
static inline bool quic_connection_cares_for(const struct quic_connection *connection,
                                             enum quic_packet_type type)
{
    const struct quic_handshake *handshake = &connection->handshake;
    return quic_handshake_alpn(handshake) != ALPN_OTHER &&
           (type == QUIC_1RTT || (type == QUIC_0RTT && !quic_handshake_refuses_0rtt(handshake)));
}
