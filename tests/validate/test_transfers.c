/* Zone transfers, judged across their messages. */
#include "analyze/summary/summary.h"
#include "tests/analyze/trial.h"
#include "tests/support/transfer.h"
#include "tests/validate/world.h"
#include "validate/bounds.h"

static struct record_list slice(struct record_list records, size_t start, size_t count)
{
    return (struct record_list){records.items + start, count};
}

static struct record_list zone_with(const struct world *world, struct record_list body)
{
    return JOIN(world->zone->soa, body, slice(world->zone->soa, 0, 1));
}

static struct record_list two_addresses(const struct world *world)
{
    return test_zone_records(world->zone, "www.example. A 192.0.2.1\nwww.example. A 192.0.2.2");
}

/* The worst of the verdicts on a transfer of the zone, in messages of `size` records. */
static enum verdict worst_of(const struct world *world, uint16_t type, struct record_list records,
                             size_t size)
{
    struct scenario *scenario = scenario_copy(world->scenario);
    const frame_id first = scenario_transfer(scenario, "example.", type, records, size);
    const struct outcome *outcome = JUDGE(scenario);
    enum verdict worst = VERDICT_NONE;
    for (frame_id frame = first; frame <= scenario->packet_count; frame++) {
        /* An IXFR may have a message of signatures whose records it does not show. */
        assert_true(type == TYPE_IXFR || outcome_message(outcome, frame)->verdict != VERDICT_NONE);
        worst = MAX_OF(worst, outcome_message(outcome, frame)->verdict);
    }
    return worst;
}

static void assert_at_every_size(const struct world *world, uint16_t type,
                                 struct record_list records, enum verdict verdict)
{
    for (size_t size = 1; size <= records.count; size++)
        assert_int_equal(worst_of(world, type, records, size), verdict);
}

static void a_sound_zone_is_secure_wherever_it_is_cut(void **state)
{
    (void)state;
    const struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
    const struct record_list www = two_addresses(&world);
    /* The keys come only in the transfer, and the last signature far from its records. */
    const struct record_list body = JOIN(slice(www, 0, 2), world.zone->keys, slice(www, 2, 1));
    assert_at_every_size(&world, TYPE_AXFR, zone_with(&world, body), VERDICT_SECURE);
    assert_at_every_size(&world, TYPE_IXFR, zone_with(&world, body), VERDICT_SECURE);
}

static void a_changed_zone_is_bogus_wherever_it_is_cut(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list www = two_addresses(&world);
    const struct record_list bodies[] = {
        JOIN(test_records("www.example. A 203.0.113.1"), slice(www, 1, 2)),
        slice(www, 1, 2),
        slice(www, 0, 2),
        test_records("example. NS evil.\nwww.example. A 203.0.113.1"),
        JOIN(test_zone_records(world.zone, "www.example. NSEC example. A"),
             test_records("www.example. NS evil.\nwww.example. A 203.0.113.1")),
    };
    for (size_t i = 0; i < COUNT_OF(bodies); i++)
        assert_at_every_size(&world, TYPE_AXFR, zone_with(&world, bodies[i]), VERDICT_BOGUS);
}

static void glue_is_exempt_only_below_a_proven_cut(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const struct record_list delegation =
        test_records("sub.example. NS ns.sub.example.\nns.sub.example. A 192.0.2.1");
    const struct record_list proofs[] = {
        ZONE("sub.example.", zone)->ds,
        test_zone_records(zone, "sub.example. NSEC example. NS"),
        NSEC3_MATCHING(zone, "sub.example.", "NS"),
        JOIN(NSEC3_MATCHING(zone, "example.", "NS SOA"),
             NSEC3_COVERING(zone, "sub.example.", .opt_out = true)),
    };
    for (size_t i = 0; i < COUNT_OF(proofs); i++) {
        const struct record_list records = zone_with(&world, JOIN(delegation, proofs[i]));
        assert_int_equal(worst_of(&world, TYPE_AXFR, records, 3), VERDICT_SECURE);
        assert_int_equal(worst_of(&world, TYPE_AXFR, records, 2),
                         i == 0 ? VERDICT_SECURE : VERDICT_INSECURE);
    }
    assert_at_every_size(&world, TYPE_AXFR, zone_with(&world, delegation), VERDICT_INDETERMINATE);
    const struct record_list occluded =
        JOIN(test_zone_records(zone, "sub.example. DNAME other."), slice(delegation, 1, 1));
    assert_at_every_size(&world, TYPE_AXFR, zone_with(&world, occluded), VERDICT_SECURE);
}

static void the_nsec_at_an_anchored_delegation_is_the_parents(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const struct test_zone *inner = ZONE("sub.example.", NULL);
    world.scenario->anchors = JOIN(world.scenario->anchors, inner->ds);
    scenario_link(world.scenario, world.root);
    scenario_link(world.scenario, inner);
    deny_ds(&world, world.root, "example.", "NS");
    const struct record_list nsec = test_zone_records(world.zone, "sub.example. NSEC example. NS");
    assert_at_every_size(&world, TYPE_AXFR, zone_with(&world, nsec), VERDICT_INSECURE);
}

