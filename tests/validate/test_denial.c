/* Each NSEC and NSEC3 proof, holding and broken. */
#include "tests/validate/world.h"

struct denial_row {
    const char *qname;
    uint16_t qtype;
    uint16_t rcode;
    enum verdict verdict;
    struct record_list proof;
    const char *reason; /* part of a finding's sentence */
};

static struct world world;

static int make_world(void **state)
{
    (void)state;
    world = world_chained();
    return 0;
}

static struct record_list nsec(const char *owner, const char *next, const char *types)
{
    return test_zone_records(world.zone, "%sexample. NSEC %sexample. %s RRSIG NSEC", owner, next,
                             types);
}

#define MATCH(name, ...) NSEC3_MATCHING(world.zone, name "example.", __VA_ARGS__)
#define COVER(name, ...) NSEC3_COVERING(world.zone, name "example.", __VA_ARGS__)

static void assert_says(const struct outcome_message *message, const char *reason)
{
    for (size_t i = 0; i < message->findings.count; i++) {
        if (strstr(message->findings.items[i]->message, reason) != NULL)
            return;
    }
    outcome_print(message);
    fail_msg("no finding says '%s'", reason);
}

/* With `wildcard`, each response is an answer expanded from it. */
static void check_rows(const struct denial_row *rows, size_t count, const char *wildcard)
{
    for (const struct denial_row *row = rows; row < rows + count; row++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        struct test_exchange exchange = {.rcode = row->rcode, .authority = row->proof};
        if (wildcard != NULL)
            exchange.answer = SIGNED(world.zone->zsk, test_records("%s A 192.0.2.1", wildcard),
                                     .expand = row->qname);
        else
            exchange.authority = JOIN(world.zone->soa, row->proof);
        const frame_id frame = scenario_exchange(scenario, row->qname, row->qtype, exchange);
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, frame, row->verdict);
        if (row->reason != NULL)
            assert_says(outcome_message(outcome, frame), row->reason);
    }
}

enum {
    NX = RCODE_NXDOMAIN,
};

