#include "tests/capture/craft_quic.h"

#include "base/encoding.h"
#include "capture/net/ip.h"
#include "capture/tls/hello.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    NUMBER_SIZE = 2,
};

static const char *const label_names[SECRET_LABEL_COUNT] = {
    [SECRET_CLIENT_EARLY] = "CLIENT_EARLY_TRAFFIC_SECRET",
    [SECRET_CLIENT_HANDSHAKE] = "CLIENT_HANDSHAKE_TRAFFIC_SECRET",
    [SECRET_SERVER_HANDSHAKE] = "SERVER_HANDSHAKE_TRAFFIC_SECRET",
    [SECRET_CLIENT_TRAFFIC] = "CLIENT_TRAFFIC_SECRET_0",
    [SECRET_SERVER_TRAFFIC] = "SERVER_TRAFFIC_SECRET_0",
};

struct quic_ends craft_quic_ends(struct recording *recording, const char *alpn, uint8_t random)
{
    return (struct quic_ends){
        .recording = recording,
        .version = 1,
        .suite = 0x1301,
        .alpn = alpn,
        .random = random,
        .accepts_0rtt = true,
        .initial_id = {8, {0x11, random}},
        .ids = {{5, {0xcc, random}}, {12, {0x55, random}}},
        .ports = {(uint16_t)(CRAFT_CLIENT_PORT + random), strcmp(alpn, "doq") == 0 ? 853 : 443}};
}

static struct secret secret_of(const struct quic_ends *ends, enum secret_label label)
{
    const struct cipher_suite *suite = cipher_suite_find(ends->suite);
    return (struct secret){suite != NULL ? suite->hash_size : 32, {ends->random, (uint8_t)label}};
}

void craft_quic_keylog(struct text *out, const struct quic_ends *ends, unsigned labels)
{
    uint8_t random[TLS_RANDOM_SIZE];
    memset(random, ends->random, sizeof random);
    for (enum secret_label label = SECRET_CLIENT_EARLY; label < SECRET_LABEL_COUNT; label++) {
        if (!(labels >> label & 1))
            continue;
        const struct secret secret = secret_of(ends, label);
        text_printf(out, "%s ", label_names[label]);
        hex_encode(out, random, sizeof random);
        text_char(out, ' ');
        hex_encode(out, secret.bytes, secret.size);
        text_char(out, '\n');
    }
}

static struct quic_keys keys_of(const struct quic_ends *ends, enum quic_packet_type type,
                                enum quic_side sender)
{
    const struct quic_version *version = quic_version_find(ends->version);
    const struct cipher_suite *suite = cipher_suite_find(ends->suite);
    struct quic_keys keys = {0};
    if (type == QUIC_INITIAL) {
        assert_true(quic_keys_derive_initial(&keys, version, &ends->initial_id, sender));
        return keys;
    }
    const enum secret_label label = type == QUIC_0RTT        ? SECRET_CLIENT_EARLY
                                    : type == QUIC_HANDSHAKE ? SECRET_CLIENT_HANDSHAKE + sender
                                                             : SECRET_CLIENT_TRAFFIC + sender;
    struct secret secret = secret_of(ends, label);
    assert_true(quic_keys_derive(&keys, version, suite, &secret));
    for (unsigned i = 0; type == QUIC_1RTT && i < ends->key_updates[sender]; i++) {
        const struct secret old = secret;
        const char *name = ends->version == CRAFT_QUIC_V2 ? "quicv2 ku" : "quic ku";
        assert_true(cipher_expand_label(suite, &old, name, secret.bytes, secret.size));
        assert_true(traffic_key_derive(&keys.current, suite, &secret, version->label_prefix));
    }
    return keys;
}

static void put_id(struct text *out, const struct quic_id *id)
{
    text_char(out, (char)id->size);
    text_append(out, id->bytes, id->size);
}

