/* What a QUIC packet shows before it is decrypted (RFC 9000 §17). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"

enum {
    MAX_QUIC_ID_SIZE = 20,
    TELLING_QUIC_ID_SIZE = 4, /* an ID this long does not turn up by chance */
    QUIC_SALT_SIZE = 20,
    QUIC_LONG_HEADER = 0x80, /* in the first byte */
    MIN_QUIC_PACKET_SIZE = 21,
};

enum quic_side {
    QUIC_CLIENT,
    QUIC_SERVER,
    QUIC_SIDES,
};

/* Each type before QUIC_RETRY has keys of its own. */
enum quic_packet_type {
    QUIC_INITIAL,
    QUIC_HANDSHAKE,
    QUIC_0RTT,
    QUIC_1RTT,
    QUIC_RETRY,
};

struct quic_version {
    const char *label_prefix;
    uint32_t number;
    uint8_t initial_salt[QUIC_SALT_SIZE];
    enum quic_packet_type types[4]; /* by the type bits of a long header */
};

/* A connection ID. Unused bytes are zero. */
struct quic_id {
    uint8_t size;
    uint8_t bytes[MAX_QUIC_ID_SIZE];
};

struct quic_packet {
    struct reader bytes; /* all of it; a short header's runs to the end of the datagram */
    enum quic_packet_type type;
    bool is_cut; /* the datagram ends before it does */
    /* Only a long header has these. */
    const struct quic_version *version;
    struct quic_id destination;
    struct quic_id source;
    size_t number_offset;
};

/* NULL for a version that is not implemented. */
const struct quic_version *quic_version_find(uint32_t number);
/* Takes `size` bytes. The reader fails if that is too many for an ID. */
struct quic_id quic_id_read(struct reader *reader, size_t size);
bool quic_id_equal(const struct quic_id *a, const struct quic_id *b);
/* Takes the next packet of a datagram. False if what is left is none, or is of an unknown version.
 */
bool quic_packet_read(struct reader *datagram, struct quic_packet *packet);

static inline enum quic_side quic_peer(enum quic_side side)
{
    return side == QUIC_CLIENT ? QUIC_SERVER : QUIC_CLIENT;
}

static inline bool quic_is_application(enum quic_packet_type type)
{
    return type == QUIC_0RTT || type == QUIC_1RTT;
}
