/* What the TLS handshake of a QUIC connection tells, and the keys that follow from it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/net/outlet.h"
#include "capture/quic/ordered_bytes.h"
#include "capture/quic/protection.h"
#include "capture/tls/hello.h"

/* The first message of a CRYPTO stream. After a HelloRetryRequest the second hellos name the same
 * random and suite (RFC 8446 §4.1.2, §4.1.4), so no more is ever needed. */
struct first_message {
    struct ordered_bytes ordered;
    struct held_bytes *held;
    struct hello hello;
    uint8_t type;
    bool is_over; /* read, or unreadable */
    bool is_known;
};

/* A zeroed one has seen nothing. */
struct quic_handshake {
    struct first_message client_hello;
    struct first_message server_hello;
    struct first_message extensions; /* EncryptedExtensions */
    const struct quic_version *version;
    struct quic_id initial_id; /* what the Initial keys come from */
    struct quic_keys keys[QUIC_RETRY][QUIC_SIDES];
    bool proven[QUIC_RETRY][QUIC_SIDES]; /* those keys have opened a packet */
};

enum quic_opening {
    QUIC_OPENED,
    QUIC_LACKS_HANDSHAKE,
    QUIC_LACKS_SECRET,
    QUIC_LACKS_CIPHER,
    QUIC_WRONG_KEYS, /* it failed its tag, and these keys have opened nothing */
    QUIC_BAD_TAG,    /* it failed under keys that have: it is damaged, or another connection's */
};

/* Begins with a client's Initial, or begins again after a Retry. */
void quic_handshake_begin(struct quic_handshake *handshake, const struct quic_packet *initial);
/* `packet->number_offset` must be set. `frames` is valid until the outlet's decrypter is next used.
 */
enum quic_opening quic_handshake_open(struct quic_handshake *handshake, struct outlet *outlet,
                                      const struct quic_packet *packet, enum quic_side sender,
                                      struct reader *frames);
/* Whether there is a secret for the side's 1-RTT packets. */
bool quic_handshake_has_secret(const struct quic_handshake *handshake, struct secrets *secrets,
                               enum quic_side side);
/* Takes a CRYPTO frame. */
void quic_handshake_add(struct quic_handshake *handshake, enum quic_packet_type type,
                        enum quic_side sender, const struct quic_frame *frame,
                        const struct delivery *delivery);
void quic_handshake_clear(struct quic_handshake *handshake);
size_t quic_handshake_memory(const struct quic_handshake *handshake);

/* ALPN bits: the server's choice if that is known, and else all that the client offered. */
static inline uint8_t quic_handshake_alpn(const struct quic_handshake *handshake)
{
    return handshake->extensions.is_known ? handshake->extensions.hello.alpn
                                          : handshake->client_hello.hello.alpn;
}

static inline bool quic_handshake_refuses_0rtt(const struct quic_handshake *handshake)
{
    return handshake->extensions.is_known && !handshake->extensions.hello.early_data;
}
