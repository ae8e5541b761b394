/* The default filter; and capture on loopback, where a network namespace can be had. */
#include <dlfcn.h>
#include <net/if.h>
#include <netinet/in.h>
#include <pcap/pcap.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/source/live_filter.h"
#include "capture/source/message_source.h"
#include "capture/source/packet_filter.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/unit.h"

enum {
    SMALL_MTU = 1280,
    MAX_WAITS = 100,
    LARGE = 60000,
    LARGE_COUNT = 1500, /* more than the kernel's buffer holds */
};

static const uint16_t extra_port = RECORDING_PORT;

/* No virtual interface overruns, so this stands in for a network card that does. */
static unsigned int card_overruns;

int pcap_stats(pcap_t *handle,
               struct pcap_stat *statistics) /* NOLINT: libpcap names no parameter */
{
    int (*real)(pcap_t *, struct pcap_stat *) = NULL;
    const void *symbol = dlsym(RTLD_NEXT, "pcap_stats");
    memcpy((void *)&real, (const void *)&symbol, sizeof real);
    const int status = real(handle, statistics);
    statistics->ps_ifdrop += card_overruns;
    return status;
}

static bool passes(struct packet_filter *filter, const char *tags, struct test_bytes ip)
{
    const struct test_bytes frame = CONCAT(craft_hex("02*12"), craft_hex(tags),
                                           craft_hex(ip.data[0] >> 4 == 4 ? "0800" : "86dd"), ip);
    const uint32_t size = (uint32_t)frame.size;
    struct error error;
    return packet_filter_apply(filter,
                               &(struct packet){1, 0, LINK_ETHERNET, size, size, frame.data},
                               &error) == FILTER_PASS;
}

static void the_default_filter_takes_dns_and_all_its_fragments(void **state)
{
    (void)state;
    struct text expression = {0};
    struct error error;
    live_filter_print(&expression, &(struct read_options){.ports = &extra_port, .port_count = 1},
                      true);
    struct packet_filter *filter = packet_filter_create(text_string(&expression), &error);
    assert_non_null(filter);
    const char *const tags[] = {"", "8100 0005", "88a8 0005 8100 0006"};
    const struct test_bytes dns = craft_udp(extra_port, 1000, craft_message(1, 92));
    const struct test_bytes other = craft_udp(123, 123, craft_hex("00*48"));
    for (size_t i = 0; i < 2 * COUNT_OF(tags); i++) {
        const int version = i % 2 == 0 ? 4 : 6;
        const char *tag = tags[i / 2];
        assert_true(passes(filter, tag, craft_reply(version, craft_message(1, 92))));
        assert_true(passes(filter, tag, craft_fragment(version, PROTOCOL_UDP, 1, dns, 0, 48)));
        assert_true(passes(filter, tag, craft_fragment(version, PROTOCOL_UDP, 1, dns, 48, 100)));
        assert_false(passes(filter, tag, craft_ip(version, PROTOCOL_UDP, other)));
    }
    packet_filter_destroy(filter);
    text_free(&expression);
}

/* Returns a UDP socket in a new network namespace, whose loopback is up and fragments. */
static int enter_namespace(void)
{
    if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0)
        skip();
    const int sender = socket(AF_INET, SOCK_DGRAM, 0);
    if (ioctl(sender, SIOCSIFFLAGS, &(struct ifreq){.ifr_name = "lo", .ifr_flags = IFF_UP}) != 0)
        skip();
    assert_int_equal(
        ioctl(sender, SIOCSIFMTU, &(struct ifreq){.ifr_name = "lo", .ifr_mtu = SMALL_MTU}), 0);
    return sender;
}

static void send_to(int sender, uint16_t port, struct test_bytes message)
{
    const struct sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
    assert_int_equal(
        sendto(sender, message.data, message.size, 0, (const struct sockaddr *)&to, sizeof to),
        message.size);
}

/* Goes on from a capture that has lost nothing. */
static void assert_drops_are_counted(int sender, struct source *source, struct recording *recording)
{
    assert_int_equal(message_source_counts(recording->source).kernel_drops, 0);
    const struct test_bytes large = craft_message(3, LARGE);
    for (int i = 0; i < LARGE_COUNT; i++)
        send_to(sender, PORT_DNS, large);
    uint64_t captured = 0;
    struct packet packet;
    struct error error;
    while (source_next(source, &packet, &error) == SOURCE_PACKET)
        captured++;
    card_overruns = UINT32_MAX;
    (void)message_source_counts(recording->source);
    card_overruns = 6;
    const struct capture_counts counts = message_source_counts(recording->source);
    assert_int_equal(counts.interface_drops, (uint64_t)UINT32_MAX + 7);

    /* The kernel sees each packet of a loopback twice, and libpcap gives one of the two. */
    const uint64_t sent = (uint64_t)LARGE_COUNT * (LARGE / (SMALL_MTU - 24) + 1);
    assert_in_range(captured, 1, sent - 1);
    assert_in_range(counts.kernel_drops, sent - captured, 2 * (sent - captured) + 2);
}

static void loopback_is_captured_without_root(void **state)
{
    (void)state;
    const int sender = enter_namespace();
    struct error error;
    assert_null(source_open_live("absent0", READING(0), &error));
    assert_contains(error.message, "absent0: no such interface");
    assert_null(source_open_live("lo", READING(.filter = "port and"), &error));
    assert_contains(error.message, "syntax error");

    struct source *source =
        source_open_live("lo", READING(.ports = &extra_port, .port_count = 1), &error);
    assert_non_null(source);
    prctl(PR_SET_DUMPABLE, 1UL); /* the leak checker needs it, and a change of user clears it */
    assert_null(source_open_live("lo", READING(0), &error));
    assert_contains(error.message, "no permission");

    struct recording *recording = recording_from(source);
    send_to(sender, PORT_DNS, craft_message(1, 4000));
    send_to(sender, 123, craft_message(9, 100));
    send_to(sender, extra_port, craft_message(2, 100));
    for (int waits = 0; waits < MAX_WAITS && recording->messages.count < 2; waits++)
        assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    assert_drops_are_counted(sender, source, recording);
    recording_end(recording);
    assert_recorded_ids(recording, 2);
    assert_recorded(recording, 0, craft_message(1, 4000), 4);
    assert_int_equal(recording->counts.packets, 5);
    close(sender);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_filter_takes_dns_and_all_its_fragments),
        cmocka_unit_test(loopback_is_captured_without_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