/* Up to the packet number. */
static void put_header(struct text *out, const struct quic_ends *ends, enum quic_packet_type type,
                       enum quic_side sender, size_t payload_size)
{
    const struct quic_id *to = &ends->ids[quic_peer(sender)];
    if (type == QUIC_1RTT) {
        text_char(out, (char)(0x40 | ends->key_updates[sender] % 2 << 2 | (NUMBER_SIZE - 1)));
        text_append(out, to->bytes, to->size);
        return;
    }
    const unsigned bits = type == QUIC_INITIAL ? 0 : type == QUIC_0RTT ? 1 : 2;
    text_char(out,
              (char)(0xc0 | (bits + (ends->version == CRAFT_QUIC_V2)) << 4 | (NUMBER_SIZE - 1)));
    text_wire_u32(out, ends->version);
    put_id(out, sender == QUIC_CLIENT && !ends->server_has_answered ? &ends->initial_id : to);
    put_id(out, &ends->ids[sender]);
    if (type == QUIC_INITIAL)
        text_char(out, 0); /* no token */
    text_wire_u32(out, 0x80000000U | (uint32_t)(NUMBER_SIZE + payload_size + AEAD_TAG_SIZE));
}

void craft_quic_seal(struct text *out, struct quic_ends *ends, enum quic_packet_type type,
                     enum quic_side sender, struct reader frames)
{
    /* Padding in front leaves enough to sample, whatever the frames are. */
    struct text plain = {0};
    text_repeat(&plain, 0, 2);
    text_append(&plain, frames.data, frames.size);
    struct text header = {0};
    const uint64_t number = ends->numbers[sender]++;
    put_header(&header, ends, type, sender, plain.size);
    text_wire_u16(&header, (uint16_t)number);

    const struct quic_keys keys = keys_of(ends, type, sender);
    const size_t start = out->size;
    text_append(out, header.data, header.size);
    craft_seal(out, &keys.current, number, reader_over((uint8_t *)header.data, header.size),
               reader_over((uint8_t *)plain.data, plain.size));

    uint8_t *packet = (uint8_t *)out->data + start;
    uint8_t *number_bytes = packet + header.size - NUMBER_SIZE;
    uint8_t mask[MASK_SIZE];
    struct decrypter *decrypter = decrypter_create();
    assert_true(
        decrypter_mask(decrypter, keys.current.suite, keys.header_key, number_bytes + 4, mask));
    decrypter_destroy(decrypter);
    packet[0] ^= mask[0] & (type == QUIC_1RTT ? 0x1f : 0x0f);
    for (size_t i = 0; i < NUMBER_SIZE; i++)
        number_bytes[i] ^= mask[1 + i];
    text_free(&plain);
    text_free(&header);
}

struct quic_id craft_quic_id(const char *hex)
{
    const struct test_bytes bytes = craft_hex(hex);
    struct reader reader = reader_over(bytes.data, bytes.size);
    return quic_id_read(&reader, bytes.size);
}

struct test_bytes craft_varint(uint64_t value)
{
    const unsigned code = value < 1 << 6 ? 0 : value < 1 << 14 ? 1 : value < 1 << 30 ? 2 : 3;
    const size_t size = (size_t)1 << code;
    return craft_number(value | (uint64_t)code << (8 * size - 2), size, true);
}

struct test_bytes craft_crypto_frame(uint64_t offset, struct test_bytes data)
{
    return CONCAT(craft_hex("06"), craft_varint(offset), craft_varint(data.size), data);
}

struct test_bytes craft_stream_frame(uint64_t id, uint64_t offset, struct test_bytes data,
                                     bool last)
{
    return CONCAT(craft_hex(last ? "0f" : "0e"), craft_varint(id), craft_varint(offset),
                  craft_varint(data.size), data);
}

struct test_bytes craft_quic_packet(struct quic_ends *ends, enum quic_packet_type type,
                                    enum quic_side sender, struct test_bytes frames)
{
    struct text out = {0};
    craft_quic_seal(&out, ends, type, sender, reader_over(frames.data, frames.size));
    const size_t size = out.size;
    return (struct test_bytes){(uint8_t *)scratch_keep(&out), size};
}

