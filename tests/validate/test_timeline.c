/* The rules for a validator that cannot ask: versions over time, forgeries and warm caches. */
#include "tests/validate/world.h"

static frame_id send_keys(const struct world *world, const struct test_zone *zone)
{
    return EXCHANGE(world->scenario, zone->name, TYPE_DNSKEY, .answer = zone->keys);
}

static frame_id send_ds(const struct world *world, const struct test_zone *zone)
{
    return EXCHANGE(world->scenario, zone->name, TYPE_DS, .answer = zone->ds);
}

static frame_id ask_corrupt_www(const struct world *world)
{
    return ask_www(world, SIGNED(world->zone->zsk, www_address(), .corrupt = true));
}

/* The same keys under a DS for some other key. */
static struct test_zone with_wrong_ds(const struct test_zone *zone)
{
    struct test_zone broken = *zone;
    broken.ds = SIGNED(zone->parent->zsk, test_key_ds(KEY(zone->name), 2));
    return broken;
}

static void evidence_is_in_force_from_a_minute_before_until_its_ttl_ends(void **state)
{
    (void)state;
    struct world world = world_bare();
    const frame_id too_early = ask_corrupt_www(&world);
    const frame_id sound_early = ask_signed_www(&world);
    scenario_wait(world.scenario, 2);
    const frame_id early = ask_corrupt_www(&world);
    scenario_wait(world.scenario, 59);
    scenario_chain(world.scenario, world.zone);
    scenario_wait(world.scenario, TEST_TTL - 1);
    const frame_id late = ask_corrupt_www(&world);
    scenario_wait(world.scenario, 2);
    const frame_id too_late = ask_corrupt_www(&world);
    const frame_id sound_late = ask_signed_www(&world);

    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, early, VERDICT_BOGUS);
    assert_verdict(outcome, late, VERDICT_BOGUS);
    assert_verdict(outcome, too_early, VERDICT_INDETERMINATE);
    assert_verdict(outcome, too_late, VERDICT_INDETERMINATE);
    assert_finding(outcome, too_late, FINDING_RRSIG_INVALID);
    assert_finding(outcome, too_late, FINDING_EVIDENCE_MISSING);
    assert_verdict(outcome, sound_early, VERDICT_SECURE);
    assert_verdict(outcome, sound_late, VERDICT_SECURE);
}

static void a_raised_ttl_or_an_added_signature_does_not_keep_keys_in_force(void **state)
{
    (void)state;
    struct world world = world_bare();
    struct record_list keys =
        JOIN(world.zone->keys,
             SIGNATURES(KEY("example."), JOIN(world.zone->ksk->record), .original_ttl = 999999));
    for (size_t i = 0; i < keys.count; i++)
        keys.items[i].ttl = 999999;
    world.zone->keys = keys;
    scenario_chain(world.scenario, world.zone);
    scenario_wait(world.scenario, TEST_TTL + 1);
    const frame_id frame = ask_corrupt_www(&world);
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_INDETERMINATE);
}

static void a_version_whose_signature_has_run_out_proves_nothing(void **state)
{
    (void)state;
    struct world world = world_chained();
    scenario_wait(world.scenario, 30 * TEST_DAY);
    const frame_id frame = ask_www(
        &world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW + 60 * TEST_DAY));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_signatures(outcome, frame, SIGNATURES_VALID);
}

static void the_nearest_ds_decides_as_it_breaks_and_is_mended(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone broken = with_wrong_ds(world.zone);
    const struct test_zone *stages[] = {world.zone, &broken, world.zone, &broken};
    frame_id frames[COUNT_OF(stages)];
    for (size_t i = 0; i < COUNT_OF(stages); i++) {
        frames[i] = ask_signed_www(&world);
        scenario_link(world.scenario, stages[i]);
        scenario_wait(world.scenario, 100);
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(stages); i++)
        assert_verdict(outcome, frames[i], stages[i] == &broken ? VERDICT_BOGUS : VERDICT_SECURE);
}

