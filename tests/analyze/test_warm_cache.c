/* SERVFAILs of a resolver that has keys in its cache which the capture lacks. */
#include "tests/analyze/mishaps.h"
#include "tests/support/unit.h"

static frame_id fail_over(const struct world *world, const char *name, struct record_list answer,
                          int32_t ede)
{
    world_ask(world, name);
    EXCHANGE(world->scenario, name, TYPE_A, .answer = answer);
    return world_fail(world, name, ede);
}

static frame_id answer_under_cd(const struct world *world)
{
    return EXCHANGE(world->scenario, WWW, TYPE_A, .client = WORLD_STUB, .server = WORLD_INSIDE,
                    .query_flags = FLAG_RD | FLAG_CD, .flags = FLAG_RA,
                    .answer = ADDRESS(world->shop, WWW));
}

static void ede_is_given_as_the_resolvers_claim(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id first = fail_over(&world, WWW, ADDRESS(world.shop, WWW), 9);
    world_ask(&world, MAIL);
    const frame_id cached = world_fail(&world, MAIL, 13);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(
        assert_explained(outcome, first, FINDING_RESOLVER_SAYS_BOGUS, first - 1)->message, "claim");
    assert_explained(outcome, cached, FINDING_RESOLVER_SAYS_BOGUS, first);
    const struct incident *incident =
        world_sole_incident(outcome, FINDING_RESOLVER_SAYS_BOGUS, "shop.test.");
    assert_contains(incident->hint, "rrsight fetch");
    assert_int_equal(incident->impact.servfails, 2);
}

static void servfail_with_no_claim_is_no_incident(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id servfail = fail_over(&world, WWW, ADDRESS(world.shop, WWW), 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED)->hint,
                    "rrsight fetch");
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void claim_joins_the_fault_that_is_proved(void **state)
{
    (void)state;
    const struct world world = world_create();
    fail_over(&world, WWW, ADDRESS(world.shop, WWW), 6);
    fail_over(&world, MAIL, ADDRESS(world.shop, MAIL, EXPIRED), 7);
    assert_int_equal(world_sole_incident(JUDGE(world.scenario), FINDING_RRSIG_EXPIRED, "shop.test.")
                         ->impact.servfails,
                     2);
}

static void success_with_cd_beside_failure_without(void **state)
{
    (void)state;
    for (int cd_first = 0; cd_first <= 1; cd_first++) {
        const struct world world = world_create();
        if (cd_first)
            answer_under_cd(&world);
        world_ask(&world, WWW);
        world_fail(&world, WWW, 0);
        if (!cd_first)
            answer_under_cd(&world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_int_equal(world_sole_incident(outcome, FINDING_RESOLVER_SAYS_BOGUS, "shop.test.")
                             ->impact.servfails,
                         1);
        assert_int_equal(outcome->summary->warning_count, 0);
    }
}

static void unsigned_answer_under_cd_is_put_in_the_zone_seen_before(void **state)
{
    (void)state;
    const struct world world = world_create();
    RESOLVE(&world, MAIL, TYPE_A, FLAG_AD, .answer = ADDRESS(world.shop, MAIL));
    world_ask(&world, WWW);
    world_fail(&world, WWW, 0);
    EXCHANGE(world.scenario, WWW, TYPE_A, .client = WORLD_STUB, .server = WORLD_INSIDE,
             .query_flags = FLAG_RD | FLAG_CD, .flags = FLAG_RA,
             .answer = test_records(WWW " A 192.0.2.80"));
    const struct incident *incident =
        world_sole_incident(JUDGE(world.scenario), FINDING_RESOLVER_SAYS_BOGUS, "shop.test.");
    assert_int_equal(incident->impact.servfails, 1);
}

static void key_or_signatures_change_as_the_servfails_begin(void **state)
{
    (void)state;
    for (int is_signed = 0; is_signed <= 1; is_signed++) {
        const struct world world = world_create();
        scenario_chain(world.scenario, world.tld);
        EXCHANGE(world.scenario, MAIL, TYPE_A, .answer = ADDRESS(world.shop, MAIL));
        scenario_wait(world.scenario, 300);
        const struct record_list data = test_records(WWW " A 192.0.2.80");
        const frame_id servfail =
            fail_over(&world, WWW, is_signed ? SIGNED(KEY("shop.test."), data) : data, 0);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_explained(outcome, servfail, FINDING_SIGNING_CHANGED, servfail - 1);
        world_sole_incident(outcome, FINDING_SIGNING_CHANGED, "shop.test.");
    }
}

static void forwarders_claim_against_its_resolvers_ad_is_no_incident(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, WWW, TYPE_A, .client = WORLD_INSIDE, .query_flags = FLAG_RD,
             .flags = FLAG_RA | FLAG_AD, .answer = ADDRESS(world.shop, WWW));
    world_fail(&world, WWW, 6);
    assert_int_equal(JUDGE(world.scenario)->summary->incident_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ede_is_given_as_the_resolvers_claim),
        cmocka_unit_test(servfail_with_no_claim_is_no_incident),
        cmocka_unit_test(claim_joins_the_fault_that_is_proved),
        cmocka_unit_test(success_with_cd_beside_failure_without),
        cmocka_unit_test(unsigned_answer_under_cd_is_put_in_the_zone_seen_before),
        cmocka_unit_test(key_or_signatures_change_as_the_servfails_begin),
        cmocka_unit_test(forwarders_claim_against_its_resolvers_ad_is_no_incident),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
