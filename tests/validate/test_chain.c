/* Anchors, DS sets, key sets and delegations (RFC 4035 §5.2). */
#include "tests/validate/world.h"

static struct record_list wrong_ds(const struct test_key *key, uint8_t digest)
{
    struct record_list ds = JOIN(test_key_ds(key, digest));
    uint8_t *rdata = arena_copy(scratch_arena(), ds.items[0].rdata, ds.items[0].rdata_size);
    rdata[4] ^= 1;
    ds.items[0].rdata = rdata;
    return ds;
}

static const struct outcome *with_ds(struct world *world, struct record_list ds, frame_id *frame)
{
    world->scenario = scenario_create(world->root);
    world->zone->ds = SIGNED(world->root->zsk, ds);
    scenario_chain(world->scenario, world->zone);
    *frame = ask_signed_www(world);
    return JUDGE(world->scenario);
}

static void each_digest_links_parent_and_child(void **state)
{
    (void)state;
    static const uint8_t digests[] = {1, 2, 4};
    struct world world = world_bare();
    frame_id frame = 0;
    for (size_t i = 0; i < COUNT_OF(digests); i++) {
        const struct outcome *good =
            with_ds(&world, test_key_ds(world.zone->ksk, digests[i]), &frame);
        assert_verdict(good, frame, VERDICT_SECURE);
        assert_anchor(good, frame, ANCHOR_FILE);
        const struct outcome *bad = with_ds(&world, wrong_ds(world.zone->ksk, digests[i]), &frame);
        assert_blames(assert_bogus(bad, frame, FINDING_DS_DIGEST_MISMATCH), "example.");
        assert_signatures(bad, frame, SIGNATURES_VALID);
    }
}

static void sha1_is_ignored_beside_sha256(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id frame = 0;
    const struct test_key *ksk = world.zone->ksk;
    const struct outcome *outcome =
        with_ds(&world, JOIN(test_key_ds(ksk, 1), wrong_ds(ksk, 2)), &frame);
    assert_bogus(outcome, frame, FINDING_DS_DIGEST_MISMATCH);
    assert_finding(outcome, frame, FINDING_RESOLVERS_DIFFER);
    outcome = with_ds(&world, JOIN(wrong_ds(ksk, 1), test_key_ds(ksk, 2)), &frame);
    assert_verdict(outcome, frame, VERDICT_SECURE);
}

static void a_ds_must_name_a_key_that_signs_the_set(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id frame = 0;
    const struct outcome *absent = with_ds(&world, test_key_ds(KEY("example."), 2), &frame);
    assert_blames(assert_bogus(absent, frame, FINDING_DS_NO_KEY), "example.");
    const struct outcome *idle = with_ds(&world, test_key_ds(world.zone->zsk, 2), &frame);
    assert_bogus(idle, frame, FINDING_DS_NO_KEY);
}

static void unsupported_ds_records_alone_make_a_zone_insecure(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id frame = 0;
    const struct record_list algorithm = test_records("example. DS 1 200 2 %064d", 0);
    const struct record_list digest = test_records("example. DS 1 15 200 00");
    const struct outcome *outcome = with_ds(&world, algorithm, &frame);
    assert_verdict(outcome, frame, VERDICT_INSECURE);
    assert_blames(assert_finding(outcome, frame, FINDING_ALGORITHM_UNSUPPORTED), "example.");
    outcome = with_ds(&world, digest, &frame);
    assert_verdict(outcome, frame, VERDICT_INSECURE);
    assert_finding(outcome, frame, FINDING_DIGEST_UNSUPPORTED);
    outcome = with_ds(&world, JOIN(algorithm, digest, wrong_ds(world.zone->ksk, 2)), &frame);
    assert_verdict(outcome, frame, VERDICT_BOGUS);
}