static void nsec_denies_a_name(void **state)
{
    (void)state;
    const struct record_list apex = nsec("", "b.", "NS SOA");
    const struct denial_row rows[] = {
        {"a.example.", TYPE_A, NX, VERDICT_SECURE, apex},
        {"m.example.", TYPE_A, NX, VERDICT_SECURE, JOIN(apex, nsec("l.", "n.", "A"))},
        {"z.example.", TYPE_A, NX, VERDICT_SECURE, JOIN(apex, nsec("y.", "", "A"))},
        {"x.l.example.", TYPE_A, NX, VERDICT_SECURE, nsec("l.", "n.", "A")},
        {"m.example.", TYPE_A, NX, VERDICT_SECURE, nsec("m.", "\\000.m.", "TYPE128")},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS,
         JOIN(apex, test_zone_records(world.zone, "l.example. NSEC other. A")), "no NSEC covers"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, {0}, "comes with no NSEC"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, apex, "no NSEC covers m.example."},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, nsec("l.", "n.", "A"), "the wildcard *.example."},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, nsec("m.", "n.", "A")),
         "the name exists"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, nsec("l.", "m.", "A")),
         "no NSEC covers"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, nsec("l.", "x.m.", "A")),
         "m.example. exists"},
        {"x.l.example.", TYPE_A, NX, VERDICT_BOGUS, nsec("l.", "n.", "NS DS"), "at a delegation"},
        {"x.l.example.", TYPE_A, NX, VERDICT_BOGUS, nsec("l.", "n.", "DNAME"), "or DNAME"},
        {"a.example.", TYPE_A, NX, VERDICT_BOGUS, test_records("example. NSEC b.example. NS SOA"),
         "has no RRSIG"},
        {"a.example.", TYPE_A, NX, VERDICT_BOGUS,
         SIGNED(world.zone->zsk, test_records("example. NSEC b.example. NS SOA"), .corrupt = true),
         "does not verify"},
        {"a.example.", TYPE_A, NX, VERDICT_BOGUS,
         test_zone_records(world.root, "example. NSEC f. NS DS")},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void nsec_denies_a_type(void **state)
{
    (void)state;
    const struct denial_row rows[] = {
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, nsec("m.", "n.", "A")},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, nsec("l.", "x.m.", "A")},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, nsec("m.", "\\000.m.", "TYPE128")},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, nsec("*.", "n.", "A")},
        {"m.example.", TYPE_DS, 0, VERDICT_SECURE, nsec("m.", "n.", "NS")},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, nsec("m.", "n.", "MX"), "lists the type MX"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, nsec("m.", "n.", "CNAME"),
         "lists the type CNAME"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, nsec("m.", "n.", "NS DS"), "the parent's side"},
        {"m.example.", TYPE_DS, 0, VERDICT_BOGUS, nsec("m.", "n.", "NS SOA"), "the child's side"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, nsec("*.", "n.", "MX"), "lists the type MX"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, nsec("l.", "n.", "A"), "or the wildcard"},
        {"x.m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         JOIN(nsec("*.", "b.", "A"), nsec("m.", "n.", "A")), "*.m.example."},
        /* The wildcard's own NSEC, passed off as that of a name which has the type. */
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         SIGNED(world.zone->zsk, test_records("*.example. NSEC b.example. A"),
                .expand = "m.example.")},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void nsec3_denies_a_name(void **state)
{
    (void)state;
    const struct record_list apex = MATCH("", "NS SOA");
    const struct record_list next = COVER("m.");
    const struct record_list wildcard = COVER("*.");
    const struct denial_row rows[] = {
        {"m.example.", TYPE_A, NX, VERDICT_SECURE, JOIN(apex, next, wildcard)},
        {"a.b.m.example.", TYPE_A, NX, VERDICT_SECURE, JOIN(apex, next, wildcard)},
        {"m.example.", TYPE_A, NX, VERDICT_SECURE, MATCH("m.", "TYPE128")},
        {"m.example.", TYPE_A, NX, VERDICT_INSECURE,
         JOIN(apex, COVER("m.", .opt_out = true), wildcard), "opt-out"},
        {"x.m.example.", TYPE_A, NX, VERDICT_INSECURE, MATCH("m.", "NS"),
         "has no DS for m.example."},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(next, wildcard), "any ancestor"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, wildcard),
         "the next closer name m.example."},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, next), "the wildcard *.example."},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, COVER("m.", .opt_out = true)),
         "the wildcard"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, next, MATCH("*.", "A")),
         "there is a wildcard"},
        {"m.example.", TYPE_A, NX, VERDICT_BOGUS, JOIN(apex, MATCH("m.", ""), wildcard),
         "the name exists"},
        {"x.m.example.", TYPE_A, NX, VERDICT_BOGUS,
         JOIN(MATCH("m.", "NS DS"), COVER("x.m."), COVER("*.m.")), "signed delegation"},
        {"x.m.example.", TYPE_A, NX, VERDICT_BOGUS,
         JOIN(MATCH("m.", "DNAME"), COVER("x.m."), COVER("*.m.")), "DNAME"},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void nsec3_denies_a_type(void **state)
{
    (void)state;
    const struct record_list apex = MATCH("", "NS SOA");
    const struct record_list opt_out = COVER("m.", .opt_out = true);
    const struct denial_row rows[] = {
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, MATCH("m.", "A")},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, MATCH("m.", "", .opt_out = true)},
        {"m.example.", TYPE_DS, 0, VERDICT_SECURE, MATCH("m.", "NS")},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, JOIN(apex, COVER("m."), MATCH("*.", "A"))},
        {"m.example.", TYPE_DS, 0, VERDICT_INSECURE, JOIN(apex, opt_out), "opt-out"},
        {"m.example.", TYPE_MX, 0, VERDICT_INSECURE, JOIN(apex, opt_out), "opt-out"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, MATCH("m.", "MX"), "lists the type MX"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, MATCH("m.", "NS DS"), "the parent's side"},
        {"m.example.", TYPE_DS, 0, VERDICT_BOGUS, JOIN(apex, COVER("m.")), "or the wildcard"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS, JOIN(apex, opt_out, MATCH("*.", "MX")),
         "lists the type MX"},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void nsec3_parameters_are_weighed(void **state)
{
    (void)state;
    const char *hash = NSEC3_HASH("m.example.");
    const struct denial_row rows[] = {
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, MATCH("m.", "A", .salt = "aabb"),
         "the salt AABB"},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, MATCH("m.", "A", .iterations = 1),
         "1 extra iteration"},
        {"m.example.", TYPE_MX, 0, VERDICT_SECURE, MATCH("m.", "A", .iterations = 150),
         "insecure for BIND"},
        {"m.example.", TYPE_MX, 0, VERDICT_INSECURE, MATCH("m.", "A", .iterations = 151),
         "count as insecure"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         SIGNED(world.zone->zsk, test_records("%s.example. NSEC3 1 0 151 - %s A", hash, hash),
                .corrupt = true)},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         test_zone_records(world.zone, "%s.example. NSEC3 2 0 0 - %s A", hash, hash), "known hash"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         test_zone_records(world.zone, "%s.example. NSEC3 1 2 0 - %s A", hash, hash),
         "known flags"},
        {"m.example.", TYPE_MX, 0, VERDICT_BOGUS,
         test_zone_records(world.zone, "%s.sub.example. NSEC3 1 0 0 - %s A", hash, hash)},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void a_wildcard_answer_needs_the_name_denied(void **state)
{
    (void)state;
    const struct denial_row rows[] = {
        {"m.example.", TYPE_A, 0, VERDICT_SECURE, nsec("l.", "n.", "A")},
        {"a.b.m.example.", TYPE_A, 0, VERDICT_SECURE, nsec("l.", "n.", "A")},
        {"a.b.m.example.", TYPE_A, 0, VERDICT_SECURE, COVER("m.")},
        {"*.example.", TYPE_A, 0, VERDICT_SECURE},
        {"m.example.", TYPE_A, 0, VERDICT_INSECURE, COVER("m.", .opt_out = true), "opt-out"},
        {"m.example.", TYPE_A, 0, VERDICT_BOGUS, {0}, "comes with no NSEC"},
        {"m.example.", TYPE_A, 0, VERDICT_BOGUS, nsec("m.", "n.", "A"), "no NSEC covers"},
        {"x.m.example.", TYPE_A, 0, VERDICT_BOGUS, nsec("m.", "n.", "A"),
         "the closest encloser is m.example."},
        {"x.m.example.", TYPE_A, 0, VERDICT_BOGUS, COVER("x.m."),
         "the next closer name m.example."},
        {"m.example.", TYPE_A, 0, VERDICT_BOGUS, MATCH("m.", "A"), "there is a closer name"},
    };
    check_rows(rows, COUNT_OF(rows), "*.example.");
}

