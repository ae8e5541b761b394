#include "capture/stream/stream.h"
#include "capture/stream/tcp.h"
#include "tests/capture/recording.h"
#include "tests/support/unit.h"

#define SYN_AT 0xffffff80U /* so that sequence numbers wrap within the second message */

enum {
    SIZE = 98, /* with its prefix, 100 */
    HEADERS_SIZE = 44,
};

static void feed_flags(struct recording *recording, uint32_t sequence, uint8_t flags,
                       struct test_bytes data)
{
    const struct test_bytes tcp = craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, sequence, flags, data);
    recording_feed(recording, craft_ip(4, PROTOCOL_TCP, tcp));
}

static struct test_bytes prefixed(uint16_t id)
{
    return craft_prefixed(craft_message(id, SIZE));
}

static struct recording *opened(void)
{
    struct recording *recording = recording_begin();
    feed_flags(recording, SYN_AT, TCP_SYN | TCP_ACK, craft_hex(""));
    return recording;
}

/* A part of the stream of messages 1, 2, 3 and on. */
static void feed(struct recording *recording, uint32_t from, uint32_t to)
{
    struct test_bytes stream = craft_hex("");
    for (uint32_t i = from / 100; i * 100 < to; i++)
        stream = CONCAT(stream, prefixed((uint16_t)(i + 1)));
    feed_flags(recording, SYN_AT + 1 + from, TCP_ACK,
               craft_slice(stream, from % 100, from % 100 + to - from));
}

static void each_message_is_reported_by_the_frame_that_completes_it(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        bool syn; /* as frame 1 */
        uint32_t segments[6][2];
        frame_id frames[4]; /* for each message; 0: not reported */
        size_t lost_bytes;
    } cases[] = {
        {"pipelined", true, {{0, 400}}, {2, 2, 2, 2}, 0},
        {"prefix alone", true, {{0, 1}, {1, 2}, {2, 102}, {102, 200}}, {4, 5}, 0},
        {"no handshake", false, {{0, 2}, {2, 150}, {150, 200}}, {2, 3}, 0},
        {"retransmitted", true, {{0, 100}, {0, 100}, {50, 150}, {0, 200}}, {2, 5}, 0},
        {"reordered", true, {{60, 100}, {30, 60}, {0, 30}}, {4}, 0},
        {"overtaken", true, {{100, 200}, {0, 100}, {0, 300}}, {3, 2, 4}, 0},
        {"reordered, no handshake", false, {{150, 300}, {50, 150}, {0, 50}}, {3, 2, 1}, 0},
        {"gap in a message", true, {{0, 40}, {60, 200}, {200, 300}}, {0, 3, 4}, 100},
        {"gap over a prefix", true, {{0, 100}, {150, 320}, {320, 400}}, {2, 0, 3, 4}, 100},
        {"messages missing", true, {{200, 202}, {202, 300}}, {0, 0, 3}, 200},
        {"start in mid-message", false, {{30, 105}, {105, 300}}, {0, 2, 2}, 70},
        {"end in mid-message", true, {{0, 150}}, {2}, 100},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recording *recording = cases[i].syn ? opened() : recording_begin();
        for (const uint32_t(*segment)[2] = cases[i].segments; (*segment)[1] > 0; segment++)
            feed(recording, (*segment)[0], (*segment)[1]);
        recording_end(recording);
        size_t expected = 0;
        for (size_t k = 0; k < COUNT_OF(cases[i].frames); k++)
            expected += cases[i].frames[k] != 0;
        if (recording->messages.count != expected)
            fail_msg("%s: %zu messages", cases[i].name, recording->messages.count);
        for (size_t k = 0; k < expected; k++) {
            const uint16_t id = recorded_id(&recording->messages.items[k]);
            assert_recorded(recording, k, craft_message(id, SIZE), cases[i].frames[id - 1]);
        }
        assert_int_equal(recording->counts.lost_bytes, cases[i].lost_bytes);
        assert_int_equal(recording->counts.tcp_gaps, cases[i].lost_bytes > 0);
        assert_int_equal(recording->losses.count, cases[i].lost_bytes > 0);
    }
}

