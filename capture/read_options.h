/* How an input is to be read. Every reading of the same input must be given the same. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/util.h"

struct event;

/* A zeroed one takes every packet, and looks for DNS on port 53. */
struct read_options {
    const char *filter;    /* BPF. The frames that it rejects keep their numbers. */
    const uint16_t *ports; /* where else to look for DNS */
    size_t port_count;
    /* For TLS and QUIC, or NULL. Those that a capture itself holds are added as they are read. */
    struct secrets *secrets;
    /* If set, it may change each event, and `data`, a copy of its bytes, before anyone sees them.
     * The packets then show what the events do not, so they are never copied out. */
    void (*rewrite)(void *context, struct event *event, uint8_t *data);
    void *rewrite_context;
    /* If set, it is told when a followed file begins anew. */
    void (*notice)(const char *format, ...) PRINTF_LIKE(1, 2);
};