static void a_fault_two_zones_up_holds_only_while_it_lasts(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *leaf = ZONE("leaf.example.", world.zone);
    const struct test_zone broken = with_wrong_ds(world.zone);
    const struct test_zone *stages[] = {world.zone, &broken, &broken, world.zone};
    frame_id frames[COUNT_OF(stages)];
    scenario_link(world.scenario, world.root);
    for (size_t i = 0; i < COUNT_OF(stages); i++) {
        scenario_link(world.scenario, stages[i]);
        scenario_link(world.scenario, leaf);
        frames[i] = EXCHANGE(world.scenario, "leaf.example.", TYPE_SOA, .answer = leaf->soa);
        scenario_wait(world.scenario, 110);
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(stages); i++)
        assert_verdict(outcome, frames[i], stages[i] == &broken ? VERDICT_BOGUS : VERDICT_SECURE);
}

static void a_mended_ds_serves_keys_that_were_not_fetched_again(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone broken = with_wrong_ds(world.zone);
    scenario_chain(world.scenario, &broken);
    const frame_id before = ask_signed_www(&world);
    scenario_wait(world.scenario, 300);
    send_ds(&world, world.zone);
    const frame_id after = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, before, VERDICT_BOGUS);
    assert_verdict(outcome, after, VERDICT_SECURE);
}

static void a_zone_gains_and_loses_its_ds(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    deny_ds(&world, world.root, "example.", "NS");
    const frame_id before = ask_signed_www(&world);
    scenario_wait(world.scenario, 300);
    scenario_link(world.scenario, world.zone);
    const frame_id during = ask_signed_www(&world);
    scenario_wait(world.scenario, 300);
    deny_ds(&world, world.root, "example.", "NS");
    const frame_id after = ask_www(&world, www_address());
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, before, VERDICT_INSECURE);
    assert_verdict(outcome, during, VERDICT_SECURE);
    assert_verdict(outcome, after, VERDICT_INSECURE);
    assert_finding(outcome, after, FINDING_CACHE_HAZARD);
}

static void a_key_set_outlives_the_chain_above_it(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone = ZONE("example.", world.root, .ttl = 86400);
    world.zone->ds = SIGNED(world.root->zsk, test_key_ds(world.zone->ksk, 2),
                            .expiration = TEST_NOW + TEST_HOUR);
    scenario_chain(world.scenario, world.zone);
    scenario_wait(world.scenario, 5 * TEST_HOUR);
    const frame_id good = ask_signed_www(&world);
    const frame_id bad = ask_corrupt_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_verdict(outcome, bad, VERDICT_BOGUS);
}

static void a_hasty_rollover_fails_until_the_new_keys_are_seen(void **state)
{
    (void)state;
    struct world world = world_chained();
    world.zone->zsk = KEY("example.");
    world.zone->keys =
        SIGNED(world.zone->ksk, JOIN(world.zone->ksk->record, world.zone->zsk->record));
    scenario_wait(world.scenario, 100);
    const frame_id stale = ask_signed_www(&world);
    scenario_wait(world.scenario, 100);
    const frame_id fresh = ask_signed_www(&world);
    send_keys(&world, world.zone);
    scenario_wait(world.scenario, TEST_TTL - 100);
    const frame_id safe = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, stale, FINDING_RRSIG_NO_KEY);
    assert_verdict(outcome, fresh, VERDICT_SECURE);
    assert_int_equal(assert_finding(outcome, fresh, FINDING_CACHE_HAZARD)->date / SECOND,
                     TEST_NOW + TEST_TTL);
    assert_quiet(outcome, safe);
}

static void forgeries_displace_nothing_and_vouch_for_nothing(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *forged = ZONE("example.", ZONE(".", NULL));
    scenario_wait(world.scenario, 100);
    const frame_id ds = send_ds(&world, forged);
    const frame_id keys = send_keys(&world, forged);
    const frame_id denial = deny_ds(&world, forged->parent, "example.", "NS");
    const frame_id answer = ask_www(&world, SIGNED(forged->zsk, www_address()));
    const frame_id plain = EXCHANGE(world.scenario, "example.", TYPE_A,
                                    .answer = test_records("example. A 192.0.2.9"));
    const frame_id genuine = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    const frame_id forgeries[] = {ds, keys, denial, answer, plain};
    for (size_t i = 0; i < COUNT_OF(forgeries); i++)
        assert_verdict(outcome, forgeries[i], VERDICT_BOGUS);
    assert_verdict(outcome, genuine, VERDICT_SECURE);
}

