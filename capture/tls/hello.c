#include "capture/tls/hello.h"

#include <string.h>

enum {
    EXTENSION_ALPN = 16,
    EXTENSION_EARLY_DATA = 42,
    LENGTH_BITS = 0xffffff,
};

/* The SHA-256 of "HelloRetryRequest" (RFC 8446 §4.1.3). */
static const uint8_t retry_random[TLS_RANDOM_SIZE] = {
    0xcf, 0x21, 0xad, 0x74, 0xe5, 0x9a, 0x61, 0x11, 0xbe, 0x1d, 0x8c, 0x02, 0x1e, 0x65, 0xb8, 0x91,
    0xc2, 0xa2, 0x11, 0x16, 0x7a, 0xbb, 0x8c, 0x5e, 0x07, 0x9e, 0x09, 0xe2, 0xc8, 0xa8, 0x33, 0x9c};

size_t handshake_size(struct reader bytes)
{
    return HANDSHAKE_HEADER_SIZE + (size_t)(reader_u32(&bytes) & LENGTH_BITS);
}

/* A draft's name goes on after a hyphen, as in "h3-29". */
static bool names_protocol(struct reader name, const char *protocol)
{
    const uint8_t *start = reader_bytes(&name, strlen(protocol));
    return start != NULL && memcmp(start, protocol, strlen(protocol)) == 0 &&
           (reader_left(&name) == 0 || reader_u8(&name) == '-');
}

static uint8_t protocol_bit(struct reader name)
{
    if (names_protocol(name, "dot"))
        return ALPN_DOT;
    if (names_protocol(name, "doq"))
        return ALPN_DOQ;
    return names_protocol(name, "h3") ? ALPN_H3 : ALPN_OTHER;
}

static uint8_t read_alpn(struct reader extension)
{
    struct reader names = reader_slice(&extension, reader_u16(&extension));
    uint8_t bits = 0;
    while (reader_left(&names) > 0)
        bits |= protocol_bit(reader_slice(&names, reader_u8(&names)));
    return bits;
}

static bool read_extensions(struct reader *body, struct hello *hello)
{
    /* TLS 1.2 may leave the whole list out. */
    if (reader_left(body) == 0)
        return !body->failed;
    struct reader list = reader_slice(body, reader_u16(body));
    while (reader_left(&list) > 0) {
        const uint16_t type = reader_u16(&list);
        const struct reader extension = reader_slice(&list, reader_u16(&list));
        if (type == EXTENSION_ALPN)
            hello->alpn = read_alpn(extension);
        hello->early_data |= type == EXTENSION_EARLY_DATA;
    }
    return !list.failed;
}

/* All that a hello has before its extensions. */
static void read_fixed_fields(struct reader *body, uint8_t type, struct hello *hello)
{
    reader_skip(body, 2); /* the version */
    const uint8_t *random = reader_bytes(body, TLS_RANDOM_SIZE);
    if (random != NULL)
        memcpy(hello->random, random, TLS_RANDOM_SIZE);
    reader_skip(body, reader_u8(body)); /* the session ID */
    if (type == HANDSHAKE_CLIENT_HELLO) {
        reader_skip(body, reader_u16(body)); /* suites */
        reader_skip(body, reader_u8(body));  /* compression methods */
        return;
    }
    hello->suite = reader_u16(body);
    reader_skip(body, 1);
    hello->is_retry = memcmp(hello->random, retry_random, TLS_RANDOM_SIZE) == 0;
}

bool hello_parse(struct reader message, uint8_t type, struct hello *hello)
{
    *hello = (struct hello){0};
    const uint32_t header = reader_u32(&message);
    struct reader body = reader_slice(&message, header & LENGTH_BITS);
    if (header >> 24 != type)
        return false;
    if (type != HANDSHAKE_ENCRYPTED_EXTENSIONS)
        read_fixed_fields(&body, type, hello);
    return read_extensions(&body, hello);
}
