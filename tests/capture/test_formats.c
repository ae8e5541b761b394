/* pcap, pcapng and compression. */
#include <zlib.h>

#include "capture/file/format.h"
#include "capture/net/link.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    PCAP_HEADER_SIZE = 24,
    RECORD_SIZE = 200, /* in craft_pcap */
};

static struct test_bytes reply(uint16_t id)
{
    return craft_reply(4, craft_message(id, 101));
}

static struct test_bytes block(uint32_t type, struct test_bytes body, bool big_endian)
{
    const struct test_bytes padding = craft_slice(craft_hex("00*3"), 0, -body.size % 4);
    const struct test_bytes size = craft_number(body.size + padding.size + 12, 4, big_endian);
    return CONCAT(craft_number(type, 4, big_endian), size, body, padding, size);
}

static struct test_bytes section(bool big_endian)
{
    return block(0x0a0d0d0a,
                 craft_hex(big_endian ? "1a2b3c4d 0001 0000 ff*8" : "4d3c2b1a 0100 0000 ff*8"),
                 big_endian);
}

static struct test_bytes interface(uint16_t link_type, const char *options, bool big_endian)
{
    return block(
        1, CONCAT(craft_number(link_type, 2, big_endian), craft_hex("00*6"), craft_hex(options)),
        big_endian);
}

/* An enhanced packet block is of type 6, and an obsolete one of type 2. */
static struct test_bytes packet(uint32_t type, uint32_t index, uint64_t ticks,
                                struct test_bytes data, bool big_endian)
{
    const struct test_bytes record =
        craft_pcap_record((uint32_t)(ticks >> 32), (uint32_t)ticks, data, big_endian);
    return block(type, CONCAT(craft_number(index, 4, big_endian), record), big_endian);
}

static struct test_bytes one_packet_pcapng(void)
{
    return CONCAT(section(false), interface(LINK_RAW, "", false), packet(6, 0, 0, reply(1), false));
}

static void assert_ends(const struct recording *recording, enum source_status status,
                        const char *error)
{
    assert_int_equal(recording->status, status);
    assert_contains(recording->error.message, error);
}

static void pcap_in_either_byte_order_and_unit(void **state)
{
    (void)state;
    const uint32_t year_2045 = 2366841600;
    for (int i = 0; i < 4; i++) {
        const bool big_endian = i & 1;
        const bool nanoseconds = i & 2;
        /* The upper bits of the link type describe a frame check sequence. */
        const struct recording *recording =
            recording_of_content(CONCAT(craft_pcap_header(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4,
                                                          0x24000000 | LINK_RAW, big_endian),
                                        craft_pcap_record(year_2045, 999, reply(1), big_endian)));
        assert_int_equal(recording->status, SOURCE_END);
        assert_recorded_ids(recording, 1);
        assert_int_equal(recording->messages.items[0].time,
                         year_2045 * SECOND + (nanoseconds ? 999 : 999000));
    }
}

static void pcapng_sections_and_interfaces_may_differ(void **state)
{
    (void)state;
    const struct test_bytes ethernet = CONCAT(craft_hex("02*12 0800"), reply(2));
    const struct recording *recording = recording_of_content(
        CONCAT(section(false), interface(LINK_RAW, "", false),
               interface(LINK_ETHERNET, "0200 0100 65000000 0900 0100 09000000", false),
               packet(6, 0, 1500000, reply(1), false), packet(6, 1, 1500000001, ethernet, false),
               section(true), interface(228, "0009 0001 a8000000", true),
               interface(LINK_RAW, "0009 0001 0c000000 000e 0008 ff*7 f6", true),
               packet(6, 0, UINT64_C(5) << 38, reply(3), true),
               packet(6, 1, 12000000007999, reply(4), true)));
    assert_recorded_ids(recording, 4);
    /* Microseconds; nanoseconds; 2^-40 s; picoseconds from an offset of -10 s. */
    const timestamp times[] = {1500000000, 1500000001, 1250000000, 2000000007};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        assert_int_equal(recording->messages.items[i].time, times[i]);
        assert_int_equal(recording->messages.items[i].frame, i + 1);
    }
}

