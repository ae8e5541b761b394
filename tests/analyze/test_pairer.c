/* The pairer on its own: what it tells the validator, and its bounds. */
#include "analyze/pairing/pairer.h"
#include "tests/support/unit.h"
#include "tests/support/wire.h"

struct bed {
    struct address_set clients;
    struct pairer pairer;
    enum transport transport;
    uint32_t stream_id;
    bool is_one_sided;
    timestamp now;
    frame_id frame;
    struct exchange exchange;
    struct pairing pairing;
};

static int set_up(void **state)
{
    static struct bed bed;
    bed = (struct bed){.pairer.clients = &bed.clients, .now = TEST_NOW * SECOND};
    *state = &bed;
    return 0;
}

static int tear_down(void **state)
{
    struct bed *bed = *state;
    pairer_finish(&bed->pairer);
    address_set_free(&bed->clients);
    return 0;
}

static struct address client_number(uint32_t number)
{
    return (struct address){{10, (uint8_t)(number >> 16), (uint8_t)(number >> 8), (uint8_t)number},
                            ADDRESS_V4};
}

static enum pairing_state see(struct bed *bed, uint32_t client_index, struct test_bytes message)
{
    const struct address client = client_number(client_index);
    const struct address server = {{192, 0, 2, 53}, ADDRESS_V4};
    struct message_peek peek;
    assert_true(message_peek(&peek, message.data, message.size));
    const struct event event = {
        .frame = ++bed->frame,
        .time = bed->now,
        .flow = peek.flags & FLAG_QR ? (struct flow){server, client, 53, 4000, bed->is_one_sided,
                                                     bed->transport, bed->stream_id}
                                     : (struct flow){client, server, 4000, 53, bed->is_one_sided,
                                                     bed->transport, bed->stream_id},
        .size = (uint32_t)message.size,
        .data = message.data};
    const struct pairer_input input = {&event, &peek, &bed->exchange, &bed->pairing,
                                       message_key_of(&event, &peek)};
    pairer_add(&bed->pairer, &input);
    return bed->pairing.state;
}

#define QUERY(...) MESSAGE(.qname = "example.", __VA_ARGS__)
#define REPLY(...) MESSAGE(.flags = FLAG_QR, .qname = "example.", __VA_ARGS__)

static void the_query_says_whether_do_was_set(void **state)
{
    struct bed *bed = *state;
    see(bed, 1, QUERY(.qtype = TYPE_A, .flags = FLAG_CD));
    see(bed, 1, REPLY(.qtype = TYPE_A, .no_edns = true));
    assert_true(bed->exchange.matched && bed->exchange.query_dnssec_ok);
    assert_int_equal(bed->exchange.query_flags, FLAG_CD);

    see(bed, 2, QUERY(.qtype = TYPE_A, .no_do = true));
    see(bed, 2, REPLY(.qtype = TYPE_A));
    assert_false(bed->exchange.query_dnssec_ok);

    /* After a fallback without EDNS, the reply may be to either. */
    see(bed, 3, QUERY(.qtype = TYPE_A));
    see(bed, 3, QUERY(.qtype = TYPE_A, .no_edns = true));
    see(bed, 3, REPLY(.qtype = TYPE_A, .no_edns = true));
    assert_false(bed->exchange.query_dnssec_ok);
}

static void later_messages_belong_to_their_transfer(void **state)
{
    struct bed *bed = *state;
    bed->transport = TRANSPORT_TCP;
    see(bed, 1, QUERY(.qtype = TYPE_IXFR));
    see(bed, 1, REPLY(.qtype = TYPE_IXFR));
    see(bed, 2, REPLY(.qtype = TYPE_AXFR));
    for (int i = 0; i < 10; i++) {
        bed->now += QUERY_TIMEOUT - SECOND;
        assert_int_equal(see(bed, 1, MESSAGE(.flags = FLAG_QR)), PAIRING_MATCHED);
        assert_int_equal(bed->pairing.query_frame, 1);
        assert_int_equal(bed->exchange.transfer_type, TYPE_IXFR);
        assert_int_equal(see(bed, 2, MESSAGE(.flags = FLAG_QR)), PAIRING_NONE);
        assert_false(bed->exchange.matched);
        assert_int_equal(bed->exchange.transfer_type, TYPE_AXFR);
    }
    pairer_finish(&bed->pairer);
    assert_int_equal(pairer_counts(&bed->pairer).answered, 1);
    assert_int_equal(pairer_counts(&bed->pairer).unanswered, 0);
}

static void only_signed_queries_are_kept_and_only_so_many(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes reply = REPLY(.qtype = TYPE_A);
    see(bed, 0, QUERY(.qtype = TYPE_A));
    see(bed, 0, reply);
    assert_null(bed->exchange.query_wire);

    const struct test_bytes query = QUERY(.qtype = TYPE_A, .sig0 = KEY("host.", .legacy = true));
    const uint32_t room = (uint32_t)(MAX_SIGNED_QUERY_BYTES / query.size);
    for (uint32_t client = 1; client <= room + 1; client++)
        see(bed, client, query);
    see(bed, room, reply);
    assert_int_equal(bed->exchange.query_size, query.size);
    assert_memory_equal(bed->exchange.query_wire, query.data, query.size);
    assert_int_equal(see(bed, room + 1, reply), PAIRING_MATCHED);
    assert_null(bed->exchange.query_wire);
}

