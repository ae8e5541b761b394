/* What is said of a resolver's SERVFAIL, AD bit and Extended DNS Errors. The resolver answers on
 * one address and asks from another throughout. */
#include "decode/name.h"
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."

static frame_id serve_expired(const struct world *world)
{
    return EXCHANGE(world->scenario, WWW, TYPE_A, .answer = ADDRESS(world->shop, WWW, EXPIRED));
}

static void bogus_answer_through_a_cname_and_from_the_cache(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, "pay.bank.test.");
    EXCHANGE(world.scenario, "pay.bank.test.", TYPE_A,
             .answer = test_zone_records(world.bank, "pay.bank.test. CNAME " WWW));
    const frame_id cause = serve_expired(&world);
    const frame_id first = world_fail(&world, "pay.bank.test.", 7);
    scenario_wait(world.scenario, 30);
    world_ask(&world, "PAY.bank.test.");
    const frame_id cached = world_fail(&world, "PAY.bank.test.", 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    const struct finding *finding = assert_explained(outcome, first, FINDING_UPSTREAM_BOGUS, cause);
    assert_true(name_equal(finding->zone, test_name("shop.test.")));
    assert_no_finding(outcome, first, FINDING_EDE_DISAGREES);
    assert_contains(assert_explained(outcome, cached, FINDING_UPSTREAM_BOGUS, cause)->message,
                    "before this client asked");
    const struct impact *impact =
        &world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.")->impact;
    assert_contains(outcome->summary->incidents->message, WORDS("2 d before frame %d", (int)cause));
    assert_int_equal(impact->responses.count, 3);
    assert_int_equal(impact->servfails, 2);
    assert_int_equal(distinct_count(&impact->names), 2);
}

static void broken_zone_fails_names_that_were_never_sent_upstream(void **state)
{
    (void)state;
    const struct world world = world_create();
    world.tld->ds = SIGNED(world.root->zsk, test_key_ds(KEY("test.", .flags = TEST_KSK), 2));
    const frame_id keys = scenario_chain(world.scenario, world.tld);
    scenario_wait(world.scenario, 20);
    world_ask(&world, "a.b.shop.test.");
    const frame_id below = world_fail(&world, "a.b.shop.test.", 0);
    world_ask(&world, "elsewhere.");
    const frame_id beside = world_fail(&world, "elsewhere.", 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, below, FINDING_UPSTREAM_BOGUS, keys);
    assert_finding(outcome, beside, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(world_sole_incident(outcome, FINDING_DS_NO_KEY, "test.")->impact.servfails, 1);
    assert_int_equal(outcome->summary->warnings->code, FINDING_UPSTREAM_UNEXPLAINED);
}

static void timeout_of_a_minimised_name_at_two_servers(void **state)
{
    (void)state;
    static const char *const minimised[] = {"b.shop.test.", "_.b.shop.test."};
    for (size_t i = 0; i < COUNT_OF(minimised); i++) {
        const struct world world = world_primed();
        world_ask(&world, "a.b.shop.test.");
        world_refer(&world, world.shop, "ns.shop.test.");
        const frame_id query = EXCHANGE(world.scenario, minimised[i], TYPE_A, .no_reply = true);
        scenario_wait(world.scenario, 1);
        const frame_id retry = EXCHANGE(world.scenario, minimised[i], TYPE_A, .no_reply = true,
                                        .server = WORLD_OTHER_SERVER);
        scenario_wait(world.scenario, 2);
        const frame_id first = world_fail(&world, "a.b.shop.test.", 0);
        scenario_wait(world.scenario, 60);
        world_ask(&world, WWW);
        const frame_id held_down = world_fail(&world, WWW, 0);

        const struct outcome *outcome = JUDGE(world.scenario);
        assert_explained(outcome, first, FINDING_UPSTREAM_TIMEOUT, query);
        assert_explained(outcome, held_down, FINDING_UPSTREAM_TIMEOUT, retry);
        const struct incident *incident =
            world_sole_incident(outcome, FINDING_UPSTREAM_TIMEOUT, "shop.test.");
        assert_int_equal(incident->impact.servfails, 2);
        assert_int_equal(incident->servers[0].failed.count, 2);
        assert_int_equal(incident->servers[1].failed.count, 2);
    }
}

static void name_server_address_cannot_be_had(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    world_refer(&world, world.shop, "ns.bank.test.");
    world_refer(&world, world.bank, "ns.host.");
    const frame_id refusal =
        EXCHANGE(world.scenario, "ns.bank.test.", TYPE_AAAA, .rcode = RCODE_REFUSED);
    const frame_id servfail = world_fail(&world, WWW, 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_explained(outcome, servfail, FINDING_UPSTREAM_ERROR, refusal)->message,
                    "REFUSED, on the way to the name server ns.bank.test.");
    world_sole_incident(outcome, FINDING_UPSTREAM_ERROR, "bank.test. at 192.0.2.53");
}

static void one_dead_server_of_two_zones_is_one_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct test_zone *zones[] = {world.shop, world.bank};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        const char *name = WORDS("www.%s", zones[i]->name);
        world_ask(&world, name);
        world_refer(&world, zones[i], "ns.host.");
        EXCHANGE(world.scenario, name, TYPE_A, .no_reply = true);
        scenario_wait(world.scenario, 3);
        world_fail(&world, name, 0);
    }
    const struct incident *incident =
        world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, "192.0.2.53");
    assert_int_equal(incident->servers[0].failed.count, 2);
}