static void a_message_lists_its_other_frames(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed(recording, 0, 110);
    feed(recording, 110, 150);
    feed(recording, 150, 200);
    recording_end(recording);
    assert_int_equal(recording->messages.items[0].part_count, 0);
    assert_int_equal(recording->messages.items[1].part_count, 2);
    assert_memory_equal(recording->messages.items[1].parts, ((frame_id[]){2, 3}),
                        2 * sizeof(frame_id));
}

static void a_gap_is_given_up_in_time_with_the_start_of_its_message(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed(recording, 0, 40);
    feed(recording, 60, 200);
    recording->time = STREAM_GAP_SECONDS * SECOND + 1;
    feed(recording, 200, 300);
    assert_int_equal(recording->losses.count, 1);
    recording_end(recording);
    const struct event *loss = recording->losses.items;
    assert_int_equal(loss->loss, LOSS_TCP_GAP);
    assert_int_equal(loss->frame, 2);
    assert_int_equal(loss->size, 38);
    assert_int_equal(loss->wire_size, SIZE);
    assert_int_equal(recorded_id(loss), 1);
}

static void a_fin_shows_that_the_last_message_is_missing(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed(recording, 0, 100);
    feed_flags(recording, SYN_AT + 201, TCP_FIN | TCP_ACK, craft_hex(""));
    feed(recording, 0, 100);
    recording_end(recording);
    assert_int_equal(recording->messages.count, 1);
    assert_int_equal(recording->counts.lost_bytes, 100);
}

static void a_message_is_not_sought_within_another(void **state)
{
    (void)state;
    const struct test_bytes outer =
        craft_prefixed(CONCAT(craft_slice(craft_message(1, 200), 0, 100), prefixed(9)));
    struct recording *recording = opened();
    feed_flags(recording, SYN_AT + 1, TCP_ACK, craft_slice(outer, 0, 50));
    feed_flags(recording, SYN_AT + 103, TCP_ACK, craft_slice(outer, 102, 202));
    feed_flags(recording, SYN_AT + 51, TCP_ACK, craft_slice(outer, 50, 102));
    recording_end(recording);
    assert_recorded_ids(recording, 1);
}

static void a_zone_transfer_is_picked_up_without_questions(void **state)
{
    (void)state;
    const struct test_bytes later = craft_hex("0001 8400 0000 0002 0000 0000"
                                              "016100 0001 0001 0000003c 0004 c0000201"
                                              "c00c 0001 0001 0000003c 0004 c0000202");
    struct recording *recording = recording_begin();
    feed_flags(recording, 1, TCP_ACK, CONCAT(craft_slice(later, 5, 45), craft_prefixed(later)));
    recording_end(recording);
    assert_int_equal(recording->messages.count, 1);
    assert_recorded(recording, 0, later, 1);
}

static void the_tail_of_a_record_is_not_taken_for_a_header(void **state)
{
    (void)state;
    /* As a header, this is a length of c010, an id, type A for flags and class IN for one question.
     * The address then starts a name, which runs into the question of the next message. */
    const struct test_bytes tail = craft_hex("c010 c02e 0001 0001 0000001d 0004 110d5dd1");
    const struct test_bytes query = craft_hex("0001 0100 0001 0000 0000 0001 016100 0001 0001"
                                              "00 0029 1000 00008000 0000");
    struct recording *recording = recording_begin();
    const struct test_bytes first = CONCAT(tail, craft_prefixed(query));
    feed_flags(recording, 0, TCP_ACK, first);
    feed_flags(recording, (uint32_t)first.size, TCP_ACK, prefixed(2));
    recording_end(recording);
    assert_int_equal(recording->messages.count, 2);
    assert_recorded(recording, 0, query, 1);
}

static void a_malformed_message_is_still_a_message(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    feed_flags(recording, 1, TCP_ACK, craft_hex("0014 ff*20"));
    feed_flags(recording, 23, TCP_ACK, craft_hex("0000 0003 ff*3"));
    recording_end(recording);
    assert_recorded(recording, 0, craft_hex("ff*20"), 1);
    assert_recorded(recording, 1, craft_hex("ff*3"), 2);
}

