/* QUIC connections that carry DoQ: handshakes, paths, keys, and what cannot be read. */
#include "capture/quic/quic.h"
#include "capture/quic/streams.h"
#include "capture/quic/waiting.h"
#include "tests/capture/craft_quic.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define DOQ(labels) quic_ends_record(craft_quic_ends(NULL, "doq", 1), labels)

static struct test_bytes message(uint16_t id)
{
    return craft_prefixed(craft_message(id, 60));
}

/* A whole stream's worth, with the message `id`. */
static struct test_bytes whole(uint64_t stream, uint16_t id)
{
    return craft_stream_frame(stream, 0, message(id), true);
}

static struct quic_ends connected(void)
{
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send_handshake(&ends);
    return ends;
}

static void exchange(struct quic_ends *ends, uint64_t stream, uint16_t first_id)
{
    quic_send_frames(ends, QUIC_CLIENT, whole(stream, first_id));
    quic_send_frames(ends, QUIC_SERVER, whole(stream, (uint16_t)(first_id + 1)));
}

static void assert_read(const struct quic_ends *ends, size_t count)
{
    assert_quic_all_read(ends);
    assert_recorded_ids(ends->recording, count);
}

static void each_version_and_suite(void **state)
{
    (void)state;
    for (uint16_t i = 0; i < 6; i++) {
        struct quic_ends ends = craft_quic_ends(NULL, "doq", 1);
        ends.suite = (uint16_t)(0x1301 + i % 3);
        ends.version = i < 3 ? 1 : CRAFT_QUIC_V2;
        ends = quic_ends_record(ends, CRAFT_SECRETS_ALL);
        quic_send_handshake(&ends);
        exchange(&ends, 8, 1);
        assert_read(&ends, 2);
        assert_recorded(ends.recording, 1, craft_message(2, 60), 4);
        const struct event *response = &ends.recording->messages.items[1];
        assert_int_equal(response->flow.transport, TRANSPORT_DOQ);
        assert_int_equal(response->flow.stream_id, 8);
        assert_int_equal(response->flow.source_port, 853);
        assert_false(response->flow.is_one_sided);
        assert_int_equal(response->origin, ORIGIN_DECRYPTED);
        assert_int_equal(ends.recording->counts.decrypted_connections, 1);
    }
}

static void the_server_may_answer_in_version_2(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, craft_quic_greeting(&ends));
    quic_send(&ends, QUIC_CLIENT, craft_quic_packet(&ends, QUIC_0RTT, QUIC_CLIENT, whole(0, 1)));
    ends.version = CRAFT_QUIC_V2;
    quic_send(&ends, QUIC_SERVER, craft_quic_answer(&ends));
    exchange(&ends, 4, 2);
    assert_read(&ends, 3);
}

static void a_hello_in_pieces_and_data_before_its_keys(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    const struct test_bytes hello = craft_quic_hello(&ends, HANDSHAKE_CLIENT_HELLO);
    const struct test_bytes first = craft_quic_packet(
        &ends, QUIC_INITIAL, QUIC_CLIENT,
        CONCAT(craft_crypto_frame(9, craft_slice(hello, 9, 20)), craft_hex("01 0000"),
               craft_crypto_frame(0, craft_slice(hello, 0, 12))));
    const struct test_bytes second =
        craft_quic_packet(&ends, QUIC_INITIAL, QUIC_CLIENT,
                          craft_crypto_frame(20, craft_slice(hello, 20, hello.size)));
    const struct test_bytes early = craft_quic_packet(&ends, QUIC_0RTT, QUIC_CLIENT, whole(0, 1));
    const struct test_bytes answer = craft_quic_answer(&ends);
    quic_send_frames(&ends, QUIC_SERVER, whole(0, 2));
    quic_send(&ends, QUIC_SERVER, answer);
    quic_send(&ends, QUIC_CLIENT, early);
    quic_send(&ends, QUIC_CLIENT, second);
    quic_send(&ends, QUIC_CLIENT, first);
    assert_read(&ends, 2);
    assert_recorded(ends.recording, 0, craft_message(1, 60), 5);
    assert_int_equal(ends.recording->messages.items[0].parts[0], 3);
    assert_int_equal(ends.recording->messages.items[1].flow.source_port, 853);
}