static void truncation_counts_only_if_tcp_brings_no_answer(void **state)
{
    (void)state;
    for (int answered = 0; answered <= 1; answered++) {
        const struct world world = world_primed();
        world_ask(&world, WWW);
        const frame_id cut = EXCHANGE(world.scenario, WWW, TYPE_A, .flags = FLAG_AA | FLAG_TC);
        EXCHANGE(world.scenario, WWW, TYPE_A, .tcp = true, .no_reply = !answered,
                 .answer = ADDRESS(world.shop, WWW));
        scenario_wait(world.scenario, 2);
        const frame_id servfail = world_fail(&world, WWW, 0);

        const struct outcome *outcome = JUDGE(world.scenario);
        if (answered)
            assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
        else
            assert_contains(
                assert_explained(outcome, servfail, FINDING_TCP_FALLBACK_FAILED, cut)->message,
                "no answer over TCP");
        assert_int_equal(outcome->summary->incident_count, !answered);
    }
}

static void failure_that_was_overcome_explains_nothing_later(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, WWW, TYPE_A, .no_reply = true);
    scenario_wait(world.scenario, 1);
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = WORLD_OTHER_SERVER,
             .answer = ADDRESS(world.shop, WWW));
    scenario_wait(world.scenario, 5);
    world_ask(&world, WWW);
    const frame_id servfail = world_fail(&world, WWW, 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void ede_is_held_against_the_verdict(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, "www.bank.test.");
    EXCHANGE(world.scenario, "www.bank.test.", TYPE_A,
             .answer = ADDRESS(world.bank, "www.bank.test."));
    const frame_id over_secure = world_fail(&world, "www.bank.test.", 7);
    world_ask(&world, WWW);
    serve_expired(&world);
    const frame_id wrong_date = world_fail(&world, WWW, 8);
    world_ask(&world, WWW);
    const frame_id generic = world_fail(&world, WWW, 6);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, over_secure, FINDING_EDE_DISAGREES);
    assert_finding(outcome, wrong_date, FINDING_EDE_DISAGREES);
    assert_no_finding(outcome, generic, FINDING_EDE_DISAGREES);
}

static void ad_is_held_against_the_verdict(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list expired = ADDRESS(world.shop, WWW, EXPIRED);
    const frame_id vouched = RESOLVE(&world, WWW, TYPE_A, FLAG_AD, .answer = expired);
    const frame_id passed = RESOLVE(&world, WWW, TYPE_A, 0, .answer = expired);
    const frame_id unchecked = EXCHANGE(world.scenario, WWW, TYPE_A, .answer = expired,
                                        .flags = FLAG_RA, .query_flags = FLAG_RD | FLAG_CD);
    EXCHANGE(world.scenario, "plain.test.", TYPE_DS,
             .authority =
                 JOIN(world.tld->soa,
                      test_zone_records(world.tld, "plain.test. NSEC q.test. NS RRSIG NSEC")));
    const frame_id insecure = RESOLVE(&world, "plain.test.", TYPE_A, FLAG_AD,
                                      .answer = test_records("plain.test. A 192.0.2.1"));

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, vouched, FINDING_AD_ON_BOGUS);
    assert_no_finding(outcome, vouched, FINDING_BOGUS_PASSED_ON);
    assert_finding(outcome, passed, FINDING_BOGUS_PASSED_ON);
    assert_no_finding(outcome, unchecked, FINDING_BOGUS_PASSED_ON);
    assert_finding(outcome, insecure, FINDING_AD_ON_INSECURE);
    assert_int_equal(outcome->summary->incident_count, 2);
    assert_int_equal(outcome->summary->incidents[0].code, FINDING_RRSIG_EXPIRED);
    assert_int_equal(outcome->summary->incidents[1].code, FINDING_AD_ON_BOGUS);
}

static void blocking_is_no_incident(void **state)
{
    (void)state;
    for (int32_t ede = 15; ede <= 18; ede++) {
        const struct world world = world_primed();
        const frame_id reply = RESOLVE(&world, "shop.test.", TYPE_A, 0, .ede = ede,
                                       .answer = test_records("shop.test. A 198.51.100.99"));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, reply, ede < 18 ? VERDICT_NONE : VERDICT_BOGUS);
        assert_int_equal(outcome->summary->totals.findings[FINDING_BLOCKED], ede < 18);
        assert_int_equal(outcome->summary->incident_count, ede == 18);
    }
}

static void large_reply_never_arrives(void **state)
{
    (void)state;
    static const uint16_t offers[] = {1232, 4096};
    for (size_t i = 0; i < COUNT_OF(offers); i++) {
        const struct world world = world_primed();
        EXCHANGE(world.scenario, WWW, TYPE_TXT, .udp_size = offers[i], .no_reply = true);
        scenario_wait(world.scenario, 1);
        EXCHANGE(world.scenario, WWW, TYPE_TXT, .udp_size = 512, .flags = FLAG_AA | FLAG_TC);
        const struct summary *summary = JUDGE(world.scenario)->summary;
        assert_int_equal(summary->totals.findings[FINDING_LARGE_REPLY_LOST], i);
        assert_int_equal(summary->warning_count, i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bogus_answer_through_a_cname_and_from_the_cache),
        cmocka_unit_test(broken_zone_fails_names_that_were_never_sent_upstream),
        cmocka_unit_test(timeout_of_a_minimised_name_at_two_servers),
        cmocka_unit_test(name_server_address_cannot_be_had),
        cmocka_unit_test(one_dead_server_of_two_zones_is_one_incident),
        cmocka_unit_test(truncation_counts_only_if_tcp_brings_no_answer),
        cmocka_unit_test(failure_that_was_overcome_explains_nothing_later),
        cmocka_unit_test(ede_is_held_against_the_verdict),
        cmocka_unit_test(ad_is_held_against_the_verdict),
        cmocka_unit_test(blocking_is_no_incident),
        cmocka_unit_test(large_reply_never_arrives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
