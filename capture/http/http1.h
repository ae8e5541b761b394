/* HTTP/1.1 (RFC 9112), as far as to find where each request and response ends. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/stream/consumer.h"

enum {
    MAX_HTTP_LINE = 96 << 10, /* room for a GET of the largest DNS message */
};

struct http1;

/* The next bytes of one direction; `*http` is NULL at first. Returns why the rest of that direction
 * cannot be read, or UNREAD_NONE. */
enum unread_cause http1_feed(struct http1 **http, bool from_server, struct reader bytes,
                             const struct delivery *delivery);
/* The sender has closed in good order, which ends a body that has no length. */
void http1_end(struct http1 *http, bool from_server, const struct delivery *delivery);
/* These two take NULL. */
void http1_destroy(struct http1 *http);
size_t http1_memory(const struct http1 *http);
