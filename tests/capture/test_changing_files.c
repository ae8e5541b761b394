/* Files that are cut, rewritten or rotated while they are read, and more of them than descriptors.
 */
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    MANY = 1200, /* packets, which take several reads */
};

static void append(const char *path, struct test_bytes bytes)
{
    FILE *file = fopen(path, "abe");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes.data, 1, bytes.size, file), bytes.size);
    assert_int_equal(fclose(file), 0);
}

/* Reads the first packet of a file, gives the file new content, and reads on. */
static const struct recording *read_while_changing(struct test_bytes before,
                                                   struct test_bytes after)
{
    struct error error;
    struct packet packet;
    struct capture_files *files = capture_files_open(ARGS(craft_file("ring", before)), 1, &error);
    struct recording *recording = recording_from(source_open_files(files, READING(0), &error));
    assert_int_equal(message_source_next(recording->source, &packet, &error), SOURCE_PACKET);
    craft_file("ring", after);
    recording_drain(recording);
    recording_end(recording);
    capture_files_close(files);
    return recording;
}

static void a_file_cut_between_packets_is_damaged_there(void **state)
{
    (void)state;
    const struct recording *recording =
        read_while_changing(craft_pcap(1, 1, MANY), craft_pcap(1, 1, MANY - 1));
    assert_int_equal(recording->status, SOURCE_DAMAGED);
    assert_contains(recording->error.message,
                    "ring: damaged after frame 1199: the file was cut or rewritten");
    assert_recorded_ids(recording, MANY - 1);
}

static void no_packet_of_a_rewritten_file_passes_for_an_old_one(void **state)
{
    (void)state;
    const struct recording *recording =
        read_while_changing(craft_pcap(1, 1, MANY), craft_pcap(5000, 1, MANY));
    assert_int_equal(recording->status, SOURCE_DAMAGED);
    assert_contains(recording->error.message, "the file was cut or rewritten");
    assert_recorded_ids(recording, recording->messages.count);
}

/* The report goes to a pipe that is not read until the file has been emptied. */
static void a_cut_during_the_second_pass_is_status_3(void **state)
{
    (void)state;
    const char *script = "$0 report --threads 1 --format jsonl $1 | (read -r; : >$1; wc -l);"
                         "exit ${PIPESTATUS[0]}";
    const char *path = craft_file("emptied", craft_pcap(1, 1, 20 * MANY));
    const struct program_result result =
        PROGRAM(.program = "bash", .args = ARGS("-c", script, RRSIGHT_PROGRAM, path));
    assert_status(result, 3);
    assert_contains(result.err, "the file was cut or rewritten");
}

static void more_files_may_overlap_than_can_be_open(void **state)
{
    (void)state;
    enum {
        FILES = 100,
        PACKETS = 50
    };
    const char *paths[FILES];
    for (int i = 0; i < FILES; i++)
        paths[i] = craft_file(arena_printf(scratch_arena(), "overlap%d", i),
                              craft_pcap((uint16_t)(i + 1), FILES, PACKETS));
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){32, usual.rlim_max}), 0);
    const struct recording *recording = recording_of_files(paths, FILES, NULL);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(recording->status, SOURCE_END);
    assert_recorded_ids(recording, (size_t)FILES * PACKETS);
}

static struct recording *follow(const char *path)
{
    struct error error;
    struct recording *recording = recording_from(source_open_stream(path, READING(0), &error));
    assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    return recording;
}

/* The source is idle once as it finds the new file, and once as it finishes the old. */
static enum source_status drain_across_restart(struct recording *recording)
{
    assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    return recording_drain(recording);
}

static void following_goes_on_when_the_file_is_written_anew(void **state)
{
    (void)state;
    struct recording *recording = follow(craft_file("anew", craft_pcap(1, 1, 3)));
    craft_file("anew", craft_pcap(4, 1, 2)); /* shorter */
    assert_int_equal(drain_across_restart(recording), SOURCE_IDLE);
    craft_file("anew", craft_pcap(6, 1, 4)); /* longer: its size does not give it away */
    assert_int_equal(drain_across_restart(recording), SOURCE_IDLE);
    recording_end(recording);
    assert_recorded_ids(recording, 9);
    assert_int_equal(recording->messages.items[8].frame, 9);
}

static void a_rotated_file_is_read_until_its_writer_moves_on(void **state)
{
    (void)state;
    const struct test_bytes whole = craft_pcap(1, 1, 3);
    const size_t half = whole.size / 2;
    const char *path = craft_file("rotated", craft_slice(whole, 0, half));
    struct recording *recording = follow(path);
    assert_int_equal(rename(path, scratch_path("rotated.1")), 0);
    assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    craft_file("rotated", craft_hex(""));
    assert_int_equal(drain_across_restart(recording), SOURCE_IDLE);
    append(scratch_path("rotated.1"), craft_slice(whole, half, whole.size));
    append(path, craft_compress(CRAFT_GZIP, craft_pcap(4, 1, 2)));
    assert_int_equal(drain_across_restart(recording), SOURCE_IDLE);
    recording_end(recording);
    assert_recorded_ids(recording, 5);
}

static void a_new_file_that_is_no_capture_is_damage(void **state)
{
    (void)state;
    struct recording *recording = follow(craft_file("headless", craft_pcap(1, 1, 2)));
    craft_file("headless", craft_hex("79*100"));
    assert_int_equal(drain_across_restart(recording), SOURCE_DAMAGED);
    assert_contains(recording->error.message, "headless: not a pcap");
    recording_end(recording);
    assert_recorded_ids(recording, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_cut_between_packets_is_damaged_there),
        cmocka_unit_test(no_packet_of_a_rewritten_file_passes_for_an_old_one),
        cmocka_unit_test(a_cut_during_the_second_pass_is_status_3),
        cmocka_unit_test(more_files_may_overlap_than_can_be_open),
        cmocka_unit_test(following_goes_on_when_the_file_is_written_anew),
        cmocka_unit_test(a_rotated_file_is_read_until_its_writer_moves_on),
        cmocka_unit_test(a_new_file_that_is_no_capture_is_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
