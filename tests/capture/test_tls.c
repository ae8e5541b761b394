/* DNS over connections that libssl has made. */
#include <stdio.h>

#include "capture/stream/tcp.h"
#include "capture/tls/secrets.h"
#include "capture/tls/session.h"
#include "tests/capture/recording.h"
#include "tests/capture/tls_talk.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define TLS12 "ECDHE-ECDSA-AES128-GCM-SHA256"

enum {
    SIZE = 98,
    HEADERS_SIZE = 44, /* IP and TCP */
};

static const char *log_path;

/* A recording that follows the file at `log_path`, which is empty at first. */
static struct recording *begin_following(void)
{
    struct recording *recording = recording_with_secrets("");
    log_path = scratch_write("keylog", "", 0);
    assert_true(
        secrets_read_logs(recording->options.secrets, &log_path, 1, true, &(struct error){0}));
    return recording;
}

static void feed(struct recording *recording, const struct talk *talk, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        recording_feed(recording, talk->packets[i]);
}

/* With one secret that is of no connection, so that there is always something to try. */
static struct recording *read_with(const struct talk *talk, const char *keylog)
{
    struct recording *recording = recording_with_secrets(
        arena_printf(scratch_arena(), "%sCLIENT_RANDOM %064d %096d", keylog, 0, 0));
    feed(recording, talk, 0, talk->packet_count);
    recording_end(recording);
    return recording;
}

static struct test_bytes prefixed(uint16_t id)
{
    return craft_prefixed(craft_message(id, SIZE));
}

/* Messages 1 to 4, from the client and the server in turn. Returns the packet of the first. */
static size_t converse(struct talk *talk)
{
    const size_t first = talk->packet_count;
    for (uint16_t id = 1; id <= 4; id++)
        talk_send(talk, id % 2 ? TALK_CLIENT : TALK_SERVER, prefixed(id));
    talk_end(talk);
    return first;
}

/* `cause` is UNREAD_NONE if there is to be none. */
static void assert_unread(const struct recording *recording, enum unread_cause cause)
{
    for (enum unread_cause each = UNREAD_NO_SECRET; each < UNREAD_CAUSE_COUNT; each++)
        assert_int_equal(recording->counts.unread_connections[each], each == cause);
}

static void assert_read_whole(const struct recording *recording, size_t messages)
{
    assert_recorded_ids(recording, messages);
    assert_unread(recording, UNREAD_NONE);
}

/* The log with the secrets under labels that contain `part` dropped, or else made wrong. */
static const char *spoil(const char *keylog, const char *part, bool drop)
{
    struct text out = {0};
    char *rest = arena_copy_string(scratch_arena(), keylog);
    for (char *line; *(line = strsep(&rest, "\n")) != '\0';) {
        char *last = line + strlen(line) - 1;
        if (strstr(line, part) != NULL)
            *last = *last == '0' ? '1' : '0';
        if (strstr(line, part) == NULL || !drop)
            text_printf(&out, "%s\n", line);
    }
    return scratch_keep(&out);
}

static void every_kind_of_connection_is_read(void **state)
{
    (void)state;
    static const struct talk_setup setups[] = {
        {.suite = "TLS_AES_128_GCM_SHA256"},
        {.suite = "TLS_AES_256_GCM_SHA384"},
        {.suite = "TLS_CHACHA20_POLY1305_SHA256"},
        {.suite = TLS12},
        {.suite = "ECDHE-ECDSA-AES256-GCM-SHA384"},
        {.suite = "ECDHE-ECDSA-CHACHA20-POLY1305"},
        {.hello_retry = true},
        {.padding = 512},
        {.port = PORT_HTTPS},
        {.port = RECORDING_PORT},
    };
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        struct talk *talk = talk_begin(setups[i]);
        const size_t first = converse(talk);
        const struct recording *recording = read_with(talk, talk->keylog);
        assert_read_whole(recording, 4);
        assert_int_equal(recording->counts.decrypted_connections, 1);
        for (uint16_t k = 0; k < 4; k++) {
            assert_recorded(recording, k, craft_message(k + 1, SIZE), first + 1 + k);
            assert_int_equal(recording->messages.items[k].flow.transport, TRANSPORT_DOT);
            assert_int_equal(recording->messages.items[k].origin, ORIGIN_DECRYPTED);
        }
    }
}

