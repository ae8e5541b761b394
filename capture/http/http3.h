/* HTTP/3 (RFC 9114): the frames on QUIC's streams, down to the headers and bodies that doh.h reads.
 */
#pragma once

#include "capture/quic/application.h"

enum {
    MAX_HTTP3_HEADERS = 1 << 16, /* one compressed block */
    /* Requests and responses whose headers wait for QPACK's encoder stream, in one connection. */
    MAX_BLOCKED_STREAMS = 256,
    MAX_BLOCKED_BYTES = 1 << 17, /* of each */
};

extern const struct quic_application http3_application;
