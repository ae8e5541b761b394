/* dnstap files and sockets, as far as their messages. */
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/capture/craft_dnstap.h"
#include "tests/capture/recording.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define T0 (1772359200 * SECOND)

enum {
    PATIENCE = 100, /* calls that give no frame */
};

static struct address address_of(const char *string)
{
    struct address address;
    assert_true(address_parse(string, &address));
    return address;
}

static struct test_bytes entry(uint32_t type, uint16_t id, timestamp since)
{
    return TAP(type, .time = T0 + since, .message = craft_message(id, 40));
}

static struct test_bytes answer(uint16_t id, timestamp since)
{
    return entry(TAP_CLIENT_RESPONSE, id, since);
}

/* `expected` lists the frames in the order in which they came. */
static void assert_frames(const struct recording *recording, const char *expected)
{
    struct text frames = {0};
    for (size_t i = 0; i < recording->messages.count; i++)
        text_printf(&frames, "%d", (int)frame_number(recording->messages.items[i].frame));
    assert_string_equal(scratch_keep(&frames), expected);
}

static void a_frame_gives_its_message_and_what_is_said_of_it(void **state)
{
    (void)state;
    const struct address client = address_of("2001:db8::1");
    const struct address server = address_of("2001:db8::53");
    const struct test_bytes message = craft_message(7, 300);
    const struct test_bytes repeated_query_and_unknown_field = craft_hex("52 02 abcd  f801 05");
    const struct recording *recording = recording_of_content(TAP_FILE(
        TAP(TAP_RESOLVER_QUERY, 2, client, server, 40000, 53, T0 + 1, message, craft_hex("00")),
        TAP(TAP_RESOLVER_RESPONSE, 7, client, server, 40000, 853, T0 + 2, message,
            craft_hex("0161 0162 00"), repeated_query_and_unknown_field)));
    assert_int_equal(recording->status, SOURCE_END);
    assert_int_equal(recording->messages.count, 2);
    assert_recorded(recording, 0, message, 1);
    assert_recorded(recording, 1, message, 2);

    const struct event *query = &recording->messages.items[0];
    assert_true(address_equal(&query->flow.source, &client));
    assert_int_equal(query->flow.destination_port, 53);
    assert_int_equal(query->flow.transport, TRANSPORT_TCP);
    assert_string_equal(log_note_type(query->log), "RESOLVER_QUERY");
    assert_true(query->log.has_zone && query->log.zone_labels == 0);

    const struct event *response = &recording->messages.items[1];
    assert_int_equal(response->origin, ORIGIN_LOG);
    assert_int_equal(response->time, T0 + 2);
    assert_true(address_equal(&response->flow.source, &server));
    assert_int_equal(response->flow.destination_port, 40000);
    assert_int_equal(response->flow.transport, TRANSPORT_DOQ);
    assert_true(response->log.has_zone && response->log.zone_labels == 2);
}

static void what_a_frame_lacks_is_done_without(void **state)
{
    (void)state;
    const struct recording *recording = recording_of_content(TAP_FILE(
        answer(1, SECOND), TAP(TAP_CLIENT_QUERY, .time = T0 + SECOND), craft_hex("00000002 ffff"),
        TAP(98, 99, .message = craft_message(2, 40), .zone = craft_hex("05 61"))));
    assert_int_equal(recording->status, SOURCE_END);
    assert_frames(recording, "41");
    assert_int_equal(recording->counts.empty_dnstap_frames, 2);
    const struct event *bare = &recording->messages.items[0];
    const struct address unknown = address_of("0.0.0.0");
    assert_int_equal(bare->time, T0 + SECOND);
    assert_true(address_equal(&bare->flow.source, &unknown));
    assert_int_equal(bare->flow.transport, TRANSPORT_UDP);
    assert_null(log_note_type(bare->log));
    assert_false(bare->log.has_zone);
}