static void messages_share_records_and_span_them_across_key_updates(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    const struct test_bytes three = CONCAT(prefixed(1), prefixed(2), prefixed(3));
    const size_t first = talk_send(talk, TALK_CLIENT, craft_slice(three, 0, 1));
    talk_update_keys(talk);
    talk_send(talk, TALK_CLIENT, craft_slice(three, 1, 250));
    talk_update_keys(talk);
    const size_t last = talk_send(talk, TALK_CLIENT, craft_slice(three, 250, 300));
    talk_send(talk, TALK_SERVER, prefixed(4));
    talk_end(talk);
    const struct recording *recording = read_with(talk, talk->keylog);
    assert_read_whole(recording, 4);
    assert_recorded(recording, 2, craft_message(3, SIZE), last + 1);
    assert_int_equal(recording->messages.items[0].part_count, 1);
    assert_int_equal(recording->messages.items[0].parts[0], first + 1);
}

/* The ports are used again too, and the first connection's end is not captured. */
static void a_resumed_session_is_read(void **state)
{
    (void)state;
    static const char *const suites[] = {NULL, TLS12};
    for (size_t i = 0; i < COUNT_OF(suites); i++) {
        struct talk *earlier = TALK(.suite = suites[i]);
        struct talk *talk = TALK(.suite = suites[i], .resumes = earlier);
        struct recording *recording = recording_with_secrets(
            arena_printf(scratch_arena(), "%s%s", earlier->keylog, talk->keylog));
        feed(recording, earlier, 0, earlier->packet_count);
        talk_end(earlier);
        converse(talk);
        feed(recording, talk, 0, talk->packet_count);
        recording_end(recording);
        assert_read_whole(recording, 4);
    }
}

static void early_data_goes_on_if_accepted_and_begins_anew_if_not(void **state)
{
    (void)state;
    const struct test_bytes two = CONCAT(prefixed(1), prefixed(2));
    for (int rejects = 0; rejects <= 1; rejects++) {
        struct talk *earlier = TALK(.suite = "TLS_CHACHA20_POLY1305_SHA256");
        struct talk *talk =
            TALK(.suite = earlier->setup.suite, .resumes = earlier,
                 .early_data = craft_slice(two, 0, 150), .rejects_early_data = rejects);
        talk_send(talk, TALK_CLIENT, craft_slice(two, rejects ? 100 : 150, 200));
        talk_end(talk);
        talk_end(earlier);
        const struct recording *recording = read_with(talk, talk->keylog);
        assert_read_whole(recording, 2);
        assert_recorded(recording, 0, craft_message(1, SIZE), 3);
    }
}

static void only_the_traffic_secrets_are_needed(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    converse(talk);
    assert_read_whole(read_with(talk, spoil(talk->keylog, "HANDSHAKE", true)), 4);
}

