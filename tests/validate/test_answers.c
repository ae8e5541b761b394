/* Which parts of a response count: aliases, extra data, transfers, and nothing to validate. */
#include "tests/validate/world.h"

static frame_id ask(const struct world *world, const char *name, struct record_list answer)
{
    return EXCHANGE(world->scenario, name, TYPE_A, .answer = answer);
}

static void a_cname_chain_is_as_good_as_its_worst_link(void **state)
{
    (void)state;
    struct world world = world_chained();
    deny_ds(&world, world.root, "plain.", "NS");
    const struct test_zone *zone = world.zone;
    const struct record_list to_www = test_zone_records(zone, "a.example. CNAME www.example.");
    const frame_id whole =
        ask(&world, "a.example.", JOIN(SIGNED(zone->zsk, www_address()), to_www));
    const frame_id alone = ask(&world, "a.example.", to_www);
    const frame_id broken =
        ask(&world, "a.example.", JOIN(to_www, SIGNED(zone->zsk, www_address(), .corrupt = true)));
    const frame_id insecure = ask(&world, "a.example.",
                                  JOIN(test_zone_records(zone, "a.example. CNAME plain."),
                                       test_records("plain. A 192.0.2.1")));
    const frame_id unknown =
        ask(&world, "a.example.",
            JOIN(test_zone_records(zone, "a.example. CNAME zz."), test_records("zz. A 192.0.2.1")));
    const frame_id loop =
        ask(&world, "a.example.",
            JOIN(to_www, test_zone_records(zone, "www.example. CNAME a.example.")));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, whole, VERDICT_SECURE);
    assert_verdict(outcome, alone, VERDICT_SECURE);
    assert_verdict(outcome, broken, VERDICT_BOGUS);
    assert_verdict(outcome, insecure, VERDICT_INSECURE);
    assert_verdict(outcome, unknown, VERDICT_INDETERMINATE);
    assert_verdict(outcome, loop, VERDICT_SECURE);
}

static void a_denial_after_a_cname_is_about_its_target(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list alias = test_zone_records(world.zone, "z.example. CNAME a.example.");
    const struct record_list proof =
        test_zone_records(world.zone, "example. NSEC b.example. NS SOA");
    const frame_id proved = EXCHANGE(world.scenario, "z.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                                     .answer = alias, .authority = JOIN(world.zone->soa, proof));
    const frame_id bare =
        EXCHANGE(world.scenario, "z.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .answer = alias);
    const frame_id empty = EXCHANGE(world.scenario, "z.example.", TYPE_A, .answer = alias,
                                    .authority = world.zone->soa);
    const frame_id for_cname =
        EXCHANGE(world.scenario, "z.example.", TYPE_CNAME, .rcode = RCODE_NXDOMAIN, .answer = alias,
                 .authority = JOIN(world.zone->soa, proof));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, proved, VERDICT_SECURE);
    assert_verdict(outcome, for_cname, VERDICT_SECURE);
    assert_bogus(outcome, bare, FINDING_DENIAL_MISSING);
    assert_bogus(outcome, empty, FINDING_DENIAL_MISSING);
}

static void an_answer_does_not_prove_nxdomain(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame = EXCHANGE(world.scenario, "example.", TYPE_SOA, .rcode = RCODE_NXDOMAIN,
                                    .answer = world.zone->soa);
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_BOGUS);
}

static void an_answer_to_another_question_is_no_answer(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame = ask(&world, "example.", SIGNED(world.zone->zsk, www_address()));
    assert_bogus(JUDGE(world.scenario), frame, FINDING_DENIAL_MISSING);
}

static void a_synthesised_cname_must_match_its_dname(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list dname = test_zone_records(world.zone, "old.example. DNAME example.");
    const struct record_list address = SIGNED(world.zone->zsk, www_address());
    const frame_id good =
        ask(&world, "www.old.example.",
            JOIN(dname, test_records("www.old.example. CNAME www.example."), address));
    const frame_id bare = ask(&world, "www.old.example.", JOIN(dname, address));
    const frame_id bad =
        ask(&world, "x.old.example.",
            JOIN(dname, test_records("x.old.example. CNAME www.example."), address));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_verdict(outcome, bare, VERDICT_SECURE);
    assert_bogus(outcome, bad, FINDING_DNAME_MISMATCH);
}

static void every_rrset_of_an_any_answer_counts(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list text = test_records("example. TXT a");
    const frame_id good =
        EXCHANGE(world.scenario, "example.", TYPE_ANY,
                 .answer = JOIN(world.zone->soa, world.zone->keys, SIGNED(world.zone->zsk, text)));
    const frame_id bad =
        EXCHANGE(world.scenario, "example.", TYPE_ANY, .answer = JOIN(world.zone->soa, text));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, good, VERDICT_SECURE);
    assert_bogus(outcome, bad, FINDING_RRSIG_MISSING);
}