static void frames_are_numbered_as_by_tshark(void **state)
{
    (void)state;
    static const char journal[] = "__REALTIME_TIMESTAMP=1\nMESSAGE=a\n\n";
    const struct test_bytes file =
        CONCAT(one_packet_pcapng(), block(4, craft_hex("00*4"), false),
               block(5, craft_hex("00*12"), false),
               block(3, CONCAT(craft_number(reply(2).size, 4, false), reply(2)), false),
               block(0xbad, craft_hex("d97e0000 00*4"), false),
               block(0x7777, craft_hex("00*4"), false), packet(2, 0, 0, reply(3), false),
               block(9, (struct test_bytes){(uint8_t *)journal, sizeof journal - 1}, false),
               packet(6, 0, 0, reply(4), false));
    const struct recording *recording = recording_of_content(file);
    assert_recorded_ids(recording, 4);
    struct text frames = {0};
    for (size_t i = 0; i < recording->messages.count; i++)
        text_printf(&frames, "%d\n", (int)recording->messages.items[i].frame);
    const struct program_result result =
        PROGRAM(.program = "tshark", .args = ARGS("-nr", craft_file("blocks", file), "-Y", "dns",
                                                  "-T", "fields", "-e", "frame.number"));
    assert_string_equal(text_string(&frames), result.out);
    text_free(&frames);
}

static void comments_are_copied_from_either_byte_order(void **state)
{
    (void)state;
    /* A comment, flags, another comment, and one that runs past the end of its block. */
    static const char *const options[] = {
        "0100 0100 61000000 0200 0400 00*4 0100 0500 6263646566000000 0100 0900 67*4",
        "0001 0001 61000000 0002 0004 00*4 0001 0005 6263646566000000 0001 0009 67*4"};
    struct test_bytes file = craft_hex("");
    for (int big_endian = 0; big_endian <= 1; big_endian++) {
        const struct test_bytes body =
            CONCAT(craft_hex("00*4"), craft_pcap_record(0, 0, reply(1), big_endian),
                   craft_hex("00*3"), craft_hex(options[big_endian]));
        file = CONCAT(file, section(big_endian), interface(LINK_RAW, "", big_endian),
                      block(6, body, big_endian), packet(6, 0, 0, reply(2), big_endian));
    }
    const char *copy = scratch_path("copy");
    assert_status(RRSIGHT("report", "--format=pcapng", "-o", copy, craft_file("noted", file)), 0);
    const struct program_result result =
        PROGRAM(.program = "tshark", .args = ARGS("-nr", copy, "-Y", "frame.comment == \"bcdef\"",
                                                  "-T", "fields", "-e", "frame.number"));
    assert_status(result, 0);
    assert_string_equal(result.out, "1\n3\n");
}

static void damage_in_pcapng_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"06000000 20000000 00*8", "ends in the middle of a block"},
        {"06000000 04000001 00*8", "claims 16777220 bytes, and the limit is 16777216"},
        {"06000000 08000000 00*8", "claims only 8 bytes"},
        {"05000000 10000000 00*4 14000000", "two lengths of a block differ"},
        {"06000000 20000000 01000000 00*16 20000000", "interface 1, which is not described"},
        {"06000000 20000000 00*12 01000000 00*4 20000000", "longer than its block"},
        {"01000000 10000000 00*4 10000000", "interface block is too short"},
        {"01000000 1c000000 00*8 0900 0100 14000000 1c000000", "impossible time resolution"},
        {"0a0d0d0a 1c000000 00*20", "no byte-order mark"},
        {"0a0d0d0a 1c000000 4d3c2b1a 0200 00*10 1c000000", "version 2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct recording *recording =
            recording_of_content(CONCAT(one_packet_pcapng(), craft_hex(cases[i][0])));
        assert_recorded_ids(recording, 1);
        assert_ends(recording, SOURCE_DAMAGED, "capture: damaged after frame 1: ");
        assert_contains(recording->error.message, cases[i][1]);
    }
}

