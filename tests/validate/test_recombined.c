/* Real records in the wrong place or at the wrong time, which once got a wrong verdict. */
#include "analyze/summary/summary.h"
#include "tests/validate/world.h"

static void assert_no_error(const struct outcome *outcome, frame_id frame)
{
    const struct finding_list *findings = &outcome_message(outcome, frame)->findings;
    for (size_t i = 0; i < findings->count; i++)
        assert_int_not_equal(findings->items[i]->severity, SEVERITY_ERROR);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void an_answer_beside_a_dname_counts(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list alias = JOIN(test_zone_records(world.zone, "example. DNAME other."),
                                          test_records("www.example. CNAME www.other."));
    const frame_id alone = ask_www(&world, alias);
    const frame_id beside = ask_www(&world, JOIN(www_address(), alias));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, alone, VERDICT_SECURE);
    assert_verdict(outcome, beside, VERDICT_INDETERMINATE);
}

static void secure_needs_every_answer_record_accounted_for(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const struct record_list other = test_records("other.example. A 192.0.2.9");
    const struct {
        struct record_list extra;
        enum verdict verdict;
    } rows[] = {
        {SIGNED(key, other), VERDICT_SECURE},
        {SIGNATURES(key, other), VERDICT_SECURE},
        {other, VERDICT_INDETERMINATE},
        {SIGNED(key, other, .corrupt = true), VERDICT_INDETERMINATE},
        {test_records("www.example. TXT a"), VERDICT_INDETERMINATE},
        {test_records("www.example. CH TXT a"), VERDICT_INDETERMINATE},
        {SIGNED(key, test_records("*.example. TXT a"), .expand = "www.example."),
         VERDICT_INDETERMINATE},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const frame_id frame = ask_www(&world, JOIN(SIGNED(key, www_address()), rows[i].extra));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame, rows[i].verdict);
        if (rows[i].verdict != VERDICT_SECURE)
            assert_finding(outcome, frame, FINDING_ANSWER_STRAY);
    }
}

/* RFC 5155 §8.3. */
static void an_opt_out_span_excuses_nothing_below_a_dname(void **state)
{
    (void)state;
    for (int dname = 0; dname < 2; dname++) {
        const struct world world = world_chained();
        const frame_id frame =
            EXCHANGE(world.scenario, "www.example.", TYPE_A, .answer = www_address(),
                     .authority = JOIN(
                         NSEC3_MATCHING(world.zone, "example.", dname ? "NS SOA DNAME" : "NS SOA"),
                         NSEC3_COVERING(world.zone, "www.example.", .opt_out = true)));
        assert_verdict(JUDGE(world.scenario), frame,
                       dname ? VERDICT_INDETERMINATE : VERDICT_INSECURE);
    }
}

/* RFC 6840 §5.10. */
static void nothing_above_a_nested_anchor_makes_a_name_below_it_insecure(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const struct test_zone *root = world.root;
    const struct test_zone *inner = ZONE("corp.plain.", NULL);
    world.scenario->anchors = JOIN(world.scenario->anchors, inner->ds);
    scenario_link(world.scenario, root);
    scenario_link(world.scenario, inner);
    deny_ds(&world, root, "plain.", "NS");
    const struct record_list opt_out =
        JOIN(NSEC3_MATCHING(root, ".", "NS SOA"), NSEC3_COVERING(root, "plain.", .opt_out = true),
             NSEC3_COVERING(root, "*."));
    const struct test_exchange replies[] = {
        {.answer = test_records("plain. DNAME evil.\ncorp.plain. CNAME corp.evil.")},
        {.answer = test_records("plain. DNAME evil.")},
        {.rcode = RCODE_NXDOMAIN, .authority = JOIN(root->soa, opt_out)},
        {.answer = SIGNED(root->zsk, test_records("*. A 192.0.2.1"), .expand = "corp.plain."),
         .authority = opt_out},
    };
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        const frame_id frame = scenario_exchange(world.scenario, "corp.plain.", TYPE_A, replies[i]);
        assert_verdict(JUDGE(world.scenario), frame, VERDICT_BOGUS);
    }
}

static void a_ds_with_a_false_signer_displaces_nothing(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *shop = ZONE("shop.co.example.", world.zone);
    scenario_link(world.scenario, shop);
    deny_ds(&world, world.zone, "co.example.", "TXT");
    scenario_wait(world.scenario, 100);
    const frame_id forged = EXCHANGE(
        world.scenario, shop->name, TYPE_DS,
        .answer = SIGNED(world.zone->zsk, test_key_ds(shop->ksk, 2), .signer = "co.example."));
    const frame_id genuine = EXCHANGE(world.scenario, shop->name, TYPE_SOA, .answer = shop->soa);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, forged, FINDING_RRSIG_BAD_SIGNER);
    assert_verdict(outcome, genuine, VERDICT_SECURE);
}

