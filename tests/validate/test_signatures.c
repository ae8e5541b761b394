/* One RRset under a sound chain (RFC 4035 §5.3). */
#include "tests/validate/world.h"

static void each_algorithm_verifies_and_notices_a_flipped_bit(void **state)
{
    (void)state;
    static const struct {
        uint8_t algorithm;
        enum verdict by_default;
    } rows[] = {{1, VERDICT_INSECURE}, {3, VERDICT_INSECURE}, {5, VERDICT_SECURE},
                {6, VERDICT_INSECURE}, {7, VERDICT_SECURE},   {8, VERDICT_SECURE},
                {10, VERDICT_SECURE},  {13, VERDICT_SECURE},  {14, VERDICT_SECURE},
                {15, VERDICT_SECURE},  {16, VERDICT_SECURE}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct world world = world_bare();
        world.zone = ZONE("example.", world.root, .algorithm = rows[i].algorithm, .bits = 1024);
        scenario_chain(world.scenario, world.zone);
        const frame_id good = ask_signed_www(&world);
        const frame_id bad =
            ask_www(&world, SIGNED(world.zone->zsk, www_address(), .corrupt = true));

        const struct outcome *legacy = JUDGE(world.scenario, .settings.policy = POLICY_LEGACY);
        assert_verdict(legacy, good, VERDICT_SECURE);
        assert_blames(assert_bogus(legacy, bad, FINDING_RRSIG_INVALID), "example.");
        const struct outcome *current = JUDGE(world.scenario);
        assert_verdict(current, good, rows[i].by_default);
        assert_signatures(current, good, SIGNATURES_VALID);
        assert_signatures(current, bad, SIGNATURES_INVALID);
        if (rows[i].by_default == VERDICT_INSECURE) {
            assert_verdict(current, bad, VERDICT_INSECURE);
            assert_finding(current, good, FINDING_ALGORITHM_UNSUPPORTED);
        }
    }
}

static void an_expired_signature_is_told_with_its_values(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame =
        ask_www(&world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW - 3720));
    const struct finding *finding =
        assert_bogus(JUDGE(world.scenario), frame, FINDING_RRSIG_EXPIRED);
    assert_string_equal(finding->message,
                        arena_printf(scratch_arena(),
                                     "RRSIG over www.example. A by key %u expired 2026-03-01 "
                                     "08:58:00 UTC, 1 h 2 min before this packet",
                                     world.zone->zsk->tag));
    assert_int_equal(finding->frames[0], frame);
}

static void both_ends_of_the_period_are_inside(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const frame_id edge =
        ask_www(&world, SIGNED(key, www_address(), .inception = TEST_NOW, .expiration = TEST_NOW));
    const frame_id late = ask_www(&world, SIGNED(key, www_address(), .expiration = TEST_NOW - 1));
    const frame_id early = ask_www(&world, SIGNED(key, www_address(), .inception = TEST_NOW + 1));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, edge, VERDICT_SECURE);
    assert_bogus(outcome, late, FINDING_RRSIG_EXPIRED);
    assert_bogus(outcome, early, FINDING_RRSIG_NOT_YET_VALID);
}

static void dates_wrap_at_32_bits(void **state)
{
    (void)state;
    const int64_t wrap = INT64_C(1) << 32;
    struct world world = world_bare();
    world.scenario->anchors = test_key_ds(world.zone->zsk, 2);
    const struct test_sign_options across = {.inception = wrap - TEST_DAY,
                                             .expiration = wrap + TEST_DAY};
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
             .answer = test_sign(world.zone->zsk, world.zone->zsk->record, across));
    const frame_id frame = ask_www(&world, test_sign(world.zone->zsk, www_address(), across));
    for (int64_t at = wrap - TEST_HOUR; at <= wrap + TEST_HOUR; at += 2 * TEST_HOUR)
        assert_verdict(JUDGE(world.scenario, .settings = {.fixed_time = true, .at = at * SECOND}),
                       frame, VERDICT_SECURE);
    assert_bogus(JUDGE(world.scenario,
                       .settings = {.fixed_time = true, .at = (wrap + 2 * TEST_DAY) * SECOND}),
                 frame, FINDING_RRSIG_EXPIRED);
}

static void time_offset_shifts_the_date(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame =
        ask_www(&world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW - TEST_HOUR));
    assert_verdict(JUDGE(world.scenario, .settings.time_offset = -2 * TEST_HOUR * SECOND), frame,
                   VERDICT_SECURE);
}

static void one_valid_signature_is_enough(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const frame_id frame =
        ask_www(&world, JOIN(SIGNED(key, www_address(), .corrupt = true),
                             SIGNATURES(key, www_address(), .expiration = TEST_NOW - TEST_DAY),
                             SIGNATURES(KEY("example."), www_address()),
                             SIGNATURES(KEY("www.example."), www_address()),
                             SIGNATURES(key, www_address())));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_signatures(outcome, frame, SIGNATURES_VALID);
}

