/* What the network lately did between a client and a server, apart from whole DNS messages. It
 * tells why a query got no reply. */
#pragma once

#include "analyze/history/recent_table.h"
#include "capture/net/dissector.h"

enum {
    PATHS_MAX = 8192,
};

/* Each time is when that was last seen, or 0. */
struct path {
    struct recent_row row;
    timestamp tcp_opened;
    timestamp tcp_accepted;
    timestamp tcp_reset;
};

void paths_note_tcp(struct recent_table *paths, const struct event *event);
/* NULL if nothing is known of it. */
const struct path *paths_find(const struct recent_table *paths, const struct address *client,
                              const struct address *server);