static void frames_are_put_in_time_order(void **state)
{
    (void)state;
    assert_frames(recording_of_content(TAP_FILE(answer(1, SECOND), answer(2, 2 * SECOND),
                                                answer(3, 0), answer(4, 1500 * MILLISECOND))),
                  "3142");
    /* Within one tick: the client's query, the rest as logged but for a query, the answer. */
    assert_frames(recording_of_content(
                      TAP_FILE(answer(1, 0), entry(TAP_RESOLVER_RESPONSE, 2, 0),
                               entry(TAP_RESOLVER_QUERY, 3, 0), entry(TAP_RESOLVER_QUERY, 2, 0),
                               entry(TAP_RESOLVER_RESPONSE, 3, 0), entry(TAP_CLIENT_QUERY, 1, 0))),
                  "642351");
    /* An older log joined to a newer one is put in order by itself. */
    assert_frames(
        recording_of_content(CONCAT(TAP_FILE(answer(1, 1001 * SECOND), answer(2, 1000 * SECOND)),
                                    TAP_FILE(answer(3, SECOND), answer(4, 0)))),
        "2143");
}

static void a_cut_file_gives_every_whole_frame(void **state)
{
    (void)state;
    const size_t start = craft_tap_control(TAP_START).size;
    const size_t each = answer(1, 1).size;
    const struct test_bytes file = TAP_FILE(answer(1, 1), answer(2, 2), answer(3, 3));
    for (size_t size = start; size < file.size; size++) {
        const struct recording *recording = recording_of_content(craft_slice(file, 0, size));
        assert_recorded_ids(recording, (size - start) / each);
        assert_int_equal(recording->status, (size - start) % each ? SOURCE_DAMAGED : SOURCE_END);
    }
    const struct recording *recording =
        recording_of_content(TAP_FILE(answer(1, 2), answer(2, 1), craft_hex("7fffffff 00*20")));
    assert_frames(recording, "21");
    assert_contains(recording->error.message, "damaged after frame 2: a frame claims 2147483647");
}

static void other_streams_are_refused(void **state)
{
    (void)state;
    const struct recording *recording =
        recording_of_content(craft_hex("00000000 0000000d 00000002 00000001 00000001 78"));
    assert_int_equal(recording->status, SOURCE_FAILED);
    assert_contains(recording->error.message, "not of the type protobuf:dnstap.Dnstap");
    assert_contains(recording_of_content(craft_hex("00*99"))->error.message, "not a pcap");
}

static void a_compressed_log_is_merged_with_a_capture(void **state)
{
    (void)state;
    const struct test_bytes log = TAP_FILE(answer(4, 4 * SECOND - T0), answer(2, 2 * SECOND - T0));
    const char *paths[] = {craft_file("log", craft_compress(CRAFT_ZSTD, log)),
                           craft_file("packets", craft_pcap(1, 2, 3))};
    assert_recorded_ids(recording_of_files(paths, 2, NULL), 5);
}

static void the_filter_sees_addresses_and_ports(void **state)
{
    (void)state;
    struct tap_entry first = {TAP_CLIENT_RESPONSE,
                              3,
                              address_of("192.0.2.1"),
                              address_of("192.0.2.53"),
                              40000,
                              853,
                              T0,
                              .message = craft_message(1, 40)};
    struct tap_entry second = first;
    second.protocol = 1;
    second.client = address_of("192.0.2.2");
    const char *path = craft_file("log", TAP_FILE(craft_tap_frame(first), craft_tap_frame(second)));
    assert_frames(recording_of_files(&path, 1, "dst host 192.0.2.2"), "2");
    assert_frames(recording_of_files(&path, 1, "tcp src port 853"), "1");
}

static void put(int descriptor, struct test_bytes bytes)
{
    assert_int_equal(write(descriptor, bytes.data, bytes.size), bytes.size);
}

/* Reads until the source is idle with `count` messages given. */
static void await_messages(struct recording *recording, size_t count)
{
    for (int i = 0; i < PATIENCE && recording->messages.count < count; i++)
        assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    assert_int_equal(recording->messages.count, count);
}

