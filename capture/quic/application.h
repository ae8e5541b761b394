/* What QUIC yields to: a protocol that reads the ordered bytes of each stream.
 *
 * In each call `delivery->flow` is the stream's, from its sender, and `delivery->state` points to a
 * `struct quic_place`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/quic/header.h"
#include "capture/stream/consumer.h"

/* What an application keeps for a connection. */
struct quic_session {
    void *state;              /* NULL at first */
    enum unread_cause unread; /* the first reason why something was passed over */
};

static inline void quic_session_note(struct quic_session *session, enum unread_cause cause)
{
    if (session->unread == UNREAD_NONE)
        session->unread = cause;
}

/* One direction of one stream. */
struct quic_place {
    struct quic_session *session;
    void *state; /* NULL at first */
    enum quic_side sender;
    bool is_unidirectional;
};

enum quic_ending {
    QUIC_ENDED,     /* every byte has been taken */
    QUIC_CANCELLED, /* by its sender */
    QUIC_LOST,      /* the capture lacks the rest */
};

struct quic_application {
    enum transport transport;
    void (*take)(struct reader bytes, const struct delivery *delivery);
    /* Frees the place's state. Only with QUIC_ENDED is there a `delivery->arrival`. */
    void (*end)(enum quic_ending ending, const struct delivery *delivery);
    size_t (*place_memory)(const void *state);
    /* These two may be NULL. Every place has ended before its session does. */
    void (*end_session)(void *state);
    size_t (*session_memory)(const void *state);
};