static void a_denial_needs_its_soa_and_its_own_proof(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(world.scenario);
    const struct record_list proof = nsec("m.", "n.", "A");
    const struct record_list soa = test_records("example. SOA . . 1 1 1 1 60");
    const frame_id without = EXCHANGE(scenario, "m.example.", TYPE_MX, .authority = proof);
    const frame_id stripped =
        EXCHANGE(scenario, "m.example.", TYPE_MX, .authority = JOIN(soa, proof));
    const frame_id borrowed =
        EXCHANGE(scenario, "m.example.", TYPE_MX, .authority = world.zone->soa);
    const frame_id plain = EXCHANGE(scenario, "a.m.example.", TYPE_MX, .authority = soa);
    const struct outcome *outcome = JUDGE(scenario);
    assert_verdict(outcome, without, VERDICT_SECURE);
    assert_bogus(outcome, stripped, FINDING_RRSIG_MISSING);
    assert_bogus(outcome, borrowed, FINDING_DENIAL_MISSING);
    assert_bogus(outcome, plain, FINDING_DENIAL_MISSING);
    assert_finding(outcome, plain, FINDING_RRSIG_MISSING);
}

static void the_child_cannot_deny_its_ds(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(world.scenario);
    const struct test_zone *child = ZONE("sub.example.", world.zone);
    const frame_id denial =
        deny_ds(&(struct world){.scenario = scenario}, child, "sub.example.", "NS SOA");
    const frame_id below = EXCHANGE(scenario, "sub.example.", TYPE_A,
                                    .answer = test_records("sub.example. A 192.0.2.1"));
    const struct outcome *outcome = JUDGE(scenario);
    assert_verdict(outcome, denial, VERDICT_INDETERMINATE);
    assert_verdict(outcome, below, VERDICT_INDETERMINATE);
}

