/* Folding: one incident for each cause, no blame where it does not belong, and quiet when well. */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."

static frame_id deny_name(const struct world *world, const char *name, const char *span)
{
    const struct record_list apex =
        test_zone_records(world->shop, "shop.test. NSEC a.shop.test. SOA NS RRSIG NSEC DNSKEY");
    return EXCHANGE(world->scenario, name, TYPE_A, .rcode = RCODE_NXDOMAIN,
                    .authority = JOIN(world->shop->soa, apex,
                                      test_zone_records(world->shop, "%s A RRSIG NSEC", span)));
}

static void healthy_traffic_is_quiet_and_keys_have_their_times(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    scenario_wait(world.scenario, 10);
    RESOLVE(&world, WWW, TYPE_A, FLAG_AD, .answer = ADDRESS(world.shop, WWW));
    deny_name(&world, "nope.shop.test.", "a.shop.test. NSEC " WWW);
    scenario_wait(world.scenario, 20);
    EXCHANGE(world.scenario, WWW, TYPE_AAAA,
             .authority = JOIN(world.shop->soa,
                               test_zone_records(world.shop, WWW " NSEC shop.test. A RRSIG NSEC")));
    RESOLVE(&world, "one.test.", TYPE_A, 0, .answer = test_records("one.test. A 192.0.2.1"));
    RESOLVE(&world, "two.", TYPE_A, 0, .answer = test_records("two. A 192.0.2.1"));

    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count + summary->warning_count, 0);
    const struct zone_summary *zone = summary_find_zone(summary, test_name("shop.test."));
    assert_int_equal(zone->verdicts[VERDICT_SECURE], 4);
    assert_int_equal(zone->key_count, 2);
    const struct key_use *zsk = &zone->keys[zone->keys[1].tag == world.shop->zsk->tag];
    assert_string_equal(key_use_role(zsk), "ZSK");
    assert_false(zsk->has_ds);
    assert_int_equal(key_use_total(zsk).first / SECOND, TEST_NOW + 10);
    assert_int_equal(key_use_total(zsk).last / SECOND, TEST_NOW + 30);
}

static void span_over_a_name_that_exists(void **state)
{
    (void)state;
    for (int64_t gap = 0; gap <= 2 * TEST_TTL; gap += 2 * TEST_TTL) {
        const struct world world = world_create();
        world_prime(&world);
        deny_name(&world, "nope.shop.test.", "a.shop.test. NSEC z.shop.test.");
        scenario_wait(world.scenario, gap);
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
        deny_name(&world, "nope.shop.test.", "a.shop.test. NSEC z.shop.test.");
        assert_int_equal(
            JUDGE(world.scenario)->summary->totals.findings[FINDING_DENIAL_CONTRADICTED],
            gap == 0 ? 2 : 1);
    }
}

static void ends_only_when_what_failed_is_seen_to_work(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    scenario_wait(world.scenario, 100);
    EXCHANGE(world.scenario, "shop.test.", TYPE_A, .answer = ADDRESS(world.shop, "shop.test."));
    assert_int_equal(JUDGE(world.scenario)->summary->incidents->ended, 0);

    scenario_wait(world.scenario, 100);
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW),
             .server = WORLD_OTHER_SERVER);
    const struct incident *incident =
        world_sole_incident(JUDGE(world.scenario), FINDING_RRSIG_EXPIRED, "shop.test.");
    assert_int_equal(incident->ended / SECOND, TEST_NOW + 200);
}

static void one_bad_record_does_not_condemn_the_server_that_was_asked(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    EXCHANGE(world.scenario, WWW, TYPE_A, .server = WORLD_OTHER_SERVER,
             .answer = ADDRESS(world.shop, WWW, .corrupt = true));
    world_sole_incident(JUDGE(world.scenario), FINDING_RRSIG_INVALID, "shop.test.");

    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
    world_sole_incident(JUDGE(world.scenario), FINDING_SERVERS_DISAGREE,
                        "shop.test. at " WORLD_OTHER_SERVER);
}

static void zones_that_expire_below_a_sound_parent_do_not_blame_the_clock(void **state)
{
    (void)state;
    const struct world world = world_create();
    scenario_chain(world.scenario, world.tld);
    for (int i = 0; i < 5; i++) {
        struct test_zone *zone = ZONE(WORDS("hosted%d.test.", i), world.tld);
        zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record), EXPIRED);
        scenario_link(world.scenario, zone);
    }
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count, 5);
    assert_int_equal(summary->totals.findings[FINDING_CLOCK_SUSPECT], 0);
}

static void resolver_that_passes_other_signatures_on_strips_none(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    RESOLVE(&world, "shop.test.", TYPE_A, 0, .answer = test_records("shop.test. A 192.0.2.1"));
    RESOLVE(&world, "test.", TYPE_SOA, 0, .answer = world.tld->soa);
    RESOLVE(&world, "bank.test.", TYPE_A, 0, .answer = test_records("bank.test. A 192.0.2.1"));
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count, 2);
    assert_int_equal(summary->incidents[0].code, FINDING_RRSIG_MISSING);
    assert_int_equal(summary->incidents[1].code, FINDING_RRSIG_MISSING);
}