static void early_data_that_is_resent_after_a_retry_counts_once(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    for (size_t i = 0; i < 2; i++) {
        const struct test_bytes greeting = craft_quic_greeting(&ends);
        quic_send(&ends, QUIC_CLIENT,
                  CONCAT(greeting, craft_quic_packet(&ends, QUIC_0RTT, QUIC_CLIENT, whole(0, 1))));
        /* A server answers each datagram with a Retry, and the client follows the first. */
        quic_send(&ends, QUIC_SERVER, craft_hex("f0 00000001 05 cc01000000 08 77*8 aa 00*16"));
        quic_send(&ends, QUIC_SERVER, craft_hex("f0 00000001 05 cc01000000 08 88*8 aa 00*16"));
        ends.initial_id = craft_quic_id("77*8");
    }
    quic_send(&ends, QUIC_SERVER, craft_quic_answer(&ends));
    quic_send_frames(&ends, QUIC_SERVER, whole(0, 2));
    assert_read(&ends, 2);
    assert_int_equal(ends.recording->counts.decrypted_connections, 1);
}

static void a_retry_that_the_client_ignores_changes_nothing(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, craft_quic_greeting(&ends));
    quic_send(&ends, QUIC_SERVER, craft_hex("f0 00000001 05 cc01000000 08 77*8 aa 00*16"));
    quic_send(&ends, QUIC_SERVER, craft_quic_answer(&ends));
    exchange(&ends, 0, 1);
    assert_read(&ends, 2);
}

static void streams_start_afresh_when_early_data_is_refused(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, craft_quic_greeting(&ends));
    quic_send(&ends, QUIC_CLIENT, craft_quic_packet(&ends, QUIC_0RTT, QUIC_CLIENT, whole(0, 1)));
    const struct test_bytes late = craft_quic_packet(&ends, QUIC_0RTT, QUIC_CLIENT, whole(0, 9));
    ends.accepts_0rtt = false;
    quic_send(&ends, QUIC_SERVER, craft_quic_answer(&ends));
    quic_send(&ends, QUIC_CLIENT, late);
    exchange(&ends, 0, 2);
    assert_read(&ends, 3);
}

static void keys_are_updated_and_packets_overtaken(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    for (uint16_t i = 0; i < 3; i++) {
        const struct test_bytes old =
            craft_quic_packet(&ends, QUIC_1RTT, QUIC_CLIENT, whole(8U * i, (uint16_t)(2 * i + 2)));
        ends.key_updates[QUIC_CLIENT]++;
        quic_send_frames(&ends, QUIC_CLIENT, whole(8U * i + 4, (uint16_t)(2 * i + 1)));
        quic_send(&ends, QUIC_CLIENT, old);
        ends.numbers[QUIC_CLIENT] += 30000; /* beyond what the header's two bytes hold */
    }
    assert_read(&ends, 6);
}

static void a_client_moves_with_a_new_id_of_another_size(void **state)
{
    (void)state;
    struct quic_ends ends = craft_quic_ends(NULL, "doq", 1);
    ends.ids[QUIC_CLIENT] = (struct quic_id){0};
    ends = quic_ends_record(ends, CRAFT_SECRETS_ALL);
    quic_send_handshake(&ends);
    quic_send_frames(&ends, QUIC_SERVER, craft_hex("18 01 00 07 ab*7 00*16"));
    quic_send_frames(&ends, QUIC_CLIENT, whole(0, 1));
    ends.ids[QUIC_SERVER] = craft_quic_id("ab*7");
    ends.ports[QUIC_CLIENT] = 50000;
    quic_send_frames(&ends, QUIC_CLIENT, whole(4, 2));
    quic_send_frames(&ends, QUIC_SERVER, CONCAT(whole(0, 3), whole(4, 4)));
    assert_read(&ends, 4);
    /* Each response goes to where its query came from, so that they pair. */
    const struct event *messages = ends.recording->messages.items;
    assert_int_equal(messages[2].flow.destination_port, CRAFT_CLIENT_PORT + 1);
    assert_int_equal(messages[3].flow.destination_port, 50000);
}

/* As with a server's preferred address, whose ID is named only within the handshake. */
static void a_path_is_learnt_from_the_other_side(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    ends.ids[QUIC_SERVER] = craft_quic_id("ab*12");
    ends.ports[QUIC_CLIENT] = 50000;
    quic_send_frames(&ends, QUIC_CLIENT, whole(0, 1));
    quic_send_frames(&ends, QUIC_SERVER, craft_hex("1b 00*8"));
    quic_send_frames(&ends, QUIC_SERVER, whole(0, 2));
    assert_read(&ends, 2);
}

