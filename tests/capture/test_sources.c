/* Several files, pipes, growing files and filters. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/net/ip.h"
#include "capture/stream/tcp.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static void put(int descriptor, struct test_bytes bytes)
{
    assert_int_equal(write(descriptor, bytes.data, bytes.size), bytes.size);
}

/* Makes standard input a pipe, and returns its other end. */
static int pipe_to_input(void)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(dup2(ends[0], STDIN_FILENO), STDIN_FILENO);
    close(ends[0]);
    return ends[1];
}

static void files_are_merged_by_time(void **state)
{
    (void)state;
    const struct recording *recording = recording_of_files(
        ARGS(craft_file("c", craft_pcap(3, 3, 3)), craft_file("d", craft_pcap(10, 1, 2)),
             craft_file("none", craft_pcap(0, 0, 0)), craft_file("a", craft_pcap(1, 3, 3)),
             craft_file("b", craft_compress(CRAFT_GZIP, craft_pcap(2, 3, 3)))),
        5, NULL);
    assert_int_equal(recording->status, SOURCE_END);
    assert_recorded_ids(recording, 11);
    assert_int_equal(recording->messages.items[2].frame, frame_make(0, 1));
    assert_int_equal(recording->messages.items[4].frame, frame_make(4, 2));
}

static void hundreds_of_rotated_files_are_not_all_open(void **state)
{
    (void)state;
    const char *paths[300];
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "part%zu", i);
        paths[i] = craft_file(name, craft_pcap((uint16_t)(599 - 2 * i), 1, 2));
    }
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){32, usual.rlim_max}), 0);
    const struct recording *recording = recording_of_files(paths, COUNT_OF(paths), NULL);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_recorded_ids(recording, 600);
}

static void messages_are_carried_across_a_rotation(void **state)
{
    (void)state;
    const struct test_bytes udp = craft_udp(PORT_DNS, 1000, craft_message(1, 92));
    const struct test_bytes stream = craft_prefixed(craft_message(2, 98));
    const char *paths[2];
    for (uint32_t i = 0; i < 2; i++) {
        const struct test_bytes tcp =
            craft_tcp(PORT_DNS, 1000, 50 * i, TCP_ACK, craft_slice(stream, 50 * i, 50 * i + 50));
        const struct test_bytes fragment =
            craft_fragment(4, PROTOCOL_UDP, 1, udp, 48 * i, 48 + 52 * i);
        paths[1 - i] =
            craft_file(i == 0 ? "old" : "new",
                       CONCAT(craft_pcap(0, 0, 0), craft_pcap_record(i, 0, fragment, false),
                              craft_pcap_record(1, 0, craft_ip(4, PROTOCOL_TCP, tcp), false)));
    }
    const struct recording *recording = recording_of_files(paths, 2, NULL);
    assert_recorded_ids(recording, 2);
    assert_int_equal(recording->messages.items[1].frame, frame_make(0, 2));
    assert_int_equal(recording->messages.items[1].parts[0], frame_make(1, 2));
}

static void a_damaged_file_costs_the_others_nothing(void **state)
{
    (void)state;
    const char *cut = craft_file("cut", craft_slice(craft_pcap(1, 1, 3), 0, 500));
    const char *whole = craft_file("whole", craft_pcap(3, 1, 2));
    const struct recording *recording = recording_of_files(ARGS(cut, whole), 2, NULL);
    assert_int_equal(recording->status, SOURCE_DAMAGED);
    assert_contains(recording->error.message, "cut: damaged after frame 2");
    assert_recorded_ids(recording, 4);

    recording = recording_of_files(ARGS(craft_file("empty", craft_hex("")), cut, whole), 3, NULL);
    assert_int_equal(recording->status, SOURCE_DAMAGED);
    assert_contains(recording->error.message, "2 files could not be read whole");
    assert_recorded_ids(recording, 4);
}

static void each_pass_reads_the_same_of_a_growing_file(void **state)
{
    (void)state;
    struct error error;
    struct capture_files *files =
        capture_files_open(ARGS(craft_file("growing", craft_pcap(1, 1, 2))), 1, &error);
    for (size_t pass = 0; pass < 2; pass++) {
        struct source *source = source_open_files(files, READING(0), &error);
        struct recording *recording = recording_from(source);
        assert_true(source_progress(source) == 0);
        assert_int_equal(recording_drain(recording), SOURCE_END);
        assert_true(source_progress(source) == 1);
        recording_end(recording);
        assert_recorded_ids(recording, 2);
        craft_file("growing", craft_pcap(1, 1, 5));
    }
    capture_files_close(files);
}

static void rejected_packets_keep_their_numbers(void **state)
{
    (void)state;
    const char *path = craft_file("filtered", craft_pcap(1, 1, 5));
    const struct recording *recording = recording_of_files(&path, 1, "udp[8:2] = 4");
    assert_int_equal(recording->messages.count, 1);
    assert_int_equal(recording->messages.items[0].frame, 4);
    /* One is wrong anywhere, the other only on raw IP. */
    const char *const wrong[] = {"port and", "ether broadcast"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        recording = recording_of_files(&path, 1, wrong[i]);
        assert_int_equal(recording->status, SOURCE_FAILED);
        assert_contains(recording->error.message, wrong[i]);
    }
}