static void a_bad_signature_over_the_ds_is_the_parents_fault(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone->ds = SIGNED(world.root->zsk, test_key_ds(world.zone->ksk, 2), .corrupt = true);
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    assert_blames(assert_bogus(JUDGE(world.scenario), frame, FINDING_RRSIG_INVALID), ".");
}

static void a_child_cannot_sign_its_own_ds(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone->ds = SIGNED(world.zone->zsk, test_key_ds(world.zone->ksk, 2));
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    assert_bogus(JUDGE(world.scenario), frame, FINDING_RRSIG_BAD_SIGNER);
}

static void a_wildcard_ds_vouches_for_nothing(void **state)
{
    (void)state;
    struct world world = world_bare();
    struct record_list ds = JOIN(test_key_ds(world.zone->ksk, 2));
    ds.items[0].owner = test_name("*.");
    world.zone->ds = SIGNED(world.root->zsk, ds, .expand = "example.");
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_BOGUS);
}

static void a_zone_with_a_ds_must_have_signed_keys(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
    const frame_id frame = ask_signed_www(&world);
    struct scenario *stripped = scenario_copy(world.scenario);
    EXCHANGE(stripped, "example.", TYPE_DNSKEY,
             .answer = JOIN(world.zone->ksk->record, world.zone->zsk->record));
    assert_bogus(JUDGE(stripped), frame, FINDING_RRSIG_MISSING);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
             .authority = test_records("example. SOA . . 1 1 1 1 60"));
    assert_bogus(JUDGE(world.scenario), frame, FINDING_DNSKEY_MISSING);
}

static void an_unsigned_delegation_makes_all_below_it_insecure(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    const frame_id denial = deny_ds(&world, world.root, "example.", "NS");
    const frame_id plain = ask_www(&world, www_address());
    const frame_id expired =
        ask_www(&world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW - 1));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, denial, VERDICT_SECURE);
    assert_verdict(outcome, plain, VERDICT_INSECURE);
    assert_blames(assert_finding(outcome, plain, FINDING_UNSIGNED_DELEGATION), "example.");
    assert_verdict(outcome, expired, VERDICT_INSECURE);
    assert_int_equal(assert_finding(outcome, expired, FINDING_RRSIG_EXPIRED)->severity,
                     SEVERITY_WARNING);
}

static void referrals_have_the_verdict_of_their_ds(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    const struct {
        const char *name;
        struct record_list proof;
        enum verdict verdict;
    } rows[] = {
        {"example.", world.zone->ds, VERDICT_SECURE},
        {"plain.", test_zone_records(world.root, "plain. NSEC plain0. NS RRSIG NSEC"),
         VERDICT_INSECURE},
        {"bare.", {0}, VERDICT_BOGUS},
        {"has-ds.", test_zone_records(world.root, "has-ds. NSEC has-ds0. NS DS RRSIG NSEC"),
         VERDICT_BOGUS},
        {"no-ns.", test_zone_records(world.root, "no-ns. NSEC no-ns0. A RRSIG NSEC"),
         VERDICT_BOGUS},
        {"absent.", test_zone_records(world.root, "aa. NSEC ac. A RRSIG NSEC"), VERDICT_BOGUS},
        {"hashed.", NSEC3_MATCHING(world.root, "hashed.", "NS"), VERDICT_INSECURE},
        {"spanned.",
         JOIN(NSEC3_MATCHING(world.root, ".", "NS SOA"),
              NSEC3_COVERING(world.root, "spanned.", .opt_out = true)),
         VERDICT_INSECURE},
        {"denied.",
         JOIN(NSEC3_MATCHING(world.root, ".", "NS SOA"), NSEC3_COVERING(world.root, "denied.")),
         VERDICT_BOGUS},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const char *host = arena_printf(scratch_arena(), "www.%s", rows[i].name);
        const frame_id referral = EXCHANGE(
            scenario, host, TYPE_A, .flags = TEST_ZERO,
            .authority = JOIN(test_records("%s NS ns.other.", rows[i].name), rows[i].proof));
        const frame_id below =
            EXCHANGE(scenario, host, TYPE_A, .answer = test_records("%s A 192.0.2.1", host));
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, referral, rows[i].verdict);
        assert_int_equal(outcome_message(outcome, referral)->shape, SHAPE_REFERRAL);
        assert_int_equal(outcome_message(outcome, below)->verdict == VERDICT_INSECURE,
                         rows[i].verdict == VERDICT_INSECURE);
    }
}