static void an_unsolicited_broken_version_makes_nothing_bogus(void **state)
{
    (void)state;
    for (int solicited = 0; solicited < 2; solicited++) {
        struct world world = world_bare();
        EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .no_query = !solicited,
                 .answer = ZONE("example.", NULL)->keys);
        scenario_link(world.scenario, world.root);
        send_ds(&world, world.zone);
        const frame_id frame = ask_signed_www(&world);
        assert_verdict(JUDGE(world.scenario), frame,
                       solicited ? VERDICT_BOGUS : VERDICT_INDETERMINATE);
    }
}

static void a_capture_of_replies_alone_is_taken_at_its_word(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone broken = with_wrong_ds(world.zone);
    scenario_chain(world.scenario, &broken);
    const frame_id frame = ask_signed_www(&world);
    for (size_t i = 0; i < world.scenario->packet_count; i += 2)
        world.scenario->packets[i].dropped = true;
    assert_bogus(JUDGE(world.scenario), frame / 2, FINDING_DS_NO_KEY);
}

static void a_warm_cache_names_what_is_lacking(void **state)
{
    (void)state;
    struct world world = world_bare();
    const frame_id frame = ask_signed_www(&world);
    const frame_id expired =
        ask_www(&world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW - TEST_DAY));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_signatures(outcome, frame, SIGNATURES_UNVERIFIED);
    const struct finding *finding = assert_finding(outcome, frame, FINDING_EVIDENCE_MISSING);
    assert_string_equal(finding->message,
                        "the capture lacks . DNSKEY, example. DS and example. DNSKEY");
    assert_contains(finding->hint, "dig +dnssec +cd . DNSKEY example. DS example. DNSKEY");
    assert_verdict(outcome, expired, VERDICT_INDETERMINATE);
    assert_signatures(outcome, expired, SIGNATURES_INVALID);
    assert_finding(outcome, expired, FINDING_RRSIG_EXPIRED);

    scenario_link(world.scenario, world.zone);
    outcome = JUDGE(world.scenario);
    assert_signatures(outcome, frame, SIGNATURES_VALID);
    assert_string_equal(assert_finding(outcome, frame, FINDING_EVIDENCE_MISSING)->message,
                        "the capture lacks . DNSKEY");
}

static void a_hostile_name_is_safe_in_the_dig_command(void **state)
{
    (void)state;
    struct world world = world_bare();
    const frame_id frame = EXCHANGE(world.scenario, "-a\\'\\$\\(b\\).", TYPE_A,
                                    .answer = test_records("-a\\'\\$\\(b\\). A 192.0.2.1"));
    assert_contains(assert_finding(JUDGE(world.scenario), frame, FINDING_EVIDENCE_MISSING)->hint,
                    " '\\045a\\039\\036\\040b\\041.' DS ");
}

static void keys_from_text_prove_secure_but_never_bogus(void **state)
{
    (void)state;
    struct world world = world_bare();
    const frame_id good = ask_signed_www(&world);
    const frame_id bad = ask_corrupt_www(&world);
    /* Two versions of one RRset must not run together. */
    const char *paths[] = {
        test_records_file("keys.txt", JOIN(world.root->keys, world.zone->ds, world.zone->keys,
                                           ZONE("example.", NULL)->keys))};
    const struct outcome *outcome = JUDGE(world.scenario, .key_paths = paths, .key_path_count = 1);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_verdict(outcome, bad, VERDICT_INDETERMINATE);

    paths[0] = test_records_file(
        "forged.txt", JOIN(world.root->keys, ZONE("example.", world.root)->ds, world.zone->keys));
    assert_verdict(JUDGE(world.scenario, .key_paths = paths, .key_path_count = 1), good,
                   VERDICT_INDETERMINATE);
}

