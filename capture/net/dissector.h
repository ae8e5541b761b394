/* Packets in, whole DNS messages out: links, tunnels, IP fragments and TCP streams. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "capture/log_note.h"
#include "capture/net/mislabel.h"
#include "capture/packet.h"
#include "capture/read_options.h"
#include "capture/skipped.h"
#include "capture/transport.h"

enum {
    PORT_DNS = 53,
    PORT_HTTPS = 443,
    PORT_DOT = 853, /* and DoQ */
    MAX_TUNNEL_DEPTH = 8,
};

struct flow {
    struct address source;
    struct address destination;
    uint16_t source_port;
    uint16_t destination_port;
    /* What goes the other way is encrypted, and some of it could not be read. So this message's
     * query or response may have been sent, and not be shown. */
    bool is_one_sided;
    enum transport transport;
    /* In DoH and DoQ, where every ID may be 0, this ties a response to its query. Else 0. */
    uint32_t stream_id;
};

static inline bool flow_has_port(const struct flow *flow, uint16_t port)
{
    return flow->source_port == port || flow->destination_port == port;
}

static inline struct flow flow_reversed(const struct flow *flow)
{
    struct flow back = *flow;
    back.source = flow->destination;
    back.destination = flow->source;
    back.source_port = flow->destination_port;
    back.destination_port = flow->source_port;
    return back;
}

enum event_kind {
    EVENT_MESSAGE,
    /* On DNS ports, for telling why a fallback to TCP failed. These carry no data. */
    EVENT_TCP_SYN,
    EVENT_TCP_ACCEPT,
    EVENT_TCP_RESET,
    /* A query or a TCP segment to a DNS port could not be delivered. `flow` is that packet's, and
     * `data` is a struct icmp_error. */
    EVENT_ICMP_ERROR,
    /* The first fragment of a datagram from a DNS port, with the start of its message. The whole
     * message follows if the other fragments come. */
    EVENT_FIRST_FRAGMENT,
    /* Bytes of a DNS flow are lacking, and no message can be reported for them. `data` holds the
     * start of the lost message, if that was seen; without a first fragment the ports are 0. It is
     * reported when the wait for the bytes ends, with the frame and time of the loss: unlike the
     * other kinds, it may come after the events of later frames. */
    EVENT_LOSS,
};

enum loss_cause {
    LOSS_NONE,
    LOSS_SNAP_LENGTH,
    LOSS_FRAGMENT,
    LOSS_TCP_GAP,
    LOSS_QUIC_GAP,
};

/* Where a message was found. */
enum event_origin {
    ORIGIN_PACKETS,   /* as it is, in the packets of its frames */
    ORIGIN_DECRYPTED, /* in packets that do not show it */
    ORIGIN_LOG,       /* in a program's log, which has no packets */
};

struct event {
    enum event_kind kind;
    enum loss_cause loss; /* not LOSS_NONE: `data` is only the start of the message */
    frame_id frame;       /* the frame that completes it */
    timestamp time;
    struct flow flow;
    uint32_t size;       /* of `data`, without TCP's length prefix */
    uint32_t wire_size;  /* of the whole message; 0 if that is not known */
    struct log_note log; /* set only with ORIGIN_LOG: see event_log_note */
    const uint8_t *data;
    /* The other frames that held a part of it: fragments and segments. */
    const frame_id *parts;
    uint32_t part_count;
    enum event_origin origin;
    bool after_gap; /* bytes before it in its stream were lost, or have not come yet */
};

/* All zeros for a message that is not from a log. */
static inline struct log_note event_log_note(const struct event *event)
{
    return event->origin == ORIGIN_LOG ? event->log : (struct log_note){0};
}

/* Whether this frame held the message, or a part of it. */
static inline bool event_has_frame(const struct event *event, frame_id frame)
{
    bool held = event->frame == frame;
    for (size_t i = 0; i < event->part_count; i++)
        held = held || event->parts[i] == frame;
    return held;
}

/* Why an encrypted connection could not be read, or not to its end. */
enum unread_cause {
    UNREAD_NONE,
    UNREAD_NO_SECRET,
    UNREAD_WRONG_SECRET,
    UNREAD_NO_HANDSHAKE,
    UNREAD_GAP,
    UNREAD_CIPHER,
    UNREAD_DAMAGED, /* a tag failed under keys that had been right, or the framing is broken */
    UNREAD_LIMIT,
    UNREAD_CAUSE_COUNT,
};

/* What was read, and what was not. */
struct capture_counts {
    uint64_t packets;
    uint64_t other_packets;     /* not DNS */
    uint64_t encrypted_packets; /* on port 853, with no secrets to try */
    uint64_t unknown_link_packets;
    uint64_t too_deep_packets; /* tunnels nested beyond the bound */
    uint64_t cut_messages;     /* by the snap length */
    uint64_t lost_datagrams;   /* fragments never completed */
    uint64_t tcp_gaps;
    uint64_t lost_bytes;
    uint64_t dropped_flows;           /* evicted from a full table while they held data */
    uint64_t dropped_datagrams;       /* likewise */
    uint64_t dropped_proxied_clients; /* likewise, before their response */
    uint64_t recorded_drops;          /* that the files say were lost in capturing */
    uint64_t kernel_drops;            /* left for the caller to fill in */
    uint64_t interface_drops;         /* likewise: of any traffic, before the kernel saw it */
    uint64_t empty_dnstap_frames;     /* with no message that can be read */
    uint64_t broken_dnstap_writers;   /* connections that were cut short, damaged or turned away */
    uint64_t decrypted_connections;   /* wholly or in part, whatever they carry */
    uint64_t unread_connections[UNREAD_CAUSE_COUNT];
    uint64_t mislabelled_packets[MISLABEL_COUNT];
    struct skipped_list skipped; /* the most of `other_packets` */
    uint64_t likely_port_packets;
    uint16_t likely_port; /* another port that seems to carry DNS, or 0 */
};

/* `event`, and all that it points to, is valid during the call only. */
typedef void event_handler(void *context, const struct event *event);

struct dissector;

/* `options` must outlive the result. */
struct dissector *dissector_create(const struct read_options *options, event_handler *handler,
                                   void *context);
void dissector_destroy(struct dissector *dissector);

/* The same packets give the same events in every run. */
void dissector_feed(struct dissector *dissector, const struct packet *packet);
/* In place of that, for a packet that is one whole message over UDP and sets nothing else free:
 * writes its event, which points into the packet. Any other is left for dissector_feed. */
bool dissector_read_plain(struct dissector *dissector, const struct packet *packet,
                          struct event *event);
/* At the end of the capture: reports what is still held. */
void dissector_finish(struct dissector *dissector);
struct capture_counts dissector_counts(const struct dissector *dissector);
