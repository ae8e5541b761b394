/* The protected records of one direction of a TLS connection: which key opens each. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/tls/cipher.h"

enum {
    RECORD_HEADER_SIZE = 5,
    MAX_RECORD_SIZE = (1 << 14) + 2048, /* without the header (RFC 5246 §6.2.3) */
};

enum record_type {
    RECORD_CHANGE_CIPHER = 20,
    RECORD_ALERT = 21,
    RECORD_HANDSHAKE = 22,
    RECORD_DATA = 23,
    RECORD_HEARTBEAT = 24,
};

/* The keys that TLS 1.3 uses in turn. TLS 1.2 has only the last. */
enum epoch {
    EPOCH_NONE,
    EPOCH_EARLY,
    EPOCH_HANDSHAKE,
    EPOCH_TRAFFIC,
};

/* What the hellos said, and where to look up the rest. */
struct key_source {
    struct secrets *secrets;
    struct decrypter *decrypter;
    const struct cipher_suite *suite; /* NULL until the ServerHello */
    uint8_t client_random[TLS_RANDOM_SIZE];
    uint8_t server_random[TLS_RANDOM_SIZE];
    bool offers_early_data;
};

/* Set `is_server` and zero the rest. */
struct record_keys {
    bool is_server;
    enum epoch epoch; /* of the last record that opened */
    struct secret secret;
    struct traffic_key key;
    uint64_t number; /* of the next record under `key` */
};

struct plain_record {
    uint8_t type; /* enum record_type */
    struct reader content;
};

/* Whether the secret for this direction's application data is known. */
bool records_have_secret(const struct record_keys *keys, const struct key_source *source);
/* `record` is with its header. `plain` is valid until the decrypter's next use. If no key opens the
 * record, `keys` stays as it was. */
bool records_open(struct record_keys *keys, const struct key_source *source, struct reader record,
                  struct plain_record *plain);
