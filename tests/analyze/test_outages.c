/* The mechanisms of well-known outages, with made-up names. The summary must open with the cause.
 */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

static void assert_opens_with(const struct outcome *outcome, const char *start)
{
    const char *text = world_summary_text(outcome);
    if (strncmp(text, start, strlen(start)) != 0)
        fail_msg("expected the summary to open with \"%s\", but got: %s", start, text);
}

static frame_id supply_wildcard(const struct world *world)
{
    const struct record_list proof =
        test_zone_records(world->shop, "*.shop.test. NSEC shop.test. A RRSIG NSEC");
    return EXCHANGE(world->scenario, "team.shop.test.", TYPE_A, .authority = proof,
                    .answer = ADDRESS(world->shop, "*.shop.test.", .expand = "team.shop.test."));
}

static frame_id deny_wildcard_type(const struct world *world)
{
    const struct record_list proof =
        test_zone_records(world->shop, "*.shop.test. NSEC shop.test. RRSIG NSEC");
    return EXCHANGE(world->scenario, "app.shop.test.", TYPE_AAAA,
                    .authority = JOIN(world->shop->soa, proof));
}

/* Slack, 2021. The NSEC is sent for AAAA, but its bit map lacks A too. */
static void wildcard_type_wrongly_denied(void **state)
{
    (void)state;
    for (int denial_first = 0; denial_first <= 1; denial_first++) {
        const struct world world = world_create();
        world_prime(&world);
        (denial_first ? deny_wildcard_type : supply_wildcard)(&world);
        const frame_id later = (denial_first ? supply_wildcard : deny_wildcard_type)(&world);

        const struct outcome *outcome = JUDGE(world.scenario);
        assert_int_equal(outcome->verdicts[VERDICT_SECURE], outcome->summary->totals.responses);
        assert_contains(assert_finding(outcome, later, FINDING_DENIAL_CONTRADICTED)->message,
                        "denies *.shop.test. A");
        assert_opens_with(outcome, "Warning: denial-contradicted shop.test.");
    }
}

/* .se, 2022. */
static void some_ds_and_nsec_signatures_bad(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    for (int i = 0; i < 6; i++) {
        struct test_zone *child = ZONE(WORDS("signed%d.test.", i), world.tld);
        const char *name = WORDS("www.%s", child->name);
        child->ds = SIGNED(world.tld->zsk, test_key_ds(child->ksk, 2), .corrupt = true);
        world_ask(&world, name);
        scenario_link(world.scenario, child);
        EXCHANGE(world.scenario, name, TYPE_A, .answer = ADDRESS(child, name));
        world_fail(&world, name, 0);

        const char *plain = WORDS("plain%d.test.", i);
        const struct record_list proof = test_records("%s NSEC q.test. NS RRSIG NSEC", plain);
        EXCHANGE(world.scenario, plain, TYPE_A, .flags = TEST_ZERO,
                 .authority = JOIN(test_records("%s NS ns.host.", plain),
                                   SIGNED(world.tld->zsk, proof, .corrupt = true)));
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(world_sole_incident(outcome, FINDING_RRSIG_INVALID, "test.")->impact.servfails,
                     6);
    assert_opens_with(outcome, "Incident 1: rrsig-invalid test.");
}

/* .nz, 2023. */
static void old_ksk_withdrawn_too_soon(void **state)
{
    (void)state;
    const struct world world = world_create();
    struct test_zone *zone = world.shop;
    const struct test_key *new_ksk = KEY(zone->name, .flags = TEST_KSK);
    const struct record_list both = JOIN(zone->ksk->record, new_ksk->record, zone->zsk->record);
    zone->keys = SIGNED(new_ksk, SIGNED(zone->ksk, both));
    world_prime(&world);

    scenario_wait(world.scenario, 600);
    zone->ds = SIGNED(world.tld->zsk, test_key_ds(new_ksk, 2));
    zone->keys = SIGNED(new_ksk, JOIN(new_ksk->record, zone->zsk->record));
    scenario_link(world.scenario, zone);
    world_ask(&world, "www.shop.test.");
    const frame_id fresh = EXCHANGE(world.scenario, "www.shop.test.", TYPE_A,
                                    .answer = ADDRESS(zone, "www.shop.test."));
    const frame_id servfail = world_fail(&world, "www.shop.test.", 0);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, fresh, VERDICT_SECURE);
    assert_finding(outcome, servfail, FINDING_CACHE_HAZARD);
    assert_opens_with(outcome, "Warning: cache-hazard shop.test.");
    assert_int_equal(outcome->summary->warnings->date / SECOND, TEST_NOW + TEST_TTL);
    assert_contains(world_summary_text(outcome), "2026-03-01 11:00:00");
}

