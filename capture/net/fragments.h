/* Puts IP fragments together. */
#pragma once

#include <stdbool.h>

#include "capture/net/flow_table.h"
#include "capture/net/ip.h"
#include "capture/net/outlet.h"

enum {
    MAX_DATAGRAMS = 4096, /* incomplete ones */
    MAX_DATAGRAM_MEMORY = 8 << 20,
    DATAGRAM_IDLE_SECONDS = 30,
};

enum datagram_fate {
    DATAGRAM_WHOLE,
    DATAGRAM_LOST,    /* it expired, or a fragment contradicted it */
    DATAGRAM_EVICTED, /* from the full table */
};

/* Unless the datagram is whole, its payload is the part before the first hole, and the handler must
 * not add fragments. */
typedef void datagram_handler(void *context, struct ip_packet *datagram,
                              const struct arrival *arrival, enum datagram_fate fate);

struct fragments {
    datagram_handler *handler;
    void *context;
    struct flow_table incomplete;
    struct flow_table completed; /* kept briefly, to know late duplicates for what they are */
};

void fragments_init(struct fragments *fragments, datagram_handler *handler, void *context);
/* False if the fragment cannot be part of any datagram. */
bool fragments_add(struct fragments *fragments, const struct ip_packet *packet,
                   const struct arrival *arrival);
void fragments_expire(struct fragments *fragments, timestamp now);
/* Gives up all that is held, and frees it. */
void fragments_clear(struct fragments *fragments);
