/* Both ends of a made-up QUIC connection. Its keys come from the product's own derivation, which
 * test_quic_packets.c holds to the RFCs' vectors. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/quic/protection.h"
#include "tests/capture/recording.h"

enum {
    CRAFT_QUIC_V2 = 0x6b3343cf,
    CRAFT_SECRETS_ALL = (1 << SECRET_LABEL_COUNT) - 1,
};

/* A test may change any field at any time. */
struct quic_ends {
    struct recording *recording;
    uint32_t version;
    uint16_t suite;
    const char *alpn;
    uint8_t random; /* every byte of the client's; the secrets follow from it */
    bool accepts_0rtt;
    struct quic_id initial_id;
    struct quic_id ids[QUIC_SIDES]; /* by owner */
    uint16_t ports[QUIC_SIDES];
    uint64_t numbers[QUIC_SIDES]; /* of the next packet, of any type */
    unsigned key_updates[QUIC_SIDES];
    bool server_has_answered;
};

/* Version 1 with AES-128, on port 853 for "doq" and else 443. `random` also sets IDs and port. */
struct quic_ends craft_quic_ends(struct recording *recording, const char *alpn, uint8_t random);
/* Appends the key log's lines for the labels whose bits are set. */
void craft_quic_keylog(struct text *out, const struct quic_ends *ends, unsigned labels);
/* Appends a packet. It uses no scratch memory, so that a fuzzer may call it without end. */
void craft_quic_seal(struct text *out, struct quic_ends *ends, enum quic_packet_type type,
                     enum quic_side sender, struct reader frames);

/* The rest live in scratch memory. */

struct quic_id craft_quic_id(const char *hex);
struct test_bytes craft_varint(uint64_t value);
struct test_bytes craft_crypto_frame(uint64_t offset, struct test_bytes data);
struct test_bytes craft_stream_frame(uint64_t id, uint64_t offset, struct test_bytes data,
                                     bool last);
struct test_bytes craft_quic_packet(struct quic_ends *ends, enum quic_packet_type type,
                                    enum quic_side sender, struct test_bytes frames);
/* A handshake message: either hello, or EncryptedExtensions. */
struct test_bytes craft_quic_hello(const struct quic_ends *ends, uint8_t type);
/* The client's Initial; and the server's Initial and Handshake, coalesced. */
struct test_bytes craft_quic_greeting(struct quic_ends *ends);
struct test_bytes craft_quic_answer(struct quic_ends *ends);

/* Ends with a recording of their own, which knows those of their secrets. */
struct quic_ends quic_ends_record(struct quic_ends ends, unsigned labels);
/* Each gives the recording one datagram, but the handshake two. */
void quic_send(const struct quic_ends *ends, enum quic_side sender, struct test_bytes datagram);
void quic_send_frames(struct quic_ends *ends, enum quic_side sender, struct test_bytes frames);
void quic_send_handshake(struct quic_ends *ends);
/* Ends the recording. Exactly one connection was unread, for this cause; or none was. */
void assert_quic_unread(const struct quic_ends *ends, enum unread_cause cause);
void assert_quic_all_read(const struct quic_ends *ends);
