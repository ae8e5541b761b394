/* Packets and capture files, byte by byte. Everything lives in scratch memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/util.h"
#include "capture/tls/cipher.h"
#include "tests/support/wire.h"

enum {
    CRAFT_CLIENT_PORT = 40000,
};

/* Spaces are ignored; "00*6" is six such bytes. */
struct test_bytes craft_hex(const char *hex);
struct test_bytes craft_number(uint64_t value, size_t size, bool big_endian);
struct test_bytes craft_slice(struct test_bytes bytes, size_t from, size_t to);
struct test_bytes craft_concat(const struct test_bytes *parts, size_t count);
#define CONCAT(...)                                                                                \
    craft_concat((const struct test_bytes[]){__VA_ARGS__},                                         \
                 COUNT_OF(((const struct test_bytes[]){__VA_ARGS__})))

/* A response of exactly `size` bytes, at least 31, whose content follows from its id. */
struct test_bytes craft_message(uint16_t id, size_t size);
/* With TCP's length prefix. */
struct test_bytes craft_prefixed(struct test_bytes message);

struct test_bytes craft_udp(uint16_t from, uint16_t to, struct test_bytes payload);
struct test_bytes craft_tcp(uint16_t from, uint16_t to, uint32_t sequence, uint8_t flags,
                            struct test_bytes payload);
/* From 192.0.2.53 to 192.0.2.1, or from 2001:db8::53 to 2001:db8::1. */
struct test_bytes craft_ip(int version, uint8_t protocol, struct test_bytes payload);
/* The bytes `from` to `to` of `payload`. */
struct test_bytes craft_fragment(int version, uint8_t protocol, uint16_t id,
                                 struct test_bytes payload, size_t from, size_t to);
/* An IP packet with a message from port 53 in UDP. */
struct test_bytes craft_reply(int version, struct test_bytes message);

struct test_bytes craft_pcap_header(uint32_t magic, uint32_t link_type, bool big_endian);
struct test_bytes craft_pcap_record(uint32_t seconds, uint32_t fraction, struct test_bytes packet,
                                    bool big_endian);
/* A raw IP capture of `count` replies with the ids and seconds `first`, `first + step` and on. */
struct test_bytes craft_pcap(uint16_t first, uint16_t step, size_t count);

/* `decompressor` is from 0 to CRAFT_CODECS - 1. */
enum {
    CRAFT_GZIP,
    CRAFT_BZIP2,
    CRAFT_XZ,
    CRAFT_ZSTD,
    CRAFT_LZ4,
    CRAFT_CODECS,
};
struct test_bytes craft_compress(int decompressor, struct test_bytes plain);

/* Appends `plain`, encrypted, and its tag. It alone uses no scratch memory. */
void craft_seal(struct text *out, const struct traffic_key *key, uint64_t number,
                struct reader header, struct reader plain);

const char *craft_file(const char *name, struct test_bytes content);
