/* The faults that show in a capture which lacks the root's keys. */
#include "tests/validate/world.h"

#define assert_open_with(outcome, frame, code)                                                     \
    (assert_verdict(outcome, frame, VERDICT_INDETERMINATE), assert_finding(outcome, frame, code))

static struct record_list ds_of_another_key(const struct world *world)
{
    return SIGNED(world->root->zsk, test_key_ds(KEY("example."), 2));
}

static void a_ds_is_held_against_the_key_set(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct {
        struct record_list ds;
        enum finding_code code;
    } rows[] = {
        {ds_of_another_key(&world), FINDING_DS_NO_KEY},
        {test_zone_records(world.root, "example. DS %u 15 2 %064d", world.zone->ksk->tag, 0),
         FINDING_DS_DIGEST_MISMATCH},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        world.scenario = scenario_create(world.root);
        world.zone->ds = rows[i].ds;
        const frame_id keys = scenario_link(world.scenario, world.zone);
        const frame_id answer = ask_signed_www(&world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_blames(assert_open_with(outcome, keys, rows[i].code), "example.");
        assert_blames(assert_open_with(outcome, answer, rows[i].code), "example.");
        assert_signatures(outcome, answer, SIGNATURES_VALID);
    }
}

static void a_ds_that_is_old_unasked_or_unsupported_is_not(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct {
        struct test_exchange reply;
        int64_t wait;
    } rows[] = {
        {{.answer = ds_of_another_key(&world)}, TEST_TTL + 1},
        {{.answer = ds_of_another_key(&world), .no_query = true}, 0},
        {{.answer = test_zone_records(world.root, "example. DS 1 200 2 %064d", 0)}, 0},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        world.scenario = scenario_create(world.root);
        scenario_exchange(world.scenario, "example.", TYPE_DS, rows[i].reply);
        scenario_wait(world.scenario, rows[i].wait);
        EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
        const frame_id frame = ask_signed_www(&world);
        assert_quiet(JUDGE(world.scenario), frame);
    }
}

static void a_mended_ds_ends_the_finding(void **state)
{
    (void)state;
    struct world world = world_bare();
    struct test_zone broken = *world.zone;
    broken.ds = ds_of_another_key(&world);
    scenario_link(world.scenario, &broken);
    const frame_id before = ask_signed_www(&world);
    scenario_wait(world.scenario, 400);
    EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
    const frame_id after = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_open_with(outcome, before, FINDING_DS_NO_KEY);
    assert_quiet(outcome, after);
}

static void a_zone_with_a_ds_has_no_keys_or_leaves_them_unsigned(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct {
        struct test_exchange reply;
        enum finding_code code;
    } rows[] = {
        {{.authority = test_records("example. SOA . . 1 1 1 1 60")}, FINDING_DNSKEY_MISSING},
        {{.answer = world.zone->ksk->record}, FINDING_RRSIG_MISSING},
    };
    const char *paths[] = {test_records_file("root.txt", world.root->keys)};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        world.scenario = scenario_create(world.root);
        EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
        const frame_id keys =
            scenario_exchange(world.scenario, "example.", TYPE_DNSKEY, rows[i].reply);
        const frame_id plain = ask_www(&world, www_address());
        for (size_t files = 0; files < 2; files++) {
            const struct outcome *outcome =
                JUDGE(world.scenario, .key_paths = paths, .key_path_count = files);
            assert_blames(assert_open_with(outcome, keys, rows[i].code), "example.");
            assert_open_with(outcome, plain, rows[i].code);
        }
    }
}

static void a_signature_names_no_key_of_the_set_in_force(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct record_list answer = SIGNED(KEY("example."), www_address());
    scenario_link(world.scenario, world.zone);
    const frame_id during = ask_www(&world, answer);
    scenario_wait(world.scenario, TEST_TTL + 1);
    const frame_id after = ask_www(&world, answer);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_open_with(outcome, during, FINDING_RRSIG_NO_KEY), "example.");
    assert_signatures(outcome, during, SIGNATURES_UNVERIFIED);
    assert_quiet(outcome, after);
}

static void a_signed_denial_does_not_prove_its_claim(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *zone = world.zone;
    const struct record_list proof =
        JOIN(zone->soa, test_zone_records(zone, "a.example. NSEC b.example. A"));
    const frame_id sound = EXCHANGE(world.scenario, "a.example.", TYPE_MX, .authority = proof);
    const frame_id listed = EXCHANGE(world.scenario, "a.example.", TYPE_A, .authority = proof);
    const frame_id bare = EXCHANGE(world.scenario, "a.example.", TYPE_A, .authority = zone->soa);
    const frame_id unasked =
        EXCHANGE(world.scenario, "a.example.", TYPE_A, .no_do = true, .authority = zone->soa);
    const frame_id wildcard =
        ask_www(&world, SIGNED(zone->zsk, test_records("*.example. A 192.0.2.1"),
                               .expand = "www.example."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_quiet(outcome, sound);
    assert_quiet(outcome, unasked);
    assert_blames(assert_open_with(outcome, listed, FINDING_DENIAL_INVALID), "example.");
    assert_open_with(outcome, bare, FINDING_DENIAL_MISSING);
    assert_open_with(outcome, wildcard, FINDING_DENIAL_MISSING);
}

static void a_broken_key_set_does_not_displace_a_sound_one(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_exchange replies[] = {
        {.answer = ZONE("example.", NULL)->keys},
        {.authority = test_records("example. SOA . . 1 1 1 1 60")},
    };
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        world.scenario = scenario_create(world.root);
        EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
        scenario_exchange(world.scenario, "example.", TYPE_DNSKEY, replies[i]);
        const frame_id before = ask_signed_www(&world);
        scenario_wait(world.scenario, 10);
        EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
        scenario_wait(world.scenario, 10);
        scenario_exchange(world.scenario, "example.", TYPE_DNSKEY, replies[i]);
        const frame_id after = ask_signed_www(&world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_quiet(outcome, before);
        assert_quiet(outcome, after);
    }
}

static void a_signer_is_not_above_the_name(void **state)
{
    (void)state;
    struct world world = world_bare();
    const frame_id frame = ask_www(&world, SIGNED(KEY("other."), www_address()));
    assert_open_with(JUDGE(world.scenario), frame, FINDING_RRSIG_BAD_SIGNER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ds_is_held_against_the_key_set),
        cmocka_unit_test(a_ds_that_is_old_unasked_or_unsupported_is_not),
        cmocka_unit_test(a_mended_ds_ends_the_finding),
        cmocka_unit_test(a_zone_with_a_ds_has_no_keys_or_leaves_them_unsigned),
        cmocka_unit_test(a_signature_names_no_key_of_the_set_in_force),
        cmocka_unit_test(a_signed_denial_does_not_prove_its_claim),
        cmocka_unit_test(a_broken_key_set_does_not_displace_a_sound_one),
        cmocka_unit_test(a_signer_is_not_above_the_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
