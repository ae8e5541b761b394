/* snoop, ERF, joined files, legacy lz4, and the drops that files record. */
#include <lz4.h>

#include "capture/net/link.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define MACS "020000000001 020000000002 "
#define YEAR_2026 1772359200U

static struct test_bytes frame(const char *header, uint16_t id)
{
    return CONCAT(craft_hex(header), craft_reply(4, craft_message(id, 41)));
}

static struct test_bytes big(uint64_t value, size_t size)
{
    return craft_number(value, size, true);
}

static struct test_bytes snoop_record(uint16_t id, uint32_t drops)
{
    const struct test_bytes data = frame(MACS "0800", id);
    return CONCAT(big(data.size, 4), big(data.size, 4), big(24 + data.size + 1, 4), big(drops, 4),
                  big(YEAR_2026, 4), big(500000, 4), data, craft_hex("00"));
}

static struct test_bytes snoop_file(void)
{
    return CONCAT(craft_hex("736e6f6f70000000 00000002 00000004"), snoop_record(1, 2),
                  snoop_record(2, 3));
}

/* `before` holds the extension headers and the subheader. */
static struct test_bytes erf_record(uint8_t type, uint16_t lost, const char *before,
                                    struct test_bytes packet)
{
    const struct test_bytes body = CONCAT(craft_hex(before), packet);
    return CONCAT(craft_hex("00000080"), craft_number(YEAR_2026, 4, false), big(type, 1),
                  craft_hex("04"), big(16 + body.size, 2), big(lost, 2), big(packet.size, 2), body);
}

static struct test_bytes erf_file(void)
{
    return CONCAT(erf_record(27, 0, "", craft_hex("00*8")),
                  erf_record(2, 3, "0000", frame(MACS "0800", 1)),
                  erf_record(48, 0, "00*8", craft_hex("")),
                  erf_record(0x80 | 20, 999, "90 00*7 11 00*7 0000", frame(MACS "0800", 2)),
                  erf_record(1, 0, "", frame("ff03 0021", 3)), erf_record(22, 0, "", frame("", 4)));
}

static void assert_agrees_with_tshark(struct test_bytes file, size_t count, uint64_t drops)
{
    const char *path = craft_file("capture", file);
    const struct recording *recording = recording_of_files(&path, 1, NULL);
    assert_int_equal(recording->status, SOURCE_END);
    assert_recorded_ids(recording, count);
    assert_int_equal(recording->counts.recorded_drops, drops);
    struct text ours = {0};
    for (size_t i = 0; i < count; i++) {
        const struct event *event = &recording->messages.items[i];
        text_printf(&ours, "%d\t%lld.%09lld\n", (int)event->frame,
                    (long long)(event->time / SECOND), (long long)(event->time % SECOND));
    }
    const struct program_result theirs =
        PROGRAM(.program = "tshark", .args = ARGS("-nr", path, "-Y", "dns", "-Tfields",
                                                  "-eframe.number", "-eframe.time_epoch"));
    assert_string_equal(scratch_keep(&ours), theirs.out);
}

static void snoop_and_erf_are_read_as_by_tshark(void **state)
{
    (void)state;
    assert_agrees_with_tshark(snoop_file(), 2, 3);
    assert_agrees_with_tshark(erf_file(), 4, 3);
    const struct test_bytes undated =
        CONCAT(craft_hex("00*8"), craft_slice(erf_file(), 8, erf_file().size));
    assert_recorded_ids(recording_of_content(undated), 4);
    assert_int_equal(recording_of_content(CONCAT(snoop_file(), snoop_file()))->messages.count, 4);
}

static void a_cut_file_gives_what_came_before(void **state)
{
    (void)state;
    const struct test_bytes files[] = {snoop_file(), erf_file()};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const size_t count = recording_of_content(files[i])->messages.count;
        for (size_t cut = 1; cut < 80; cut++) {
            const struct recording *recording =
                recording_of_content(craft_slice(files[i], 0, files[i].size - cut));
            assert_int_equal(recording->status, SOURCE_DAMAGED);
            assert_recorded_ids(recording, count - 1);
        }
    }
}

