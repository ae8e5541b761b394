/* SERVFAILs whose cause is harder to place: warm caches, several servers, and forwarders. */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."
#define MAIL "mail.shop.test."
#define UPSTREAM_RESOLVER "203.0.113.53"

static frame_id fail_at_once(const struct world *world, const char *name)
{
    world_ask(world, name);
    return world_fail(world, name, 0);
}

static frame_id time_out(const struct world *world, const char *name, uint16_t type,
                         const char *server)
{
    const frame_id query =
        EXCHANGE(world->scenario, name, type, .no_reply = true, .server = server);
    scenario_wait(world->scenario, 1);
    return query;
}

static frame_id refer(const struct world *world, const char *name, const char *zone,
                      const char *server)
{
    return EXCHANGE(world->scenario, name, TYPE_A, .flags = TEST_ZERO, .server = server,
                    .authority = test_records("%s NS ns.host.", zone),
                    .additional = test_records("ns.host. A 192.0.2.53"));
}

static void bad_ds_signature_fails_the_whole_child_from_the_cache(void **state)
{
    (void)state;
    const struct world world = world_create();
    world.shop->ds = SIGNED(world.tld->zsk, test_key_ds(world.shop->ksk, 2), EXPIRED);
    scenario_chain(world.scenario, world.tld);
    world_ask(&world, WWW);
    const frame_id cause =
        EXCHANGE(world.scenario, "shop.test.", TYPE_DS, .answer = world.shop->ds);
    world_fail(&world, WWW, 0);
    scenario_wait(world.scenario, 20);
    const frame_id cached = fail_at_once(&world, MAIL);
    const frame_id sibling = fail_at_once(&world, "www.bank.test.");

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, cached, FINDING_UPSTREAM_BOGUS, cause);
    assert_finding(outcome, sibling, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "test.")->impact.servfails,
                     2);
}

/* Unbound holds a delegation for bogus once the zone's NS set has failed. */
static void bad_ns_signature_fails_the_whole_zone_from_the_cache(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const frame_id cause = EXCHANGE(
        world.scenario, "shop.test.", TYPE_NS,
        .answer = SIGNED(world.shop->zsk, test_records("shop.test. NS ns.host."), .corrupt = true));
    const frame_id cached = fail_at_once(&world, MAIL);
    assert_explained(JUDGE(world.scenario), cached, FINDING_UPSTREAM_BOGUS, cause);
}

static void bad_cname_fails_every_type_from_the_cache(void **state)
{
    (void)state;
    for (int is_alias = 0; is_alias <= 1; is_alias++) {
        const struct world world = world_primed();
        const struct record_list data = test_records(WWW " %s", is_alias ? "CNAME x." : "TXT x");
        const frame_id cause = EXCHANGE(world.scenario, WWW, TYPE_TXT,
                                        .answer = SIGNED(world.shop->zsk, data, .corrupt = true));
        const frame_id cached = fail_at_once(&world, WWW);
        if (is_alias)
            assert_explained(JUDGE(world.scenario), cached, FINDING_UPSTREAM_BOGUS, cause);
        else
            assert_finding(JUDGE(world.scenario), cached, FINDING_UPSTREAM_UNEXPLAINED);
    }
}

static void key_set_that_needs_tcp_fails_the_whole_zone_from_the_cache(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    const frame_id cut =
        EXCHANGE(world.scenario, "shop.test.", TYPE_DNSKEY, .flags = FLAG_AA | FLAG_TC);
    scenario_wait(world.scenario, 3);
    world_fail(&world, WWW, 0);
    scenario_wait(world.scenario, 2);
    const frame_id same = fail_at_once(&world, WWW);
    const frame_id other = fail_at_once(&world, MAIL);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, same, FINDING_TCP_FALLBACK_FAILED, cut);
    assert_explained(outcome, other, FINDING_TCP_FALLBACK_FAILED, cut);
    world_sole_incident(outcome, FINDING_TCP_FALLBACK_FAILED, "shop.test. at 192.0.2.53");
}

