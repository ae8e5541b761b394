/* The streams of one QUIC connection (RFC 9000 §2), on their way to its application. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/net/flow_table.h"
#include "capture/quic/application.h"
#include "capture/quic/frames.h"

enum {
    MAX_QUIC_STREAMS = 4096, /* open bidirectional ones; as many closed ones are remembered */
    MAX_QUIC_STREAM_MEMORY = 4 << 20,
    QUIC_STREAM_IDLE_SECONDS = 120,
    /* From each side. HTTP/3 opens the three that matter first. */
    MAX_QUIC_UNIDIRECTIONAL = 8,
};

struct quic_streams;

/* `session` must outlive the result. */
struct quic_streams *quic_streams_create(const struct quic_application *application,
                                         struct outlet *outlet, struct quic_session *session);
/* `ending` is that of the streams that are still open. */
void quic_streams_destroy(struct quic_streams *streams, enum quic_ending ending);
/* Takes a STREAM or RESET_STREAM frame, from a packet that went along `flow`. */
void quic_streams_add(struct quic_streams *streams, const struct quic_frame *frame,
                      enum quic_side sender, const struct flow *flow,
                      const struct arrival *arrival);
size_t quic_streams_memory(const struct quic_streams *streams);