static void authority_ns_and_additional_data_do_not_lower_a_verdict(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame = EXCHANGE(
        world.scenario, "www.example.", TYPE_A, .answer = SIGNED(world.zone->zsk, www_address()),
        .authority = test_records("example. NS ns.example."),
        .additional = SIGNED(world.zone->zsk, test_records("ns.example. A 192.0.2.2"),
                             .expiration = TEST_NOW - TEST_DAY));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_int_equal(assert_finding(outcome, frame, FINDING_RRSIG_EXPIRED)->severity,
                     SEVERITY_WARNING);
}

static void the_nsecs_on_both_sides_of_a_cut_stay_apart(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame = EXCHANGE(
        world.scenario, "f.", TYPE_A, .rcode = RCODE_NXDOMAIN,
        .answer = SIGNED(world.root->zsk, test_records("*. CNAME a.example."), .expand = "f."),
        .authority = JOIN(world.zone->soa, test_zone_records(world.root, "example. NSEC g. NS DS"),
                          test_zone_records(world.zone, "example. NSEC b.example. NS SOA")));
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_SECURE);
}

static void some_responses_have_nothing_to_validate(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct scenario *scenario = world.scenario;
    const struct record_list answer = SIGNED(world.zone->zsk, www_address());
    struct test_bytes cut = MESSAGE(.id = 7, .flags = FLAG_QR, .qname = "www.example.",
                                    .qtype = TYPE_A, .answer = answer);
    cut.size -= 20;
    const frame_id frames[] = {
        EXCHANGE(scenario, "www.example.", TYPE_A, .flags = FLAG_TC, .answer = answer),
        EXCHANGE(scenario, "www.example.", TYPE_A, .id = 7, .reply_wire = cut),
        EXCHANGE(scenario, "www.example.", TYPE_A, .rcode = RCODE_REFUSED),
        EXCHANGE(scenario, "www.example.", TYPE_A, .rcode = RCODE_BADCOOKIE),
        EXCHANGE(scenario, "www.example.", TYPE_RRSIG,
                 .answer = SIGNATURES(world.zone->zsk, www_address())),
        EXCHANGE(scenario, "example.", TYPE_SOA, .opcode = OPCODE_NOTIFY),
        EXCHANGE(scenario, "version.bind.", TYPE_TXT, .qclass = CLASS_CH),
    };
    const struct outcome *outcome = JUDGE(scenario);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        assert_verdict(outcome, frames[i], VERDICT_NONE);
    assert_finding(outcome, frames[0], FINDING_TRUNCATED);
    assert_contains(assert_finding(outcome, frames[1], FINDING_MALFORMED)->message, "at offset");
}

static void a_transfer_may_split_its_rrsets(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const struct record_list address = SIGNED(zone->zsk, www_address());
    const struct record_list pair =
        test_zone_records(zone, "z.example. A 192.0.2.1\nz.example. A 192.0.2.2");
    const struct record_list half = {pair.items + 1, 2};
    const struct record_list delegation =
        JOIN(test_records("sub.example. NS ns.sub.example.\nns.sub.example. A 192.0.2.1"),
             test_zone_records(zone, "sub.example. NSEC www.example. NS"));
    const struct {
        struct record_list answer;
        enum verdict verdict;
    } rows[] = {
        {JOIN(zone->soa, delegation, address, pair), VERDICT_SECURE},
        {JOIN(zone->soa, www_address()), VERDICT_INDETERMINATE},
        {JOIN(zone->soa, address, half), VERDICT_INDETERMINATE},
        {JOIN(zone->soa, half, address), VERDICT_BOGUS},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id frame = EXCHANGE(scenario, "example.", TYPE_AXFR, .tcp = true,
                                        .no_edns = true, .answer = rows[i].answer);
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, frame, rows[i].verdict);
        assert_no_finding(outcome, frame, FINDING_RRSIG_MISSING);
    }
}

static void an_alias_beside_the_answer_counts(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list address = SIGNED(world.zone->zsk, www_address());
    const frame_id dname = ask_www(&world, JOIN(test_records("example. DNAME other."), address));
    const frame_id cname =
        ask_www(&world, JOIN(test_records("www.example. CNAME other."), address));
    deny_ds(&world, world.zone, "www.example.", "A");
    const frame_id lawful =
        EXCHANGE(world.scenario, "a.example.", TYPE_NSEC,
                 .answer = test_zone_records(
                     world.zone, "a.example. CNAME other.\na.example. NSEC b.example. CNAME"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, cname, FINDING_RRSIG_MISSING);
    assert_bogus(outcome, dname, FINDING_RRSIG_MISSING);
    assert_verdict(outcome, lawful, VERDICT_SECURE);
}

static void a_wildcards_proof_is_no_denial_of_its_unsigned_target(void **state)
{
    (void)state;
    struct world world = world_chained();
    deny_ds(&world, world.zone, "sub.example.", "NS");
    const frame_id frame =
        EXCHANGE(world.scenario, "m.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .answer = SIGNED(world.zone->zsk, test_records("*.example. CNAME x.sub.example."),
                                  .expand = "m.example."),
                 .authority = test_zone_records(world.zone, "l.example. NSEC n.example. A"));
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_INSECURE);
}