static void an_unsigned_answer_is_bogus_only_where_no_delegation_can_hide(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id host = ask_www(&world, www_address());
    const frame_id apex = EXCHANGE(world.scenario, "example.", TYPE_A,
                                   .answer = test_records("example. A 192.0.2.1"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, host, VERDICT_INDETERMINATE);
    assert_contains(assert_finding(outcome, host, FINDING_EVIDENCE_MISSING)->hint,
                    "www.example. DS");
    assert_no_finding(outcome, host, FINDING_RRSIG_MISSING);
    assert_bogus(outcome, apex, FINDING_RRSIG_MISSING);

    deny_ds(&world, world.zone, "www.example.", "A");
    assert_blames(assert_bogus(JUDGE(world.scenario), host, FINDING_RRSIG_MISSING), "example.");
}

static void an_unsigned_answer_below_a_broken_chain_is_bogus(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id frame = 0;
    with_ds(&world, wrong_ds(world.zone->ksk, 2), &frame);
    frame = EXCHANGE(world.scenario, "a.b.example.", TYPE_A,
                     .answer = test_records("a.b.example. A 192.0.2.1"));
    assert_bogus(JUDGE(world.scenario), frame, FINDING_DS_DIGEST_MISMATCH);
}

static void spans_from_other_responses_are_chain_evidence(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const struct record_list apex = NSEC3_MATCHING(zone, "example.", "NS SOA");
    const struct {
        struct record_list span;
        enum verdict verdict;
    } rows[] = {
        {test_zone_records(zone, "www.example. NSEC x.example. NS"), VERDICT_INSECURE},
        {test_zone_records(zone, "www.example. NSEC x.example. A"), VERDICT_BOGUS},
        {test_zone_records(zone, "v.example. NSEC x.example. A"), VERDICT_BOGUS},
        {test_zone_records(zone, "a.example. NSEC b.example. A"), VERDICT_INDETERMINATE},
        {SIGNED(zone->zsk, test_records("www.example. NSEC x.example. NS"), .corrupt = true),
         VERDICT_INDETERMINATE},
        {NSEC3_MATCHING(zone, "www.example.", "NS", .salt = "ab"), VERDICT_INSECURE},
        {JOIN(apex, NSEC3_COVERING(zone, "www.example.", .opt_out = true)), VERDICT_INSECURE},
        {JOIN(apex, NSEC3_COVERING(zone, "www.example.")), VERDICT_BOGUS},
        {NSEC3_COVERING(zone, "www.example.", .opt_out = true), VERDICT_INDETERMINATE},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct world copy = {.scenario = scenario_copy(world.scenario)};
        EXCHANGE(copy.scenario, "else.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .authority = rows[i].span);
        const frame_id frame = ask_www(&copy, www_address());
        assert_verdict(JUDGE(copy.scenario), frame, rows[i].verdict);
    }
}

/* Any hash falls in some span, so one proves nothing until the name's parent is known to be there.
 */
static void an_opt_out_span_does_not_reach_below_an_unknown_name(void **state)
{
    (void)state;
    struct world world = world_chained();
    EXCHANGE(world.scenario, "else.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
             .authority =
                 JOIN(NSEC3_COVERING(world.zone, "a.b.example.", .opt_out = true),
                      SIGNED(KEY("example."), test_records("%s.example. NSEC3 1 0 0 - %032d",
                                                           NSEC3_HASH("b.example."), 0))));
    const frame_id frame = EXCHANGE(world.scenario, "a.b.example.", TYPE_A,
                                    .answer = test_records("a.b.example. A 192.0.2.1"));
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_INDETERMINATE);
}

static void a_query_without_do_is_never_bogus(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id answer = EXCHANGE(world.scenario, "example.", TYPE_A, .no_do = true,
                                     .answer = test_records("example. A 192.0.2.1"));
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .no_do = true,
             .answer = world.zone->ksk->record);
    const frame_id later = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, answer, VERDICT_INDETERMINATE);
    assert_finding(outcome, answer, FINDING_DNSSEC_NOT_REQUESTED);
    assert_quiet(outcome, answer);
    assert_verdict(outcome, later, VERDICT_SECURE);
}