static void connections_share_a_path_or_an_id(void **state)
{
    (void)state;
    struct quic_ends all[3];
    struct text log = {0};
    for (uint8_t i = 0; i < 3; i++) {
        all[i] = craft_quic_ends(NULL, "doq", i);
        craft_quic_keylog(&log, &all[i], CRAFT_SECRETS_ALL);
    }
    all[1].ports[QUIC_CLIENT] = all[0].ports[QUIC_CLIENT];
    all[2].ids[QUIC_CLIENT] = all[1].ids[QUIC_CLIENT];
    struct recording *recording = recording_with_secrets(scratch_keep(&log));
    for (size_t i = 0; i < 3; i++) {
        all[i].recording = recording;
        quic_send_handshake(&all[i]);
    }
    for (uint16_t i = 0; i < 3; i++)
        exchange(&all[i], 0, (uint16_t)(2 * i + 1));
    assert_read(&all[0], 6);
    assert_int_equal(recording->counts.decrypted_connections, 3);
}

static void a_transfer_is_reordered_and_repeated(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    const struct test_bytes all = CONCAT(message(1), message(2), message(3));
    const size_t cuts[][2] = {{100, 186}, {30, 110}, {30, 110}, {0, 40}, {0, 186}};
    for (size_t i = 0; i < COUNT_OF(cuts); i++)
        quic_send_frames(&ends, QUIC_SERVER,
                         craft_stream_frame(0, cuts[i][0], craft_slice(all, cuts[i][0], cuts[i][1]),
                                            cuts[i][1] == all.size));
    assert_read(&ends, 3);
    assert_recorded(ends.recording, 2, craft_message(3, 60), 6);
}

static void a_closed_stream_is_not_opened_again(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    exchange(&ends, 4, 1);
    exchange(&ends, 0, 3);
    exchange(&ends, 4, 1);
    exchange(&ends, 4 * (uint64_t)MAX_QUIC_STREAMS + 4, 5); /* takes the place of stream 4 */
    exchange(&ends, 4, 1);
    exchange(&ends, UINT64_C(1) << 33, 7);
    assert_read(&ends, 8);
}

static void datagrams_that_offload_has_joined(void **state)
{
    (void)state;
    for (uint8_t id_size = 0; id_size <= 5; id_size += 5) {
        struct quic_ends ends = craft_quic_ends(NULL, "doq", 1);
        ends.ids[QUIC_CLIENT] = id_size > 0 ? ends.ids[QUIC_CLIENT] : (struct quic_id){0};
        ends = quic_ends_record(ends, CRAFT_SECRETS_ALL);
        quic_send_handshake(&ends);
        struct test_bytes burst = {0};
        for (uint16_t i = 1; i <= 6; i++) {
            const struct test_bytes frames =
                CONCAT(whole(4U * i, i), craft_hex(i % 3 == 0 ? "" : "00*1200"));
            burst = CONCAT(burst, craft_quic_packet(&ends, QUIC_1RTT, QUIC_SERVER, frames));
            if (i % 3 == 0) {
                quic_send(&ends, QUIC_SERVER, burst);
                burst.size = 0;
            }
        }
        assert_read(&ends, 6);
    }
}

static void the_traffic_secrets_are_enough(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(1 << SECRET_CLIENT_TRAFFIC | 1 << SECRET_SERVER_TRAFFIC);
    quic_send_handshake(&ends);
    exchange(&ends, 0, 1);
    assert_read(&ends, 2);
}

static void zeros_after_a_packet_are_no_packet(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, CONCAT(craft_quic_greeting(&ends), craft_hex("00*900")));
    assert_read(&ends, 0);
}

static void a_followed_key_log_may_come_after_the_last_packet(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(0);
    const char *path = scratch_write("late.log", "", 0);
    struct error error;
    assert_true(secrets_read_logs(ends.recording->options.secrets, &path, 1, true, &error));
    quic_send_handshake(&ends);
    exchange(&ends, 0, 1);
    assert_int_equal(ends.recording->messages.count, 0);

    struct text log = {0};
    craft_quic_keylog(&log, &ends, CRAFT_SECRETS_ALL);
    scratch_write("late.log", log.data, log.size);
    text_free(&log);
    ends.recording->time += 2 * SECOND;
    recording_feed(ends.recording, craft_reply(4, craft_message(3, 60)));
    assert_read(&ends, 3);
    assert_recorded(ends.recording, 1, craft_message(2, 60), 4);
}

static void the_clients_half_of_a_capture_is_read(void **state)
{
    (void)state;
    struct quic_ends ends = craft_quic_ends(NULL, "doq", 1);
    ends.suite = 0x1303;
    ends = quic_ends_record(ends, CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, craft_quic_greeting(&ends));
    craft_quic_answer(&ends);
    quic_send(&ends, QUIC_CLIENT,
              craft_quic_packet(&ends, QUIC_HANDSHAKE, QUIC_CLIENT, craft_hex("01")));
    quic_send_frames(&ends, QUIC_CLIENT, whole(0, 1));
    assert_read(&ends, 1);
}

