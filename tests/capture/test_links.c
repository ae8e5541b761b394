/* Links, tunnels and IP headers. tshark vouches for the crafted ones. */
#include <string.h>

#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/stream/tcp.h"
#include "capture/write/pcapng_writer.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define MACS "020000000001 020000000002 "
#define SNAP "aaaa03 000000 0800"
#define WIFI "0801 0000 02*18 0000 " SNAP

struct wrapping {
    const char *name;
    const char *header; /* before the inner IP packet */
    int version;        /* of that packet */
    uint16_t link_type;
    uint8_t protocol; /* for a tunnel: of the outer IP packet */
    uint16_t port;
};

static const struct wrapping wrappings[] = {
    {"Ethernet", MACS "0800", 4, .link_type = 1},
    {"Ethernet, IPv6", MACS "86dd", 6, .link_type = 1},
    {"802.3 with SNAP", MACS "004c" SNAP, 4, .link_type = 1},
    {"VLAN", MACS "8100 0005 0800", 4, .link_type = 1},
    {"QinQ", MACS "88a8 0005 8100 0006 86dd", 6, .link_type = 1},
    {"old QinQ", MACS "9100 0005 8100 0006 0800", 4, .link_type = 1},
    {"VN-Tag", MACS "8926 00010002 0800", 4, .link_type = 1},
    {"backbone bridge", MACS "88e7 00000001" MACS "0800", 4, .link_type = 1},
    {"MPLS", MACS "8847 00010040 00020140", 6, .link_type = 1},
    {"pseudowire", MACS "8847 00020140 00000000 00005e005301 00005e005302 0800", 4, .link_type = 1},
    {"bare pseudowire", MACS "8847 00030140 ac1f6b005301 ac1f6b005302 0800", 4, .link_type = 1},
    {"bare pseudowire, first bits 0", MACS "8847 00020140 00005e005301 00005e005302 86dd", 6,
     .link_type = 1},
    {"bare pseudowire, VLAN", MACS "8847 00020140 00005e005301 00005e005302 8100 0005 0800", 4,
     .link_type = 1},
    {"PPPoE", MACS "8864 1100 0001 0046 0021", 4, .link_type = 1},
    {"NULL", "02000000", 4, .link_type = 0},
    {"NULL, macOS", "1e000000", 6, .link_type = 0},
    {"LOOP", "00000018", 6, .link_type = 108},
    {"PPP", "ff03 0057", 6, .link_type = 9},
    {"PPP, compressed", "21", 4, .link_type = 9},
    {"FDDI", "50" MACS SNAP, 4, .link_type = 10},
    {"serial PPP", "ff03 0021", 4, .link_type = 50},
    {"serial HDLC", "0f00 0800", 4, .link_type = 50},
    {"PPPoE alone", "1100 0001 0046 0021", 4, .link_type = 51},
    {"ATM", SNAP, 4, .link_type = 100},
    {"raw", "", 6, .link_type = 101},
    {"IPV4", "", 4, .link_type = 228},
    {"IPV6", "", 6, .link_type = 229},
    {"Cisco HDLC", "0f00 86dd", 6, .link_type = 104},
    {"802.11", WIFI, 4, .link_type = 105},
    {"802.11 QoS, four addresses", "8803 0000 02*18 0000 02*6 0000" SNAP, 4, .link_type = 105},
    {"802.11 HT", "8881 0000 02*18 0000 0000 00000000" SNAP, 4, .link_type = 105},
    {"802.11 A-MSDU", "8801 0000 02*18 0000 8000" MACS "004c" SNAP, 4, .link_type = 105},
    {"radiotap, padded", "0000 0900 02000000 20 8801 0000 02*18 0000 0000 0000" SNAP, 4,
     .link_type = 127},
    {"Prism", "44000000 90000000 00*136 " WIFI, 4, .link_type = 119},
    {"AVS", "80211001 00000040 00*56 " WIFI, 4, .link_type = 163},
    {"PPI", "0000 0800 01000000" MACS "0800", 4, .link_type = 192},
    {"PKTAP", "6c000000 01000000 01000000 00*96 " MACS "0800", 4, .link_type = 258},
    {"enc", "02000000 00*8", 4, .link_type = 109},
    {"pflog", "3d02 00*62", 4, .link_type = 117},
    {"SLL", "0000 0001 0006 02*8 0800", 4, .link_type = 113},
    {"SLL, VLAN", "0000 0001 0006 02*8 8100 0005 0800", 4, .link_type = 113},
    {"SLL2", "86dd 0000 00000001 0001 00 06 02*8", 6, .link_type = 276},
    {"NFLOG", "02000001 0500 0a00 00000000 4800 0900", 4, .link_type = 239},
    {"FabricPath", MACS "8903 0060" MACS "8100 000a 0800", 4, .link_type = 1},
    {"timestamp tag", MACS "8988 0001 2a05f200 0800", 4, .link_type = 1},
    {"Cisco's metadata", MACS "8909 0101 0001 0005 0800", 4, .link_type = 1},
    {"IPNET", "01 02 0000 00000044 00*16", 4, .link_type = 226},
    {"Juniper Ethernet", "4d474381 0006 030101 06010e" MACS "0800", 4, .link_type = 178},
    {"Juniper, no link header", "4d474383 0003 030101 06000000", 6, .link_type = 178},
    {"Juniper PPP", "4d474300 ff03 0021", 4, .link_type = 179},
    {"Juniper HDLC", "4d474300 0f00 0800", 4, .link_type = 181},
    {"ERF", "00*8 82 04 006c 0000 0052 11 00*7 0000" MACS "0800", 4, .link_type = 197},
    {"exported IP", "000c 0004 69700000 00000000", 4, .link_type = 252},
    {"IPv4 in IP", "", 4, .protocol = 4},
    {"IPv6 in IP", "", 6, .protocol = 41},
    {"GRE", "0000 0800", 4, .protocol = 47},
    {"GRE, all fields", "b000 86dd 00*12", 6, .protocol = 47},
    {"GRE, bridged", "2000 6558 00000001" MACS "0800", 4, .protocol = 47},
    {"PPTP", "3081 880b 0048 0001 00*8 ff03 0021", 4, .protocol = 47},
    {"ERSPAN I", "0000 88be" MACS "0800", 4, .protocol = 47},
    {"ERSPAN II", "1000 88be 00*4 10 00*7 " MACS "0800", 4, .protocol = 47},
    {"ERSPAN III", "1000 22eb 00*4 20 00*11 " MACS "0800", 4, .protocol = 47},
    {"ERSPAN III, subheader", "0000 22eb 20 00*10 01 00*8 " MACS "0800", 4, .protocol = 47},
    {"EtherIP", "3000" MACS "0800", 4, .protocol = 97},
    {"MPLS in IP", "00020140", 4, .protocol = 137},
    {"VXLAN", "08000000 00000100" MACS "0800", 4, .port = 4789},
    {"VXLAN-GPE", "0c000002 00000100", 6, .port = 4790},
    {"GENEVE", "0200 6558 00000100 ffff0101 00000000" MACS "0800", 4, .port = 6081},
    {"GRE in UDP", "0000 0800", 4, .port = 4754},
    {"MPLS in UDP", "00020140", 4, .port = 6635},
    {"GTP-U", "30ff 0044 00000001", 4, .port = 2152},
    {"GTP-U, extension", "34ff 004c 00000001 00000085 01000100", 4, .port = 2152},
    {"L2TP", "0002 0011 0022 ff03 0021", 4, .port = 1701},
    {"L2TP, all fields", "4a02 0056 0011 0022 0001 0002 0002 0000 0021", 4, .port = 1701},
    {"CAPWAP", "00104200 00000000" MACS "0800", 4, .port = 5247},
    {"CAPWAP, radio's address", "00204210 00000000 06 02*6 00" MACS "86dd", 6, .port = 5247},
    {"CAPWAP, 802.11 as from Cisco", "00104300 00000000 0108 0000 02*18 0000" SNAP, 4,
     .port = 5247},
    {"TZSP", "0100 0001 00 0a01ff 01" MACS "0800", 4, .port = 37008},
};