static void segments_and_hellos_may_be_overtaken(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    const size_t first = talk_send(talk, TALK_CLIENT, prefixed(1));
    talk_send(talk, TALK_CLIENT, prefixed(2));
    talk_end(talk);
    struct recording *recording = recording_with_secrets(talk->keylog);
    const size_t ranges[][2] = {
        {0, 2}, {3, 4}, {2, first}, {first + 1, first + 2}, {first, talk->packet_count}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        feed(recording, talk, ranges[i][0], ranges[i][1]);
    recording_end(recording);
    assert_read_whole(recording, 2);
}

static void a_lacking_or_wrong_secret_is_counted(void **state)
{
    (void)state;
    static const struct {
        const char *suite;
        const char *labels;
        bool drop;
        enum unread_cause cause;
    } cases[] = {
        {NULL, "_", true, UNREAD_NO_SECRET},
        {NULL, "SECRET_0", true, UNREAD_NO_SECRET},
        {TLS12, "_", true, UNREAD_NO_SECRET},
        {NULL, "_", false, UNREAD_WRONG_SECRET},
        {NULL, "SECRET_0", false, UNREAD_WRONG_SECRET},
        {TLS12, "_", false, UNREAD_WRONG_SECRET},
        {"ECDHE-ECDSA-AES128-SHA256", "none", false, UNREAD_CIPHER},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct talk *talk = TALK(.suite = cases[i].suite);
        converse(talk);
        const struct recording *recording =
            read_with(talk, spoil(talk->keylog, cases[i].labels, cases[i].drop));
        assert_recorded_ids(recording, 0);
        assert_unread(recording, cases[i].cause);
        assert_int_equal(recording->counts.decrypted_connections, 0);
    }
}

static void a_late_start_is_counted_and_other_connections_are_read(void **state)
{
    (void)state;
    struct talk *late = TALK(.client_port = 4000);
    struct talk *whole = TALK(0);
    const size_t first = converse(late);
    converse(whole);
    struct recording *recording =
        recording_with_secrets(arena_printf(scratch_arena(), "%s%s", late->keylog, whole->keylog));
    feed(recording, late, first, late->packet_count);
    feed(recording, whole, 0, whole->packet_count);
    recording_end(recording);
    assert_recorded_ids(recording, 4);
    assert_unread(recording, UNREAD_NO_HANDSHAKE);
}

static void a_gap_ends_its_direction(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    const size_t first = converse(talk);
    struct recording *recording = recording_with_secrets(talk->keylog);
    feed(recording, talk, 0, first + 2);
    feed(recording, talk, first + 3, talk->packet_count);
    recording_end(recording);
    assert_int_equal(recording->messages.count, 3);
    assert_int_equal(recorded_id(&recording->messages.items[2]), 4);
    assert_false(recording->messages.items[1].flow.is_one_sided);
    assert_true(recording->messages.items[2].flow.is_one_sided);
    assert_int_equal(recording->losses.count, 1);
    assert_unread(recording, UNREAD_GAP);
}

static void a_record_with_any_byte_changed_is_not_dns(void **state)
{
    (void)state;
    static const char *const suites[] = {NULL, TLS12};
    for (size_t i = 0; i < COUNT_OF(suites); i++) {
        struct talk *talk = TALK(.suite = suites[i]);
        const struct test_bytes last = talk->packets[converse(talk) + 3];
        for (size_t at = HEADERS_SIZE + 5; at < last.size; at += 7) {
            last.data[at] ^= 1;
            const struct recording *recording = read_with(talk, talk->keylog);
            assert_recorded_ids(recording, 3);
            assert_unread(recording, UNREAD_DAMAGED);
            last.data[at] ^= 1;
        }
    }
}

static void one_direction_is_read_without_the_other(void **state)
{
    (void)state;
    static const char *const labels[] = {"CLIENT_", "CLIENT_TRAFFIC", "SERVER_"};
    for (size_t i = 0; i < 2 * COUNT_OF(labels); i++) {
        struct talk *talk = TALK(0);
        converse(talk);
        const struct recording *recording =
            read_with(talk, spoil(talk->keylog, labels[i / 2], i % 2));
        assert_int_equal(recording->messages.count, 2);
        assert_true(recording->messages.items[1].flow.is_one_sided);
        assert_unread(recording, i % 2 ? UNREAD_NO_SECRET : UNREAD_WRONG_SECRET);
    }
}

static void append_to(const char *path, const char *text, size_t size)
{
    FILE *file = fopen(path, "ae");
    assert_int_equal(fwrite(text, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void records_wait_for_a_followed_log(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    const size_t first = converse(talk);
    struct recording *recording = begin_following();
    const size_t part = 100; /* ends within the first line */
    append_to(log_path, talk->keylog, part);
    feed(recording, talk, 0, first + 2);
    assert_int_equal(recording->messages.count, 0);
    append_to(log_path, talk->keylog + part, strlen(talk->keylog) - part);
    feed(recording, talk, first + 2, first + 4);
    assert_recorded_ids(recording, 4);
    recording_end(recording);
    assert_recorded(recording, 0, craft_message(1, SIZE), first + 1);
}

static void the_wait_for_a_secret_is_bounded(void **state)
{
    (void)state;
    for (int by_size = 0; by_size <= 1; by_size++) {
        struct talk *talk = TALK(0);
        for (size_t sent = 0; by_size && sent <= MAX_WAITING_BYTES; sent += 16000)
            talk_send(talk, TALK_SERVER, craft_hex("00*16000"));
        const size_t first = converse(talk);
        struct recording *recording = begin_following();
        feed(recording, talk, 0, first);
        recording->time = by_size ? 0 : MAX_WAITING_SECONDS * SECOND + 1;
        feed(recording, talk, first, first + 1);
        append_to(log_path, talk->keylog, strlen(talk->keylog));
        feed(recording, talk, first + 1, talk->packet_count);
        recording_end(recording);
        assert_recorded_ids(recording, 0);
        assert_unread(recording, UNREAD_NO_SECRET);
    }
}

static void a_connection_may_idle_for_longer_than_a_plain_one(void **state)
{
    (void)state;
    struct talk *talk = TALK(0);
    const size_t first = converse(talk);
    struct recording *recording = recording_with_secrets(talk->keylog);
    feed(recording, talk, 0, first);
    recording->time = TLS_IDLE_SECONDS * SECOND;
    feed(recording, talk, first, talk->packet_count);
    recording_end(recording);
    assert_read_whole(recording, 4);
}

static void a_named_port_still_carries_plain_dns(void **state)
{
    (void)state;
    struct recording *recording = begin_following();
    recording_feed(recording,
                   craft_ip(4, PROTOCOL_TCP,
                            craft_tcp(RECORDING_PORT, CRAFT_CLIENT_PORT, 1, TCP_ACK, prefixed(1))));
    recording_end(recording);
    assert_read_whole(recording, 1);
    assert_int_equal(recording->messages.items[0].flow.transport, TRANSPORT_TCP);
}

static void another_protocol_on_port_443_is_not_dns(void **state)
{
    (void)state;
    struct talk *talk = TALK(.port = PORT_HTTPS);
    talk_send(talk, TALK_CLIENT, craft_hex("0020 ff*32"));
    converse(talk);
    assert_read_whole(read_with(talk, talk->keylog), 0);
}

static struct test_bytes text_bytes(const char *text)
{
    return (struct test_bytes){(uint8_t *)text, strlen(text)};
}

static void https_is_known_by_its_first_bytes(void **state)
{
    (void)state;
    struct talk *first = TALK(.port = PORT_HTTPS);
    talk_send(first, TALK_CLIENT, text_bytes("GET / HTTP/1.0\r\n\r\n"));
    talk_send(first, TALK_SERVER,
              CONCAT(text_bytes("HTTP/1.0 200 OK\r\nContent-Type: application/dns-message\r\n\r\n"),
                     craft_message(1, SIZE)));
    /* An HTTP/2 server may speak first: SETTINGS, HEADERS and DATA. */
    struct talk *second = TALK(.port = PORT_HTTPS);
    talk_send(second, TALK_SERVER,
              CONCAT(craft_hex("000000 04 00 00000000  00001a 01 04 00000001 88 5f17"),
                     text_bytes("application/dns-message"), craft_hex("000062 00 01 00000001"),
                     craft_message(1, SIZE)));
    struct talk *const talks[] = {first, second};
    for (size_t i = 0; i < COUNT_OF(talks); i++) {
        talk_end(talks[i]);
        const struct recording *recording = read_with(talks[i], talks[i]->keylog);
        assert_read_whole(recording, 1);
        assert_int_equal(recording->messages.items[0].flow.transport, TRANSPORT_DOH);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_connection_is_read),
        cmocka_unit_test(messages_share_records_and_span_them_across_key_updates),
        cmocka_unit_test(a_resumed_session_is_read),
        cmocka_unit_test(early_data_goes_on_if_accepted_and_begins_anew_if_not),
        cmocka_unit_test(only_the_traffic_secrets_are_needed),
        cmocka_unit_test(segments_and_hellos_may_be_overtaken),
        cmocka_unit_test(a_lacking_or_wrong_secret_is_counted),
        cmocka_unit_test(a_late_start_is_counted_and_other_connections_are_read),
        cmocka_unit_test(a_gap_ends_its_direction),
        cmocka_unit_test(a_record_with_any_byte_changed_is_not_dns),
        cmocka_unit_test(one_direction_is_read_without_the_other),
        cmocka_unit_test(records_wait_for_a_followed_log),
        cmocka_unit_test(the_wait_for_a_secret_is_bounded),
        cmocka_unit_test(a_connection_may_idle_for_longer_than_a_plain_one),
        cmocka_unit_test(a_named_port_still_carries_plain_dns),
        cmocka_unit_test(another_protocol_on_port_443_is_not_dns),
        cmocka_unit_test(https_is_known_by_its_first_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