/* .ru, 2024. */
static void new_zsk_signs_wrongly(void **state)
{
    (void)state;
    const struct world world = world_create();
    struct test_zone *zone = world.shop;
    const struct test_key *new_zsk = KEY(zone->name);
    zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record, new_zsk->record));
    world_prime(&world);
    for (int i = 0; i < 8; i++) {
        const char *name = WORDS("host%d.shop.test.", i);
        const struct record_list bad =
            SIGNED(new_zsk, test_records("%s A 192.0.2.80", name), .corrupt = true);
        EXCHANGE(world.scenario, name, TYPE_A, .answer = i < 3 ? ADDRESS(zone, name) : bad);
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    world_sole_incident(outcome, FINDING_RRSIG_INVALID, "shop.test.");
    assert_opens_with(outcome,
                      WORDS("Incident 1: rrsig-invalid shop.test. cause every signature by "
                            "key %u fails (5 seen), while those by key %u hold",
                            new_zsk->tag, zone->zsk->tag));
}

/* .de, 2026. */
static void a_third_of_one_keys_signatures_verify(void **state)
{
    (void)state;
    const struct world world = world_create();
    scenario_chain(world.scenario, world.tld);
    frame_id unsigned_answer = FRAME_NONE;
    for (int i = 0; i < 9; i++) {
        const char *child = WORDS("plain%d.test.", i);
        struct record_list proof = NSEC3_MATCHING(world.tld, child, "NS");
        proof.count = 1;
        EXCHANGE(world.scenario, child, TYPE_A, .flags = TEST_ZERO,
                 .authority = JOIN(test_records("%s NS ns.host.", child),
                                   SIGNED(world.tld->zsk, proof, .corrupt = i % 3 != 0)));
        unsigned_answer = EXCHANGE(world.scenario, child, TYPE_A, .server = WORLD_OTHER_SERVER,
                                   .answer = test_records("%s A 192.0.2.80", child));
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, unsigned_answer, VERDICT_BOGUS);
    world_sole_incident(outcome, FINDING_RRSIG_INVALID, "test.");
    assert_opens_with(outcome, WORDS("Incident 1: rrsig-invalid test. cause 6 of 9 signatures by "
                                     "key %u do not verify",
                                     world.tld->zsk->tag));
}

static frame_id strip_answers(const struct world *world)
{
    RESOLVE(world, "www.shop.test.", TYPE_A, 0,
            .answer = test_records("www.shop.test. A 192.0.2.8"));
    RESOLVE(world, "shop.test.", TYPE_A, 0, .answer = test_records("shop.test. A 192.0.2.8"));
    return RESOLVE(world, "www.bank.test.", TYPE_A, 0,
                   .answer = test_records("www.bank.test. A 192.0.2.9"));
}

static void forwarder_strips_signatures(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    const frame_id last = strip_answers(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, last, FINDING_SIGNATURES_STRIPPED);
    const struct incident *incident =
        world_sole_incident(outcome, FINDING_SIGNATURES_STRIPPED, WORLD_INSIDE);
    assert_int_equal(incident->impact.responses.count, 3);
    assert_int_equal(incident->zone_count, 2);
    assert_int_equal(outcome->summary->warning_count, 0);
    assert_opens_with(outcome, "Incident 1: signatures-stripped " WORLD_INSIDE);
}