static void a_followed_log_may_stop_in_mid_frame(void **state)
{
    (void)state;
    const struct test_bytes file =
        TAP_FILE(answer(1, 0), answer(2, 9 * SECOND), answer(3, 10 * SECOND));
    const size_t cut = file.size - 30;
    const char *path = craft_file("growing", craft_slice(file, 0, cut));
    struct error error;
    struct recording *recording = recording_from(source_open_stream(path, READING(0), &error));
    await_messages(recording, 1);
    const int writer = open(path, O_WRONLY | O_APPEND);
    put(writer, craft_slice(file, cut, file.size));
    close(writer);
    assert_int_equal(recording_drain(recording), SOURCE_IDLE);
    recording_end(recording);
    assert_recorded_ids(recording, 3);
}

static int socket_at(const char *path, bool binds)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    assert_true(strlen(path) < sizeof address.sun_path);
    memcpy(address.sun_path, path, strlen(path) + 1);
    const int descriptor = socket(AF_UNIX, SOCK_STREAM, 0);
    const struct sockaddr *any = (const struct sockaddr *)&address;
    assert_int_equal(binds ? bind(descriptor, any, sizeof address)
                           : connect(descriptor, any, sizeof address),
                     0);
    return descriptor;
}

static void assert_answered(struct recording *recording, int writer, uint32_t type)
{
    const struct test_bytes expected = craft_tap_control(type);
    uint8_t bytes[64];
    ssize_t size = -1;
    for (int i = 0; i < PATIENCE && size < 0; i++) {
        assert_int_equal(recording_drain(recording), SOURCE_IDLE);
        size = recv(writer, bytes, sizeof bytes, MSG_DONTWAIT);
    }
    assert_int_equal(size, expected.size);
    assert_memory_equal(bytes, expected.data, expected.size);
}

static int begin_writing(struct recording *recording, const char *path)
{
    const int writer = socket_at(path, false);
    put(writer, craft_tap_control(TAP_READY));
    assert_answered(recording, writer, TAP_ACCEPT);
    put(writer, craft_tap_control(TAP_START));
    return writer;
}

static void writers_come_and_go(void **state)
{
    (void)state;
    const char *path = scratch_path("socket");
    struct error error;
    struct recording *recording = recording_from(source_open_dnstap(path, READING(0), &error));
    const int steady = begin_writing(recording, path);
    const int crashing = begin_writing(recording, path);
    put(steady, answer(2, 2));
    put(crashing, CONCAT(answer(1, 1), craft_slice(answer(9, 9), 0, 20)));
    close(crashing);
    const int restarted = begin_writing(recording, path);
    put(restarted, CONCAT(answer(3, 5 * SECOND), craft_tap_control(TAP_STOP)));
    assert_answered(recording, restarted, TAP_FINISH);
    await_messages(recording, 2);
    recording_end(recording);
    assert_recorded_ids(recording, 3);
    assert_int_equal(recording->counts.broken_dnstap_writers, 1);
    assert_int_equal(access(path, F_OK), -1);
    close(steady);
    close(restarted);
}

static void only_an_abandoned_socket_is_replaced(void **state)
{
    (void)state;
    struct error error;
    const char *file = scratch_write("notes", "kept", 4);
    assert_null(source_open_dnstap(file, READING(0), &error));
    assert_contains(error.message, "notes: exists and is not a socket");
    assert_string_equal(scratch_read(file, NULL), "kept");
    assert_null(source_open_dnstap("", READING(0), &error));

    const char *path = scratch_path("old");
    close(socket_at(path, true));
    const mode_t usual = umask(0);
    struct source *source = source_open_dnstap(path, READING(0), &error);
    umask(usual);
    assert_non_null(source);
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode, S_IFSOCK | 0660);
    assert_null(source_open_dnstap(path, READING(0), &error));
    assert_contains(error.message, "another program's socket");
    source_close(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_gives_its_message_and_what_is_said_of_it),
        cmocka_unit_test(what_a_frame_lacks_is_done_without),
        cmocka_unit_test(frames_are_put_in_time_order),
        cmocka_unit_test(a_cut_file_gives_every_whole_frame),
        cmocka_unit_test(other_streams_are_refused),
        cmocka_unit_test(a_compressed_log_is_merged_with_a_capture),
        cmocka_unit_test(the_filter_sees_addresses_and_ports),
        cmocka_unit_test(a_followed_log_may_stop_in_mid_frame),
        cmocka_unit_test(writers_come_and_go),
        cmocka_unit_test(only_an_abandoned_socket_is_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
