/* Takes the protection off a QUIC packet, and follows key updates (RFC 9001 §5 and §6). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/quic/header.h"
#include "capture/tls/cipher.h"

/* The keys for one type of packet from one side. Plain data. Zeroed, it has none. */
struct quic_keys {
    const struct quic_version *version; /* NULL if there are none */
    struct secret secret;               /* of `current` */
    struct traffic_key current;
    struct traffic_key previous; /* for packets that a key update has overtaken */
    uint8_t header_key[MAX_KEY_SIZE];
    uint64_t next_number; /* one above the highest packet number that was opened */
    bool phase;           /* of `current` */
};

/* These two keep `next_number`. On failure they leave no keys. */
bool quic_keys_derive(struct quic_keys *keys, const struct quic_version *version,
                      const struct cipher_suite *suite, const struct secret *secret);
/* `id` is the destination of the client's first Initial, or of its first after a Retry. */
bool quic_keys_derive_initial(struct quic_keys *keys, const struct quic_version *version,
                              const struct quic_id *id, enum quic_side sender);

/* False, with the keys unchanged, if the packet fails its tag. `frames` is valid until the
 * decrypter is next used. */
bool quic_keys_open(struct quic_keys *keys, struct decrypter *decrypter, struct reader packet,
                    size_t number_offset, struct reader *frames);

/* The packet number nearest to `expected` that ends in the `size` bytes `low` (RFC 9000 §17.1). */
uint64_t quic_number_expand(uint64_t expected, uint32_t low, size_t size);