static void trust_captured_anchors_the_top_of_each_island(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *leaf = ZONE("leaf.example.", world.zone);
    const struct test_zone broken = with_wrong_ds(leaf);
    scenario_link(world.scenario, world.zone);
    scenario_link(world.scenario, &broken);
    const frame_id good = ask_signed_www(&world);
    const frame_id bad = ask_corrupt_www(&world);
    const frame_id below = EXCHANGE(world.scenario, leaf->name, TYPE_SOA, .answer = leaf->soa);
    const struct outcome *outcome = JUDGE(world.scenario, .settings.trust_captured = true);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_anchor(outcome, good, ANCHOR_CAPTURED);
    assert_verdict(outcome, bad, VERDICT_BOGUS);
    assert_bogus(outcome, below, FINDING_DS_NO_KEY);

    scenario_link(world.scenario, world.root);
    assert_anchor(JUDGE(world.scenario, .settings.trust_captured = true), good, ANCHOR_FILE);
    world.scenario->anchors = (struct record_list){0};
    assert_verdict(JUDGE(world.scenario), good, VERDICT_BOGUS);
    assert_verdict(JUDGE(world.scenario, .settings.trust_captured = true), good, VERDICT_SECURE);
}

static void trust_captured_needs_a_self_signature(void **state)
{
    (void)state;
    struct world world = world_bare();
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
             .answer = SIGNED(world.zone->zsk, world.zone->zsk->record, .corrupt = true));
    const frame_id frame = ask_signed_www(&world);
    assert_verdict(JUDGE(world.scenario, .settings.trust_captured = true), frame,
                   VERDICT_INDETERMINATE);
}

static void any_authentic_version_from_text_may_serve(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *old = world.zone;
    const frame_id before = ask_signed_www(&world);
    world.zone = ZONE("example.", world.root);
    const frame_id after = ask_signed_www(&world);
    const char *paths[] = {
        test_records_file("rolled.txt", JOIN(world.root->keys, old->ds, old->keys, world.zone->ds,
                                             world.zone->keys))};
    const struct outcome *outcome = JUDGE(world.scenario, .key_paths = paths, .key_path_count = 1);
    assert_verdict(outcome, before, VERDICT_SECURE);
    assert_verdict(outcome, after, VERDICT_SECURE);
}

static void a_zone_that_loses_its_ds_takes_its_hosts_along(void **state)
{
    (void)state;
    struct world world = world_chained();
    deny_ds(&world, world.zone, "www.example.", "A");
    const frame_id before = ask_www(&world, www_address());
    scenario_wait(world.scenario, 300);
    deny_ds(&world, world.root, "example.", "NS");
    const frame_id after = ask_www(&world, www_address());
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, before, VERDICT_BOGUS);
    assert_verdict(outcome, after, VERDICT_INSECURE);
}

static void versions_from_text_are_told_apart_by_more_than_their_tags(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *zone = world.zone;
    const frame_id frame = ask_signed_www(&world);
    const struct record_list other_ds =
        test_zone_records(world.root, "example. DS %u 15 2 %064d", zone->ksk->tag, 0);
    const struct record_list other_keys =
        SIGNED(zone->ksk, JOIN(zone->ksk->record, test_key_decoy(zone->zsk, 1)));
    const struct record_list files[] = {
        JOIN(zone->ds, other_ds, zone->keys), JOIN(other_ds, zone->ds, zone->keys),
        JOIN(zone->ds, zone->keys, other_keys), JOIN(zone->ds, other_keys, zone->keys)};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const char *paths[] = {test_records_file("twins.txt", JOIN(world.root->keys, files[i]))};
        assert_verdict(JUDGE(world.scenario, .key_paths = paths, .key_path_count = 1), frame,
                       VERDICT_SECURE);
    }
}