static void interfaces_are_bounded(void **state)
{
    (void)state;
    struct test_bytes interfaces = interface(LINK_RAW, "", false);
    for (size_t count = 1; count < MAX_PCAPNG_INTERFACES; count *= 2)
        interfaces = CONCAT(interfaces, interfaces);
    assert_ends(recording_of_content(CONCAT(one_packet_pcapng(), interfaces)), SOURCE_DAMAGED,
                "more than 65536 interfaces");
}

static void a_pcap_file_may_be_cut_anywhere(void **state)
{
    (void)state;
    const struct test_bytes file = craft_pcap(1, 1, 2);
    for (size_t size = FORMAT_MAGIC_SIZE; size <= file.size; size++) {
        const struct recording *recording = recording_of_content(craft_slice(file, 0, size));
        const bool whole = size % RECORD_SIZE == PCAP_HEADER_SIZE;
        assert_int_equal(recording->status, whole ? SOURCE_END : SOURCE_DAMAGED);
        assert_recorded_ids(recording, (size - MIN_OF(size, PCAP_HEADER_SIZE)) / RECORD_SIZE);
    }
    assert_ends(recording_of_content(CONCAT(file, craft_hex("ff*99"))), SOURCE_DAMAGED,
                "after frame 2");
}

static void what_is_no_capture_is_refused(void **state)
{
    (void)state;
    assert_ends(recording_of_content(craft_hex("")), SOURCE_FAILED, "capture: the file is empty");
    assert_ends(recording_of_content(craft_hex("61")), SOURCE_FAILED, "not a pcap or pcapng");
    assert_ends(recording_of_content(craft_compress(CRAFT_XZ, craft_hex("61*99"))), SOURCE_FAILED,
                "not a pcap or pcapng");
    assert_ends(recording_of_files(ARGS("/"), 1, NULL), SOURCE_FAILED, "/: is a directory");
    assert_ends(recording_of_files(ARGS("/no/such"), 1, NULL), SOURCE_FAILED, "/no/such: No such");
}

static void an_unknown_link_is_named_unless_another_is_known(void **state)
{
    (void)state;
    const char *const refusal = "link type 189 (USB_LINUX) is not supported";
    assert_ends(recording_of_content(CONCAT(craft_pcap_header(0xa1b2c3d4, 189, false),
                                            craft_pcap_record(0, 0, reply(1), false))),
                SOURCE_FAILED, refusal);
    const struct test_bytes usb =
        CONCAT(section(false), interface(189, "", false), packet(6, 0, 0, reply(1), false));
    assert_ends(recording_of_content(usb), SOURCE_FAILED, refusal);
    const struct recording *mixed = recording_of_content(CONCAT(usb, one_packet_pcapng(), usb));
    assert_int_equal(mixed->status, SOURCE_END);
    assert_recorded_ids(mixed, 1);
    assert_int_equal(mixed->counts.unknown_link_packets, 2);
}

static void compressed_files_may_have_several_members(void **state)
{
    (void)state;
    const struct test_bytes plain = craft_pcap(1, 1, 2000);
    for (int decompressor = 0; decompressor < CRAFT_CODECS; decompressor++) {
        const struct test_bytes file = CONCAT(
            craft_compress(decompressor, craft_slice(plain, 0, 2)), craft_hex("00*4"),
            craft_compress(decompressor, craft_hex("")),
            craft_compress(decompressor, craft_slice(plain, 2, plain.size)), craft_hex("00*4"));
        assert_true(capture_recognise(file.data, file.size));
        const struct recording *recording = recording_of_content(file);
        assert_int_equal(recording->status, SOURCE_END);
        assert_recorded_ids(recording, 2000);
    }
}