static void keys_that_were_not_asked_for_make_nothing_bogus(void **state)
{
    (void)state;
    for (int variant = 0; variant < 4; variant++) {
        const struct world world = world_bare();
        const bool ds = variant & 1;
        if (ds)
            scenario_link(world.scenario, world.root);
        struct test_exchange reply = {.answer = test_records("other. A 192.0.2.1")};
        struct record_list *section = variant & 2 ? &reply.answer : &reply.authority;
        *section = JOIN(*section, ds ? test_key_ds(world.zone->ksk, 2) : KEY(".")->record);
        scenario_exchange(world.scenario, "other.", TYPE_A, reply);
        const frame_id frame = ask_signed_www(&world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
        assert_no_error(outcome, frame);
    }
}

/* RFC 2308 §2.1. */
static void an_nxdomain_after_an_alias_needs_no_soa(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const frame_id opted_out =
        EXCHANGE(world.scenario, "z.example.", TYPE_DS, .rcode = RCODE_NXDOMAIN,
                 .answer = test_zone_records(zone, "z.example. CNAME a.example."),
                 .authority = JOIN(NSEC3_MATCHING(zone, "example.", "NS SOA"),
                                   NSEC3_COVERING(zone, "a.example.", .opt_out = true),
                                   NSEC3_COVERING(zone, "*.example.")));
    assert_verdict(JUDGE(world.scenario), opted_out, VERDICT_INSECURE);
    const frame_id unknown =
        EXCHANGE(world.scenario, "m.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .answer = SIGNED(zone->zsk, test_records("*.example. CNAME x.sub.example."),
                                  .expand = "m.example."),
                 .authority = test_zone_records(zone, "l.example. NSEC n.example. A"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, unknown, VERDICT_INDETERMINATE);
    assert_no_error(outcome, unknown);
}

static void a_zone_is_insecure_once_its_grandparent_drops_the_ds(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const struct test_zone *child = ZONE("child.example.", world.zone, .ttl = TEST_DAY);
    const struct record_list address = test_records("child.example. A 192.0.2.1");
    scenario_chain(world.scenario, child);
    const frame_id before = EXCHANGE(world.scenario, child->name, TYPE_SOA, .answer = child->soa);
    scenario_wait(world.scenario, 600);
    deny_ds(&world, world.root, "example.", "NS");
    const frame_id sound = EXCHANGE(world.scenario, child->name, TYPE_SOA, .answer = child->soa);
    const frame_id bare = EXCHANGE(world.scenario, child->name, TYPE_A, .answer = address);
    scenario_wait(world.scenario, 2 * TEST_HOUR);
    const frame_id later = EXCHANGE(world.scenario, child->name, TYPE_SOA, .answer = child->soa);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, before, VERDICT_SECURE);
    assert_verdict(outcome, sound, VERDICT_INSECURE);
    assert_verdict(outcome, bare, VERDICT_INSECURE);
    assert_verdict(outcome, later, VERDICT_INSECURE);
}

static void a_rollover_is_no_fault_under_evidence_out_of_force(void **state)
{
    (void)state;
    for (int ksk = 0; ksk < 2; ksk++) {
        const struct world world = world_chained();
        const struct test_zone *rolled = ZONE("example.", world.root);
        scenario_wait(world.scenario, 2 * TEST_HOUR);
        const frame_id frame =
            ksk ? EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = rolled->keys)
                : ask_www(&world, SIGNED(rolled->zsk, www_address()));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
        assert_no_finding(outcome, frame, ksk ? FINDING_DS_NO_KEY : FINDING_RRSIG_NO_KEY);
        assert_finding(outcome, frame, FINDING_EVIDENCE_MISSING);
        assert_no_error(outcome, frame);
    }
}

static void only_what_is_evident_is_an_error_under_evidence_out_of_force(void **state)
{
    (void)state;
    const struct world world = world_chained();
    scenario_wait(world.scenario, 2 * TEST_HOUR);
    const frame_id bare = EXCHANGE(world.scenario, "example.", TYPE_A,
                                   .answer = test_records("example. A 192.0.2.1"));
    const frame_id expired =
        ask_www(&world, SIGNED(world.zone->zsk, www_address(), .expiration = TEST_NOW));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(assert_finding(outcome, bare, FINDING_RRSIG_MISSING)->severity,
                     SEVERITY_WARNING);
    assert_int_equal(assert_finding(outcome, expired, FINDING_RRSIG_EXPIRED)->severity,
                     SEVERITY_ERROR);
}

static void an_old_proof_does_not_expire_by_being_looked_at_later(void **state)
{
    (void)state;
    static const int64_t waits[] = {30, 2 * TEST_HOUR};
    for (size_t i = 0; i < COUNT_OF(waits); i++) {
        const struct world world = world_bare();
        EXCHANGE(world.scenario, "plain.", TYPE_DS,
                 .authority = SIGNED(world.root->zsk, test_records("plain. NSEC q. NS"),
                                     .expiration = TEST_NOW + 10));
        scenario_wait(world.scenario, waits[i]);
        const frame_id frame = EXCHANGE(world.scenario, "plain.", TYPE_A,
                                        .answer = test_records("plain. A 192.0.2.1"));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
        assert_no_error(outcome, frame);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_answer_beside_a_dname_counts),
        cmocka_unit_test(secure_needs_every_answer_record_accounted_for),
        cmocka_unit_test(an_opt_out_span_excuses_nothing_below_a_dname),
        cmocka_unit_test(nothing_above_a_nested_anchor_makes_a_name_below_it_insecure),
        cmocka_unit_test(a_ds_with_a_false_signer_displaces_nothing),
        cmocka_unit_test(keys_that_were_not_asked_for_make_nothing_bogus),
        cmocka_unit_test(an_nxdomain_after_an_alias_needs_no_soa),
        cmocka_unit_test(a_zone_is_insecure_once_its_grandparent_drops_the_ds),
        cmocka_unit_test(a_rollover_is_no_fault_under_evidence_out_of_force),
        cmocka_unit_test(only_what_is_evident_is_an_error_under_evidence_out_of_force),
        cmocka_unit_test(an_old_proof_does_not_expire_by_being_looked_at_later),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