static void the_closest_anchor_counts(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    deny_ds(&world, world.root, "example.", "NS");
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
    world.scenario->anchors = JOIN(world.scenario->anchors, world.zone->ksk->record);
    const frame_id frame = ask_signed_www(&world);
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_SECURE);
}

static void a_signer_above_the_anchor_cannot_excuse_a_name(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.scenario->anchors = test_key_ds(world.zone->ksk, 2);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
    const frame_id inside =
        EXCHANGE(world.scenario, "example.", TYPE_A,
                 .answer = SIGNED(world.root->zsk, test_records("example. A 192.0.2.1")));
    const frame_id outside =
        EXCHANGE(world.scenario, "other.", TYPE_A, .answer = test_records("other. A 192.0.2.1"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, inside, FINDING_RRSIG_BAD_SIGNER);
    assert_verdict(outcome, outside, VERDICT_INDETERMINATE);
    assert_finding(outcome, outside, FINDING_NO_ANCHOR);
}

static void a_key_anchor_vouches_without_the_key_set(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.scenario->anchors = world.zone->zsk->record;
    const frame_id good = ask_signed_www(&world);
    const frame_id other = ask_www(&world, SIGNED(world.zone->ksk, www_address()));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_verdict(outcome, other, VERDICT_INDETERMINATE);
}

static void a_negative_anchor_makes_a_broken_zone_insecure(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id frame = 0;
    with_ds(&world, wrong_ds(world.zone->ksk, 2), &frame);
    const uint8_t *zones[] = {test_name("EXAMPLE")};
    const struct outcome *outcome =
        JUDGE(world.scenario, .settings = {.insecure_zones = zones, .insecure_count = 1});
    assert_verdict(outcome, frame, VERDICT_INSECURE);
    assert_finding(outcome, frame, FINDING_NEGATIVE_ANCHOR);
    assert_verdict(outcome, 2, VERDICT_SECURE);
}

static void built_in_anchors_apply_by_date(void **state)
{
    (void)state;
    static const struct {
        int64_t at;
        const char *tags;
    } rows[] = {{1300000000, "key 19036,"},
                {1500000000, "key 19036, 20326,"},
                {1600000000, "key 20326,"},
                {TEST_NOW, "key 20326, 38696,"}};
    struct world world = world_chained();
    world.scenario->anchors = (struct record_list){0};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct outcome *outcome =
            JUDGE(world.scenario, .settings = {.fixed_time = true, .at = rows[i].at * SECOND});
        assert_contains(assert_bogus(outcome, 2, FINDING_DS_NO_KEY)->message,
                        arena_printf(scratch_arena(), "names %s but", rows[i].tags));
    }
    assert_finding(
        JUDGE(world.scenario, .settings = {.fixed_time = true, .at = 1200000000 * SECOND}), 2,
        FINDING_NO_ANCHOR);
}

