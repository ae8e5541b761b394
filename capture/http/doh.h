/* What makes an HTTP request or response a DNS message (RFC 8484), for every version of HTTP.
 *
 * The HTTP layer keeps one `struct doh` for each request or response that is under way, and tells
 * it of headers, body and end. `delivery->flow` must hold TRANSPORT_DOH and the stream's id. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/stream/held_bytes.h"

/* A zeroed one has seen nothing. */
struct doh {
    struct held_bytes *message; /* the body, or a GET's query */
    uint64_t length;            /* of the body; 0 if it is not given */
    uint16_t status;            /* 0 in a request */
    bool is_get;
    bool has_dns_type;
    bool accepts_dns;
    bool is_unusable; /* its body is compressed, too long for DNS, or reported already */
    bool in_body;
};

/* One header field. HTTP/1.1 gives its first line as ":method" and ":path", or ":status". */
void doh_header(struct doh *doh, struct reader name, struct reader value,
                const struct delivery *delivery);
/* The end of a header block. Reports a GET's query. Interim responses and trailers are ignored. */
void doh_headers_end(struct doh *doh, const struct delivery *delivery);
/* More of the body. If it is DNS, it is held, and reported once it has its stated length. */
void doh_body(struct doh *doh, struct reader bytes, const struct delivery *delivery);
/* The request or response is complete. Reports a body that is still held, and clears `doh`. */
void doh_end(struct doh *doh, const struct delivery *delivery);
/* Frees what is held, and zeroes `doh`. */
void doh_clear(struct doh *doh);

static inline size_t doh_memory(const struct doh *doh)
{
    return held_bytes_memory(doh->message);
}