static void an_opt_out_span_denies_a_ds_whatever_the_wildcard(void **state)
{
    (void)state;
    /* RFC 5155 §8.6. In a small zone, the span over the name may well be the wildcard's own. */
    const struct denial_row rows[] = {
        {"m.example.", TYPE_DS, 0, VERDICT_INSECURE,
         JOIN(MATCH("", "NS SOA"), COVER("m.", .opt_out = true), MATCH("*.", "CNAME")), "opt-out"},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void an_nsec_cannot_deny_itself(void **state)
{
    (void)state;
    /* RFC 4035 §5.4: its NSEC bit is ignored. */
    const struct denial_row rows[] = {
        {"m.example.", TYPE_NSEC, 0, VERDICT_BOGUS,
         test_zone_records(world.zone, "m.example. NSEC n.example. A"), "cannot deny itself"},
    };
    check_rows(rows, COUNT_OF(rows), NULL);
}

static void a_negative_anchor_inside_a_zone_excuses_its_denials(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(world.scenario);
    const struct record_list soa = world.zone->soa;
    const frame_id sound =
        EXCHANGE(scenario, "m.example.", TYPE_MX, .authority = JOIN(soa, nsec("m.", "n.", "A")));
    const frame_id bare = EXCHANGE(scenario, "x.m.example.", TYPE_A, .rcode = NX, .authority = soa);
    const frame_id absent = EXCHANGE(scenario, "m.example.", TYPE_A, .rcode = NX,
                                     .authority = JOIN(soa, nsec("", "n.", "NS SOA")));
    const frame_id outside = EXCHANGE(scenario, "n.example.", TYPE_MX, .authority = soa);
    const uint8_t *names[] = {test_name("m.example.")};
    const struct outcome *outcome =
        JUDGE(scenario, .settings = {.insecure_zones = names, .insecure_count = 1});
    assert_verdict(outcome, bare, VERDICT_INSECURE);
    assert_finding(outcome, bare, FINDING_NEGATIVE_ANCHOR);
    assert_verdict(outcome, sound, VERDICT_INSECURE);
    assert_verdict(outcome, absent, VERDICT_SECURE);
    assert_verdict(outcome, outside, VERDICT_BOGUS);
}

/* RFC 5155 §8.5 asks only that the bits of QTYPE and CNAME be clear. */
static void an_empty_answer_to_any_is_secure_and_warns_of_listed_types(void **state)
{
    (void)state;
    const struct denial_row rows[] = {
        {"m.example.", TYPE_ANY, 0, VERDICT_SECURE, nsec("m.", "n.", "MX"), "lists MX"},
        {"m.example.", TYPE_ANY, 0, VERDICT_SECURE, MATCH("m.", "CAA RRSIG"), "lists RRSIG CAA"},
    };
    check_rows(rows, COUNT_OF(rows), NULL);

    const struct record_list empty[] = {nsec("m.", "n.", ""), nsec("m.", "n.", "TYPE128"),
                                        MATCH("m.", "")};
    for (size_t i = 0; i < COUNT_OF(empty); i++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id frame = EXCHANGE(scenario, "m.example.", TYPE_ANY,
                                        .authority = JOIN(world.zone->soa, empty[i]));
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, frame, VERDICT_SECURE);
        assert_no_finding(outcome, frame, FINDING_DENIAL_INVALID);
    }
}

static void an_unsigned_soa_does_not_rule_out_a_delegation(void **state)
{
    (void)state;
    struct world copy = {.scenario = scenario_copy(world.scenario)};
    const frame_id frame = EXCHANGE(copy.scenario, "www.example.", TYPE_AAAA,
                                    .authority = test_records("example. SOA . . 1 1 1 1 60"));
    const struct outcome *outcome = JUDGE(copy.scenario);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_quiet(outcome, frame);
    deny_ds(&copy, world.zone, "www.example.", "NS");
    assert_verdict(JUDGE(copy.scenario), frame, VERDICT_INSECURE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nsec_denies_a_name),
        cmocka_unit_test(nsec_denies_a_type),
        cmocka_unit_test(nsec3_denies_a_name),
        cmocka_unit_test(nsec3_denies_a_type),
        cmocka_unit_test(nsec3_parameters_are_weighed),
        cmocka_unit_test(a_wildcard_answer_needs_the_name_denied),
        cmocka_unit_test(a_denial_needs_its_soa_and_its_own_proof),
        cmocka_unit_test(the_child_cannot_deny_its_ds),
        cmocka_unit_test(an_opt_out_span_denies_a_ds_whatever_the_wildcard),
        cmocka_unit_test(an_nsec_cannot_deny_itself),
        cmocka_unit_test(a_negative_anchor_inside_a_zone_excuses_its_denials),
        cmocka_unit_test(an_empty_answer_to_any_is_secure_and_warns_of_listed_types),
        cmocka_unit_test(an_unsigned_soa_does_not_rule_out_a_delegation),
    };
    return cmocka_run_group_tests(tests, make_world, NULL);
}