static void a_cname_in_answer_to_a_ds_question_shows_no_delegation_or_is_broken(void **state)
{
    (void)state;
    for (int is_signed = 0; is_signed < 2; is_signed++) {
        struct world world = world_chained();
        const struct record_list alias = test_records("www.example. CNAME example.");
        const frame_id frame = ask_www(&world, alias);
        EXCHANGE(world.scenario, "www.example.", TYPE_DS,
                 .answer = SIGNED(world.zone->zsk, alias, .omit = !is_signed));
        assert_bogus(JUDGE(world.scenario), frame, FINDING_RRSIG_MISSING);
    }
}

static void an_unsigned_delegation_hides_what_its_parent_lists_below_it(void **state)
{
    (void)state;
    struct world world = world_chained();
    deny_ds(&world, world.zone, "sub.example.", "NS");
    deny_ds(&world, world.zone, "a.sub.example.", "A");
    const frame_id frame = EXCHANGE(world.scenario, "a.sub.example.", TYPE_A,
                                    .answer = test_records("a.sub.example. A 192.0.2.1"));
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_INSECURE);
}

static void the_denial_of_a_cnames_target_says_nothing_of_the_cname(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list alias = test_records("www.sub.example. CNAME a.example.");
    const frame_id question =
        EXCHANGE(world.scenario, "www.sub.example.", TYPE_DS, .answer = alias,
                 .authority = JOIN(world.zone->soa,
                                   test_zone_records(world.zone, "a.example. NSEC b.example. A")));
    const frame_id answer = EXCHANGE(world.scenario, "www.sub.example.", TYPE_A, .answer = alias);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, question, VERDICT_INDETERMINATE);
    assert_verdict(outcome, answer, VERDICT_INDETERMINATE);

    deny_ds(&world, world.zone, "sub.example.", "NS");
    assert_verdict(JUDGE(world.scenario), answer, VERDICT_INSECURE);
}

static void a_negative_anchor_inside_a_zone_excuses_its_data(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id bad = ask_www(&world, SIGNED(world.zone->zsk, www_address(), .corrupt = true));
    const frame_id good = ask_signed_www(&world);
    const frame_id outside =
        EXCHANGE(world.scenario, "example.", TYPE_SOA, .answer = world.zone->soa);
    const uint8_t *names[] = {test_name("www.example.")};
    const struct outcome *outcome =
        JUDGE(world.scenario, .settings = {.insecure_zones = names, .insecure_count = 1});
    assert_verdict(outcome, bad, VERDICT_INSECURE);
    assert_verdict(outcome, good, VERDICT_INSECURE);
    assert_verdict(outcome, outside, VERDICT_SECURE);
}

static void a_referral_with_the_parents_proof_may_have_aa_set(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list authority =
        JOIN(test_records("sub.example. NS ns.other."),
             test_zone_records(world.zone, "sub.example. NSEC t.example. NS RRSIG NSEC"));
    const frame_id referral =
        EXCHANGE(world.scenario, "www.sub.example.", TYPE_A, .authority = authority);
    const frame_id no_ds =
        EXCHANGE(world.scenario, "sub.example.", TYPE_DS, .authority = authority);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, referral, VERDICT_INSECURE);
    assert_verdict(outcome, no_ds, VERDICT_SECURE);
}

static void a_key_anchor_vouches_for_denials_too(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.scenario->anchors = world.zone->zsk->record;
    const frame_id denial = deny_ds(&world, world.zone, "www.example.", "NS");
    const frame_id below = ask_www(&world, www_address());
    const frame_id other = EXCHANGE(
        world.scenario, "a.example.", TYPE_MX,
        .authority = JOIN(world.zone->soa,
                          SIGNED(world.zone->ksk, test_records("a.example. NSEC b.example. A"))));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, denial, VERDICT_SECURE);
    assert_verdict(outcome, below, VERDICT_INSECURE);
    assert_verdict(outcome, other, VERDICT_INDETERMINATE);
}