/* Seen only from behind the forwarder, with and without an anchor that the bare keys fail. */
static void forwarder_strips_the_chain_too(void **state)
{
    (void)state;
    for (int from_root = 0; from_root <= 1; from_root++) {
        const struct world world = world_create();
        const struct test_zone *zones[] = {world.shop, world.bank, world.tld, world.root};
        strip_answers(&world);
        for (size_t i = 0; i < (from_root ? 4 : 2); i++) {
            RESOLVE(&world, zones[i]->name, TYPE_DNSKEY, 0,
                    .answer = JOIN(zones[i]->ksk->record, zones[i]->zsk->record));
            if (zones[i]->parent != NULL)
                RESOLVE(&world, zones[i]->name, TYPE_DS, 0,
                        .answer = test_key_ds(zones[i]->ksk, 2));
        }
        world_sole_incident(JUDGE(world.scenario), FINDING_SIGNATURES_STRIPPED, WORLD_INSIDE);
    }
}

static void capture_clock_weeks_off(void **state)
{
    (void)state;
    static const struct {
        int64_t days;
        const char *words;
        timestamp correction;
    } cases[] = {
        {35, "ahead by at least 12 d", -289 * TEST_HOUR * SECOND},
        {-21, "behind by at least 14 d", 337 * TEST_HOUR * SECOND},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct world world = world_create();
        scenario_wait(world.scenario, cases[i].days * TEST_DAY);
        world_prime(&world);
        const frame_id last = RESOLVE(&world, "www.shop.test.", TYPE_A, FLAG_AD,
                                      .answer = ADDRESS(world.shop, "www.shop.test."));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_finding(outcome, last, FINDING_CLOCK_SUSPECT);
        const struct incident *incident =
            world_sole_incident(outcome, FINDING_CLOCK_SUSPECT, "the clock");
        assert_int_equal(incident->impact.responses.count, outcome->summary->totals.responses);
        assert_contains(incident->message, cases[i].words);
        assert_opens_with(outcome, "Incident 1: clock-suspect the clock");

        assert_contains(incident->hint, WORDS("--time-offset=%+dh",
                                              (int)(cases[i].correction / TEST_HOUR / SECOND)));
        outcome = JUDGE(world.scenario, .settings.time_offset = cases[i].correction);
        assert_verdict(outcome, last, VERDICT_SECURE);
    }
}

static void one_anycast_node_is_stale(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    frame_id stale = FRAME_NONE;
    for (int i = 0; i < 4; i++) {
        const char *name = WORDS("host%d.shop.test.", i);
        EXCHANGE(world.scenario, name, TYPE_A, .nsid = "ams1", .answer = ADDRESS(world.shop, name));
        stale = EXCHANGE(world.scenario, name, TYPE_A, .nsid = "fra2",
                         .answer = ADDRESS(world.shop, name, EXPIRED));
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, stale, FINDING_SERVERS_DISAGREE);
    const struct incident *incident = world_sole_incident(outcome, FINDING_SERVERS_DISAGREE,
                                                          "shop.test. at 192.0.2.53 (NSID fra2)");
    assert_string_equal(incident->servers[0].node.nsid, "fra2");
    assert_int_equal(incident->servers[0].failed.count, 4);
    assert_int_equal(incident->servers[0].passed.count, 0);
    assert_contains(incident->message, "signature expired");
    assert_opens_with(outcome, "Incident 1: servers-disagree shop.test. at 192.0.2.53 (NSID fra2)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wildcard_type_wrongly_denied),
        cmocka_unit_test(some_ds_and_nsec_signatures_bad),
        cmocka_unit_test(old_ksk_withdrawn_too_soon),
        cmocka_unit_test(new_zsk_signs_wrongly),
        cmocka_unit_test(a_third_of_one_keys_signatures_verify),
        cmocka_unit_test(forwarder_strips_signatures),
        cmocka_unit_test(forwarder_strips_the_chain_too),
        cmocka_unit_test(capture_clock_weeks_off),
        cmocka_unit_test(one_anycast_node_is_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
