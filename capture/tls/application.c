#include "capture/tls/application.h"

#include <string.h>

#include "capture/http/http1.h"
#include "capture/http/http2.h"
#include "capture/stream/dns_framing.h"
#include "capture/tls/hello.h"

/* As a length prefix, two capitals would begin a message of over 16 KiB with an unlikely ID. */
static bool begins_with_capitals(struct reader bytes)
{
    for (size_t i = 0; i < strlen("GET"); i++) {
        const uint8_t byte = reader_u8(&bytes);
        if (byte < 'A' || byte > 'Z')
            return false;
    }
    return true;
}

static enum application_kind recognise(struct reader bytes, uint8_t alpn, const struct flow *flow)
{
    if (http2_begins(bytes))
        return APPLICATION_HTTP2;
    if (begins_with_capitals(bytes))
        return APPLICATION_HTTP1;
    /* On its own port, or by its own name, even a malformed message is DoT. */
    const enum probe_result guess = probe_prefixed(bytes);
    const bool is_dot = flow_has_port(flow, PORT_DOT) || (alpn & ALPN_DOT) ||
                        guess > PROBE_TOO_SHORT || (guess == PROBE_TOO_SHORT && alpn == 0);
    return is_dot ? APPLICATION_DOT : APPLICATION_OTHER;
}

/* `flow` is filled in, and must outlive the result. */
static struct delivery inner_delivery(const struct application *application, struct flow *flow,
                                      const struct delivery *delivery)
{
    *flow = *delivery->flow;
    flow->transport = application->kind == APPLICATION_DOT ? TRANSPORT_DOT : TRANSPORT_DOH;
    return (struct delivery){&dns_framing, NULL, delivery->outlet, flow, delivery->arrival};
}

enum unread_cause application_feed(struct application *application, bool from_server,
                                   struct reader bytes, const struct delivery *delivery)
{
    if (application->kind == APPLICATION_UNKNOWN && reader_left(&bytes) > 0)
        application->kind = recognise(bytes, application->alpn, delivery->flow);
    struct flow flow;
    const struct delivery inner = inner_delivery(application, &flow, delivery);
    if (application->kind == APPLICATION_HTTP1)
        return http1_feed(&application->http1, from_server, bytes, &inner);
    if (application->kind == APPLICATION_HTTP2)
        return http2_feed(&application->http2, from_server, bytes, &inner);
    if (application->kind == APPLICATION_DOT)
        held_bytes_feed(&application->dns[from_server], bytes, inner.arrival->frames, &inner);
    return UNREAD_NONE;
}

void application_end(struct application *application, bool from_server,
                     const struct delivery *delivery)
{
    struct flow flow;
    const struct delivery inner = inner_delivery(application, &flow, delivery);
    if (application->http1 != NULL)
        http1_end(application->http1, from_server, &inner);
}

void application_gap(const struct application *application, bool from_server, struct gap gap,
                     const struct delivery *delivery)
{
    if (application->kind != APPLICATION_DOT)
        return;
    struct flow flow;
    const struct delivery inner = inner_delivery(application, &flow, delivery);
    gap.unit = held_bytes_reader(application->dns[from_server]);
    dns_framing.take_gap(&gap, &inner);
}

void application_clear(struct application *application)
{
    held_bytes_drop(&application->dns[0]);
    held_bytes_drop(&application->dns[1]);
    http1_destroy(application->http1);
    http2_destroy(application->http2);
    *application = (struct application){.alpn = application->alpn};
}

size_t application_memory(const struct application *application)
{
    return held_bytes_memory(application->dns[0]) + held_bytes_memory(application->dns[1]) +
           http1_memory(application->http1) + http2_memory(application->http2);
}
