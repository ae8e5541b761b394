/* A real TLS connection between two ends of libssl, in memory, as packets and a key log.
 * Everything lives in scratch memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "tests/support/wire.h"

enum {
    TALK_CLIENT,
    TALK_SERVER,
    MAX_TALK_PACKETS = 256,
};

struct talk_setup {
    const char *suite;    /* OpenSSL's name; one that begins with "TLS_" means TLS 1.3 */
    uint16_t port;        /* the server's; 853 */
    uint16_t client_port; /* CRAFT_CLIENT_PORT */
    size_t padding;       /* records are padded to a multiple of this */
    bool hello_retry;
    const struct talk *resumes; /* one that has not ended */
    struct test_bytes early_data;
    bool rejects_early_data;
};

struct talk {
    struct talk_setup setup;
    struct ssl_st *ends[2];
    uint32_t sequences[2];
    struct test_bytes packets[MAX_TALK_PACKETS]; /* raw IP; the first two are SYNs */
    size_t packet_count;
    const char *keylog;
};

/* Makes the handshake. TALK(.suite = "TLS_AES_128_GCM_SHA256") */
#define TALK(...) talk_begin((struct talk_setup){__VA_ARGS__})
struct talk *talk_begin(struct talk_setup setup);
/* Sends one record in one packet, and returns that packet's index. */
size_t talk_send(struct talk *talk, size_t end, struct test_bytes bytes);
/* Changes the keys of both directions. */
void talk_update_keys(struct talk *talk);
/* Closes in good order, and frees both ends. */
void talk_end(struct talk *talk);