static void failure_of_a_minimised_name_is_remembered(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, "a.b.shop.test.");
    const frame_id query = time_out(&world, "b.shop.test.", TYPE_A, NULL);
    world_fail(&world, "a.b.shop.test.", 0);
    scenario_wait(world.scenario, 2);
    const frame_id cached = fail_at_once(&world, "a.b.shop.test.");
    assert_explained(JUDGE(world.scenario), cached, FINDING_UPSTREAM_TIMEOUT, query);
}

static void dead_servers_of_one_zone_are_one_incident_without_a_referral(void **state)
{
    (void)state;
    static const char *const servers[] = {"192.0.2.53", WORLD_OTHER_SERVER, "192.0.2.55"};
    const struct world world = world_create();
    for (size_t i = 0; i < COUNT_OF(servers); i++) {
        const char *name = WORDS("host%zu.shop.test.", i);
        world_ask(&world, name);
        time_out(&world, name, TYPE_A, servers[i]);
        time_out(&world, name, TYPE_A, servers[(i + 1) % COUNT_OF(servers)]);
        world_fail(&world, name, 0);
    }
    const struct incident *incident =
        world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, "192.0.2.53");
    assert_int_equal(incident->impact.responses.count, 3);
    assert_int_equal(incident->impact.servfails, 3);
    assert_int_equal(incident->server_count, 3);
}

static void dead_server_is_placed_in_the_zone_that_it_served(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    time_out(&world, WWW, TYPE_A, NULL);
    time_out(&world, WWW, TYPE_A, WORLD_OTHER_SERVER);
    world_fail(&world, WWW, 0);
    world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, "shop.test.");
}

static void referral_for_another_name_does_not_blame_the_top_level_zone(void **state)
{
    (void)state;
    const struct world world = world_create();
    refer(&world, "www.bank.test.", "test.", "192.0.2.2");
    world_ask(&world, WWW);
    time_out(&world, WWW, TYPE_A, WORLD_OTHER_SERVER);
    world_fail(&world, WWW, 0);
    world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, WORLD_OTHER_SERVER);
}

static void failure_at_the_parent_is_overcome_by_a_referral(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = "192.0.2.2", .flags = FLAG_TC);
    refer(&world, WWW, "shop.test.", "192.0.2.3");
    const frame_id refusal = EXCHANGE(world.scenario, WWW, TYPE_A, .rcode = RCODE_REFUSED);
    const frame_id servfail = world_fail(&world, WWW, 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, servfail, FINDING_UPSTREAM_ERROR, refusal);
    world_sole_incident(outcome, FINDING_LAME_DELEGATION, "shop.test. at 192.0.2.53");
}

/* RFC 1912 §2.8: the server that the parent names does not serve the zone. */
static void lame_server_refers_back(void **state)
{
    (void)state;
    static const char *const zones[] = {"shop.test.", "test.", "."};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        const struct world world = world_create();
        world_ask(&world, WWW);
        refer(&world, WWW, "shop.test.", "192.0.2.2");
        const frame_id lame = refer(&world, WWW, zones[i], NULL);
        const frame_id servfail = world_fail(&world, WWW, 0);

        const struct outcome *outcome = JUDGE(world.scenario);
        assert_explained(outcome, servfail, FINDING_UPSTREAM_ERROR, lame);
        world_sole_incident(outcome, FINDING_LAME_DELEGATION, "shop.test. at 192.0.2.53");
    }
}

static void second_referral_from_the_parent_is_not_lame(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    refer(&world, WWW, "shop.test.", "192.0.2.2");
    refer(&world, WWW, "shop.test.", "192.0.2.3");
    const frame_id servfail = world_fail(&world, WWW, 0);
    assert_finding(JUDGE(world.scenario), servfail, FINDING_UPSTREAM_UNEXPLAINED);
}