static struct test_bytes message(void)
{
    return craft_message(0x1234, 40);
}

static uint32_t link_of(const struct wrapping *row)
{
    return row->protocol != 0 || row->port != 0 ? LINK_RAW : row->link_type;
}

static struct test_bytes wrap(const struct wrapping *row)
{
    const struct test_bytes inner =
        CONCAT(craft_hex(row->header), craft_reply(row->version, message()));
    if (row->port != 0)
        return craft_ip(4, PROTOCOL_UDP, craft_udp(CRAFT_CLIENT_PORT, row->port, inner));
    return row->protocol != 0 ? craft_ip(6, row->protocol, inner) : inner;
}

static void assert_carries_message(uint32_t link_type, struct test_bytes packet)
{
    assert_recorded(recording_of_packet(link_type, packet), 0, message(), 1);
}

static void each_wrapping_is_read(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(wrappings); i++) {
        /* With padding or a frame check sequence after it. */
        const struct recording *recording = recording_of_packet(
            link_of(&wrappings[i]), CONCAT(wrap(&wrappings[i]), craft_hex("deadbeef")));
        if (recording->messages.count != 1)
            fail_msg("%s", wrappings[i].name);
        assert_recorded(recording, 0, message(), 1);
        assert_int_equal(recording->messages.items[0].flow.source.family, wrappings[i].version);
    }
}

