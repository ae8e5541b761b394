#include "capture/net/fragments.h"
#include "capture/net/link.h"
#include "tests/capture/recording.h"
#include "tests/support/unit.h"

enum {
    SIZE = 292, /* of the message; with UDP's header, 300 */
    END = 300,
};

static void feed(struct recording *recording, int version, uint16_t message_id, size_t from,
                 size_t to)
{
    const struct test_bytes udp =
        craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, craft_message(message_id, SIZE));
    recording_feed(recording, craft_fragment(version, PROTOCOL_UDP, 7, udp, from, to));
}

static void any_order_gives_one_message(void **state)
{
    (void)state;
    static const struct {
        size_t ranges[6][2];
        frame_id completes;
    } cases[] = {
        {{{0, 96}, {96, 200}, {200, END}}, 3},
        {{{200, END}, {96, 200}, {0, 96}}, 3},
        {{{0, 8}, {200, END}, {8, 200}}, 3},
        {{{0, 160}, {200, END}, {80, 240}}, 3},
        {{{0, 96}, {0, 96}, {96, END}, {96, END}}, 3},
        {{{96, END}, {96, END}, {0, 96}, {0, 96}}, 3},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        struct recording *recording = recording_begin();
        for (const size_t(*range)[2] = cases[i / 2].ranges; (*range)[1] > 0; range++)
            feed(recording, i % 2 == 0 ? 4 : 6, 1, (*range)[0], (*range)[1]);
        recording_end(recording);
        assert_recorded_ids(recording, 1);
        assert_recorded(recording, 0, craft_message(1, SIZE), cases[i / 2].completes);
        assert_int_equal(recording->messages.items[0].parts[0], 1);
    }
}

static void a_lost_fragment_leaves_the_start_of_the_message(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    feed(recording, 4, 1, 0, 96);
    feed(recording, 4, 1, 200, END);
    recording->time = DATAGRAM_IDLE_SECONDS * SECOND + 1;
    recording_feed(recording, craft_reply(4, craft_message(2, SIZE)));
    assert_int_equal(recording->losses.count, 1);
    recording_end(recording);
    const struct event *loss = recording->losses.items;
    assert_int_equal(loss->loss, LOSS_FRAGMENT);
    assert_int_equal(loss->frame, 2);
    assert_int_equal(loss->time, 0);
    assert_int_equal(loss->size, 88);
    assert_int_equal(loss->wire_size, SIZE);
    assert_int_equal(recorded_id(loss), 1);
    assert_int_equal(recording->counts.lost_datagrams, 1);
    assert_int_equal(recording->counts.lost_bytes, SIZE);
}

static void a_lost_first_fragment_leaves_the_addresses(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    feed(recording, 6, 1, 96, END);
    recording_end(recording);
    assert_int_equal(recording->losses.count, 1);
    assert_int_equal(recording->losses.items[0].flow.source.bytes[15], 0x53);
    assert_int_equal(recording->losses.items[0].flow.source_port, 0);
}

static void other_traffic_is_no_loss(void **state)
{
    (void)state;
    const struct test_bytes udp = craft_udp(2049, 1000, craft_hex("00*200"));
    const struct recording *recording =
        recording_of_packet(LINK_RAW, craft_fragment(4, PROTOCOL_UDP, 7, udp, 0, 96));
    assert_int_equal(recording->losses.count, 0);
    assert_int_equal(recording->counts.other_packets, 1);
}

static void two_datagrams_are_never_blended(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    feed(recording, 4, 1, 0, 96);
    feed(recording, 4, 2, 0, 96);
    feed(recording, 4, 2, 96, END);
    recording_end(recording);
    assert_int_equal(recording->losses.count, 1);
    assert_recorded(recording, 0, craft_message(2, SIZE), 3);
}

static void a_datagram_is_not_completed_by_the_remains_of_another(void **state)
{
    (void)state;
    const struct test_bytes other =
        craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, craft_message(2, SIZE - 20));
    for (int i = 0; i < 4; i++) {
        /* The fragment that was lost is the one that comes first of the next datagram. */
        const int version = i & 1 ? 6 : 4;
        const bool reversed = i & 2;
        struct recording *recording = recording_begin();
        feed(recording, version, 1, reversed ? 0 : 96, reversed ? 96 : END);
        for (int k = 0; k < 2; k++) {
            const bool head = (k == 0) != reversed;
            recording_feed(recording, craft_fragment(version, PROTOCOL_UDP, 7, other, head ? 0 : 96,
                                                     head ? 96 : other.size));
        }
        recording_end(recording);
        assert_int_equal(recording->messages.count, 1);
        assert_recorded(recording, 0, craft_message(2, SIZE - 20), 3);
        assert_int_equal(recording->losses.count, 1);
    }
}