static void another_port_has_quic_beside_plain_dns(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    ends.ports[QUIC_SERVER] = RECORDING_PORT;
    quic_send_handshake(&ends);
    exchange(&ends, 0, 1);
    ends.ports[QUIC_CLIENT]++;
    quic_send(&ends, QUIC_SERVER, craft_message(3, 60));
    assert_read(&ends, 3);
    assert_int_equal(ends.recording->messages.items[2].flow.transport, TRANSPORT_UDP);
}

static void another_application_is_left_alone(void **state)
{
    (void)state;
    struct quic_ends ends = quic_ends_record(craft_quic_ends(NULL, "smb", 1), CRAFT_SECRETS_ALL);
    quic_send_handshake(&ends);
    exchange(&ends, 0, 1);
    assert_read(&ends, 0);
}

static void only_application_packets_hold_streams(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    quic_send(&ends, QUIC_SERVER, craft_quic_packet(&ends, QUIC_INITIAL, QUIC_SERVER, whole(0, 9)));
    exchange(&ends, 0, 1);
    assert_read(&ends, 2);
}

static void a_packet_that_fails_its_tag_gives_nothing(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    const struct test_bytes bad = craft_quic_packet(&ends, QUIC_1RTT, QUIC_CLIENT, whole(0, 9));
    bad.data[bad.size - 1] ^= 1;
    quic_send(&ends, QUIC_CLIENT, bad);
    exchange(&ends, 0, 1);
    assert_read(&ends, 2);
}

static void a_missing_or_wrong_secret_is_counted(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(0);
    quic_send_handshake(&ends);
    for (uint64_t i = 0; i < MAX_QUIC_WAITING_PACKETS; i++)
        exchange(&ends, 4 * i, 1);
    assert_quic_unread(&ends, UNREAD_NO_SECRET);

    ends = connected();
    ends.random++; /* and with it the secrets */
    exchange(&ends, 0, 1);
    assert_quic_unread(&ends, UNREAD_WRONG_SECRET);
    assert_int_equal(ends.recording->messages.count, 0);
}

static void a_message_says_if_its_other_side_is_unreadable(void **state)
{
    (void)state;
    for (enum quic_side side = 0; side < QUIC_SIDES; side++) {
        struct quic_ends ends = DOQ(1U << (SECRET_CLIENT_TRAFFIC + side));
        quic_send_handshake(&ends);
        exchange(&ends, 0, 1);
        assert_quic_unread(&ends, UNREAD_NO_SECRET);
        assert_int_equal(ends.recording->messages.count, 1);
        assert_true(ends.recording->messages.items[0].flow.is_one_sided);
    }
}

static void a_missing_handshake_or_cipher_is_counted(void **state)
{
    (void)state;
    struct quic_ends ends = DOQ(CRAFT_SECRETS_ALL);
    exchange(&ends, 0, 1);
    assert_quic_unread(&ends, UNREAD_NO_HANDSHAKE);

    ends = DOQ(CRAFT_SECRETS_ALL);
    quic_send(&ends, QUIC_CLIENT, craft_quic_greeting(&ends));
    ends.suite = 0x00c6; /* SM4 */
    const struct test_bytes hello = craft_quic_hello(&ends, HANDSHAKE_SERVER_HELLO);
    ends.suite = 0x1301;
    quic_send(&ends, QUIC_SERVER,
              craft_quic_packet(&ends, QUIC_INITIAL, QUIC_SERVER, craft_crypto_frame(0, hello)));
    exchange(&ends, 0, 1);
    assert_quic_unread(&ends, UNREAD_CIPHER);
}

static void a_gap_costs_only_its_own_stream(void **state)
{
    (void)state;
    const uint64_t offsets[] = {50, UINT64_C(1) << 32};
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        struct quic_ends ends = connected();
        quic_send_frames(&ends, QUIC_SERVER, craft_stream_frame(0, offsets[i], message(9), true));
        exchange(&ends, 4, 1);
        assert_quic_unread(&ends, UNREAD_GAP);
        assert_recorded_ids(ends.recording, 2);
    }
}

static void the_start_of_a_lost_message_is_reported(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    quic_send_frames(&ends, QUIC_SERVER,
                     craft_stream_frame(0, 0, craft_slice(message(7), 0, 40), false));
    assert_quic_unread(&ends, UNREAD_GAP);
    assert_int_equal(ends.recording->losses.count, 1);
    assert_int_equal(ends.recording->losses.items[0].frame, 3);
    assert_int_equal(recorded_id(&ends.recording->losses.items[0]), 7);
}

