/* TLS secrets, by connection and label. A connection is known by the random of its ClientHello. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/map.h"

enum {
    TLS_RANDOM_SIZE = 32,
    MAX_SECRET_SIZE = 48,
};

enum secret_label {
    SECRET_MASTER, /* TLS 1.2; the rest are TLS 1.3 */
    SECRET_CLIENT_EARLY,
    SECRET_CLIENT_HANDSHAKE,
    SECRET_SERVER_HANDSHAKE,
    SECRET_CLIENT_TRAFFIC,
    SECRET_SERVER_TRAFFIC,
    SECRET_LABEL_COUNT,
};

struct secret {
    uint8_t size;
    uint8_t bytes[MAX_SECRET_SIZE];
};

/* Set `limit` and zero the rest. */
struct secret_table {
    size_t limit; /* past it, the oldest secret is dropped */
    struct map map;
    struct secret_entry *oldest;
    struct secret_entry *newest;
    uint64_t added;
    uint64_t dropped;
};

/* The first secret for a connection and label stands. */
void secret_table_add(struct secret_table *table, const uint8_t client_random[TLS_RANDOM_SIZE],
                      enum secret_label label, const struct secret *secret);
bool secret_table_find(const struct secret_table *table,
                       const uint8_t client_random[TLS_RANDOM_SIZE], enum secret_label label,
                       struct secret *secret);
void secret_table_free(struct secret_table *table);
