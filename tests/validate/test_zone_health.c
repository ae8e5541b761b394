/* Faults in signatures, keys and DS records that leave a response secure, each beside the nearest
 * lawful case. */
#include "tests/validate/world.h"

#define assert_secure_with(outcome, frame, code)                                                   \
    (assert_verdict(outcome, frame, VERDICT_SECURE), assert_finding(outcome, frame, code))

/* The chain of `example.`, with more keys beside its own two. */
static struct world world_with_keys(struct record_list more)
{
    struct world world = world_bare();
    const struct test_zone *zone = world.zone;
    world.zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record, more));
    scenario_chain(world.scenario, zone);
    return world;
}

static void a_signature_may_be_too_new_for_a_slow_clock(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const frame_id fresh = ask_www(&world, SIGNED(key, www_address(), .inception = TEST_NOW - 299));
    const frame_id older = ask_www(&world, SIGNED(key, www_address(), .inception = TEST_NOW - 300));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_secure_with(outcome, fresh, FINDING_RRSIG_JUST_VALID), "example.");
    assert_no_finding(outcome, older, FINDING_RRSIG_JUST_VALID);
}

static void each_algorithm_of_the_key_set_must_sign(void **state)
{
    (void)state;
    const struct test_key *other = KEY("example.", .algorithm = 13);
    const struct world world = world_with_keys(other->record);
    const struct record_list once = SIGNED(world.zone->zsk, www_address());
    const frame_id by_one = ask_www(&world, once);
    const frame_id by_both = ask_www(&world, SIGNED(other, once));
    const frame_id cached = EXCHANGE(world.scenario, "www.example.", TYPE_A, .answer = once,
                                     .query_flags = FLAG_RD, .flags = FLAG_RA);
    scenario_wait(world.scenario, TEST_TTL + 1);
    const frame_id later = ask_www(&world, once);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_secure_with(outcome, by_one, FINDING_RRSIG_ALGORITHM_MISSING)->message,
                    "algorithm 13");
    assert_quiet(outcome, by_both);
    assert_quiet(outcome, cached);
    assert_quiet(outcome, later);
}

static void a_bad_signature_beside_a_good_one(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *ksk = world.zone->ksk;
    const struct record_list good = SIGNED(world.zone->zsk, www_address());
    const struct record_list corrupt = SIGNATURES(ksk, www_address(), .corrupt = true);
    const frame_id bad_last = ask_www(&world, JOIN(good, corrupt));
    const frame_id bad_first = ask_www(&world, JOIN(corrupt, good));
    const frame_id expired = ask_www(&world, SIGNED(ksk, good, .expiration = TEST_NOW - TEST_DAY));
    const frame_id both_good = ask_www(&world, SIGNED(ksk, good));
    const frame_id unpublished = ask_www(&world, SIGNED(KEY("example."), good));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(assert_secure_with(outcome, bad_last, FINDING_RRSIG_SPARE_FAILS)->key_tag,
                     ksk->tag);
    assert_secure_with(outcome, bad_first, FINDING_RRSIG_SPARE_FAILS);
    assert_contains(assert_finding(outcome, expired, FINDING_RRSIG_SPARE_FAILS)->message,
                    "expired");
    assert_quiet(outcome, both_good);
    assert_quiet(outcome, unpublished);
}

/* Returns the frame of the key set. */
static frame_id chain_with_ds(const struct world *world, struct record_list more)
{
    world->zone->ds = SIGNED(world->root->zsk, JOIN(test_key_ds(world->zone->ksk, 2), more));
    return scenario_chain(world->scenario, world->zone);
}

static void a_bad_ds_beside_a_good_one(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id keys =
        chain_with_ds(&world, test_records("example. DS %u 15 2 %064d", world.zone->zsk->tag, 1));
    assert_blames(assert_secure_with(JUDGE(world.scenario), keys, FINDING_DS_SPARE_FAILS),
                  "example.");

    world = world_bare();
    keys = chain_with_ds(&world, test_key_ds(KEY("example."), 2));
    assert_quiet(JUDGE(world.scenario), keys);

    world = world_bare();
    world.zone->ds =
        test_zone_records(world.root, "example. DS %u 15 2 %064d", world.zone->ksk->tag, 1);
    keys = scenario_chain(world.scenario, world.zone);
    assert_no_finding(JUDGE(world.scenario), keys, FINDING_DS_SPARE_FAILS); /* it is the only one */

    /* A DS that fits one of two keys with its tag is right. */
    world = world_bare();
    const struct test_key *ksk = world.zone->ksk;
    world.zone->keys = SIGNED(ksk, JOIN(ksk->record, test_key_decoy(ksk, 1)));
    keys = scenario_chain(world.scenario, world.zone);
    assert_no_finding(JUDGE(world.scenario), keys, FINDING_DS_SPARE_FAILS);
}

