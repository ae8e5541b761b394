/* Builds a capture. A whole test, with outcome.h:
 *
 *     struct test_zone *root = ZONE(".", NULL);
 *     struct test_zone *zone = ZONE("example.", root);
 *     struct scenario *scenario = scenario_create(root);
 *     const frame_id reply = EXCHANGE(scenario, "www.example.", TYPE_A,
 *                                     .answer = test_zone_records(zone, "www.example. A
 * 192.0.2.1")); scenario_chain(scenario, zone); assert_verdict(JUDGE(scenario), reply,
 * VERDICT_SECURE);
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/frame.h"
#include "base/timestamp.h"
#include "tests/support/wire.h"
#include "tests/support/zone.h"

/* An Ethernet frame. */
struct test_packet {
    timestamp time;
    uint8_t *data;
    size_t size; /* as captured: lower it to cut the packet */
    size_t wire_size;
    size_t message_offset; /* of the DNS message in `data`; `wire_size` if it holds none */
    bool dropped;          /* left out of the file, which renumbers the later frames */
};

/* A test may change any field at any time. */
struct scenario {
    timestamp now;      /* of the next packet; starts at TEST_NOW, and each packet adds 1 ms */
    const char *client; /* 192.0.2.1; IPv6 works too */
    const char *server; /* 192.0.2.53 */
    struct record_list anchors;
    struct test_packet *packets; /* frame N is packets[N - 1] */
    size_t packet_count;
    uint16_t exchange_count; /* gives each exchange its own id and port */
    uint32_t number;         /* names its files */
};

/* With the DS of `anchor` as the trust anchor; NULL leaves the built-in ones. */
struct scenario *scenario_create(const struct test_zone *anchor);
/* With packets and files of its own. */
struct scenario *scenario_copy(const struct scenario *scenario);
void scenario_wait(struct scenario *scenario, int64_t seconds);

struct test_exchange {
    /* The reply. */
    struct record_list answer;
    struct record_list authority;
    struct record_list additional;
    uint16_t rcode;
    int32_t flags; /* besides QR, and RD and CD from the query; FLAG_AA, or none for TEST_ZERO */
    const char *nsid;
    int32_t ede; /* none; TEST_ZERO for code 0 */
    const char *ede_text;

    /* The query. */
    uint16_t query_flags;
    uint16_t qclass; /* IN */
    uint8_t opcode;
    bool no_do;
    bool no_edns;
    uint16_t udp_size; /* 1232 */

    bool no_query;
    bool no_reply;
    bool tcp;           /* with a handshake of three frames first */
    const char *client; /* the scenario's */
    const char *server;
    uint16_t id; /* new for each exchange, like the client's port */
    uint16_t client_port;
    uint16_t server_port; /* 53 */

    /* Sent in place of the message that the fields above describe: see wire.h. */
    struct test_bytes query_wire;
    struct test_bytes reply_wire;
    /* Sent after the reply, over TCP: see transfer.h. */
    const struct test_bytes *later_replies;
    size_t later_reply_count;
};

/* Adds a query and its reply, and returns the frame of the last that it added. To put other packets
 * between the two, call it with `no_reply` and then with `no_query`, and give both calls the same
 * `id`, from which the client's port follows. */
#define EXCHANGE(scenario, qname, qtype, ...)                                                      \
    scenario_exchange(scenario, qname, qtype, (struct test_exchange){__VA_ARGS__})
frame_id scenario_exchange(struct scenario *scenario, const char *qname, uint16_t qtype,
                           struct test_exchange exchange);

/* Adds the DS exchange of a zone that has a parent, then the DNSKEY (or KEY) exchange. Returns the
 * frame of the key set; that of the DS is two less. */
frame_id scenario_link(struct scenario *scenario, const struct test_zone *zone);
/* Does that for each zone from the top down to this one. */
frame_id scenario_chain(struct scenario *scenario, const struct test_zone *zone);

/* Each writes the scenario's file anew and returns its path. The pcap has its packets in the order
 * of `packets`. There is no anchor file, but NULL, if there are no anchors. */
const char *scenario_pcap(const struct scenario *scenario);
const char *scenario_anchor_file(const struct scenario *scenario);
