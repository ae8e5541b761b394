/* What the way of capturing adds is no fault of the DNS: disorder, copies and other protocols. */
#include "tests/analyze/world.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."

static void swap_last_two(struct scenario *scenario)
{
    struct test_packet *last = &scenario->packets[scenario->packet_count - 1];
    const struct test_packet query = last[-1];
    last[-1] = *last;
    *last = query;
}

static void a_reply_stored_before_its_query_is_paired_with_it(void **state)
{
    (void)state;
    const struct world world = world_create();
    world.shop->keys =
        SIGNED(world.shop->ksk, JOIN(world.shop->ksk->record, world.shop->zsk->record), EXPIRED);
    scenario_chain(world.scenario, world.shop);
    swap_last_two(world.scenario);
    const frame_id query =
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    swap_last_two(world.scenario);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, query - 1, VERDICT_BOGUS);
    assert_no_finding(outcome, query - 1, FINDING_REPLY_UNSOLICITED);
    assert_int_equal(outcome_message(outcome, query - 1)->pairing.query_frame, query);
    world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.");
    const struct pairing_counts *counts = &outcome->summary->totals.run.pairing;
    assert_int_equal(counts->unanswered + counts->unsolicited_replies, 0);
    assert_int_equal(counts->rtt_max_us, 1000);

    size_t size = 0;
    const char *piped = scratch_read(scenario_pcap(world.scenario), &size);
    const struct program_result live =
        PROGRAM(.args = ARGS("report", "--follow", "--format", "jsonl", "-"), .input = piped,
                .input_size = size);
    assert_contains(live.out, WORDS("\"query_frame\":%d", (int)query));
    assert_lacks(live.out, "reply-unsolicited");
}

static void a_query_that_was_answered_early_is_no_timeout(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    swap_last_two(world.scenario);
    scenario_wait(world.scenario, 5);
    const frame_id servfail = world_fail(&world, WWW, 0);
    assert_no_finding(JUDGE(world.scenario), servfail, FINDING_UPSTREAM_TIMEOUT);
}

static void a_reply_that_was_sent_before_the_query_stays_unsolicited(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const frame_id reply = EXCHANGE(world.scenario, WWW, TYPE_A, .id = 9, .no_query = true);
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 9, .no_reply = true);
    assert_finding(JUDGE(world.scenario), reply, FINDING_REPLY_UNSOLICITED);
}

/* The stub's exchange, with each packet seen a second time as that of `other_client`. */
static void fail_twice(const struct world *world, const char *other_client, int64_t seconds_apart)
{
    const char *const clients[] = {WORLD_STUB, other_client};
    for (size_t i = 0; i < 4; i++) {
        if (i == 2)
            EXCHANGE(world->scenario, WWW, TYPE_A, .answer = ADDRESS(world->shop, WWW, EXPIRED));
        scenario_wait(world->scenario, i % 2 == 1 ? seconds_apart : 0);
        EXCHANGE(world->scenario, WWW, TYPE_A, .client = clients[i % 2], .server = WORLD_INSIDE,
                 .query_flags = FLAG_RD, .flags = FLAG_RA, .rcode = RCODE_SERVFAIL, .id = 900,
                 .no_reply = i < 2, .no_query = i >= 2);
    }
}

static void copies_of_a_packet_count_once(void **state)
{
    (void)state;
    static const struct {
        const char *other_client;
        int64_t seconds_apart;
        uint64_t retries;
        uint64_t servfails;
        uint64_t clients; /* the resolver is one */
    } cases[] = {
        {WORLD_STUB, 0, 0, 1, 2},
        {"10.0.0.7", 0, 0, 1, 2},
        {WORLD_STUB, 1, 1, 2, 2},
        {"10.0.0.7", 1, 0, 2, 3},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct world world = world_primed();
        fail_twice(&world, cases[i].other_client, cases[i].seconds_apart);
        const struct outcome *outcome = JUDGE(world.scenario);
        const struct impact *impact =
            &world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.")->impact;
        assert_int_equal(outcome->message_count, world.scenario->packet_count);
        assert_finding(outcome, world.scenario->packet_count, FINDING_UPSTREAM_BOGUS);
        assert_int_equal(outcome->summary->totals.run.pairing.retries, cases[i].retries);
        assert_int_equal(impact->servfails, cases[i].servfails);
        assert_int_equal(impact->responses.count, cases[i].servfails + 1);
        assert_int_equal(distinct_count(&impact->clients), cases[i].clients);
    }
}

static void other_protocols_on_port_53_make_no_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    uint64_t seed = 53;
    for (size_t i = 0; i < 500; i++) {
        uint8_t bytes[2][120];
        random_fill(&seed, bytes[0], sizeof bytes[0]);
        random_fill(&seed, bytes[1], sizeof bytes[1]);
        EXCHANGE(world.scenario, WWW, TYPE_A, .query_wire = {bytes[0], 1 + i % sizeof bytes[0]},
                 .reply_wire = {bytes[1], 1 + i % sizeof bytes[1]});
    }
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count, 0);
    assert_true(summary->totals.findings[FINDING_MALFORMED] > 500);
}

static void a_broken_reply_to_a_real_query_is_an_incident(void **state)
{
    (void)state;
    uint8_t cut[] = {0, 9, 0x84, 0, 0, 1, 0, 0, 0, 0, 0, 0, 3, 'w'};
    const struct world world = world_primed();
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 9, .reply_wire = {cut, sizeof cut});
    world_sole_incident(JUDGE(world.scenario), FINDING_MALFORMED, "192.0.2.53");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reply_stored_before_its_query_is_paired_with_it),
        cmocka_unit_test(a_query_that_was_answered_early_is_no_timeout),
        cmocka_unit_test(a_reply_that_was_sent_before_the_query_stays_unsolicited),
        cmocka_unit_test(copies_of_a_packet_count_once),
        cmocka_unit_test(other_protocols_on_port_53_make_no_incident),
        cmocka_unit_test(a_broken_reply_to_a_real_query_is_an_incident),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
