/* The first pass's stand-in for pairing must tell the validator what the pairer would. */
#include "analyze/pairing/ledger.h"
#include "tests/support/unit.h"
#include "tests/support/wire.h"

struct bed {
    struct ledger ledger;
    struct early_replies early;
    timestamp now;
    frame_id frame;
};

static int set_up(void **state)
{
    static struct bed bed;
    bed = (struct bed){.now = TEST_NOW * SECOND};
    *state = &bed;
    return 0;
}

static int tear_down(void **state)
{
    struct bed *bed = *state;
    ledger_free(&bed->ledger);
    early_replies_free(&bed->early);
    return 0;
}

static struct exchange see(struct bed *bed, uint32_t host, struct test_bytes message)
{
    const struct address client = {{10, (uint8_t)(host >> 16), (uint8_t)(host >> 8), (uint8_t)host},
                                   ADDRESS_V4};
    const struct flow asking = {
        client, {{192, 0, 2, 53}, ADDRESS_V4}, 4000, .destination_port = 53};
    struct message_peek peek;
    assert_true(message_peek(&peek, message.data, message.size));
    const struct event event = {.frame = ++bed->frame,
                                .time = bed->now,
                                .flow = peek_is_response(&peek) ? flow_reversed(&asking) : asking,
                                .size = (uint32_t)message.size,
                                .data = message.data};
    const struct message_key key = message_key_of(&event, &peek);
    struct exchange exchange;
    assert_true(ledger_takes(&event, &peek));
    exchange_begin(&exchange, &event, &peek);
    if (peek_is_response(&peek))
        ledger_match(&bed->ledger, &event, &peek, &key, &exchange);
    ledger_enter(&bed->ledger, &event, &peek, &key, &bed->early);
    return exchange;
}

#define QUERY(...) MESSAGE(.qname = "example.", .qtype = TYPE_A, __VA_ARGS__)
#define REPLY(...) MESSAGE(.flags = FLAG_QR, .qname = "example.", .qtype = TYPE_A, __VA_ARGS__)

static void a_reply_must_repeat_its_query(void **state)
{
    struct bed *bed = *state;
    assert_false(see(bed, 1, REPLY(.id = 7)).matched);
    bed->now += SECOND;
    see(bed, 1, QUERY(.id = 1, .flags = FLAG_CD));
    assert_false(see(bed, 2, REPLY(.id = 1)).matched);
    assert_false(see(bed, 1, REPLY(.id = 2)).matched);
    assert_false(see(bed, 1, MESSAGE(.id = 1, .flags = FLAG_QR, .qname = "other.", .qtype = TYPE_A))
                     .matched);
    const struct exchange exchange = see(bed, 1, REPLY(.id = 1, .no_edns = true));
    assert_true(exchange.matched && exchange.query_dnssec_ok);
    assert_int_equal(exchange.query_flags, FLAG_CD);
    assert_true(see(bed, 1, REPLY(.id = 1)).matched);
    bed->now += QUERY_TIMEOUT + 1;
    assert_false(see(bed, 1, REPLY(.id = 1)).matched);
}

static void tries_that_differ_leave_do_to_the_reply(void **state)
{
    struct bed *bed = *state;
    see(bed, 1, QUERY(.no_do = true));
    see(bed, 1, QUERY(.id = 0));
    assert_false(see(bed, 1, REPLY(.no_do = true)).query_dnssec_ok);
    bed->now += SECOND;
    see(bed, 1, QUERY(.id = 0));
    assert_true(see(bed, 1, REPLY(.no_do = true)).query_dnssec_ok);
}

static void only_a_reply_without_a_query_can_be_early(void **state)
{
    struct bed *bed = *state;
    const frame_id early = see(bed, 1, REPLY(.id = 1)).frame;
    see(bed, 2, QUERY(.id = 1));
    const frame_id answered = see(bed, 2, REPLY(.id = 1)).frame;
    const frame_id too_soon = see(bed, 3, REPLY(.id = 1)).frame;
    see(bed, 1, QUERY(.id = 1));
    see(bed, 2, QUERY(.id = 1));
    bed->now += QUEUE_SKEW + 1;
    see(bed, 4, REPLY(.id = 1));
    see(bed, 3, QUERY(.id = 1));
    assert_true(early_replies_may_hold(&bed->early, early));
    assert_false(early_replies_may_hold(&bed->early, answered));
    assert_false(early_replies_may_hold(&bed->early, too_soon));
}

static void the_ring_holds_a_bounded_number(void **state)
{
    struct bed *bed = *state;
    const struct test_bytes query = QUERY(.id = 1);
    for (uint32_t host = 0; host <= LEDGER_ENTRIES; host++)
        see(bed, host, query);
    assert_true(see(bed, 1, REPLY(.id = 1)).matched);
    assert_false(see(bed, 0, REPLY(.id = 1)).matched);
    assert_true(see(bed, LEDGER_ENTRIES, REPLY(.id = 1)).matched);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_reply_must_repeat_its_query, set_up, tear_down),
        cmocka_unit_test_setup_teardown(tries_that_differ_leave_do_to_the_reply, set_up, tear_down),
        cmocka_unit_test_setup_teardown(only_a_reply_without_a_query_can_be_early, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(the_ring_holds_a_bounded_number, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