static void cached_dname_leads_to_the_fault(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, "mail.old.bank.test.", TYPE_A,
             .answer = JOIN(test_zone_records(world.bank, "old.bank.test. DNAME shop.test."),
                            test_records("mail.old.bank.test. CNAME " MAIL)));
    world_ask(&world, "www.old.bank.test.");
    const frame_id cause =
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    const frame_id servfail = world_fail(&world, "www.old.bank.test.", 0);
    assert_explained(JUDGE(world.scenario), servfail, FINDING_UPSTREAM_BOGUS, cause);
}

/* The forwarder's exchange with the resolver behind it. */
#define FORWARD(world, name, ...)                                                                  \
    EXCHANGE((world)->scenario, name, TYPE_A, .client = WORLD_INSIDE, .server = UPSTREAM_RESOLVER, \
             .query_flags = FLAG_RD, .flags = FLAG_RA, .id = 7, __VA_ARGS__)

static void forwarder_passes_on_the_cause_with_the_servfail(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    FORWARD(&world, WWW, .no_reply = true);
    const frame_id cause =
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    const frame_id inner = FORWARD(&world, WWW, .no_query = true, .rcode = RCODE_SERVFAIL);
    const frame_id outer = world_fail(&world, WWW, 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, inner, FINDING_UPSTREAM_BOGUS, cause);
    assert_explained(outcome, outer, FINDING_UPSTREAM_ERROR, inner);
    assert_explained(outcome, outer, FINDING_UPSTREAM_BOGUS, cause);
    assert_int_equal(
        world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.")->impact.servfails, 2);
}

static void servfail_from_an_unseen_resolver_is_told_once(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    FORWARD(&world, WWW, .rcode = RCODE_SERVFAIL, .ede = 22);
    world_fail(&world, WWW, 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    const struct incident *incident =
        world_sole_incident(outcome, FINDING_UPSTREAM_ERROR, UPSTREAM_RESOLVER);
    assert_int_equal(outcome->summary->warning_count, 0);
    assert_contains(incident->message, "EDE 22");
    assert_contains(incident->hint, "resolver");

    scenario_wait(world.scenario, 5);
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = UPSTREAM_RESOLVER, .flags = FLAG_RA,
             .query_flags = FLAG_RD | FLAG_CD, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    outcome = JUDGE(world.scenario);
    assert_int_equal(
        world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.")->impact.servfails, 2);
}

static void queries_of_other_clients_explain_nothing(void **state)
{
    (void)state;
    const struct world world = world_create();
    FORWARD(&world, WWW, .no_reply = true);
    world_ask(&world, WWW);
    scenario_wait(world.scenario, 1);
    EXCHANGE(world.scenario, WWW, TYPE_A, .client = "198.51.100.8", .server = "203.0.113.54",
             .query_flags = FLAG_RD, .no_reply = true);
    const frame_id servfail = FORWARD(&world, WWW, .no_query = true, .rcode = RCODE_SERVFAIL);
    assert_finding(JUDGE(world.scenario), servfail, FINDING_UPSTREAM_UNEXPLAINED);
}

static void query_that_is_still_on_its_way_is_no_timeout(void **state)
{
    (void)state;
    for (int before_asking = 0; before_asking <= 1; before_asking++) {
        const struct world world = world_create();
        if (!before_asking)
            world_ask(&world, WWW);
        EXCHANGE(world.scenario, WWW, TYPE_A, .no_reply = true, .id = 9);
        if (before_asking)
            world_ask(&world, WWW);
        const frame_id servfail = world_fail(&world, WWW, 0);
        EXCHANGE(world.scenario, WWW, TYPE_A, .no_query = true, .id = 9,
                 .answer = ADDRESS(world.shop, WWW));
        scenario_wait(world.scenario, 10);
        world_prime(&world);

        const struct outcome *outcome = JUDGE(world.scenario);
        assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
        assert_int_equal(outcome->summary->incident_count, 0);
    }
}

static void answer_from_a_cache_mends_no_server(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    const frame_id query = time_out(&world, WWW, TYPE_A, NULL);
    world_fail(&world, WWW, 0);
    scenario_wait(world.scenario, 2);
    RESOLVE(&world, WWW, TYPE_A, 0, .ede = 3, .answer = ADDRESS(world.shop, WWW));
    assert_int_equal(JUDGE(world.scenario)->summary->incidents->ended, 0);
    const frame_id cached = fail_at_once(&world, WWW);
    assert_explained(JUDGE(world.scenario), cached, FINDING_UPSTREAM_TIMEOUT, query);
}

static void answer_without_signatures_mends_no_signature(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const frame_id cause =
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    EXCHANGE(world.scenario, WWW, TYPE_A, .no_do = true,
             .answer = test_records(WWW " A 192.0.2.8"));
    scenario_wait(world.scenario, 100);
    const frame_id cached = fail_at_once(&world, WWW);
    assert_explained(JUDGE(world.scenario), cached, FINDING_UPSTREAM_BOGUS, cause);
}

static void servfail_over_a_secure_answer_points_at_the_resolver(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    const frame_id good = EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    const frame_id servfail = world_fail(&world, WWW, 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED)->message,
                    WORDS("frame %d is secure", (int)good));
    assert_contains(outcome->summary->warnings->hint, "anchors");
}

static void loop_of_aliases_is_named(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, WWW, TYPE_A,
             .answer = test_zone_records(world.shop, WWW " CNAME bank.example."));
    EXCHANGE(world.scenario, "bank.example.", TYPE_A,
             .answer = test_records("bank.example. CNAME " WWW));
    const frame_id servfail = world_fail(&world, WWW, 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, servfail, FINDING_ALIAS_LOOP);
    assert_no_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(outcome->summary->incident_count, 1);
    assert_int_equal(outcome->summary->incidents->impact.servfails, 1);
}

static void blocked_answer_behind_a_validating_forwarder_is_no_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    const frame_id block =
        FORWARD(&world, WWW, .ede = 17, .answer = test_records(WWW " A 0.0.0.0"));
    const frame_id servfail = world_fail(&world, WWW, 10);
    world_ask(&world, MAIL);
    FORWARD(&world, MAIL, .ede = 15, .rcode = RCODE_NXDOMAIN);
    const frame_id relayed = RESOLVE(&world, MAIL, TYPE_A, 0, .rcode = RCODE_NXDOMAIN);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, servfail, FINDING_BLOCKED, block);
    assert_finding(outcome, relayed, FINDING_BLOCKED);
    assert_int_equal(outcome->summary->incident_count + outcome->summary->warning_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_ds_signature_fails_the_whole_child_from_the_cache),
        cmocka_unit_test(bad_ns_signature_fails_the_whole_zone_from_the_cache),
        cmocka_unit_test(bad_cname_fails_every_type_from_the_cache),
        cmocka_unit_test(key_set_that_needs_tcp_fails_the_whole_zone_from_the_cache),
        cmocka_unit_test(failure_of_a_minimised_name_is_remembered),
        cmocka_unit_test(dead_servers_of_one_zone_are_one_incident_without_a_referral),
        cmocka_unit_test(dead_server_is_placed_in_the_zone_that_it_served),
        cmocka_unit_test(referral_for_another_name_does_not_blame_the_top_level_zone),
        cmocka_unit_test(failure_at_the_parent_is_overcome_by_a_referral),
        cmocka_unit_test(lame_server_refers_back),
        cmocka_unit_test(second_referral_from_the_parent_is_not_lame),
        cmocka_unit_test(cached_dname_leads_to_the_fault),
        cmocka_unit_test(forwarder_passes_on_the_cause_with_the_servfail),
        cmocka_unit_test(servfail_from_an_unseen_resolver_is_told_once),
        cmocka_unit_test(queries_of_other_clients_explain_nothing),
        cmocka_unit_test(query_that_is_still_on_its_way_is_no_timeout),
        cmocka_unit_test(answer_from_a_cache_mends_no_server),
        cmocka_unit_test(answer_without_signatures_mends_no_signature),
        cmocka_unit_test(servfail_over_a_secure_answer_points_at_the_resolver),
        cmocka_unit_test(loop_of_aliases_is_named),
        cmocka_unit_test(blocked_answer_behind_a_validating_forwarder_is_no_incident),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