static void forgeries_above_a_key_set_that_outlives_its_chain_do_not_displace_it(void **state)
{
    (void)state;
    for (int with_keys = 0; with_keys < 2; with_keys++) {
        struct world world = world_bare();
        world.zone = ZONE("example.", world.root, .ttl = 86400);
        world.zone->ds = SIGNED(world.root->zsk, test_key_ds(world.zone->ksk, 2),
                                .expiration = TEST_NOW + TEST_HOUR);
        scenario_chain(world.scenario, world.zone);
        scenario_wait(world.scenario, 5 * TEST_HOUR);
        const struct test_zone *forged = ZONE("example.", ZONE(".", NULL));
        send_keys(&world, forged->parent);
        send_ds(&world, forged);
        if (with_keys)
            send_keys(&world, forged);
        const frame_id genuine = ask_signed_www(&world);
        const frame_id answer = ask_www(&world, SIGNED(forged->zsk, www_address()));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, genuine, VERDICT_SECURE);
        assert_verdict(outcome, answer, VERDICT_BOGUS);
    }
}

/* A flushed resolver gives up at the broken zone, and never asks for the keys below it. */
static void a_ds_fetched_again_under_a_broken_parent_ends_the_trust_in_its_keys(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *leaf = ZONE("leaf.example.", world.zone);
    const struct test_zone broken = with_wrong_ds(world.zone);
    scenario_chain(world.scenario, leaf);
    scenario_wait(world.scenario, 400);
    scenario_link(world.scenario, &broken);
    send_ds(&world, leaf);
    const frame_id frame = EXCHANGE(world.scenario, leaf->name, TYPE_SOA, .answer = leaf->soa);
    assert_blames(assert_bogus(JUDGE(world.scenario), frame, FINDING_DS_NO_KEY), "example.");
}

static void trust_captured_takes_no_anchor_from_a_reply_that_nobody_asked_for(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_zone *forged = ZONE("example.", NULL);
    send_keys(&world, world.zone);
    scenario_wait(world.scenario, 100);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .no_query = true, .answer = forged->keys);
    const frame_id genuine = ask_signed_www(&world);
    const frame_id answer = ask_www(&world, SIGNED(forged->zsk, www_address()));
    const struct outcome *outcome = JUDGE(world.scenario, .settings.trust_captured = true);
    assert_verdict(outcome, genuine, VERDICT_SECURE);
    assert_verdict(outcome, answer, VERDICT_BOGUS);
}

static void trust_captured_does_not_pass_over_a_ds_that_fails(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone->ds = SIGNED(world.root->zsk, test_key_ds(world.zone->ksk, 2), .corrupt = true);
    scenario_link(world.scenario, world.root);
    scenario_wait(world.scenario, TEST_TTL + 100);
    scenario_link(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario, .settings.trust_captured = true);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_blames(assert_finding(outcome, frame, FINDING_RRSIG_INVALID), ".");
}

static void evidence_that_failed_by_date_serves_while_its_dates_hold(void **state)
{
    (void)state;
    const struct world bare = world_bare();
    const struct test_zone *zone = bare.zone;
    const struct test_sign_options periods[] = {{.inception = TEST_NOW + 100},
                                                {.expiration = TEST_NOW + 10}};
    for (size_t i = 0; i < 3 * COUNT_OF(periods); i++) {
        const struct test_sign_options period = periods[i / 3];
        struct world world = {bare.root, bare.zone, scenario_create(bare.root)};
        const frame_id first = ask_signed_www(&world);
        scenario_wait(world.scenario, 30);
        scenario_link(world.scenario, world.root);
        struct test_zone dated = *zone;
        if (i % 3 == 0)
            dated.keys = test_sign(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record), period);
        else
            dated.ds = test_sign(world.root->zsk, test_key_ds(zone->ksk, 2), period);
        if (i % 3 < 2)
            scenario_link(world.scenario, &dated);
        else
            EXCHANGE(world.scenario, "example.", TYPE_DS,
                     .authority =
                         test_sign(world.root->zsk, test_records("example. NSEC f. NS"), period));
        const frame_id during = ask_signed_www(&world);
        scenario_wait(world.scenario, 200);
        const frame_id last = ask_signed_www(&world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, during, VERDICT_BOGUS);
        assert_verdict(outcome, period.inception != 0 ? last : first,
                       i % 3 < 2 ? VERDICT_SECURE : VERDICT_INSECURE);
    }
}