static void a_cancelled_stream_is_no_gap(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    quic_send_frames(&ends, QUIC_SERVER,
                     CONCAT(craft_stream_frame(0, 0, craft_slice(message(9), 0, 20), false),
                            craft_stream_frame(0, 30, message(9), false),
                            craft_hex("04 00 03 3f")));
    assert_read(&ends, 0);
}

static void the_snap_length_and_bad_frames_are_counted(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    ends.recording->snap_length = 90;
    exchange(&ends, 0, 1);
    assert_quic_unread(&ends, UNREAD_GAP);

    ends = connected();
    quic_send_frames(&ends, QUIC_CLIENT, CONCAT(whole(0, 1), craft_hex("21"), whole(4, 9)));
    quic_send_frames(&ends, QUIC_SERVER, whole(0, 2));
    assert_quic_unread(&ends, UNREAD_DAMAGED);
    assert_recorded_ids(ends.recording, 2);
}

static void streams_and_connections_are_bounded(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    const struct test_bytes start = craft_slice(craft_prefixed(craft_message(9, 65000)), 0, 60000);
    for (uint64_t i = 0; i <= MAX_QUIC_STREAM_MEMORY / start.size; i++)
        quic_send_frames(&ends, QUIC_SERVER, craft_stream_frame(4 * i, 0, start, false));
    assert_quic_unread(&ends, UNREAD_LIMIT);

    ends = connected();
    exchange(&ends, 0, 1);
    struct quic_ends others = ends;
    const struct test_bytes junk = craft_hex("40 99*30");
    for (size_t i = 0; i < MAX_QUIC_CONNECTIONS; i++) {
        others.ports[QUIC_CLIENT] = (uint16_t)(10000 + i);
        quic_send(&others, QUIC_CLIENT, junk);
    }
    recording_end(ends.recording);
    assert_int_equal(ends.recording->counts.unread_connections[UNREAD_LIMIT], 1);
}

static void an_idle_connection_is_forgotten(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    ends.recording->time += QUIC_IDLE_SECONDS * SECOND;
    exchange(&ends, 0, 1);
    ends.recording->time += (QUIC_IDLE_SECONDS + 1) * SECOND;
    exchange(&ends, 4, 3);
    assert_quic_unread(&ends, UNREAD_NO_HANDSHAKE);
    assert_recorded_ids(ends.recording, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_version_and_suite),
        cmocka_unit_test(the_server_may_answer_in_version_2),
        cmocka_unit_test(a_hello_in_pieces_and_data_before_its_keys),
        cmocka_unit_test(early_data_that_is_resent_after_a_retry_counts_once),
        cmocka_unit_test(a_retry_that_the_client_ignores_changes_nothing),
        cmocka_unit_test(streams_start_afresh_when_early_data_is_refused),
        cmocka_unit_test(keys_are_updated_and_packets_overtaken),
        cmocka_unit_test(a_client_moves_with_a_new_id_of_another_size),
        cmocka_unit_test(a_path_is_learnt_from_the_other_side),
        cmocka_unit_test(connections_share_a_path_or_an_id),
        cmocka_unit_test(a_transfer_is_reordered_and_repeated),
        cmocka_unit_test(a_closed_stream_is_not_opened_again),
        cmocka_unit_test(datagrams_that_offload_has_joined),
        cmocka_unit_test(the_traffic_secrets_are_enough),
        cmocka_unit_test(zeros_after_a_packet_are_no_packet),
        cmocka_unit_test(a_followed_key_log_may_come_after_the_last_packet),
        cmocka_unit_test(the_clients_half_of_a_capture_is_read),
        cmocka_unit_test(another_port_has_quic_beside_plain_dns),
        cmocka_unit_test(another_application_is_left_alone),
        cmocka_unit_test(only_application_packets_hold_streams),
        cmocka_unit_test(a_packet_that_fails_its_tag_gives_nothing),
        cmocka_unit_test(a_missing_or_wrong_secret_is_counted),
        cmocka_unit_test(a_message_says_if_its_other_side_is_unreadable),
        cmocka_unit_test(a_missing_handshake_or_cipher_is_counted),
        cmocka_unit_test(a_gap_costs_only_its_own_stream),
        cmocka_unit_test(the_start_of_a_lost_message_is_reported),
        cmocka_unit_test(a_cancelled_stream_is_no_gap),
        cmocka_unit_test(the_snap_length_and_bad_frames_are_counted),
        cmocka_unit_test(streams_and_connections_are_bounded),
        cmocka_unit_test(an_idle_connection_is_forgotten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