static struct test_bytes counted(size_t length_size, struct test_bytes bytes)
{
    return CONCAT(craft_number(bytes.size, length_size, true), bytes);
}

struct test_bytes craft_quic_hello(const struct quic_ends *ends, uint8_t type)
{
    const struct test_bytes name = {(uint8_t *)ends->alpn, strlen(ends->alpn)};
    const struct test_bytes extensions =
        counted(2, CONCAT(craft_hex("0010"), counted(2, counted(2, counted(1, name))),
                          craft_hex(ends->accepts_0rtt ? "002a 0000" : "")));
    const struct test_bytes start =
        craft_hex(arena_printf(scratch_arena(), "0303 %02x*32 00", ends->random));
    const struct test_bytes suite = craft_number(ends->suite, 2, true);
    const struct test_bytes body =
        type == HANDSHAKE_CLIENT_HELLO
            ? CONCAT(start, counted(2, suite), craft_hex("01 00"), extensions)
        : type == HANDSHAKE_SERVER_HELLO ? CONCAT(start, suite, craft_hex("00 0006 002b00020304"))
                                         : extensions;
    return CONCAT(craft_number(type, 1, true), counted(3, body));
}

static struct test_bytes hello_packet(struct quic_ends *ends, enum quic_packet_type packet_type,
                                      enum quic_side sender, uint8_t type)
{
    return craft_quic_packet(ends, packet_type, sender,
                             craft_crypto_frame(0, craft_quic_hello(ends, type)));
}

struct test_bytes craft_quic_greeting(struct quic_ends *ends)
{
    return hello_packet(ends, QUIC_INITIAL, QUIC_CLIENT, HANDSHAKE_CLIENT_HELLO);
}

struct test_bytes craft_quic_answer(struct quic_ends *ends)
{
    ends->server_has_answered = true;
    const struct test_bytes initial =
        hello_packet(ends, QUIC_INITIAL, QUIC_SERVER, HANDSHAKE_SERVER_HELLO);
    return CONCAT(initial,
                  hello_packet(ends, QUIC_HANDSHAKE, QUIC_SERVER, HANDSHAKE_ENCRYPTED_EXTENSIONS));
}

struct quic_ends quic_ends_record(struct quic_ends ends, unsigned labels)
{
    struct text log = {0};
    /* Another connection's line, so that there are secrets even if `labels` is 0. */
    craft_quic_keylog(&log, &(struct quic_ends){.random = 0xff}, CRAFT_SECRETS_ALL);
    craft_quic_keylog(&log, &ends, labels);
    ends.recording = recording_with_secrets(scratch_keep(&log));
    return ends;
}

void quic_send(const struct quic_ends *ends, enum quic_side sender, struct test_bytes datagram)
{
    const struct test_bytes udp =
        craft_udp(ends->ports[sender], ends->ports[quic_peer(sender)], datagram);
    struct test_bytes packet = craft_ip(4, PROTOCOL_UDP, udp);
    if (sender == QUIC_CLIENT)
        packet = CONCAT(craft_slice(packet, 0, 12), craft_slice(packet, 16, 20),
                        craft_slice(packet, 12, 16), udp);
    recording_feed(ends->recording, packet);
}

void quic_send_frames(struct quic_ends *ends, enum quic_side sender, struct test_bytes frames)
{
    quic_send(ends, sender, craft_quic_packet(ends, QUIC_1RTT, sender, frames));
}

void quic_send_handshake(struct quic_ends *ends)
{
    quic_send(ends, QUIC_CLIENT, craft_quic_greeting(ends));
    quic_send(ends, QUIC_SERVER, craft_quic_answer(ends));
}

void assert_quic_unread(const struct quic_ends *ends, enum unread_cause cause)
{
    recording_end(ends->recording);
    for (enum unread_cause each = UNREAD_NO_SECRET; each < UNREAD_CAUSE_COUNT; each++)
        assert_int_equal(ends->recording->counts.unread_connections[each], each == cause);
}

void assert_quic_all_read(const struct quic_ends *ends)
{
    assert_quic_unread(ends, UNREAD_NONE);
}