static void tshark_agrees(void **state)
{
    (void)state;
    struct text file = {0};
    struct pcapng_writer *writer = pcapng_writer_create(&file);
    for (size_t i = 0; i < COUNT_OF(wrappings); i++) {
        const struct test_bytes bytes = wrap(&wrappings[i]);
        const uint32_t size = (uint32_t)bytes.size;
        const struct packet packet = {.link_type = link_of(&wrappings[i]),
                                      .size = size,
                                      .wire_size = size,
                                      .data = bytes.data};
        pcapng_write_packet(writer, &file, &packet, wrappings[i].name);
    }
    pcapng_writer_destroy(writer);
    const char *path = scratch_write("links.pcapng", file.data, file.size);
    text_free(&file);
    const struct program_result result =
        PROGRAM(.program = "tshark",
                .args = ARGS("-nr", path, "-d", "mpls.label==48,pwethnocw", "-Y",
                             "!(dns.id == 0x1234)", "-T", "fields", "-e", "frame.comment"));
    assert_status(result, 0);
    assert_string_equal(result.out, "");
}

static void no_snap_length_gives_a_whole_message(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(wrappings); i++) {
        const struct test_bytes packet = wrap(&wrappings[i]);
        struct recording *recording = recording_begin();
        recording->link_type = link_of(&wrappings[i]);
        for (recording->snap_length = 1; recording->snap_length < packet.size;
             recording->snap_length++)
            recording_feed(recording, packet);
        recording_end(recording);
        /* Of the 40 bytes, 0 to 11 are not enough for a message. */
        assert_int_equal(recording->losses.count, 12);
        assert_int_equal(recording->messages.count, 28);
        assert_int_equal(recording->counts.cut_messages, 40);
        assert_int_equal(recording->counts.lost_bytes, 40 * 41 / 2);
        for (size_t k = 0; k < recording->messages.count; k++) {
            assert_int_equal(recording->messages.items[k].loss, LOSS_SNAP_LENGTH);
            assert_int_equal(recording->messages.items[k].size, 12 + k);
            assert_int_equal(recording->messages.items[k].wire_size, 40);
        }
    }
}

static void nflog_may_be_big_endian(void **state)
{
    (void)state;
    assert_carries_message(
        239, CONCAT(craft_hex("02000001 0005 000a 00000000 0048 0009"), craft_reply(4, message())));
}

