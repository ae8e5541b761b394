/* HTTP/2's frames and streams (RFC 9113). libnghttp2 unpacks the header blocks. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/stream/consumer.h"

enum {
    MAX_HTTP2_FRAME = 1 << 20,
    MAX_HTTP2_STREAMS = 1024,     /* with a body under way, in each direction */
    MAX_HTTP2_BODIES = 4 << 20,   /* the bytes that those hold */
    MAX_HEADER_TABLE = 256 << 10, /* HPACK's; browsers ask for 64 KiB */
};

struct http2;

/* Whether these are the first bytes of either side of a connection. */
bool http2_begins(struct reader bytes);
/* The next bytes of one direction; `*http` is NULL at first. Returns why the rest of that direction
 * cannot be read, or UNREAD_NONE. */
enum unread_cause http2_feed(struct http2 **http, bool from_server, struct reader bytes,
                             const struct delivery *delivery);
/* These two take NULL. */
void http2_destroy(struct http2 *http);
size_t http2_memory(const struct http2 *http);