static void fast_open_and_reused_ports(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    feed_flags(recording, 1000, TCP_SYN, prefixed(1));
    feed_flags(recording, 1000, TCP_SYN, prefixed(1));
    feed_flags(recording, 1001, TCP_ACK, prefixed(1));
    /* Again before the old one has closed, then after it with the same number, then unannounced. */
    feed_flags(recording, 990, TCP_SYN, craft_hex(""));
    feed_flags(recording, 991, TCP_FIN | TCP_ACK, prefixed(2));
    feed_flags(recording, 990, TCP_SYN, prefixed(3));
    feed_flags(recording, 500, TCP_ACK, prefixed(4));
    feed_flags(recording, 0x70000000, TCP_ACK, prefixed(5));
    recording_end(recording);
    assert_recorded_ids(recording, 5);
}

static void data_beyond_a_fin_is_another_connection_and_no_gap(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed_flags(recording, SYN_AT + 1, TCP_FIN | TCP_ACK, prefixed(1));
    feed_flags(recording, 70000, TCP_ACK, prefixed(2));
    recording_end(recording);
    assert_recorded_ids(recording, 2);
}

static void handshakes_and_resets_are_reported(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed_flags(recording, SYN_AT, TCP_SYN, craft_hex(""));
    feed_flags(recording, SYN_AT, TCP_ACK, craft_hex("00")); /* a keep-alive probe */
    feed_flags(recording, SYN_AT + 1, TCP_RST, prefixed(1));
    recording_end(recording);
    assert_recorded_ids(recording, 0);
    assert_int_equal(recording->controls.count, 3);
    assert_int_equal(recording->controls.items[0].kind, EVENT_TCP_ACCEPT);
    assert_int_equal(recording->controls.items[1].kind, EVENT_TCP_SYN);
    assert_int_equal(recording->controls.items[2].kind, EVENT_TCP_RESET);
}

static void the_snap_length_cuts_messages_and_keeps_the_stream(void **state)
{
    (void)state;
    for (int syn = 0; syn <= 1; syn++) {
        struct recording *recording = syn ? opened() : recording_begin();
        recording->snap_length = HEADERS_SIZE + 20;
        feed(recording, 0, 60);
        feed(recording, 60, 100);
        feed(recording, 100, 300);
        feed(recording, 300, 400);
        recording->snap_length = 0;
        feed(recording, 400, 500);
        recording_end(recording);
        assert_int_equal(recording->messages.count, 4);
        for (size_t i = 0; i < 3; i++) {
            assert_int_equal(recording->messages.items[i].loss, LOSS_SNAP_LENGTH);
            assert_int_equal(recording->messages.items[i].size, 18);
        }
        assert_recorded(recording, 3, craft_message(5, SIZE), recording->frame);
        assert_int_equal(recording->losses.count, 1);
        assert_int_equal(recording->losses.items[0].loss, LOSS_SNAP_LENGTH);
    }
}

static void a_header_alone_is_not_believed_within_a_cut_segment(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    recording->snap_length = HEADERS_SIZE + 45;
    feed(recording, 70, 200);
    recording_end(recording);
    assert_int_equal(recording->messages.count, 0);
    assert_int_equal(recording->losses.count, 1);
}

static void an_idle_connection_expires(void **state)
{
    (void)state;
    struct recording *recording = opened();
    feed(recording, 0, 50);
    recording->time = CONNECTION_IDLE_SECONDS * SECOND + 1;
    recording_feed(recording, craft_hex("00"));
    assert_int_equal(recording->losses.count, 1);
    recording_end(recording);
}

