/* TCP headers, and the connections on DNS ports. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "capture/net/flow_table.h"
#include "capture/net/ip.h"
#include "capture/net/outlet.h"

enum {
    MAX_CONNECTIONS = 1 << 17, /* open ones */
    MAX_CONNECTION_MEMORY = 40 << 20,
    CONNECTION_IDLE_SECONDS = 120,
    /* These have a table of their own, so that web traffic cannot crowd out plain DNS. One that is
     * dropped cannot be picked up again, so they are kept for longer. */
    MAX_TLS_CONNECTIONS = 1 << 16,
    MAX_TLS_MEMORY = 128 << 20,
    TLS_IDLE_SECONDS = 3600,
};

enum {
    TCP_FIN = 0x01,
    TCP_SYN = 0x02,
    TCP_RST = 0x04,
    TCP_PSH = 0x08,
    TCP_ACK = 0x10,
};

struct segment {
    uint32_t sequence;
    uint32_t acknowledged;
    uint8_t flags;
    struct payload payload;
};

struct connections {
    struct outlet *outlet;
    struct flow_table open;
    struct flow_table encrypted;
    struct flow_table closed; /* kept briefly, for late and repeated segments */
};

/* `payload` stands after the ports. False if the header is unusable. */
bool tcp_read_segment(struct payload payload, struct segment *segment);

void connections_init(struct connections *connections, struct outlet *outlet);
/* A connection is TLS unless it `may_be_plain`; then, off port 53, its first bytes decide. A
 * PROXY header is taken off `segment`. */
void connections_add(struct connections *connections, const struct flow *flow, bool may_be_plain,
                     struct segment *segment, const struct arrival *arrival);
void connections_expire(struct connections *connections, timestamp now);
/* Gives up all that is held, and frees it. */
void connections_clear(struct connections *connections);