static void every_key_with_the_tag_is_tried(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_key *key = world.zone->zsk;
    world.zone->keys =
        SIGNED(world.zone->ksk, JOIN(world.zone->ksk->record, test_key_decoy(key, 1), key->record,
                                     test_key_decoy(key, 2), test_key_decoy(key, 40000)));
    const frame_id keys = scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_int_equal(assert_finding(outcome, frame, FINDING_KEY_TAG_COLLISION)->frames[0], keys);
}

static void a_key_that_is_not_published_signs_nothing(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame = ask_www(&world, SIGNED(KEY("example."), www_address()));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, frame, FINDING_RRSIG_NO_KEY);
    assert_signatures(outcome, frame, SIGNATURES_UNVERIFIED);
}

static void only_a_zone_key_of_protocol_3_that_is_not_revoked_signs(void **state)
{
    (void)state;
    const struct test_key *keys[] = {KEY("example.", .flags = TEST_ZERO),
                                     KEY("example.", .protocol = 2),
                                     KEY("example.", .flags = 256 + 128)};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct world world = world_bare();
        world.zone->keys = SIGNED(world.zone->ksk, JOIN(world.zone->ksk->record,
                                                        world.zone->zsk->record, keys[i]->record));
        scenario_chain(world.scenario, world.zone);
        const frame_id good = ask_signed_www(&world);
        const frame_id bad = ask_www(&world, SIGNED(keys[i], www_address()));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, good, VERDICT_SECURE);
        assert_bogus(outcome, bad, FINDING_DNSKEY_UNUSABLE);
    }
}

static void labels_must_fit_the_owner_and_the_signer(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id large = ask_www(&world, SIGNED(world.zone->zsk, www_address(), .labels = 3));
    const frame_id small = ask_www(
        &world, SIGNED(world.zone->zsk, test_records("*. A 192.0.2.1"), .expand = "www.example."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, large, FINDING_RRSIG_BAD_LABELS);
    assert_bogus(outcome, small, FINDING_RRSIG_BAD_LABELS);
}

static void the_signer_must_be_the_zone(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *sibling = ZONE("other.", world.root);
    scenario_link(world.scenario, sibling);
    deny_ds(&world, world.zone, "www.example.", "A");
    const frame_id by_sibling = ask_www(&world, SIGNED(sibling->zsk, www_address()));
    const frame_id by_host = ask_www(&world, SIGNED(KEY("www.example."), www_address()));
    const frame_id by_parent = ask_www(&world, SIGNED(world.root->zsk, www_address()));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, by_sibling, FINDING_RRSIG_BAD_SIGNER);
    assert_bogus(outcome, by_host, FINDING_RRSIG_BAD_SIGNER);
    /* As with Unbound and BIND. */
    assert_verdict(outcome, by_parent, VERDICT_SECURE);
    assert_int_equal(assert_finding(outcome, by_parent, FINDING_RRSIG_BAD_SIGNER)->severity,
                     SEVERITY_WARNING);
}

static void a_counted_down_ttl_still_verifies(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct record_list answer = JOIN(SIGNED(world.zone->zsk, www_address()));
    answer.items[0].ttl = answer.items[1].ttl = 17;
    const frame_id frame = ask_www(&world, answer);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_quiet(outcome, frame);
}

static void a_child_that_names_its_parent_as_signer_takes_the_blame(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const frame_id answer = ask_www(&world, SIGNED(key, www_address(), .signer = "."));
    const frame_id denial =
        EXCHANGE(world.scenario, "example.", TYPE_MX,
                 .authority = SIGNED(
                     key, test_records("example. NSEC www.example. NS SOA RRSIG NSEC DNSKEY"),
                     .signer = "."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_bogus(outcome, answer, FINDING_RRSIG_BAD_SIGNER), "example.");
    assert_blames(assert_bogus(outcome, denial, FINDING_RRSIG_BAD_SIGNER), "example.");
    assert_no_finding(outcome, answer, FINDING_RRSIG_NO_KEY);
    assert_no_finding(outcome, denial, FINDING_RRSIG_NO_KEY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_algorithm_verifies_and_notices_a_flipped_bit),
        cmocka_unit_test(an_expired_signature_is_told_with_its_values),
        cmocka_unit_test(both_ends_of_the_period_are_inside),
        cmocka_unit_test(dates_wrap_at_32_bits),
        cmocka_unit_test(time_offset_shifts_the_date),
        cmocka_unit_test(one_valid_signature_is_enough),
        cmocka_unit_test(every_key_with_the_tag_is_tried),
        cmocka_unit_test(a_key_that_is_not_published_signs_nothing),
        cmocka_unit_test(only_a_zone_key_of_protocol_3_that_is_not_revoked_signs),
        cmocka_unit_test(labels_must_fit_the_owner_and_the_signer),
        cmocka_unit_test(the_signer_must_be_the_zone),
        cmocka_unit_test(a_counted_down_ttl_still_verifies),
        cmocka_unit_test(a_child_that_names_its_parent_as_signer_takes_the_blame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
