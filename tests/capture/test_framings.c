/* Packets whose headers do not tell all: found by search, repaired, or named as skipped. */
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/stream/tcp.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define MACS "020000000001 020000000002 "
#define SNAP "aaaa03 000000 0800"
#define SLL2 "0800 0000 00000001 0001 00 06 02*8 "
#define PDU_ADDRESSES "0014 0004 c0000235 0015 0004 c0000201 "

static struct test_bytes message(void)
{
    return craft_message(0x1234, 40);
}

static struct test_bytes wrapped(const char *header, int version)
{
    return CONCAT(craft_hex(header), craft_reply(version, message()));
}

static struct test_bytes in_udp(uint16_t from, uint16_t to, struct test_bytes payload)
{
    return craft_ip(4, PROTOCOL_UDP, craft_udp(from, to, payload));
}

static const char *file_of(uint32_t link_type, struct test_bytes packet)
{
    return craft_file("one.pcap", CONCAT(craft_pcap_header(0xa1b2c3d4, link_type, false),
                                         craft_pcap_record(1, 0, packet, false)));
}

static const struct recording *assert_read(uint32_t link_type, struct test_bytes packet)
{
    const struct recording *recording = recording_of_packet(link_type, packet);
    assert_recorded(recording, 0, message(), 1);
    return recording;
}

static void assert_filtered(uint32_t link_type, struct test_bytes packet)
{
    const char *path = file_of(link_type, packet);
    assert_int_equal(recording_of_files(&path, 1, "src port 53")->messages.count, 1);
    const struct recording *rejected = recording_of_files(&path, 1, "not src port 53");
    assert_int_equal(rejected->status, SOURCE_END);
    assert_int_equal(rejected->counts.packets, 0);
}

/* These have no place in test_links.c, where tshark must agree and any snap length must do. */
static void vendors_links_are_read_and_filtered(void **state)
{
    (void)state;
    static const struct {
        uint32_t link_type;
        const char *header;
    } rows[] = {
        {281, MACS "20000001 0800"},
        {282, "20000001" MACS "0800"},
        {284, MACS "c0080000 0800"},
        {285, MACS "dada0000 c0080000 8100 0005 0800"},
        {149, "6c000000 01000000 0c000000 00*96 "},
        {239, "02000001 0500 0a00 00000000 4800 0900"},
        {178, "4d474383 0003 030101 03000000 00010140"}, /* with a label, and no link header */
        {130, "4d474300 0001 0021"},
        {135, "4d474300 00*8 " SNAP},
        {180, "4d474300 0401 03cc"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_read(rows[i].link_type, wrapped(rows[i].header, 4));
        assert_filtered(rows[i].link_type, wrapped(rows[i].header, 4));
    }
    static const char *const typed_tags[] = {"dada 0000 c0080000", "dadb 0c01", "8874 00000001",
                                             "8899 a001", "8899 0400 0000 0001"};
    for (size_t i = 0; i < COUNT_OF(typed_tags); i++) {
        const struct recording *recording = assert_read(
            LINK_ETHERNET, CONCAT(craft_hex(MACS), craft_hex(typed_tags[i]), wrapped("86dd", 6)));
        assert_int_equal(recording->counts.mislabelled_packets[MISLABEL_STRAY_TAG], 0);
    }
}

static void decrypted_wifi_may_still_say_protected(void **state)
{
    (void)state;
    assert_read(LINK_WIFI, wrapped("0842 0000 02*18 0000" SNAP, 4));
    assert_read(LINK_WIFI, wrapped("8841 0000 02*18 0000 0000 0100002000000000" SNAP, 4));
    const struct recording *encrypted =
        recording_of_packet(LINK_WIFI, craft_hex("0842 0000 02*18 0000 5a*90"));
    assert_int_equal(encrypted->counts.skipped.kinds[0].layer, SKIPPED_ENCRYPTED_WIFI);
}

static void l2tp_3_is_read_whatever_its_cookie(void **state)
{
    (void)state;
    static const char *const gaps[] = {"", "c00c1e00", "c00c1e00 c00c1e01",
                                       "c00c1e00 c00c1e01 40000007"};
    static const char *const payloads[] = {MACS "86dd", MACS "8100 0005 86dd", "0057", ""};
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        for (size_t k = 0; k < COUNT_OF(payloads); k++) {
            const struct test_bytes session =
                CONCAT(craft_hex("00000009"), craft_hex(gaps[i]), wrapped(payloads[k], 6));
            assert_read(LINK_RAW, craft_ip(4, 115, session));
            assert_read(LINK_RAW, in_udp(1701, 50000, CONCAT(craft_hex("0003 0000"), session)));
        }
    }
}

static void a_tunnel_may_answer_to_another_port(void **state)
{
    (void)state;
    assert_read(LINK_RAW, in_udp(2152, 50000, wrapped("30ff 0044 00000001", 4)));
    assert_read(LINK_RAW,
                in_udp(5247, 50000, wrapped("00104300 00*4 0208 0000 02*18 0000" SNAP, 4)));
}

static void capwap_fragments_are_joined(void **state)
{
    (void)state;
    const struct test_bytes frame = wrapped(MACS "0800", 4);
    struct recording *recording = recording_begin();
    recording_feed(recording, in_udp(5247, 50000,
                                     CONCAT(craft_hex("001042c0 0007 0030"),
                                            craft_slice(frame, 48, frame.size))));
    recording_feed(
        recording,
        in_udp(5247, 50000, CONCAT(craft_hex("00104280 0007 0000"), craft_slice(frame, 0, 48))));
    recording_end(recording);
    assert_recorded(recording, 0, message(), 2);
}

