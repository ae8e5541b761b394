/* When the clock, a forwarder, one server or a resolver is to blame, and when it only seems so. */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."

static const char *const servers[] = {"192.0.2.53", WORLD_OTHER_SERVER, "192.0.2.55"};

static void few_expired_zones_in_a_warm_cache_do_not_blame_the_clock(void **state)
{
    (void)state;
    for (int sound = 0; sound <= 4; sound += 4) {
        const struct world world = world_create();
        for (int i = 0; i < 3 + sound; i++) {
            const struct test_zone *zone = ZONE(WORDS("zone%d.test.", i), world.tld);
            EXCHANGE(world.scenario, zone->name, TYPE_A,
                     .answer = i < sound ? ADDRESS(zone, zone->name)
                                         : ADDRESS(zone, zone->name, EXPIRED));
        }
        const struct summary *summary = JUDGE(world.scenario)->summary;
        assert_int_equal(summary->incident_count, sound ? 3 : 1);
        assert_int_equal(summary->incidents->code,
                         sound ? FINDING_RRSIG_EXPIRED : FINDING_CLOCK_SUSPECT);
    }
}

static void stale_secondary_of_many_zones_is_not_the_clock(void **state)
{
    (void)state;
    for (int stale_turn = 0; stale_turn <= 1; stale_turn++) {
        const struct world world = world_create();
        for (int i = 0; i < 6; i++) {
            const struct test_zone *zone = ZONE(WORDS("zone%d.test.", i / 2), world.tld);
            const bool stale = i % 2 == stale_turn;
            EXCHANGE(world.scenario, zone->name, TYPE_A, .server = servers[stale],
                     .answer =
                         stale ? ADDRESS(zone, zone->name, EXPIRED) : ADDRESS(zone, zone->name));
        }
        world_sole_incident(JUDGE(world.scenario), FINDING_SERVERS_DISAGREE, WORLD_OTHER_SERVER);
    }
}

static void top_level_zone_and_its_child_suffice_for_the_clock(void **state)
{
    (void)state;
    const struct world world = world_create();
    scenario_wait(world.scenario, 35 * TEST_DAY);
    world_refer(&world, world.shop, "ns.host.");
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    world_sole_incident(JUDGE(world.scenario), FINDING_CLOCK_SUSPECT, "the clock");
}

static void serve(const struct world *world, size_t server, bool corrupt)
{
    for (int i = 0; i < 3; i++) {
        const char *name = WORDS("host%d.shop.test.", i);
        EXCHANGE(world->scenario, name, TYPE_A, .server = servers[server],
                 .answer = ADDRESS(world->shop, name, .corrupt = corrupt));
    }
    scenario_wait(world->scenario, 5);
}

/* A script has a letter for each turn of server a, b or c: a capital if its answers fail. */
static void server_that_was_not_asked_during_the_fault_is_no_witness(void **state)
{
    (void)state;
    static const struct {
        const char *script;
        enum finding_code code;
    } cases[] = {
        {"abcABAB", FINDING_RRSIG_INVALID},        {"ABABabc", FINDING_RRSIG_INVALID},
        {"abcABABabc", FINDING_RRSIG_INVALID},     {"abcABcAB", FINDING_SERVERS_DISAGREE},
        {"BCa", FINDING_SERVERS_DISAGREE},         {"abcBacBabc", FINDING_SERVERS_DISAGREE},
        {"abcABcABabc", FINDING_SERVERS_DISAGREE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct world world = world_primed();
        for (const char *turn = cases[i].script; *turn != '\0'; turn++)
            serve(&world, (size_t)((*turn | ' ') - 'a'), *turn < 'a');
        const struct outcome *outcome = JUDGE(world.scenario);
        if (outcome->summary->incident_count != 1 ||
            outcome->summary->incidents->code != cases[i].code)
            fail_msg("%s: %s", cases[i].script, world_summary_text(outcome));
    }
}

static void fault_of_one_server_ends_with_its_first_good_answer(void **state)
{
    (void)state;
    const struct world world = world_primed();
    serve(&world, 1, true);
    serve(&world, 0, false);
    const timestamp mended = world.scenario->now;
    serve(&world, 1, false);
    scenario_wait(world.scenario, 1000);
    serve(&world, 1, false);
    const struct incident *incident = world_sole_incident(
        JUDGE(world.scenario), FINDING_SERVERS_DISAGREE, "shop.test. at " WORLD_OTHER_SERVER);
    assert_int_equal(incident->ended / SECOND, mended / SECOND);
}

static void one_bad_record_asked_again_does_not_condemn_its_key(void **state)
{
    (void)state;
    const struct world world = world_primed();
    for (int i = 0; i < 4; i++)
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, .corrupt = true));
    assert_contains(
        world_sole_incident(JUDGE(world.scenario), FINDING_RRSIG_INVALID, "shop.test.")->message,
        "RRSIG over " WWW " A");
}

