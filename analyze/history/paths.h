/* What the network lately did between a client and a server, apart from whole DNS messages. It
 * tells why a query got no reply. */
#pragma once

#include "analyze/history/recent_table.h"
#include "capture/net/dissector.h"

enum {
    PATHS_MAX = 8192,
};

/* What came back to a query in place of its reply. */
enum stand_in {
    STAND_IN_ICMP,
    STAND_IN_WRONG_SOURCE,
    STAND_IN_FRAGMENT, /* the first of several */
    STAND_IN_KINDS,
};

struct sign {
    timestamp time;
    frame_id frame;
    uint64_t question; /* that the query asked */
    struct address sender;
    uint8_t icmp_reason;
};

/* Each time is when that was last seen, or 0. */
struct path {
    struct recent_row row;
    timestamp tcp_opened;
    timestamp tcp_accepted;
    timestamp tcp_reset;
    timestamp tcp_refused; /* by an ICMP error */
    struct sign signs[STAND_IN_KINDS];
};

/* The same in both directions. */
uint64_t path_key(const struct address *a, const struct address *b);

/* Takes a handshake, a reset, or an ICMP error about a TCP segment. */
void paths_note_tcp(struct recent_table *paths, const struct event *event);
/* NULL if nothing is known of it. */
const struct path *paths_find(const struct recent_table *paths, const struct address *client,
                              const struct address *server);