static void damage_to_compressed_data_loses_nothing_before_it(void **state)
{
    (void)state;
    for (int decompressor = 0; decompressor < CRAFT_CODECS; decompressor++) {
        const struct test_bytes file = craft_compress(decompressor, craft_pcap(1, 1, 20));
        const struct recording *cut = recording_of_content(craft_slice(file, 0, file.size - 1));
        assert_ends(cut, SOURCE_DAMAGED, "data ends early");
        assert_recorded_ids(cut, 20);
        file.data[file.size - 2] ^= 0xff;
        const struct recording *corrupt = recording_of_content(file);
        assert_ends(corrupt, SOURCE_DAMAGED, "data is corrupt");
        assert_recorded_ids(corrupt, 20);
    }
}

static void a_decompressor_gets_bounded_memory(void **state)
{
    (void)state;
    /* Headers that ask for a window of 1 GiB. */
    const struct test_bytes filters = craft_hex("0200 2101 24000000");
    const struct test_bytes xz =
        CONCAT(craft_slice(craft_compress(CRAFT_XZ, craft_hex("")), 0, 12), filters,
               craft_number(crc32(0, filters.data, (uInt)filters.size), 4, false));
    assert_ends(recording_of_content(xz), SOURCE_FAILED, "more than 128 MiB");
    assert_ends(recording_of_content(craft_hex("28b52ffd 00 a0 010000")), SOURCE_FAILED,
                "more than 128 MiB");
}

/* Only a cap on address space can single out this allocation: under ASan a larger one fails first.
 */
static void a_decompressor_without_memory_does_not_blame_the_file(void **state)
{
    (void)state;
    /* An lz4 frame for blocks of 4 MiB, whose one block is stored as it is. */
    const struct test_bytes plain = craft_pcap(1, 1, 1);
    const char *path =
        craft_file("large-blocks", CONCAT(craft_hex("04224d18 607073"),
                                          craft_number(0x80000000 | plain.size, 4, false), plain,
                                          craft_hex("00*4")));
    struct program_result result = {.status = -1};
    for (uint32_t cap = 3; result.status != 0 && cap < 1000; cap += 1 + cap / 16) {
        result = PROGRAM(.args = ARGS("report", "--threads=1", path), .memory_mib = cap);
        assert_lacks(result.err, "corrupt");
    }
    assert_status(result, 0);
}

static void zstd_and_lz4_may_begin_with_skippable_frames(void **state)
{
    (void)state;
    static const int decompressors[] = {CRAFT_ZSTD, CRAFT_LZ4};
    for (size_t i = 0; i < COUNT_OF(decompressors); i++) {
        const struct recording *recording =
            recording_of_content(CONCAT(craft_hex("502a4d18 03000000 616263 5f2a4d18 00000000"),
                                        craft_compress(decompressors[i], craft_pcap(1, 1, 3))));
        assert_int_equal(recording->status, SOURCE_END);
        assert_recorded_ids(recording, 3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pcap_in_either_byte_order_and_unit),
        cmocka_unit_test(pcapng_sections_and_interfaces_may_differ),
        cmocka_unit_test(frames_are_numbered_as_by_tshark),
        cmocka_unit_test(comments_are_copied_from_either_byte_order),
        cmocka_unit_test(damage_in_pcapng_is_named),
        cmocka_unit_test(interfaces_are_bounded),
        cmocka_unit_test(a_pcap_file_may_be_cut_anywhere),
        cmocka_unit_test(what_is_no_capture_is_refused),
        cmocka_unit_test(an_unknown_link_is_named_unless_another_is_known),
        cmocka_unit_test(compressed_files_may_have_several_members),
        cmocka_unit_test(damage_to_compressed_data_loses_nothing_before_it),
        cmocka_unit_test(a_decompressor_gets_bounded_memory),
        cmocka_unit_test(a_decompressor_without_memory_does_not_blame_the_file),
        cmocka_unit_test(zstd_and_lz4_may_begin_with_skippable_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
