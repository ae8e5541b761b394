/* The PROXY protocol's header, version 2. */
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/stream/tcp.h"
#include "tests/capture/recording.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define SIGNATURE "0d0a0d0a 000d0a51 5549540a"
#define FOR_V4 SIGNATURE "21 12 000c cb007109 c0000201 15b3 0035"
#define FOR_V6_WITH_OPTION                                                                         \
    SIGNATURE "21 22 0029 20010db8 00*11 09 20010db8 00*11 01 15b4 0035 04 0002 0000"
#define FOR_ITSELF SIGNATURE "20 00 0000"
#define BALANCER "192.0.2.53:40000"

static struct test_bytes query(uint16_t id)
{
    const struct test_bytes bytes = craft_message(id, 40);
    bytes.data[2] &= 0x7f;
    return bytes;
}

static void send_query(struct recording *recording, const char *header, uint16_t id)
{
    const struct test_bytes payload = CONCAT(craft_hex(header), query(id));
    recording_feed(recording,
                   craft_ip(4, PROTOCOL_UDP, craft_udp(CRAFT_CLIENT_PORT, PORT_DNS, payload)));
}

/* craft_ip has one direction, so this swaps the addresses. */
static struct test_bytes backwards(struct test_bytes ip)
{
    return CONCAT(craft_slice(ip, 0, 12), craft_slice(ip, 16, 20), craft_slice(ip, 12, 16),
                  craft_slice(ip, 20, ip.size));
}

static void assert_client(const struct recording *recording, size_t index, const char *expected)
{
    assert_true(index < recording->messages.count);
    const struct flow *flow = &recording->messages.items[index].flow;
    const bool response = flow->source_port == PORT_DNS;
    struct text client = {0};
    address_print(&client, response ? &flow->destination : &flow->source);
    text_printf(&client, ":%u", response ? flow->destination_port : flow->source_port);
    assert_string_equal(scratch_keep(&client), expected);
}

static void each_datagram_has_its_own_client(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    send_query(recording, FOR_V4, 1);
    send_query(recording, FOR_V6_WITH_OPTION, 2);
    send_query(recording, FOR_V4, 3);
    send_query(recording, FOR_ITSELF, 3);
    for (uint16_t id = 3; id >= 1; id--)
        recording_feed(recording, backwards(craft_reply(4, craft_message(id, 40))));
    recording_end(recording);
    assert_recorded(recording, 1, query(2), 2);
    static const char *const clients[] = {
        "203.0.113.9:5555", "2001:db8::9:5556", "203.0.113.9:5555", BALANCER,
        BALANCER,           "2001:db8::9:5556", "203.0.113.9:5555"};
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        assert_client(recording, i, clients[i]);
}

static struct test_bytes segment(uint32_t sequence, uint8_t flags, struct test_bytes data)
{
    return craft_ip(4, PROTOCOL_TCP, craft_tcp(CRAFT_CLIENT_PORT, PORT_DNS, sequence, flags, data));
}

static void a_connection_has_one_client_however_it_is_cut(void **state)
{
    (void)state;
    const struct test_bytes header = craft_hex(FOR_V4);
    const struct test_bytes data = craft_prefixed(query(1));
    const struct test_bytes packets[] = {
        segment(99, TCP_SYN, craft_hex("")),
        segment(100, TCP_ACK, header),
        segment(128, TCP_ACK, data),
        segment(100, TCP_ACK, CONCAT(header, data)),
        segment(99, TCP_SYN, CONCAT(header, data)), /* TCP Fast Open */
        segment(130, TCP_ACK, craft_slice(data, 2, data.size)),
        segment(100, TCP_ACK, CONCAT(header, craft_slice(data, 0, 2))),
    };
    static const char *const orders[] = {"012", "03", "3", "12", "4", "0133", "056"};
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        struct recording *recording = recording_begin();
        for (const char *next = orders[i]; *next != '\0'; next++)
            recording_feed(recording, packets[*next - '0']);
        const struct test_bytes reply = craft_prefixed(craft_message(2, 40));
        recording_feed(recording, backwards(craft_ip(
                                      4, PROTOCOL_TCP,
                                      craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, 1, TCP_ACK, reply))));
        recording_end(recording);
        assert_recorded_ids(recording, 2);
        assert_client(recording, 0, "203.0.113.9:5555");
        assert_client(recording, 1, "203.0.113.9:5555");
    }
}

static void what_only_looks_like_a_header_is_a_message(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    send_query(recording, SIGNATURE "21 12 ffff", 1);
    send_query(recording, SIGNATURE "31 12 0000", 2);
    recording_end(recording);
    assert_int_equal(recording->messages.count, 2);
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(recorded_id(&recording->messages.items[i]), 0x0d0a);
        assert_client(recording, i, BALANCER);
    }
}

static void a_backend_on_another_port_is_noticed(void **state)
{
    (void)state;
    const struct test_bytes payload =
        craft_hex(FOR_V4 "0001 0100 0001 0000 0000 0000 00 0002 0001");
    const struct recording *recording = recording_of_packet(
        LINK_RAW, craft_ip(4, PROTOCOL_UDP, craft_udp(CRAFT_CLIENT_PORT, 5301, payload)));
    assert_int_equal(recording->counts.likely_port, 5301);
}

static void a_plain_response_in_a_file_gets_its_client(void **state)
{
    (void)state;
    const struct test_bytes asked =
        craft_ip(4, PROTOCOL_UDP,
                 craft_udp(CRAFT_CLIENT_PORT, PORT_DNS, CONCAT(craft_hex(FOR_V4), query(1))));
    const struct test_bytes answer = backwards(craft_reply(4, craft_message(1, 40)));
    assert_client(recording_of_content(CONCAT(craft_pcap_header(0xa1b2c3d4, LINK_RAW, false),
                                              craft_pcap_record(5, 0, asked, false),
                                              craft_pcap_record(5, 1, answer, false))),
                  1, "203.0.113.9:5555");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_datagram_has_its_own_client),
        cmocka_unit_test(a_plain_response_in_a_file_gets_its_client),
        cmocka_unit_test(a_connection_has_one_client_however_it_is_cut),
        cmocka_unit_test(what_only_looks_like_a_header_is_a_message),
        cmocka_unit_test(a_backend_on_another_port_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