static void options_and_extensions_are_skipped(void **state)
{
    (void)state;
    const struct test_bytes udp = craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, message());
    /* Hop-by-hop, routing, a fragment header of a whole packet, authentication, destination. */
    const struct test_bytes chain =
        craft_hex("2b00 00*6 2c01 00*14 3300 00*6 3c04 00*22 1100 00*6");
    assert_carries_message(LINK_RAW, craft_ip(6, 0, CONCAT(chain, udp)));
    assert_carries_message(LINK_RAW, craft_ip(4, 51, CONCAT(craft_hex("1104 00*22"), udp)));
    const struct test_bytes with_options =
        craft_ip(4, PROTOCOL_UDP, CONCAT(craft_hex("01*8"), udp));
    with_options.data[0] = 0x47;
    assert_carries_message(LINK_RAW, with_options);
}

static void offload_may_leave_lengths_at_zero(void **state)
{
    (void)state;
    const struct test_bytes tcp =
        craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, 1, TCP_ACK, craft_prefixed(message()));
    const struct test_bytes v4 = craft_ip(4, PROTOCOL_TCP, tcp);
    const struct test_bytes v6 = craft_ip(6, PROTOCOL_TCP, tcp);
    memset(v4.data + 2, 0, 2);
    memset(v6.data + 4, 0, 2);
    assert_carries_message(LINK_RAW, v4);
    assert_carries_message(LINK_RAW, v6);
}

static void tunnels_nest_to_a_bound(void **state)
{
    (void)state;
    struct test_bytes packet = craft_reply(4, message());
    for (int depth = 0; depth < MAX_TUNNEL_DEPTH; depth++)
        packet = craft_ip(4, 4, packet);
    assert_carries_message(LINK_RAW, packet);
    const struct recording *deeper = recording_of_packet(LINK_RAW, craft_ip(4, 4, packet));
    assert_int_equal(deeper->messages.count, 0);
    assert_int_equal(deeper->counts.too_deep_packets, 1);
}

static void feed_udp(struct recording *recording, uint16_t from, uint16_t to,
                     struct test_bytes data)
{
    recording_feed(recording, craft_ip(4, PROTOCOL_UDP, craft_udp(from, to, data)));
}

static void what_is_not_read_is_counted(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    const struct test_bytes unreachable = CONCAT(craft_hex("0303 00*6"), craft_reply(4, message()));
    recording_feed(recording, craft_ip(4, 1, unreachable));
    feed_udp(recording, 853, 1000, craft_hex("ff*40"));
    feed_udp(recording, 1053, 1000, message());
    recording_feed(recording, craft_ip(4, PROTOCOL_TCP,
                                       craft_tcp(1053, 1001, 1, 0, craft_prefixed(message()))));
    for (int i = 0; i < 3; i++) {
        feed_udp(recording, 5353, 5353, message());
        feed_udp(recording, 123, 123, craft_hex("23 00*47"));
    }
    feed_udp(recording, RECORDING_PORT, 1000, message());
    feed_udp(recording, PORT_DNS, 4789, message());
    recording->link_type = 189;
    recording_feed(recording, message());
    recording_end(recording);

    assert_int_equal(recording->messages.count, 2);
    assert_int_equal(recording->counts.packets, 13);
    assert_int_equal(recording->counts.other_packets, 9);
    assert_int_equal(recording->counts.encrypted_packets, 1);
    assert_int_equal(recording->counts.unknown_link_packets, 1);
    assert_int_equal(recording->counts.likely_port, 1053);
    assert_int_equal(recording->counts.likely_port_packets, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_wrapping_is_read),
        cmocka_unit_test(tshark_agrees),
        cmocka_unit_test(no_snap_length_gives_a_whole_message),
        cmocka_unit_test(nflog_may_be_big_endian),
        cmocka_unit_test(options_and_extensions_are_skipped),
        cmocka_unit_test(offload_may_leave_lengths_at_zero),
        cmocka_unit_test(tunnels_nest_to_a_bound),
        cmocka_unit_test(what_is_not_read_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
