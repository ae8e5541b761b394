/* DNS messages for tests, in wire format without compression. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/message.h"
#include "tests/support/signer.h"

struct test_bytes {
    uint8_t *data;
    size_t size;
};

struct test_message {
    uint16_t id;
    uint16_t flags; /* enum header_flag */
    uint8_t opcode;
    uint16_t rcode;
    const char *qname; /* NULL: no question */
    uint16_t qtype;
    uint16_t qclass; /* IN */
    struct record_list answer;
    struct record_list authority;
    struct record_list additional;

    bool no_edns;
    bool no_do;
    uint16_t udp_size; /* 1232 */
    uint8_t edns_version;
    uint16_t edns_flags; /* besides DO */
    const char *cookie;  /* its octets, as text */
    const char *nsid;
    int32_t ede; /* none; TEST_ZERO for code 0 */
    const char *ede_text;

    const struct test_key *sig0;
    struct test_sign_options sig0_options;
    struct test_bytes sig0_query; /* for a response */
};

/* MESSAGE(.flags = FLAG_QR, .qname = "example.", .qtype = TYPE_A, .answer = records) */
#define MESSAGE(...) test_message_encode((struct test_message){__VA_ARGS__})
struct test_bytes test_message_encode(struct test_message message);
