/* dnstap, byte by byte, without the libraries that read it. Everything lives in scratch memory. */
#pragma once

#include "base/address.h"
#include "base/timestamp.h"
#include "tests/capture/craft.h"

/* dnstap's numbers. The response of each is one more. */
enum {
    TAP_AUTH_QUERY = 1,
    TAP_RESOLVER_QUERY = 3,
    TAP_RESOLVER_RESPONSE,
    TAP_CLIENT_QUERY,
    TAP_CLIENT_RESPONSE,
};

enum {
    TAP_ACCEPT = 1,
    TAP_START,
    TAP_STOP,
    TAP_READY,
    TAP_FINISH,
};

/* What is zero is left out. */
struct tap_entry {
    uint32_t type;
    uint32_t protocol;
    struct address client;
    struct address server;
    uint16_t client_port;
    uint16_t server_port;
    timestamp time;
    struct test_bytes message;
    struct test_bytes zone;
    struct test_bytes more; /* fields, already encoded */
};

/* A data frame, with its length. */
#define TAP(...) craft_tap_frame((struct tap_entry){__VA_ARGS__})
struct test_bytes craft_tap_frame(struct tap_entry entry);
/* With dnstap's content type, if it is of a kind that has one. */
struct test_bytes craft_tap_control(uint32_t type);
#define TAP_FILE(...) CONCAT(craft_tap_control(TAP_START), __VA_ARGS__, craft_tap_control(TAP_STOP))