static void holes_and_junk_are_bounded(void **state)
{
    (void)state;
    struct recording *recording = opened();
    for (uint32_t i = 1; i < MAX_STREAM_RUNS; i++)
        feed(recording, 200 * i, 200 * i + 100);
    assert_int_equal(recording->losses.count, 0);
    feed(recording, 200 * MAX_STREAM_RUNS, 200 * MAX_STREAM_RUNS + 100);
    assert_int_equal(recording->losses.count, 1);
    recording_end(recording);
    assert_int_equal(recording->messages.count, MAX_STREAM_RUNS);

    recording = recording_begin();
    uint32_t sent = 0;
    for (; sent <= MAX_UNALIGNED_BYTES; sent += 32768)
        feed_flags(recording, sent, TCP_ACK, craft_hex("ff*32768"));
    assert_int_equal(recording->losses.count, 1);
    feed_flags(recording, sent, TCP_ACK, prefixed(1));
    recording_end(recording);
    assert_int_equal(recording->messages.count, 1);
}

static void sequence_numbers_may_go_all_the_way_round(void **state)
{
    (void)state;
    struct recording *recording = opened();
    for (uint32_t i = 0; i < 600; i++)
        feed_flags(recording, SYN_AT + 1 + i * (STREAM_WINDOW / 2), TCP_ACK, prefixed(1));
    recording_end(recording);
    assert_int_equal(recording->messages.count, 600);
    assert_int_equal(recording->counts.tcp_gaps, 599);
}

/* Each flow sends the first part of a message, and then each sends the rest. */
static const struct recording *many_flows(uint32_t count, size_t size, size_t first_part)
{
    const struct test_bytes stream = craft_prefixed(craft_message(1, size));
    const size_t cuts[] = {0, first_part, stream.size};
    struct recording *recording = recording_begin();
    for (size_t part = 0; part < 2; part++) {
        const struct test_bytes packet =
            craft_ip(4, PROTOCOL_TCP,
                     craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, (uint32_t)cuts[part], TCP_ACK,
                               craft_slice(stream, cuts[part], cuts[part + 1])));
        /* The second round goes backwards, to meet the flows that are still held first. */
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t client = part == 0 ? i : count - 1 - i;
            memcpy(packet.data + 16, &client, sizeof client);
            recording_feed(recording, packet);
        }
    }
    recording_end(recording);
    return recording;
}

static void open_flows_are_bounded_in_number(void **state)
{
    (void)state;
    const struct recording *recording = many_flows(MAX_CONNECTIONS + 1, 40, 41);
    assert_int_equal(recording->messages.count, MAX_CONNECTIONS);
    assert_int_equal(recording->counts.dropped_flows, 1);
}

static void open_flows_are_bounded_in_memory(void **state)
{
    (void)state;
    const struct recording *recording = many_flows(800, 60000, 60001);
    assert_in_range(recording->messages.count, 600, MAX_CONNECTION_MEMORY / 60000);
    assert_int_equal(recording->counts.dropped_flows, 800 - recording->messages.count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_message_is_reported_by_the_frame_that_completes_it),
        cmocka_unit_test(a_message_lists_its_other_frames),
        cmocka_unit_test(a_gap_is_given_up_in_time_with_the_start_of_its_message),
        cmocka_unit_test(a_fin_shows_that_the_last_message_is_missing),
        cmocka_unit_test(a_message_is_not_sought_within_another),
        cmocka_unit_test(a_zone_transfer_is_picked_up_without_questions),
        cmocka_unit_test(the_tail_of_a_record_is_not_taken_for_a_header),
        cmocka_unit_test(a_malformed_message_is_still_a_message),
        cmocka_unit_test(fast_open_and_reused_ports),
        cmocka_unit_test(data_beyond_a_fin_is_another_connection_and_no_gap),
        cmocka_unit_test(handshakes_and_resets_are_reported),
        cmocka_unit_test(the_snap_length_cuts_messages_and_keeps_the_stream),
        cmocka_unit_test(a_header_alone_is_not_believed_within_a_cut_segment),
        cmocka_unit_test(an_idle_connection_expires),
        cmocka_unit_test(holes_and_junk_are_bounded),
        cmocka_unit_test(sequence_numbers_may_go_all_the_way_round),
        cmocka_unit_test(open_flows_are_bounded_in_number),
        cmocka_unit_test(open_flows_are_bounded_in_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
