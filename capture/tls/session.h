/* One TLS connection over TCP: reads the hellos, has the later records opened, and hands on what
 * they hold. If it cannot be read to its end, it is counted once, by cause. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/stream/consumer.h"

enum {
    /* Records wait for a secret that a followed log has not got yet, or for an overtaken hello. */
    MAX_WAITING_BYTES = 128 << 10,
    MAX_WAITING_SECONDS = 10,
    /* Records of the handshake, or rejected early data, are passed over if no key opens them. */
    MAX_SKIPPED_RECORDS = 256,
};

struct tls_session;

/* Whether a segment begins with a hello, or with a protected record. */
bool tls_begins(struct reader segment);

struct tls_session *tls_session_create(struct outlet *outlet);
/* Sets the consumer and its state, for the stream in `direction`, which is 0 or 1. */
void tls_session_deliver(struct tls_session *session, size_t direction, struct delivery *delivery);
/* Counts the session if it could not be read, and frees it. `evicted` if that is for lack of room.
 */
void tls_session_close(struct tls_session *session, struct outlet *outlet, bool evicted);
size_t tls_session_memory(const struct tls_session *session);