static void text_is_not_taken_for_erf(void **state)
{
    (void)state;
    static const char *const texts[] = {"; anchor\n\n\n\n\n\n\n\n\n",
                                        "example.\n\tDS 1 13 2 abcdef", "zone-key0 3600 IN DNSKEY",
                                        "; secret\n\n    example."};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_false(capture_recognise((const uint8_t *)texts[i], strlen(texts[i])));
}

static void pcap_files_may_be_joined(void **state)
{
    (void)state;
    const struct test_bytes other = CONCAT(craft_pcap_header(0xa1b23c4d, LINK_ETHERNET, true),
                                           craft_pcap_record(3, 7, frame(MACS "0800", 3), true));
    const struct test_bytes empty = craft_pcap_header(0xa1b2c3d4, LINK_SLL, false);
    const struct test_bytes files[] = {
        CONCAT(craft_pcap(1, 1, 2), empty, other, craft_pcap(4, 1, 1), empty),
        CONCAT(craft_compress(CRAFT_GZIP, craft_pcap(1, 1, 2)), craft_compress(CRAFT_GZIP, other),
               craft_compress(CRAFT_GZIP, craft_pcap(4, 1, 1))),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const struct recording *recording = recording_of_content(files[i]);
        assert_int_equal(recording->status, SOURCE_END);
        assert_recorded_ids(recording, 4);
        assert_int_equal(recording->messages.items[2].time, 3 * SECOND + 7);
        assert_int_equal(recording->messages.items[3].frame, 4);
    }
    /* In this second of 2011, a packet's time is a file's magic. */
    assert_recorded_ids(
        recording_of_content(CONCAT(craft_pcap_header(0xa1b2c3d4, LINK_RAW, true),
                                    craft_pcap_record(0x4d3cb2a1, 0, frame("", 1), true))),
        1);
}

static struct test_bytes lz4_block(struct test_bytes plain)
{
    const int room = LZ4_compressBound((int)plain.size);
    uint8_t *packed = arena_alloc(scratch_arena(), (size_t)room);
    const size_t size =
        (size_t)LZ4_compress_default((char *)plain.data, (char *)packed, (int)plain.size, room);
    return CONCAT(craft_number(size, 4, false), (struct test_bytes){packed, size});
}

static void legacy_lz4_is_unpacked(void **state)
{
    (void)state;
    const struct test_bytes magic = craft_hex("02214c18");
    const struct test_bytes plain = craft_pcap(1, 1, 1000);
    const struct test_bytes file = CONCAT(magic, lz4_block(craft_slice(plain, 0, 150000)),
                                          lz4_block(craft_slice(plain, 150000, plain.size)), magic,
                                          lz4_block(craft_pcap(1001, 1, 1)));
    assert_int_equal(recording_of_content(file)->status, SOURCE_END);
    assert_recorded_ids(recording_of_content(file), 1001);

    const struct recording *cut = recording_of_content(craft_slice(file, 0, file.size - 1));
    assert_recorded_ids(cut, 1000);
    assert_contains(cut->error.message, "the lz4 data ends early");
    assert_contains(recording_of_content(CONCAT(file, craft_hex("ffffff7f")))->error.message,
                    "corrupt");
}

static void pcapng_records_its_drops(void **state)
{
    (void)state;
#define SECTION                                                                                    \
    "0a0d0d0a 0000001c 1a2b3c4d 00010000 ff*8 0000001c 00000001 00000014 00650000 00*4 00000014"
#define STATISTICS(drops) "00000005 00000028 00*12 0005 0008 00*7 " drops " 00000000 00000028"
#define PACKET(drops) "00000006 00000030 00*20 0004 0008 00*7 " drops " 00000000 00000030"
    /* Statistics are totals, which the packets' own counts do not add to. */
    const char *path =
        craft_file("drops", craft_hex(SECTION PACKET("02") STATISTICS("03") STATISTICS("07")
                                          SECTION PACKET("02") PACKET("03")));
    assert_int_equal(recording_of_files(&path, 1, NULL)->counts.recorded_drops, 12);
    assert_contains(RRSIGHT("report", path).out, "12 were dropped in capturing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(snoop_and_erf_are_read_as_by_tshark),
        cmocka_unit_test(a_cut_file_gives_what_came_before),
        cmocka_unit_test(text_is_not_taken_for_erf),
        cmocka_unit_test(pcap_files_may_be_joined),
        cmocka_unit_test(legacy_lz4_is_unpacked),
        cmocka_unit_test(pcapng_records_its_drops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
