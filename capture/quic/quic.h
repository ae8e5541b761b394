/* UDP datagrams in, the DNS messages of the QUIC connections among them out. */
#pragma once

#include <stdbool.h>

#include "capture/net/ip.h"
#include "capture/net/outlet.h"

enum {
    MAX_QUIC_CONNECTIONS = 1 << 14,
    MAX_QUIC_MEMORY = 64 << 20,
    /* Longer than TCP's, since a connection that is forgotten cannot be read again. */
    QUIC_IDLE_SECONDS = 600,
};

struct quic;

struct quic *quic_create(struct outlet *outlet);
/* Counts what is left unread. Here and in quic_expire, `quic` may be NULL. */
void quic_destroy(struct quic *quic);
void quic_expire(struct quic *quic, timestamp now);
/* Returns whether the datagram is QUIC. A short header shows nothing to tell that by, so one that
 * belongs to no known connection counts only if the port is `dedicated`: it has no plain DNS. */
bool quic_add(struct quic *quic, const struct flow *flow, struct payload datagram, bool dedicated,
              const struct arrival *arrival);