static void the_parents_new_keys_serve_a_ds_that_was_not_fetched_again(void **state)
{
    (void)state;
    struct world world = world_bare();
    struct test_zone *root = world.root;
    send_keys(&world, root);
    root->zsk = KEY(".");
    root->keys = SIGNED(root->ksk, JOIN(root->ksk->record, root->zsk->record));
    world.zone = ZONE("example.", root);
    scenario_link(world.scenario, world.zone);
    const frame_id before = ask_signed_www(&world);
    scenario_wait(world.scenario, 300);
    send_keys(&world, root);
    const frame_id after = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_bogus(outcome, before, FINDING_RRSIG_NO_KEY), ".");
    assert_verdict(outcome, after, VERDICT_SECURE);
}

static void a_blocked_ds_question_is_no_fault_of_the_parent(void **state)
{
    (void)state;
    for (int32_t ede = 14; ede <= 17; ede++) {
        const struct world world = world_chained();
        const struct test_zone *child = ZONE("ads.example.", world.zone);
        EXCHANGE(world.scenario, "ads.example.", TYPE_DS, .rcode = RCODE_NXDOMAIN, .ede = ede);
        const frame_id frame =
            EXCHANGE(world.scenario, "ads.example.", TYPE_A,
                     .answer = SIGNED(child->zsk, test_records("ads.example. A 192.0.2.1")));
        assert_verdict(JUDGE(world.scenario), frame,
                       ede == 14 ? VERDICT_BOGUS : VERDICT_INDETERMINATE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(evidence_is_in_force_from_a_minute_before_until_its_ttl_ends),
        cmocka_unit_test(a_raised_ttl_or_an_added_signature_does_not_keep_keys_in_force),
        cmocka_unit_test(a_version_whose_signature_has_run_out_proves_nothing),
        cmocka_unit_test(the_nearest_ds_decides_as_it_breaks_and_is_mended),
        cmocka_unit_test(a_fault_two_zones_up_holds_only_while_it_lasts),
        cmocka_unit_test(a_mended_ds_serves_keys_that_were_not_fetched_again),
        cmocka_unit_test(a_zone_gains_and_loses_its_ds),
        cmocka_unit_test(a_key_set_outlives_the_chain_above_it),
        cmocka_unit_test(a_hasty_rollover_fails_until_the_new_keys_are_seen),
        cmocka_unit_test(forgeries_displace_nothing_and_vouch_for_nothing),
        cmocka_unit_test(an_unsolicited_broken_version_makes_nothing_bogus),
        cmocka_unit_test(a_capture_of_replies_alone_is_taken_at_its_word),
        cmocka_unit_test(a_warm_cache_names_what_is_lacking),
        cmocka_unit_test(a_hostile_name_is_safe_in_the_dig_command),
        cmocka_unit_test(keys_from_text_prove_secure_but_never_bogus),
        cmocka_unit_test(trust_captured_anchors_the_top_of_each_island),
        cmocka_unit_test(trust_captured_needs_a_self_signature),
        cmocka_unit_test(any_authentic_version_from_text_may_serve),
        cmocka_unit_test(a_zone_that_loses_its_ds_takes_its_hosts_along),
        cmocka_unit_test(versions_from_text_are_told_apart_by_more_than_their_tags),
        cmocka_unit_test(forgeries_above_a_key_set_that_outlives_its_chain_do_not_displace_it),
        cmocka_unit_test(a_ds_fetched_again_under_a_broken_parent_ends_the_trust_in_its_keys),
        cmocka_unit_test(trust_captured_takes_no_anchor_from_a_reply_that_nobody_asked_for),
        cmocka_unit_test(trust_captured_does_not_pass_over_a_ds_that_fails),
        cmocka_unit_test(evidence_that_failed_by_date_serves_while_its_dates_hold),
        cmocka_unit_test(the_parents_new_keys_serve_a_ds_that_was_not_fetched_again),
        cmocka_unit_test(a_blocked_ds_question_is_no_fault_of_the_parent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
