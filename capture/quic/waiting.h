/* Packets that came before their keys: reordered ahead of the handshake, or ahead of the line in a
 * key log that is being followed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "capture/net/outlet.h"
#include "capture/quic/handshake.h"

enum {
    MAX_QUIC_WAITING_PACKETS = 32, /* of one connection */
    MAX_QUIC_WAITING_BYTES = 1 << 17,
    QUIC_WAIT_SECONDS = 10,
};

/* A packet, with who sent it and how it came. */
struct sent_packet {
    struct quic_packet packet;
    enum quic_side sender;
    size_t id_size; /* of a short header's connection ID, if it is a known one; else 0 */
    struct flow flow;
    struct arrival arrival;
};

struct waiting_packet {
    struct waiting_packet *next;
    struct sent_packet sent; /* points into this allocation */
    enum quic_opening obstacle;
    size_t memory;
    frame_id frames[];
};

/* A zeroed one is empty. */
struct waiting_list {
    struct waiting_packet *first;
    size_t count;
    size_t memory;
};

/* A copy, to release with free(). */
struct waiting_packet *waiting_packet_create(const struct sent_packet *sent,
                                             enum quic_opening obstacle);
void waiting_append(struct waiting_list *list, struct waiting_packet *packet);
/* Removes the oldest, which is then the caller's. NULL if there is none. */
struct waiting_packet *waiting_take(struct waiting_list *list);
/* Whether the oldest must go, for its age or to make room. */
bool waiting_is_over_bounds(const struct waiting_list *list, timestamp now);