static void forged_second_reply_is_not_the_zones_fault(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 77, .answer = ADDRESS(world.shop, WWW));
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 77, .no_query = true,
             .answer = ADDRESS(world.shop, WWW, .corrupt = true));
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count, 0);
    assert_int_equal(summary->warning_count, 1);
    assert_int_equal(summary->warnings->code, FINDING_REPLY_RIVAL);
}

static void foreign_key_set_and_its_signatures_are_one_incident(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    const struct test_zone *impostor = ZONE("shop.test.", world.tld);
    EXCHANGE(world.scenario, "shop.test.", TYPE_DNSKEY, .answer = impostor->keys);
    const frame_id data = EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(impostor, WWW));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, data, FINDING_RRSIG_NO_KEY);
    world_sole_incident(outcome, FINDING_DS_NO_KEY, "shop.test.");
}

static void holes_in_a_chain_of_denial_are_one_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, "shop.test.", TYPE_AAAA, .authority = world.shop->soa);
    const frame_id partial = deny_name(&world, "nope.shop.test.", "x.shop.test. NSEC z.shop.test.");
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, partial, FINDING_DENIAL_INVALID);
    world_sole_incident(outcome, FINDING_DENIAL_MISSING, "shop.test.");
}

static void incident_is_not_told_again_as_a_warning(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list expired = ADDRESS(world.shop, WWW, EXPIRED);
    const frame_id beside = EXCHANGE(world.scenario, "shop.test.", TYPE_SOA,
                                     .answer = world.shop->soa, .additional = expired);
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = expired);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(assert_finding(outcome, beside, FINDING_RRSIG_EXPIRED)->severity,
                     SEVERITY_WARNING);
    world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.");
    assert_int_equal(outcome->summary->warning_count, 0);
}

/* Unbound then answers a query with CD from the parent's unsigned copy. */
static void resolvers_unsigned_copy_of_a_failed_rrset_is_no_second_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list servers = test_records("shop.test. NS ns.host.");
    EXCHANGE(world.scenario, "shop.test.", TYPE_NS,
             .answer = SIGNED(world.shop->zsk, servers, EXPIRED));
    RESOLVE(&world, "shop.test.", TYPE_NS, 0, .answer = servers);
    world_sole_incident(JUDGE(world.scenario), FINDING_RRSIG_EXPIRED, "shop.test.");
}

static bool keep_mark(void *context, const struct observation *observation, uint64_t *note)
{
    *note = 0;
    ((uint64_t *)context)[observation->event.frame] = observation->symptom_ids;
    return true;
}

static void marks_tell_which_incident_a_message_belongs_to(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_prime(&world);
    world_ask(&world, WWW);
    const frame_id shop =
        EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, EXPIRED));
    const frame_id servfail = world_fail(&world, WWW, 0);
    const frame_id bank = EXCHANGE(world.scenario, "bank.test.", TYPE_A,
                                   .answer = ADDRESS(world.bank, "bank.test.", .corrupt = true));

    const char *paths[] = {scenario_pcap(world.scenario), scenario_anchor_file(world.scenario)};
    const struct analysis_options options = {
        .paths = paths, .path_count = 1, .anchor_paths = paths + 1, .anchor_path_count = 1};
    uint64_t *marks = arena_zeroed(scratch_arena(), bank + 1, sizeof *marks);
    struct error error;
    struct analysis *analysis = analysis_open(&options, &error);
    analysis_run(analysis, &(struct sink){.context = marks, .observe = keep_mark}, &error);
    const struct incident *incidents = analysis_summary(analysis)->incidents;
    for (frame_id frame = 1; frame <= bank; frame++) {
        assert_int_equal(incident_includes(&incidents[0], marks[frame]),
                         frame == shop || frame == servfail);
        assert_int_equal(incident_includes(&incidents[1], marks[frame]), frame == bank);
    }
    analysis_close(analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(healthy_traffic_is_quiet_and_keys_have_their_times),
        cmocka_unit_test(span_over_a_name_that_exists),
        cmocka_unit_test(ends_only_when_what_failed_is_seen_to_work),
        cmocka_unit_test(one_bad_record_does_not_condemn_the_server_that_was_asked),
        cmocka_unit_test(zones_that_expire_below_a_sound_parent_do_not_blame_the_clock),
        cmocka_unit_test(resolver_that_passes_other_signatures_on_strips_none),
        cmocka_unit_test(forged_second_reply_is_not_the_zones_fault),
        cmocka_unit_test(foreign_key_set_and_its_signatures_are_one_incident),
        cmocka_unit_test(holes_in_a_chain_of_denial_are_one_incident),
        cmocka_unit_test(incident_is_not_told_again_as_a_warning),
        cmocka_unit_test(resolvers_unsigned_copy_of_a_failed_rrset_is_no_second_incident),
        cmocka_unit_test(marks_tell_which_incident_a_message_belongs_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
