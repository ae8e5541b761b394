#include "capture/net/unread.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/net/probe.h"
#include "capture/net/proxy.h"

/* These use DNS's format, but are no sign of a server on another port: NetBIOS, mDNS and LLMNR. */
static const uint16_t lookalike_ports[] = {137, 5353, 5355};

void unread_count(struct unread *unread, struct capture_counts *counts, struct skipped_kind kind)
{
    uint64_t **page = &unread->packets[kind.layer][kind.number / UNREAD_PAGE];
    if (*page == NULL)
        *page = memory_zeroed(UNREAD_PAGE, sizeof **page);
    counts->other_packets += kind.packets;
    kind.packets = (*page)[kind.number % UNREAD_PAGE] += kind.packets;
    skipped_list_set(&counts->skipped, kind);
}

static void note_likely_port(struct unread *unread, struct capture_counts *counts,
                             const struct flow *flow, struct reader message)
{
    const uint16_t port = probe_is_response(message) ? flow->source_port : flow->destination_port;
    for (size_t i = 0; i < COUNT_OF(lookalike_ports); i++) {
        if (flow_has_port(flow, lookalike_ports[i]))
            return;
    }
    if (unread->sightings == NULL)
        unread->sightings = memory_zeroed(UINT16_MAX + 1, sizeof *unread->sightings);
    if (++unread->sightings[port] > counts->likely_port_packets) {
        counts->likely_port_packets = unread->sightings[port];
        counts->likely_port = port;
    }
}

void unread_count_flow(struct unread *unread, struct capture_counts *counts,
                       const struct flow *flow, struct payload payload, size_t packets)
{
    if (flow_has_port(flow, PORT_DOT)) {
        counts->encrypted_packets += packets;
        return;
    }
    const bool is_tcp = transport_is_stream(flow->transport);
    /* The lower port is nearly always the server's. */
    unread_count(unread, counts,
                 (struct skipped_kind){is_tcp ? SKIPPED_TCP_PORT : SKIPPED_UDP_PORT,
                                       MIN_OF(flow->source_port, flow->destination_port), packets});
    if (proxy_may_begin(payload.bytes))
        proxy_read_header(&payload, &(struct proxy_header){0});
    const size_t size = is_tcp ? reader_u16(&payload.bytes) : payload_wire_size(&payload);
    if (probe_message(payload.bytes, size) == PROBE_YES)
        note_likely_port(unread, counts, flow, payload.bytes);
}

void unread_free(struct unread *unread)
{
    for (size_t layer = 0; layer < SKIPPED_LAYER_COUNT; layer++) {
        for (size_t page = 0; page < COUNT_OF(unread->packets[layer]); page++)
            free(unread->packets[layer][page]);
    }
    free(unread->sightings);
}
