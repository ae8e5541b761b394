/* Crafted files through the real program, under a cap on memory and time. Each ends with a plain
 * response, which must still be reported. */
#include "capture/net/fragments.h"
#include "capture/stream/stream.h"
#include "capture/stream/tcp.h"
#include "tests/capture/craft.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    MEMORY_MIB = 160,
    CPU_SECONDS = 30,
    RECORD_HEADER_SIZE = 16,
    ID_OFFSET = 4,
    DESTINATION_OFFSET = 16,
    SEQUENCE_OFFSET = 24,
};

/* Copies of the packet, in which the 32 bits at `offset` go up by `step`. */
static void assert_survives(struct test_bytes packet, uint32_t count, size_t offset, uint32_t step)
{
    const struct test_bytes header = craft_pcap(0, 0, 0);
    const struct test_bytes record = craft_pcap_record(0, 0, packet, false);
    struct text file = {0};
    text_append(&file, header.data, header.size);
    for (uint32_t i = 0; i < count; i++) {
        const size_t field = RECORD_HEADER_SIZE + offset;
        struct reader first = reader_over(record.data + field, sizeof step);
        text_append(&file, record.data, field);
        text_wire_u32(&file, reader_u32(&first) + i * step);
        text_append(&file, record.data + field + sizeof step, record.size - field - sizeof step);
    }
    const struct test_bytes last =
        craft_pcap_record(0, 0, craft_reply(6, craft_message(4660, 40)), false);
    text_append(&file, last.data, last.size);
    const char *path = scratch_write("flood.pcap", file.data, file.size);
    text_free(&file);

    const struct program_result result =
        PROGRAM(.args = ARGS("report", "--threads", "1", "--format", "jsonl", path),
                .memory_mib = MEMORY_MIB, .cpu_seconds = CPU_SECONDS);
    assert_status(result, 0);
    assert_contains(result.out, "\"id\":4660");
}

static struct test_bytes segment(const char *hex)
{
    return craft_ip(4, PROTOCOL_TCP,
                    craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, 0, TCP_ACK, craft_hex(hex)));
}

static void flows_that_never_finish(void **state)
{
    (void)state;
    assert_survives(segment("ffff 00"), MAX_CONNECTIONS + 1000, DESTINATION_OFFSET, 1);
}

static void a_stream_of_holes(void **state)
{
    (void)state;
    assert_survives(segment("ff"), 40 * MAX_STREAM_RUNS, SEQUENCE_OFFSET, 2);
}

static void a_stream_that_runs_backwards(void **state)
{
    (void)state;
    assert_survives(segment("ff*8"), 5000, SEQUENCE_OFFSET, (uint32_t)-8);
}

static void fragments_that_each_claim_64_kib(void **state)
{
    (void)state;
    assert_survives(craft_fragment(4, PROTOCOL_UDP, 0, craft_hex("00*65000"), 64000, 64008),
                    2 * MAX_DATAGRAMS, ID_OFFSET, 1 << 16);
}

static void tunnels_a_thousand_deep(void **state)
{
    (void)state;
    struct test_bytes packet = craft_reply(4, craft_message(1, 40));
    for (int depth = 0; depth < 1000; depth++)
        packet = craft_ip(4, 4, packet);
    assert_survives(packet, 100, ID_OFFSET, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flows_that_never_finish),
        cmocka_unit_test(a_stream_of_holes),
        cmocka_unit_test(a_stream_that_runs_backwards),
        cmocka_unit_test(fragments_that_each_claim_64_kib),
        cmocka_unit_test(tunnels_a_thousand_deep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