static void sha1_beside_a_stronger_digest_is_info(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id ds = chain_with_ds(&world, test_key_ds(world.zone->ksk, 1)) - 2;
    assert_int_equal(
        assert_secure_with(JUDGE(world.scenario), ds, FINDING_DIGEST_DEPRECATED)->severity,
        SEVERITY_INFO);

    world = world_bare();
    ds = chain_with_ds(&world, test_key_ds(world.zone->ksk, 4)) - 2;
    assert_no_finding(JUDGE(world.scenario), ds, FINDING_DIGEST_DEPRECATED);
}

static void a_revoked_key_must_sign_the_set(void **state)
{
    (void)state;
    const struct test_key *revoked = test_key_with_flags(KEY("example."), TEST_KSK | 0x80);
    const struct world world = world_with_keys(revoked->record);
    const frame_id unsigned_by_it = world.scenario->packet_count;
    const frame_id signed_by_it = EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
                                           .answer = SIGNED(revoked, world.zone->keys));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_secure_with(outcome, unsigned_by_it, FINDING_REVOCATION_UNSIGNED);
    assert_quiet(outcome, signed_by_it);
}

static void a_parent_must_refuse_some_cds_sets(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *ksk = world.zone->ksk;
    struct record_list cds = JOIN(test_key_ds(ksk, 2));
    cds.items[0].type = TYPE_CDS;
    const struct record_list deletion = test_records("example. CDS 0 0 0 00");
    const struct {
        struct record_list answer;
        const char *words;
    } rows[] = {
        {SIGNED(ksk, cds), NULL},
        {SIGNED(ksk, SIGNED(world.zone->zsk, cds)), NULL},
        {SIGNED(world.zone->zsk, cds), "signed by no key that the parent's DS set"},
        {SIGNED(ksk, deletion), NULL},
        {SIGNED(ksk, JOIN(deletion, cds)), "beside others"},
        {SIGNED(ksk, test_records("example. CDS 1 0 0 00")), "not exactly"},
        {SIGNED(ksk, test_records("example. CDNSKEY 0 3 0 AA==")), NULL},
        {SIGNED(ksk, test_records("example. CDNSKEY 257 3 0 AA==")), "not exactly"},
    };
    frame_id frames[COUNT_OF(rows)];
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        frames[i] = EXCHANGE(world.scenario, "example.", rows[i].answer.items[0].type,
                             .answer = rows[i].answer);
        scenario_wait(world.scenario, 120);
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i].words != NULL)
            assert_contains(assert_secure_with(outcome, frames[i], FINDING_CDS_INVALID)->message,
                            rows[i].words);
        else
            assert_no_finding(outcome, frames[i], FINDING_CDS_INVALID);
    }
}

static frame_id ask_below_dname(const struct world *world, struct record_list cname)
{
    const struct record_list dname =
        test_zone_records(world->zone, "a.example. 300 DNAME example.");
    return EXCHANGE(world->scenario, "www.a.example.", TYPE_A,
                    .answer = JOIN(dname, cname, SIGNED(world->zone->zsk, www_address())));
}

static void a_dname_comes_with_its_cname(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const frame_id absent = ask_below_dname(&world, (struct record_list){0});
    frame_id with_ttl[3];
    for (size_t i = 0; i < COUNT_OF(with_ttl); i++)
        with_ttl[i] =
            ask_below_dname(&world, test_records("www.a.example. %zu CNAME www.example.", i * 300));
    const frame_id itself =
        EXCHANGE(world.scenario, "a.example.", TYPE_DNAME,
                 .answer = test_zone_records(world.zone, "a.example. DNAME example."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_secure_with(outcome, absent, FINDING_DNAME_SYNTHESIS), "example.");
    assert_quiet(outcome, with_ttl[0]);
    assert_quiet(outcome, with_ttl[1]);
    assert_contains(assert_finding(outcome, with_ttl[2], FINDING_DNAME_SYNTHESIS)->message, "600");
    assert_quiet(outcome, itself);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_signature_may_be_too_new_for_a_slow_clock),
        cmocka_unit_test(each_algorithm_of_the_key_set_must_sign),
        cmocka_unit_test(a_bad_signature_beside_a_good_one),
        cmocka_unit_test(a_bad_ds_beside_a_good_one),
        cmocka_unit_test(sha1_beside_a_stronger_digest_is_info),
        cmocka_unit_test(a_revoked_key_must_sign_the_set),
        cmocka_unit_test(a_parent_must_refuse_some_cds_sets),
        cmocka_unit_test(a_dname_comes_with_its_cname),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