static void a_wrong_label_is_seen_through_and_counted(void **state)
{
    (void)state;
    static const struct {
        uint32_t link_type;
        const char *header;
        int version;
        enum mislabel mislabel;
    } rows[] = {
        {LINK_ETHERNET, "", 4, MISLABEL_RAW_IP},
        {LINK_ETHERNET, "", 6, MISLABEL_RAW_IP},
        {LINK_ETHERNET, "8802 0000 02*18 0000 0000" SNAP, 4, MISLABEL_WIFI},
        {LINK_RAW, MACS "0800", 4, MISLABEL_ETHERNET},
        {LINK_SLL2, SLL2 "0018 0800", 4, MISLABEL_STRAY_TAG},
        {LINK_SLL2, SLL2 "6018 86dd", 6, MISLABEL_STRAY_TAG},
        {LINK_ETHERNET, MACS "0002 0000 0800", 4, MISLABEL_STRAY_TAG},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct test_bytes packet = wrapped(rows[i].header, rows[i].version);
        const struct recording *recording = assert_read(rows[i].link_type, packet);
        assert_int_equal(recording->counts.mislabelled_packets[rows[i].mislabel], 1);
        assert_filtered(rows[i].link_type, packet);
    }
    /* Where neither length nor checksum bears it out, there is doubt. */
    const struct test_bytes doubtful = CONCAT(wrapped("", 4), craft_hex("00*20"));
    doubtful.data[10] ^= 1;
    assert_int_equal(recording_of_packet(LINK_ETHERNET, doubtful)->messages.count, 0);
    assert_contains(RRSIGHT("report", file_of(LINK_ETHERNET, wrapped("", 4))).out,
                    "Mislabelled 1 packet read as raw IP");
}

static void exported_pdus_give_their_messages(void **state)
{
    (void)state;
    const struct test_bytes udp =
        CONCAT(craft_hex("000e 0008 7564702e706f7274" PDU_ADDRESSES "0019 0004 00000035 00000000"),
               message());
    assert_int_equal(assert_read(LINK_EXPORTED_PDU, udp)->messages.items[0].flow.source.bytes[3],
                     53);
    assert_filtered(LINK_EXPORTED_PDU, udp);

    const struct recording *decrypted = assert_read(
        LINK_EXPORTED_PDU, CONCAT(craft_hex("000c 0004 646e7300" PDU_ADDRESSES
                                            "0018 0004 00000002 0019 0004 00000355 00000000"),
                                  craft_prefixed(message()), craft_prefixed(message())));
    assert_int_equal(decrypted->messages.count, 2);
    assert_int_equal(decrypted->messages.items[1].flow.transport, TRANSPORT_DOT);
}

static void skipped_traffic_is_named(void **state)
{
    (void)state;
    const struct test_bytes ip[] = {
        craft_ip(4, 50, craft_hex("00*20")),
        craft_ip(4, PROTOCOL_TCP, craft_tcp(50000, 22, 1, TCP_ACK, craft_hex("00"))),
        in_udp(50000, 1701, craft_hex("c802 000c 00*8")),
        craft_hex("4500"),
    };
    struct test_bytes file = CONCAT(craft_pcap_header(0xa1b2c3d4, LINK_ETHERNET, false),
                                    craft_pcap_record(1, 0, craft_hex(MACS "88e5 00*40"), false));
    for (size_t i = 0; i <= COUNT_OF(ip); i++) {
        const struct test_bytes packet = CONCAT(craft_hex(MACS "0800"), ip[i % COUNT_OF(ip)]);
        file = CONCAT(file, craft_pcap_record(1, 0, packet, false));
    }
    const char *path = craft_file("other.pcap", file);
    assert_contains(
        RRSIGHT("report", path).out,
        "no DNS messages in 6 packets; 2 of IP protocol 50 (IPsec); 1 of EtherType 0x88e5 "
        "(MACsec); 1 on TCP port 22; 1 on UDP port 1701; 1 with a cut or damaged header\n");

    const char *summary = scratch_path("summary.json");
    assert_status(RRSIGHT("summary", "--format", "json", "-o", summary, path), 0);
    assert_contains(RRSIGHT("merge", "--format", "json", summary, summary).out,
                    "{\"kind\":\"ip-protocol\",\"number\":50,\"packets\":4}");

    const struct test_bytes syn =
        craft_ip(4, PROTOCOL_TCP, craft_tcp(50000, PORT_DNS, 1, TCP_SYN, craft_hex("")));
    assert_contains(RRSIGHT("report", file_of(LINK_RAW, syn)).out, "on DNS ports carry no data");
}

static void the_commonest_kinds_are_kept(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    for (uint16_t port = 101; port <= 120; port++) {
        for (int i = 100; i < port; i++)
            recording_feed(recording, in_udp(50000, port, craft_hex("00")));
    }
    recording_end(recording);
    for (size_t i = 0; i < SKIPPED_KINDS_LISTED; i++) {
        assert_int_equal(recording->counts.skipped.kinds[i].number, 120 - i);
        assert_int_equal(recording->counts.skipped.kinds[i].packets, 20 - i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vendors_links_are_read_and_filtered),
        cmocka_unit_test(decrypted_wifi_may_still_say_protected),
        cmocka_unit_test(l2tp_3_is_read_whatever_its_cookie),
        cmocka_unit_test(a_tunnel_may_answer_to_another_port),
        cmocka_unit_test(capwap_fragments_are_joined),
        cmocka_unit_test(a_wrong_label_is_seen_through_and_counted),
        cmocka_unit_test(exported_pdus_give_their_messages),
        cmocka_unit_test(skipped_traffic_is_named),
        cmocka_unit_test(the_commonest_kinds_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