static void a_copy_on_its_way_to_the_signer_is_not_bogus(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list soa = slice(world.zone->soa, 0, 1);
    assert_at_every_size(&world, TYPE_AXFR, JOIN(soa, www_address(), soa), VERDICT_INDETERMINATE);
}

static void a_lost_or_late_message_makes_nothing_bogus(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list records = zone_with(&world, two_addresses(&world));
    for (size_t lost = 0; lost < records.count; lost++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id first = scenario_transfer(scenario, "example.", TYPE_AXFR, records, 1);
        struct test_packet *packet = &scenario->packets[first - 1 + lost];
        packet->dropped = true;
        assert_int_equal(JUDGE(scenario)->verdicts[VERDICT_BOGUS], 0);

        const struct test_packet last = scenario->packets[scenario->packet_count - 1];
        packet->dropped = false;
        scenario->packets[scenario->packet_count - 1] = *packet;
        *packet = last;
        assert_int_equal(JUDGE(scenario)->verdicts[VERDICT_BOGUS], 0);
    }
}

/* RFC 1995 §4. */
static void an_ixfr_keeps_old_and_new_apart(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list old_soa = world.zone->soa;
    const struct record_list new_soa =
        test_zone_records(world.zone, "example. SOA a. b. 2 1 1 1 1");
    const struct record_list frame = slice(new_soa, 0, 1);
    const struct record_list old = SIGNED(world.zone->zsk, www_address());
    const struct record_list replaced = test_zone_records(world.zone, "www.example. A 192.0.2.9");
    assert_at_every_size(&world, TYPE_IXFR, JOIN(frame, old_soa, old, new_soa, replaced, frame),
                         VERDICT_SECURE);
    /* One address is added to another, which the IXFR does not show. */
    const struct record_list added = slice(two_addresses(&world), 1, 2);
    assert_at_every_size(&world, TYPE_IXFR,
                         JOIN(frame, old_soa, slice(old, 1, 1), new_soa, added, frame),
                         VERDICT_INDETERMINATE);
}

static void two_transfers_lend_each_other_nothing(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list www = two_addresses(&world);
    const frame_id sound =
        scenario_transfer(world.scenario, "example.", TYPE_AXFR, zone_with(&world, www), 2);
    const frame_id stripped = scenario_transfer(world.scenario, "example.", TYPE_AXFR,
                                                zone_with(&world, slice(www, 0, 2)), 2);
    const char *path = scenario_pcap(world.scenario);
    const char *pipe = trial_pipe(path);
    const struct outcome *outcomes[] = {
        JUDGE(world.scenario, .follow = true, .paths = &pipe, .path_count = 1),
        JUDGE(world.scenario), JUDGE(world.scenario, .threads = 4),
        JUDGE(world.scenario, .key_paths = &path, .key_path_count = 1)};
    for (size_t i = 0; i < COUNT_OF(outcomes); i++) {
        assert_verdict(outcomes[i], sound + 1, VERDICT_SECURE);
        assert_bogus(outcomes[i], stripped + 1, FINDING_RRSIG_MISSING);
    }
}

static void past_its_bound_a_transfer_is_judged_message_by_message(void **state)
{
    (void)state;
    const struct world world = world_chained();
    struct record_list body = JOIN(two_addresses(&world));
    for (uint32_t i = 0; i <= LIMIT_TRANSFER_RRSET_RECORDS; i++)
        test_records_add(&body, test_record_raw("big.example.", TYPE_A, 1, &i, sizeof i).items[0]);
    const frame_id first =
        scenario_transfer(world.scenario, "example.", TYPE_AXFR, zone_with(&world, body), 500);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, first, VERDICT_INDETERMINATE);
    assert_finding(outcome, first, FINDING_TRANSFER_PARTIAL);
    assert_int_equal(outcome->summary->totals.run.evidence.dropped, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_zone_is_secure_wherever_it_is_cut),
        cmocka_unit_test(a_changed_zone_is_bogus_wherever_it_is_cut),
        cmocka_unit_test(glue_is_exempt_only_below_a_proven_cut),
        cmocka_unit_test(the_nsec_at_an_anchored_delegation_is_the_parents),
        cmocka_unit_test(a_copy_on_its_way_to_the_signer_is_not_bogus),
        cmocka_unit_test(a_lost_or_late_message_makes_nothing_bogus),
        cmocka_unit_test(an_ixfr_keeps_old_and_new_apart),
        cmocka_unit_test(two_transfers_lend_each_other_nothing),
        cmocka_unit_test(past_its_bound_a_transfer_is_judged_message_by_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
