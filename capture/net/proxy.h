/* The PROXY protocol, version 2. A load balancer puts a header that names its own client before
 * each UDP query, or at the start of each TCP connection. That client then takes the balancer's
 * place in the events, and in those of the responses, which have no header. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "capture/net/flow_table.h"
#include "capture/net/ip.h"
#include "capture/net/outlet.h"

#define PROXY_SIGNATURE_START 0x0d0a0d0aU

enum {
    MAX_PROXIED_CLIENTS = 1 << 17,
    PROXIED_CLIENT_SECONDS = 120,
};

struct proxy_header {
    struct address client; /* none if the balancer speaks for itself, as in a health check */
    uint16_t client_port;
};

/* A cheap test, which is seldom true of anything else. */
static inline bool proxy_may_begin(struct reader bytes)
{
    return reader_u32(&bytes) == PROXY_SIGNATURE_START;
}

/* If the payload begins with a header, takes that off and returns true. */
bool proxy_read_header(struct payload *payload, struct proxy_header *header);

/* Notes the client of `flow`, which runs from the balancer to the server. Over UDP it is the client
 * of the one query that `message` begins. */
void proxy_note_client(struct outlet *outlet, const struct flow *flow, struct reader message,
                       const struct proxy_header *header, timestamp now);
/* Frees what that has kept. */
void proxy_forget_clients(struct outlet *outlet);