static void new_ds_is_not_the_fault_of_the_server_that_was_asked_next(void **state)
{
    (void)state;
    const struct world world = world_primed();
    scenario_wait(world.scenario, 20);
    EXCHANGE(world.scenario, "shop.test.", TYPE_DS,
             .answer =
                 SIGNED(world.tld->zsk, test_key_ds(KEY("shop.test.", .flags = TEST_KSK), 2)));
    EXCHANGE(world.scenario, "shop.test.", TYPE_DNSKEY, .server = WORLD_OTHER_SERVER,
             .answer = world.shop->keys);
    world_sole_incident(JUDGE(world.scenario), FINDING_DS_NO_KEY, "shop.test.");
}

static void server_with_other_keys_is_one_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct test_zone *other = ZONE("shop.test.", world.tld);
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = WORLD_OTHER_SERVER,
             .answer = ADDRESS(other, WWW));
    EXCHANGE(world.scenario, "shop.test.", TYPE_DNSKEY, .server = WORLD_OTHER_SERVER,
             .answer = other->keys);
    world_sole_incident(JUDGE(world.scenario), FINDING_SERVERS_DISAGREE,
                        "shop.test. at " WORLD_OTHER_SERVER);
}

static void stale_server_with_two_symptoms_is_one_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = WORLD_OTHER_SERVER,
             .answer = ADDRESS(world.shop, WWW, EXPIRED));
    EXCHANGE(world.scenario, "shop.test.", TYPE_A, .server = WORLD_OTHER_SERVER,
             .answer = SIGNED(KEY("shop.test."), test_records("shop.test. A 192.0.2.8")));
    world_sole_incident(JUDGE(world.scenario), FINDING_SERVERS_DISAGREE,
                        "shop.test. at " WORLD_OTHER_SERVER);
}

static struct record_list bare(const char *name)
{
    return test_records("%s A 192.0.2.8", name);
}

static void zones_that_serve_no_signatures_clear_the_resolver(void **state)
{
    (void)state;
    static const char *const names[] = {"shop.test.", "bank.test."};
    const struct world world = world_primed();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        EXCHANGE(world.scenario, names[i], TYPE_A, .server = servers[i + 1],
                 .answer = bare(names[i]));
        RESOLVE(&world, names[i], TYPE_A, 0, .answer = bare(names[i]));
    }
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->totals.findings[FINDING_SIGNATURES_STRIPPED], 0);
    assert_int_equal(summary->incident_count, 2);
}

/* The names may be unsigned children whose delegations the resolver has cached. */
static void unsigned_children_of_signed_zones_are_no_sign_of_stripping(void **state)
{
    (void)state;
    static const char *const names[] = {"plain.shop.test.", "plain.bank.test."};
    for (int upstream_seen = 0; upstream_seen <= 1; upstream_seen++) {
        const struct world world = world_primed();
        if (!upstream_seen)
            RESOLVE(&world, WWW, TYPE_A, FLAG_AD, .answer = ADDRESS(world.shop, WWW));
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            if (upstream_seen)
                EXCHANGE(world.scenario, names[i], TYPE_A, .server = servers[2],
                         .answer = bare(names[i]));
            RESOLVE(&world, names[i], TYPE_A, 0, .answer = bare(names[i]));
        }
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_int_equal(outcome->verdicts[VERDICT_BOGUS], 0);
        assert_int_equal(outcome->summary->incident_count, 0);
    }
}

static void first_forwarder_to_lose_the_signatures_is_blamed(void **state)
{
    (void)state;
    static const char *const names[] = {"shop.test.", "bank.test."};
    const struct world world = world_primed();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        EXCHANGE(world.scenario, names[i], TYPE_A, .client = WORLD_INSIDE, .server = "203.0.113.53",
                 .query_flags = FLAG_RD, .flags = FLAG_RA, .answer = bare(names[i]));
        RESOLVE(&world, names[i], TYPE_A, 0, .answer = bare(names[i]));
    }
    world_sole_incident(JUDGE(world.scenario), FINDING_SIGNATURES_STRIPPED, "203.0.113.53");
}

static void forwarder_strips_what_it_was_seen_to_receive(void **state)
{
    (void)state;
    const struct world world = world_create();
    const struct test_zone *zones[] = {ZONE("shop.example.", NULL), ZONE("bank.example.", NULL)};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        const char *name = WORDS("a.b.%s", zones[i]->name);
        EXCHANGE(world.scenario, name, TYPE_A, .server = "203.0.113.53", .query_flags = FLAG_RD,
                 .flags = FLAG_RA, .answer = ADDRESS(zones[i], name));
        RESOLVE(&world, name, TYPE_A, 0, .answer = ADDRESS(zones[i], name, .omit = true));
    }
    world_sole_incident(JUDGE(world.scenario), FINDING_SIGNATURES_STRIPPED, WORLD_INSIDE);
}

