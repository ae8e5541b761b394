/* ClientHello and ServerHello (RFC 8446 §4.1), as TLS and QUIC both send them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/tls/secrets.h"

enum {
    HANDSHAKE_HEADER_SIZE = 4, /* a type, and a length of three bytes */
    HANDSHAKE_CLIENT_HELLO = 1,
    HANDSHAKE_SERVER_HELLO = 2,
    HANDSHAKE_ENCRYPTED_EXTENSIONS = 8,
    MAX_HELLO_SIZE = 1 << 16,
};

/* Application protocols (RFC 7301), as bits. */
enum {
    ALPN_DOT = 1 << 0,
    ALPN_DOQ = 1 << 1, /* or a draft of it */
    ALPN_H3 = 1 << 2,  /* likewise */
    ALPN_OTHER = 1 << 3,
};

struct hello {
    uint8_t random[TLS_RANDOM_SIZE];
    uint16_t suite;  /* the server's choice */
    uint8_t alpn;    /* those that are offered, or the one that is chosen; 0 if none is named */
    bool early_data; /* offered; in EncryptedExtensions, accepted */
    bool is_retry;   /* a HelloRetryRequest: both hellos will be sent again */
};

/* The size, with its header, of the handshake message at the front of `bytes`. More than they hold
 * if the header is not whole. */
size_t handshake_size(struct reader bytes);
/* `message` is a handshake message of the given type, with its header: either hello, or
 * EncryptedExtensions. False if it is of another type, cut short or malformed. */
bool hello_parse(struct reader message, uint8_t type, struct hello *hello);