static void an_identification_may_be_used_again_at_once(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    for (uint16_t id = 1; id <= 3; id++) {
        /* The first fragment is the same each time; the last comes twice. */
        feed(recording, 4, id, 0, 8);
        feed(recording, 4, id, 8, 96);
        feed(recording, 4, id, 96, END);
        feed(recording, 4, id, 96, END);
    }
    recording_end(recording);
    assert_recorded_ids(recording, 3);
    assert_recorded(recording, 2, craft_message(3, SIZE), 11);
}

static void the_snap_length_cuts_at_the_first_hole(void **state)
{
    (void)state;
    struct recording *recording = recording_begin();
    recording->snap_length = 100;
    feed(recording, 4, 1, 160, END);
    feed(recording, 4, 1, 0, 160);
    recording_end(recording);
    assert_int_equal(recording->messages.count, 1);
    assert_int_equal(recording->messages.items[0].loss, LOSS_SNAP_LENGTH);
    assert_int_equal(recording->messages.items[0].size, 72);
    assert_memory_equal(recording->messages.items[0].data, craft_message(1, SIZE).data, 72);
}

static void fragments_may_travel_in_a_fragmented_tunnel(void **state)
{
    (void)state;
    const struct test_bytes udp = craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, craft_message(1, SIZE));
    const struct test_bytes inner = craft_fragment(6, PROTOCOL_UDP, 7, udp, 0, 200);
    struct recording *recording = recording_begin();
    recording_feed(recording, craft_fragment(4, 41, 7, inner, 0, 64));
    recording_feed(recording, craft_fragment(4, 41, 7, inner, 64, inner.size));
    recording_feed(recording, craft_ip(4, 41, craft_fragment(6, PROTOCOL_UDP, 7, udp, 200, END)));
    recording_end(recording);
    assert_recorded(recording, 0, craft_message(1, SIZE), 3);
    assert_int_equal(recording->messages.items[0].part_count, 2);
}

static void a_datagram_cannot_outgrow_64_kib(void **state)
{
    (void)state;
    const struct recording *recording = recording_of_packet(
        LINK_RAW, craft_fragment(4, PROTOCOL_UDP, 7, craft_hex("00*66000"), 65528, 66000));
    assert_int_equal(recording->counts.other_packets, 1);
}

static struct capture_counts flood(size_t count, size_t offset)
{
    const struct test_bytes udp = craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, craft_message(9, 65000));
    struct recording *recording = recording_begin();
    for (size_t id = 100; id < 100 + count; id++)
        recording_feed(recording,
                       craft_fragment(4, PROTOCOL_UDP, (uint16_t)id, udp, offset, offset + 8));
    feed(recording, 4, 1, 0, 96);
    feed(recording, 4, 1, 96, END);
    recording_end(recording);
    assert_recorded(recording, 0, craft_message(1, SIZE), count + 2);
    assert_int_equal(recording->losses.count, count);
    return recording->counts;
}

static void the_table_is_bounded(void **state)
{
    (void)state;
    assert_int_equal(flood(MAX_DATAGRAMS + 9, 0).dropped_datagrams, 10);
    assert_in_range(flood(1000, 64000).lost_datagrams, 100, MAX_DATAGRAM_MEMORY / 64000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_order_gives_one_message),
        cmocka_unit_test(a_lost_fragment_leaves_the_start_of_the_message),
        cmocka_unit_test(a_lost_first_fragment_leaves_the_addresses),
        cmocka_unit_test(other_traffic_is_no_loss),
        cmocka_unit_test(two_datagrams_are_never_blended),
        cmocka_unit_test(a_datagram_is_not_completed_by_the_remains_of_another),
        cmocka_unit_test(an_identification_may_be_used_again_at_once),
        cmocka_unit_test(the_snap_length_cuts_at_the_first_hole),
        cmocka_unit_test(fragments_may_travel_in_a_fragmented_tunnel),
        cmocka_unit_test(a_datagram_cannot_outgrow_64_kib),
        cmocka_unit_test(the_table_is_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
