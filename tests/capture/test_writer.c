#include "capture/write/pcapng_writer.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static const struct {
    const char *source;
    enum transport transport;
    uint32_t size;
    uint32_t wire_size;
} cases[] = {
    {"192.0.2.53", TRANSPORT_UDP, 101, 101},     {"2001:db8::53", TRANSPORT_UDP, 9000, 9000},
    {"192.0.2.53", TRANSPORT_TCP, 101, 101},     {"192.0.2.53", TRANSPORT_TCP, 101, 101},
    {"192.0.2.53", TRANSPORT_TCP, 65535, 65535}, {"2001:db8::53", TRANSPORT_TCP, 200, 200},
    {"192.0.2.53", TRANSPORT_UDP, 50, 101},      {"192.0.2.53", TRANSPORT_TCP, 50, 40000},
};

static struct event event_of(size_t index)
{
    struct event event = {
        .time = 1772359200123456789 + (timestamp)index,
        .flow = {.source_port = PORT_DNS,
                 .destination_port = CRAFT_CLIENT_PORT,
                 .transport = cases[index].transport},
        .size = cases[index].size,
        .wire_size = cases[index].wire_size,
        .data = craft_message((uint16_t)index, cases[index].wire_size).data,
    };
    assert_true(address_parse(cases[index].source, &event.flow.source));
    event.flow.destination = event.flow.source;
    event.flow.destination.bytes[3]++;
    return event;
}

static const char *write_messages(size_t count)
{
    struct text file = {0};
    struct pcapng_writer *writer = pcapng_writer_create(&file);
    for (size_t i = 0; i < count; i++) {
        const struct event event = event_of(i);
        pcapng_write_message(writer, &file, &event, "noted");
    }
    pcapng_writer_destroy(writer);
    const char *path = scratch_write("messages.pcapng", file.data, file.size);
    text_free(&file);
    return path;
}

static void messages_come_back_as_they_were(void **state)
{
    (void)state;
    const struct recording *recording =
        recording_of_files(ARGS(write_messages(COUNT_OF(cases))), 1, NULL);
    assert_int_equal(recording->status, SOURCE_END);
    assert_int_equal(recording->losses.count, 0);
    assert_int_equal(recording->messages.count, COUNT_OF(cases));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct event expected = event_of(i);
        const struct event *event = &recording->messages.items[i];
        assert_int_equal(event->time, expected.time);
        assert_int_equal(event->size, expected.size);
        assert_int_equal(event->wire_size, expected.wire_size);
        assert_memory_equal(event->data, expected.data, expected.size);
        assert_int_equal(event->flow.transport, expected.flow.transport);
        assert_int_equal(event->flow.destination_port, CRAFT_CLIENT_PORT);
        assert_true(address_equal(&event->flow.destination, &expected.flow.destination));
    }
}

static void tshark_finds_messages_comments_and_good_checksums(void **state)
{
    (void)state;
    const char *sound = "frame.comment == \"noted\" && !(ip.checksum.status == 0) && "
                        "(udp.checksum.status == 1 || tcp.checksum.status == 1)";
    const struct program_result result =
        PROGRAM(.program = "tshark",
                .args = ARGS("-nr", write_messages(6), "-oip.check_checksum:TRUE",
                             "-oudp.check_checksum:TRUE", "-otcp.check_checksum:TRUE", "-Y", sound,
                             "-T", "fields", "-e", "dns.id", "-e", "frame.time_epoch"));
    assert_status(result, 0);
    assert_string_equal(result.out, "0x0000\t1772359200.123456789\n0x0001\t1772359200.123456790\n"
                                    "0x0002\t1772359200.123456791\n0x0003\t1772359200.123456792\n"
                                    "0x0004\t1772359200.123456793\n0x0005\t1772359200.123456794\n");
}

static void hidden_messages_come_back_from_the_dns_port(void **state)
{
    (void)state;
    struct event event = event_of(1);
    event.origin = ORIGIN_LOG;
    event.data = craft_hex("1234 8180 0000 0000 0000 0000").data;
    event.size = event.wire_size = 12;
    event.flow.source = (struct address){0};
    event.flow.source_port = 853;
    struct text file = {0};
    struct pcapng_writer *writer = pcapng_writer_create(&file);
    pcapng_write_message(writer, &file, &event, NULL);
    pcapng_writer_destroy(writer);
    const struct recording *recording =
        recording_of_content((struct test_bytes){(uint8_t *)file.data, file.size});
    text_free(&file);
    assert_int_equal(recording->messages.count, 1);
    const struct flow *flow = &recording->messages.items[0].flow;
    assert_int_equal(flow->source_port, PORT_DNS);
    assert_int_equal(flow->destination_port, CRAFT_CLIENT_PORT);
    assert_true(address_equal(&flow->destination, &event.flow.destination));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_come_back_as_they_were),
        cmocka_unit_test(hidden_messages_come_back_from_the_dns_port),
        cmocka_unit_test(tshark_finds_messages_comments_and_good_checksums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
