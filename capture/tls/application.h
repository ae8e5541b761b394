/* What a TLS connection carries: DoT, HTTP/1.1, HTTP/2, or something else. That is told by its
 * first bytes, since the server's choice of protocol is hidden if a handshake secret is lacking. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/stream/held_bytes.h"

enum application_kind {
    APPLICATION_UNKNOWN,
    APPLICATION_DOT,
    APPLICATION_HTTP1,
    APPLICATION_HTTP2,
    APPLICATION_OTHER,
};

/* A zeroed one has seen nothing. */
struct application {
    enum application_kind kind;
    uint8_t alpn;              /* what the client offered; set by the caller */
    struct held_bytes *dns[2]; /* the client's unfinished message, and the server's */
    struct http1 *http1;
    struct http2 *http2;
};

/* The next bytes of one direction. Returns why the rest of it cannot be read, or UNREAD_NONE. */
enum unread_cause application_feed(struct application *application, bool from_server,
                                   struct reader bytes, const struct delivery *delivery);
/* The sender says that it has sent all. */
void application_end(struct application *application, bool from_server,
                     const struct delivery *delivery);
/* Reports the loss if the connection is DoT. What HTTP has lost need not be DNS. */
void application_gap(const struct application *application, bool from_server, struct gap gap,
                     const struct delivery *delivery);
/* Forgets all that was fed. */
void application_clear(struct application *application);
size_t application_memory(const struct application *application);