static void the_childs_record_in_the_parents_ds_answer_is_passed_over(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *child = ZONE("www.example.", world.zone);
    const struct record_list own = NSEC3_MATCHING(child, "www.example.", "NS SOA");
    const struct {
        struct record_list proof;
        enum verdict verdict;
    } rows[] = {
        {test_zone_records(child, "www.example. NSEC a.www.example. NS SOA"), VERDICT_BOGUS},
        {own, VERDICT_BOGUS},
        {JOIN(own, NSEC3_MATCHING(world.zone, "www.example.", "NS")), VERDICT_INSECURE},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct world copy = {.scenario = scenario_copy(world.scenario)};
        EXCHANGE(copy.scenario, "www.example.", TYPE_DS,
                 .authority = JOIN(world.zone->soa, rows[i].proof));
        const frame_id frame = ask_www(&copy, www_address());
        assert_verdict(JUDGE(copy.scenario), frame, rows[i].verdict);
    }
}

/* As a cache gives to a query without RD. Only the child signs its NS RRset (RFC 4035 §2.2). */
static void a_referral_with_the_childs_own_ns_says_nothing_of_the_ds(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
    const frame_id referral =
        EXCHANGE(world.scenario, "www.example.", TYPE_A, .flags = FLAG_RA,
                 .authority = test_zone_records(world.zone, "example. NS ns.example."));
    const frame_id answer = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, referral, VERDICT_INDETERMINATE);
    assert_verdict(outcome, answer, VERDICT_INDETERMINATE);
    assert_no_finding(outcome, answer, FINDING_DENIAL_MISSING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_digest_links_parent_and_child),
        cmocka_unit_test(sha1_is_ignored_beside_sha256),
        cmocka_unit_test(a_ds_must_name_a_key_that_signs_the_set),
        cmocka_unit_test(unsupported_ds_records_alone_make_a_zone_insecure),
        cmocka_unit_test(a_bad_signature_over_the_ds_is_the_parents_fault),
        cmocka_unit_test(a_child_cannot_sign_its_own_ds),
        cmocka_unit_test(a_wildcard_ds_vouches_for_nothing),
        cmocka_unit_test(a_zone_with_a_ds_must_have_signed_keys),
        cmocka_unit_test(an_unsigned_delegation_makes_all_below_it_insecure),
        cmocka_unit_test(referrals_have_the_verdict_of_their_ds),
        cmocka_unit_test(an_unsigned_answer_is_bogus_only_where_no_delegation_can_hide),
        cmocka_unit_test(an_unsigned_answer_below_a_broken_chain_is_bogus),
        cmocka_unit_test(spans_from_other_responses_are_chain_evidence),
        cmocka_unit_test(an_opt_out_span_does_not_reach_below_an_unknown_name),
        cmocka_unit_test(a_query_without_do_is_never_bogus),
        cmocka_unit_test(the_closest_anchor_counts),
        cmocka_unit_test(a_signer_above_the_anchor_cannot_excuse_a_name),
        cmocka_unit_test(a_key_anchor_vouches_without_the_key_set),
        cmocka_unit_test(a_negative_anchor_makes_a_broken_zone_insecure),
        cmocka_unit_test(built_in_anchors_apply_by_date),
        cmocka_unit_test(a_cname_in_answer_to_a_ds_question_shows_no_delegation_or_is_broken),
        cmocka_unit_test(an_unsigned_delegation_hides_what_its_parent_lists_below_it),
        cmocka_unit_test(the_denial_of_a_cnames_target_says_nothing_of_the_cname),
        cmocka_unit_test(a_negative_anchor_inside_a_zone_excuses_its_data),
        cmocka_unit_test(a_referral_with_the_parents_proof_may_have_aa_set),
        cmocka_unit_test(a_key_anchor_vouches_for_denials_too),
        cmocka_unit_test(the_childs_record_in_the_parents_ds_answer_is_passed_over),
        cmocka_unit_test(a_referral_with_the_childs_own_ns_says_nothing_of_the_ds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