static void a_transfer_may_hold_the_good_signature_elsewhere(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const struct record_list keys = SIGNED(zone->zsk, JOIN(zone->ksk->record, zone->zsk->record));
    const struct record_list expired = SIGNED(zone->zsk, www_address(), .expiration = TEST_NOW - 1);
    const struct record_list last = test_zone_records(zone, "z.example. A 192.0.2.1");
    const struct {
        uint16_t type;
        enum verdict verdict;
        struct record_list answer;
    } rows[] = {
        {TYPE_AXFR, VERDICT_INDETERMINATE, JOIN(zone->soa, keys)},
        {TYPE_AXFR, VERDICT_INDETERMINATE, JOIN(zone->soa, expired)},
        {TYPE_AXFR, VERDICT_INDETERMINATE, JOIN(zone->soa, SIGNED(KEY("example."), www_address()))},
        {TYPE_IXFR, VERDICT_INDETERMINATE,
         JOIN((struct record_list){zone->soa.items, 1}, zone->soa, expired, last)},
        {TYPE_AXFR, VERDICT_BOGUS, JOIN(zone->soa, expired, last)},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id frame =
            EXCHANGE(scenario, "example.", rows[i].type, .tcp = true, .answer = rows[i].answer);
        assert_verdict(JUDGE(scenario), frame, rows[i].verdict);
    }
}

static void a_transfer_in_one_message_splits_nothing(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list soa = world.zone->soa;
    const struct record_list closing = {soa.items, 1};
    const struct record_list altered =
        SIGNED(world.zone->zsk, test_records("example. MX 1 a."), .corrupt = true);
    const frame_id frame = EXCHANGE(world.scenario, "example.", TYPE_AXFR, .tcp = true,
                                    .answer = JOIN(soa, altered, closing));
    assert_bogus(JUDGE(world.scenario), frame, FINDING_RRSIG_INVALID);
}

/* RFC 2308 §2.2: a NODATA need not have a SOA. */
static void a_denial_after_a_cname_counts_without_its_soa(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    const struct record_list alias = test_zone_records(zone, "z.example. CNAME a.example.");
    const struct record_list expanded =
        SIGNED(zone->zsk, test_records("*.example. CNAME a.example."), .expand = "z.example.");
    const struct record_list sound = test_records("a.example. NSEC b.example. MX");
    const struct record_list cut = test_zone_records(zone, "a.example. NSEC b.example. NS");
    const struct record_list opt_out = JOIN(NSEC3_MATCHING(zone, "example.", "NS SOA"),
                                            NSEC3_COVERING(zone, "a.example.", .opt_out = true));
    const struct record_list ns = test_records("a.example. NS ns.other.");
    const struct {
        struct record_list answer;
        struct record_list authority;
        enum verdict verdict;
    } rows[] = {
        {alias, SIGNED(zone->zsk, sound), VERDICT_SECURE},
        {alias, SIGNED(zone->zsk, sound, .corrupt = true), VERDICT_BOGUS},
        {alias, test_zone_records(zone, "a.example. NSEC b.example. A"), VERDICT_BOGUS},
        /* These records may be there for a delegation, or for the wildcard. */
        {alias, opt_out, VERDICT_SECURE},
        {alias, JOIN(ns, opt_out), VERDICT_SECURE},
        {alias, JOIN(ns, cut), VERDICT_SECURE},
        {alias, cut, VERDICT_SECURE},
        {expanded, test_zone_records(zone, "y.example. NSEC example. A"), VERDICT_SECURE},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id frame = EXCHANGE(scenario, "z.example.", TYPE_A, .answer = rows[i].answer,
                                        .authority = rows[i].authority);
        assert_verdict(JUDGE(scenario), frame, rows[i].verdict);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cname_chain_is_as_good_as_its_worst_link),
        cmocka_unit_test(a_denial_after_a_cname_is_about_its_target),
        cmocka_unit_test(an_answer_does_not_prove_nxdomain),
        cmocka_unit_test(an_answer_to_another_question_is_no_answer),
        cmocka_unit_test(a_synthesised_cname_must_match_its_dname),
        cmocka_unit_test(every_rrset_of_an_any_answer_counts),
        cmocka_unit_test(authority_ns_and_additional_data_do_not_lower_a_verdict),
        cmocka_unit_test(the_nsecs_on_both_sides_of_a_cut_stay_apart),
        cmocka_unit_test(some_responses_have_nothing_to_validate),
        cmocka_unit_test(a_transfer_may_split_its_rrsets),
        cmocka_unit_test(an_alias_beside_the_answer_counts),
        cmocka_unit_test(a_wildcards_proof_is_no_denial_of_its_unsigned_target),
        cmocka_unit_test(a_transfer_may_hold_the_good_signature_elsewhere),
        cmocka_unit_test(a_transfer_in_one_message_splits_nothing),
        cmocka_unit_test(a_denial_after_a_cname_counts_without_its_soa),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