static const char *one_reply_file(const char *name, uint32_t link_type, const char *link_header,
                                  int version, bool big_endian)
{
    const struct test_bytes packet =
        CONCAT(craft_hex(link_header), craft_reply(version, craft_message(1, 40)));
    return craft_file(name, CONCAT(craft_pcap_header(0xa1b2c3d4, link_type, big_endian),
                                   craft_pcap_record(1, 0, packet, big_endian)));
}

static void a_filter_reads_bsd_loopback_in_either_byte_order(void **state)
{
    (void)state;
    /* AF_INET is 2 everywhere; AF_INET6 is 24 on NetBSD and 30 on macOS. */
    const char *const paths[] = {
        one_reply_file("little4", 0, "02000000", 4, false),
        one_reply_file("big4", 0, "00000002", 4, true),
        one_reply_file("little6", 0, "1e000000", 6, false),
        one_reply_file("big6", 0, "00000018", 6, true),
    };
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        assert_recorded_ids(recording_of_files(&paths[i], 1, "udp port 53"), 1);
        assert_recorded_ids(recording_of_files(&paths[i], 1, "udp port 54"), 0);
    }
}

static void a_filter_may_match_nothing_on_one_link_of_several(void **state)
{
    (void)state;
    const char *const paths[] = {one_reply_file("only4", 228, "", 4, false),
                                 one_reply_file("only6", 229, "", 6, false)};
    const struct recording *recording = recording_of_files(paths, 2, "ip6");
    assert_int_equal(recording->status, SOURCE_END);
    assert_recorded_ids(recording, 1);
    assert_int_equal(recording->messages.items[0].frame, frame_make(1, 1));
}

static void a_pipe_is_spooled(void **state)
{
    (void)state;
    const int writer = pipe_to_input();
    put(writer, craft_compress(CRAFT_ZSTD, craft_pcap(1, 1, 3)));
    close(writer);
    assert_recorded_ids(recording_of_files(ARGS("-"), 1, NULL), 3);
}

static void an_endless_pipe_of_something_else_is_refused(void **state)
{
    (void)state;
    const int writer = pipe_to_input();
    put(writer, craft_hex("79*100"));
    assert_contains(recording_of_files(ARGS("-"), 1, NULL)->error.message,
                    "standard input: not a pcap");
    close(writer);
}

/* Writes two packets, with a pause within the second, and expects each as soon as it is whole. */
static void follow(struct source *source, int writer, int decompressor,
                   enum source_status after_close)
{
    const struct test_bytes plain = craft_pcap(1, 1, 2);
    const size_t cuts[] = {0, 300, plain.size};
    struct recording *recording = recording_from(source);
    for (size_t i = 0; i < 2; i++) {
        const struct test_bytes part = craft_slice(plain, cuts[i], cuts[i + 1]);
        put(writer, decompressor == CRAFT_CODECS ? part : craft_compress(decompressor, part));
        assert_int_equal(recording_drain(recording), SOURCE_IDLE);
        assert_recorded_ids(recording, i + 1);
    }
    close(writer);
    assert_int_equal(recording_drain(recording), after_close);
    recording_end(recording);
}

static void a_pipe_is_followed(void **state)
{
    (void)state;
    struct error error;
    for (int decompressor = 0; decompressor <= CRAFT_CODECS; decompressor++) {
        const int writer = pipe_to_input();
        follow(source_open_stream("-", READING(0), &error), writer, decompressor, SOURCE_END);
    }
}

static void a_named_pipe_is_idle_until_its_writer_comes(void **state)
{
    (void)state;
    struct error error;
    struct packet packet;
    const char *path = scratch_path("fifo");
    assert_int_equal(mkfifo(path, 0600), 0);
    struct source *source = source_open_stream(path, READING(.filter = "udp"), &error);
    assert_int_equal(source_next(source, &packet, &error), SOURCE_IDLE);
    follow(source, open(path, O_WRONLY), CRAFT_CODECS, SOURCE_END);
}

static void a_followed_file_never_ends(void **state)
{
    (void)state;
    struct error error;
    const char *path = craft_file("followed", craft_hex(""));
    follow(source_open_stream(path, READING(0), &error), open(path, O_WRONLY), CRAFT_CODECS,
           SOURCE_IDLE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_merged_by_time),
        cmocka_unit_test(hundreds_of_rotated_files_are_not_all_open),
        cmocka_unit_test(messages_are_carried_across_a_rotation),
        cmocka_unit_test(a_damaged_file_costs_the_others_nothing),
        cmocka_unit_test(each_pass_reads_the_same_of_a_growing_file),
        cmocka_unit_test(rejected_packets_keep_their_numbers),
        cmocka_unit_test(a_filter_reads_bsd_loopback_in_either_byte_order),
        cmocka_unit_test(a_filter_may_match_nothing_on_one_link_of_several),
        cmocka_unit_test(a_pipe_is_spooled),
        cmocka_unit_test(an_endless_pipe_of_something_else_is_refused),
        cmocka_unit_test(a_pipe_is_followed),
        cmocka_unit_test(a_named_pipe_is_idle_until_its_writer_comes),
        cmocka_unit_test(a_followed_file_never_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