static void resolver_that_spoils_a_good_answer_clears_the_zone(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, "shop.test.", TYPE_A, .answer = ADDRESS(world.shop, "shop.test."));
    RESOLVE(&world, "shop.test.", TYPE_A, 0,
            .answer = ADDRESS(world.shop, "shop.test.", .omit = true));
    const struct incident *incident = world_sole_incident(
        JUDGE(world.scenario), FINDING_SERVERS_DISAGREE, "shop.test. at " WORLD_INSIDE);
    assert_contains(incident->hint, "resolver");
}

/* Most stubs set no DO, so only the upstream answer shows what they were given. */
static void bogus_data_reaches_a_client_without_do(void **state)
{
    (void)state;
    for (int way = 0; way < 3; way++) {
        const struct world world = world_primed();
        RESOLVE(&world, WWW, TYPE_A, 0, .no_do = true, .id = 7, .no_reply = true);
        const frame_id cause =
            EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
        if (way == 2)
            EXCHANGE(world.scenario, WWW, TYPE_A, .server = WORLD_OTHER_SERVER,
                     .answer = ADDRESS(world.shop, WWW));
        const frame_id reply =
            RESOLVE(&world, WWW, TYPE_A, way ? FLAG_AD : 0, .no_do = true, .id = 7,
                    .no_query = true, .answer = ADDRESS(world.shop, WWW, .omit = true));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, reply, way == 2 ? VERDICT_SECURE : VERDICT_INDETERMINATE);
        if (way == 2)
            assert_quiet(outcome, reply);
        else
            assert_explained(outcome, reply, way ? FINDING_AD_ON_BOGUS : FINDING_BOGUS_PASSED_ON,
                             cause);
    }
}

/* A resolver asks again for a CNAME's target, whatever came with the CNAME (RFC 2181 §5.4.1). */
static void client_without_do_is_judged_by_the_end_of_its_aliases(void **state)
{
    (void)state;
    for (int target_fails = 0; target_fails <= 1; target_fails++) {
        const struct world world = world_primed();
        const struct record_list alias = test_records("bank.test. CNAME " WWW);
        RESOLVE(&world, "bank.test.", TYPE_A, 0, .no_do = true, .id = 7, .no_reply = true);
        EXCHANGE(world.scenario, "bank.test.", TYPE_A,
                 .answer = JOIN(SIGNED(world.bank->zsk, alias),
                                ADDRESS(world.shop, WWW, .corrupt = !target_fails)));
        EXCHANGE(world.scenario, WWW, TYPE_A,
                 .answer = ADDRESS(world.shop, WWW, .corrupt = target_fails));
        RESOLVE(&world, "bank.test.", TYPE_A, FLAG_AD, .no_do = true, .id = 7, .no_query = true,
                .answer = JOIN(alias, bare(WWW)));
        assert_int_equal(JUDGE(world.scenario)->summary->totals.findings[FINDING_AD_ON_BOGUS],
                         target_fails);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_expired_zones_in_a_warm_cache_do_not_blame_the_clock),
        cmocka_unit_test(stale_secondary_of_many_zones_is_not_the_clock),
        cmocka_unit_test(top_level_zone_and_its_child_suffice_for_the_clock),
        cmocka_unit_test(server_that_was_not_asked_during_the_fault_is_no_witness),
        cmocka_unit_test(fault_of_one_server_ends_with_its_first_good_answer),
        cmocka_unit_test(one_bad_record_asked_again_does_not_condemn_its_key),
        cmocka_unit_test(new_ds_is_not_the_fault_of_the_server_that_was_asked_next),
        cmocka_unit_test(server_with_other_keys_is_one_incident),
        cmocka_unit_test(stale_server_with_two_symptoms_is_one_incident),
        cmocka_unit_test(zones_that_serve_no_signatures_clear_the_resolver),
        cmocka_unit_test(unsigned_children_of_signed_zones_are_no_sign_of_stripping),
        cmocka_unit_test(first_forwarder_to_lose_the_signatures_is_blamed),
        cmocka_unit_test(forwarder_strips_what_it_was_seen_to_receive),
        cmocka_unit_test(resolver_that_spoils_a_good_answer_clears_the_zone),
        cmocka_unit_test(bogus_data_reaches_a_client_without_do),
        cmocka_unit_test(client_without_do_is_judged_by_the_end_of_its_aliases),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