static void a_full_table_drops_the_oldest_and_blames_no_reply(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes query = QUERY(.qtype = TYPE_A);
    const struct test_bytes reply = REPLY(.qtype = TYPE_A);
    const struct address first = client_number(0);
    address_set_add(&bed->clients, &first, MAX_CLIENTS);
    for (uint32_t client = 0; client < MAX_QUERIES + 100; client++)
        see(bed, client, query);
    assert_int_equal(see(bed, 0, reply), PAIRING_NONE);
    assert_int_equal(see(bed, 99, reply), PAIRING_NONE);
    assert_int_equal(see(bed, 100, reply), PAIRING_MATCHED);
    pairer_finish(&bed->pairer);
    assert_int_equal(pairer_counts(&bed->pairer).dropped_queries, 100);
    assert_int_equal(pairer_counts(&bed->pairer).unanswered, MAX_QUERIES - 1);
}

static void answered_queries_make_room_before_open_ones(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes query = QUERY(.qtype = TYPE_A);
    const struct test_bytes reply = REPLY(.qtype = TYPE_A);
    see(bed, 0, query);
    for (uint32_t client = 1; client < MAX_QUERIES + 100; client++) {
        see(bed, client, query);
        assert_int_equal(see(bed, client, reply), PAIRING_MATCHED);
    }
    assert_int_equal(see(bed, 0, reply), PAIRING_MATCHED);
    assert_int_equal(pairer_counts(&bed->pairer).dropped_queries, 0);
}

static void the_search_among_like_queries_is_bounded(void **state)
{
    struct bed *bed = *state;
    for (int type = 1; type <= MAX_QUERIES_ALIKE + 1; type++)
        see(bed, 0, QUERY(.qtype = (uint16_t)type));
    assert_int_equal(see(bed, 0, REPLY(.qtype = 1)), PAIRING_NONE);
    assert_int_equal(see(bed, 0, REPLY(.qtype = 2)), PAIRING_MATCHED);
}

static void the_ring_grows_from_any_position(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes query = QUERY(.qtype = TYPE_A);
    const struct test_bytes reply = REPLY(.qtype = TYPE_A);
    for (uint32_t client = 0; client < 1100; client++) {
        bed->now += client == 100 ? 2 * QUERY_TIMEOUT : 0;
        see(bed, client, query);
    }
    for (uint32_t client = 0; client < 1100; client++) {
        see(bed, client, reply);
        assert_int_equal(bed->pairing.query_frame, client < 100 ? FRAME_NONE : client + 1);
    }
}

static void serial_numbers_may_wrap(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes query = QUERY(.qtype = TYPE_A);
    const struct test_bytes reply = REPLY(.qtype = TYPE_A);
    see(bed, 0, query);
    bed->pairer.queries.oldest = 0U - bed->pairer.queries.capacity;
    for (uint32_t client = 1; client < 2000; client++) {
        bed->now += SECOND;
        assert_int_equal(see(bed, client, query), PAIRING_NONE);
        assert_int_equal(see(bed, client - 1, reply), client > 1 ? PAIRING_MATCHED : PAIRING_NONE);
    }
}

static void the_set_of_clients_says_when_it_is_full(void **state)
{
    struct bed *bed = *state;
    for (uint32_t number = 0; number <= MAX_CLIENTS; number++) {
        const struct address client = client_number(number);
        address_set_add(&bed->clients, &client, MAX_CLIENTS);
        assert_int_equal(address_set_has(&bed->clients, &client), number < MAX_CLIENTS);
        assert_int_equal(bed->clients.overflowed, number == MAX_CLIENTS);
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

static void streams_tell_like_queries_apart(void **state)
{
    struct bed *bed = *state;
    bed->transport = TRANSPORT_DOH;
    for (bed->stream_id = 1; bed->stream_id <= 2; bed->stream_id++)
        assert_int_equal(see(bed, 1, QUERY(.qtype = TYPE_A)), PAIRING_NONE);
    for (bed->stream_id = 2; bed->stream_id > 0; bed->stream_id--) {
        assert_int_equal(see(bed, 1, REPLY(.qtype = TYPE_A)), PAIRING_MATCHED);
        assert_int_equal(bed->pairing.query_frame, bed->stream_id);
    }
}

static void what_cannot_be_decrypted_is_not_missed(void **state)
{
    struct bed *bed = *state;
    const struct address client = client_number(1);
    address_set_add(&bed->clients, &client, MAX_CLIENTS);
    assert_int_equal(see(bed, 1, REPLY(.qtype = TYPE_A)), PAIRING_UNSOLICITED);
    bed->is_one_sided = true;
    assert_int_equal(see(bed, 1, REPLY(.qtype = TYPE_A)), PAIRING_NONE);
    see(bed, 1, QUERY(.qtype = TYPE_MX));
    pairer_finish(&bed->pairer);
    assert_int_equal(pairer_counts(&bed->pairer).unanswered, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(streams_tell_like_queries_apart),
        TEST(what_cannot_be_decrypted_is_not_missed),
        TEST(the_query_says_whether_do_was_set),
        TEST(later_messages_belong_to_their_transfer),
        TEST(only_signed_queries_are_kept_and_only_so_many),
        TEST(a_full_table_drops_the_oldest_and_blames_no_reply),
        TEST(answered_queries_make_room_before_open_ones),
        TEST(the_search_among_like_queries_is_bounded),
        TEST(the_ring_grows_from_any_position),
        TEST(serial_numbers_may_wrap),
        TEST(the_set_of_clients_says_when_it_is_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
