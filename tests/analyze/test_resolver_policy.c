/* Rules 8b to 8e: what a healthy resolver does to answers is no incident, and a sick one is caught.
 */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define SHOP "shop.test."
#define BANK "bank.test."
#define POLICY_SOA "policy. SOA localhost. nobody.invalid. 1 1 1 1 1"

static struct record_list address_of(const char *name, const char *address)
{
    return test_records("%s %s %s", name, strchr(address, ':') ? "AAAA" : "A", address);
}

static void show_validation(const struct world *world)
{
    RESOLVE(world, "www." BANK, TYPE_A, FLAG_AD, .answer = ADDRESS(world->bank, "www." BANK));
}

static const struct finding *assert_resolvers_own(const struct outcome *outcome, frame_id frame,
                                                  enum finding_code code, enum verdict verdict)
{
    if (outcome->summary->incident_count > 0)
        fail_msg("%s", world_summary_text(outcome));
    assert_verdict(outcome, frame, verdict);
    const struct finding_list *findings = &outcome_message(outcome, frame)->findings;
    for (size_t i = 0; i < findings->count; i++)
        assert_true(findings->items[i]->severity == SEVERITY_INFO ||
                    findings->items[i]->code == code);
    const struct finding *finding = assert_finding(outcome, frame, code);
    assert_null(finding->zone);
    return finding;
}

/* RFC 6052 §2.4. */
static const char *const embeddings[][2] = {
    {"2001:db8::/32", "2001:db8:c000:221::"},
    {"2001:db8:100::/40", "2001:db8:1c0:2:21::"},
    {"2001:db8:122::/48", "2001:db8:122:c000:2:2100::"},
    {"2001:db8:122:300::/56", "2001:db8:122:3c0:0:221::"},
    {"2001:db8:122:344::/64", "2001:db8:122:344:c0:2:2100::"},
    {"2001:db8:122:344::/96", "2001:db8:122:344::192.0.2.33"},
    {"64:ff9b::/96", "64:ff9b::192.0.2.33"},
};

static void dns64_is_known_under_every_length_of_prefix(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * COUNT_OF(embeddings); i++) {
        const bool upstream_seen = i % 2 == 0;
        const struct world world = world_primed();
        if (upstream_seen)
            EXCHANGE(world.scenario, SHOP, TYPE_A,
                     .answer = test_zone_records(world.shop, SHOP " A 192.0.2.33"));
        const frame_id frame = RESOLVE(&world, SHOP, TYPE_AAAA, upstream_seen ? 0 : FLAG_AD,
                                       .answer = address_of(SHOP, embeddings[i / 2][1]));
        const frame_id without_do = RESOLVE(&world, BANK, TYPE_AAAA, 0, .no_do = true,
                                            .answer = address_of(BANK, embeddings[i / 2][1]));
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_contains(assert_resolvers_own(outcome, frame, FINDING_DNS64, VERDICT_NONE)->message,
                        embeddings[i / 2][0]);
        assert_resolvers_own(outcome, without_do, FINDING_DNS64, VERDICT_INDETERMINATE);
    }
}

static void dns64_answers_the_reverse_question_with_an_alias(void **state)
{
    (void)state;
    /* 2a00:1:2:3:c0:2:2100::, which holds 192.0.2.33 after 64 bits. */
    const char *name = "0.0.0.0.0.0.1.2.2.0.0.0.0.c.0.0.3.0.0.0.2.0.0.0.1.0.0.0.0.0.a.2.ip6.arpa.";
    for (int fits = 0; fits <= 1; fits++) {
        const struct world world = world_primed();
        const struct test_zone *arpa = ZONE("arpa.", world.root);
        scenario_link(world.scenario, arpa);
        EXCHANGE(world.scenario, "a.arpa.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .authority =
                     JOIN(arpa->soa, test_zone_records(arpa, "arpa. NSEC z.arpa. NS SOA")));
        const frame_id frame =
            RESOLVE(&world, name, TYPE_PTR, 0,
                    .answer = test_records("%s CNAME %d.2.0.192.in-addr.arpa.", name, 32 + fits));
        const struct outcome *outcome = JUDGE(world.scenario);
        if (fits)
            assert_resolvers_own(outcome, frame, FINDING_DNS64, VERDICT_NONE);
        else
            assert_verdict(outcome, frame, VERDICT_BOGUS);
    }
}

static void an_address_that_the_a_record_does_not_explain_is_no_dns64(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = ADDRESS(world.shop, SHOP));
    const frame_id forged = RESOLVE(&world, SHOP, TYPE_AAAA, FLAG_AD,
                                    .answer = address_of(SHOP, "2001:db8::203.0.113.9"));
    /* Some hosts end their real IPv6 address in their IPv4 one. */
    RESOLVE(&world, BANK, TYPE_A, 0, .no_do = true, .answer = address_of(BANK, "192.0.2.33"));
    const frame_id real = RESOLVE(&world, BANK, TYPE_AAAA, 0, .no_do = true,
                                  .answer = address_of(BANK, "2001:db8::192.0.2.33"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, forged, VERDICT_BOGUS);
    assert_finding(outcome, forged, FINDING_AD_ON_BOGUS);
    assert_no_finding(outcome, real, FINDING_DNS64);
}

static void an_answer_that_shows_its_policy_has_nothing_to_validate(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list other = address_of(SHOP, "198.51.100.99");
    const frame_id frames[] = {
        RESOLVE(&world, SHOP, TYPE_A, 0, .answer = address_of(SHOP, "0.0.0.0")),
        RESOLVE(&world, BANK, TYPE_AAAA, 0, .answer = address_of(BANK, "::")),
        RESOLVE(&world, SHOP, TYPE_A, FLAG_AA, .answer = other),
        RESOLVE(&world, SHOP, TYPE_A, 0, .answer = other, .ede = 4),
        RESOLVE(&world, SHOP, TYPE_A, 0, .answer = other, .additional = test_records(POLICY_SOA)),
        RESOLVE(&world, "www." BANK, TYPE_A, FLAG_AA, .rcode = RCODE_NXDOMAIN,
                .answer = test_zone_records(world.bank, "www." BANK " CNAME " SHOP)),
    };
    const frame_id blocked = RESOLVE(&world, BANK, TYPE_A, 0, .rcode = RCODE_NXDOMAIN, .ede = 15);
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        assert_resolvers_own(outcome, frames[i], FINDING_ANSWER_REWRITTEN, VERDICT_NONE);
    assert_resolvers_own(outcome, blocked, FINDING_BLOCKED, VERDICT_NONE);
    assert_int_equal(outcome->summary->warning_count, 1);
    assert_int_equal(outcome->summary->warnings->impact.responses.count, COUNT_OF(frames));
}

static void a_rewrite_that_is_only_inferred_stays_bogus_and_blames_no_zone(void **state)
{
    (void)state;
    enum {
        NO_SOA,
        NO_RA,
        OTHER_DATA,
        VALIDATES_LATER
    };
    for (int sign = NO_SOA; sign <= VALIDATES_LATER; sign++) {
        const struct world world = world_primed();
        frame_id frame = FRAME_NONE;
        if (sign == OTHER_DATA)
            EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = ADDRESS(world.shop, SHOP));
        if (sign <= NO_RA)
            frame = EXCHANGE(world.scenario, SHOP, TYPE_A, .query_flags = FLAG_RD,
                             .flags = sign == NO_RA ? TEST_ZERO : FLAG_RA, .rcode = RCODE_NXDOMAIN);
        else
            frame = RESOLVE(&world, SHOP, TYPE_A, 0, .answer = address_of(SHOP, "198.51.100.99"));
        if (sign == VALIDATES_LATER)
            show_validation(&world);
        assert_resolvers_own(JUDGE(world.scenario), frame, FINDING_ANSWER_REWRITTEN, VERDICT_BOGUS);
    }
}

static void a_blocked_ds_question_breaks_no_chain(void **state)
{
    (void)state;
    const struct world world = world_create();
    scenario_chain(world.scenario, world.tld);
    RESOLVE(&world, SHOP, TYPE_DS, FLAG_AA, .rcode = RCODE_NXDOMAIN);
    const frame_id frame =
        EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = ADDRESS(world.shop, SHOP));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void a_forwarder_that_refuses_a_rewritten_answer_blames_no_zone(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, SHOP);
    const frame_id cause =
        EXCHANGE(world.scenario, SHOP, TYPE_A, .server = "203.0.113.53", .query_flags = FLAG_RD,
                 .flags = FLAG_RA, .answer = address_of(SHOP, "0.0.0.0"));
    const frame_id servfail = world_fail(&world, SHOP, 6);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, servfail, FINDING_ANSWER_REWRITTEN, cause);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void a_resolver_that_refuses_a_private_zone_is_told_to_exempt_it(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, "www.corp.");
    const frame_id cause = EXCHANGE(world.scenario, "www.corp.", TYPE_A,
                                    .answer = address_of("www.corp.", "10.0.0.1"));
    const frame_id servfail = world_fail(&world, "www.corp.", 6);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_explained(outcome, servfail, FINDING_LOCAL_ANSWER, cause);
    assert_int_equal(outcome->summary->incident_count, 0);
    assert_int_equal(outcome->summary->warning_count, 1);
    assert_contains(outcome->summary->warnings->hint, "exempt");
}

static void a_claim_of_bogus_is_no_incident_of_a_zone_that_is_proved_unsigned(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const char *name = "plain.test.";
    EXCHANGE(world.scenario, name, TYPE_DS,
             .authority =
                 JOIN(world.tld->soa,
                      test_zone_records(world.tld, "%s NSEC q.test. NS RRSIG NSEC", name)));
    world_ask(&world, name);
    EXCHANGE(world.scenario, name, TYPE_A, .answer = address_of(name, "192.0.2.80"));
    const frame_id servfail = world_fail(&world, name, 6);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void bad_data_that_is_passed_on_is_no_policy(void **state)
{
    (void)state;
    for (int corrupt = 0; corrupt <= 1; corrupt++) {
        const struct world world = world_primed();
        show_validation(&world);
        const struct record_list null = address_of(SHOP, "0.0.0.0");
        const struct record_list bad =
            corrupt ? SIGNED(world.shop->zsk, null, .corrupt = true) : null;
        if (!corrupt)
            EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = bad);
        const frame_id frame = RESOLVE(&world, SHOP, TYPE_A, 0, .answer = bad);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame, VERDICT_BOGUS);
        assert_finding(outcome, frame, FINDING_BOGUS_PASSED_ON);
        const struct incident *incident = world_sole_incident(
            outcome, corrupt ? FINDING_RRSIG_INVALID : FINDING_RRSIG_MISSING, SHOP);
        program_assert_contains(incident->message, "in the zone or in the resolver", corrupt,
                                __FILE__, __LINE__);
    }
}

static void a_resolver_that_begins_to_strip_is_caught(void **state)
{
    (void)state;
    const struct world world = world_primed();
    show_validation(&world);
    scenario_wait(world.scenario, 5);
    EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = ADDRESS(world.shop, SHOP));
    RESOLVE(&world, SHOP, TYPE_A, 0, .answer = address_of(SHOP, "192.0.2.80"));
    RESOLVE(&world, BANK, TYPE_MX, 0, .authority = test_records(BANK " SOA ns. admin. 1 1 1 1 1"));
    world_sole_incident(JUDGE(world.scenario), FINDING_SIGNATURES_STRIPPED, WORLD_INSIDE);
}

static void only_a_resolver_may_serve_a_stale_ttl(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list stale =
        SIGNED(world.shop->zsk, test_records(SHOP " 30 A 192.0.2.80"), .original_ttl = 5);
    const struct record_list longer =
        SIGNED(world.shop->zsk, test_records(SHOP " 60 A 192.0.2.80"), .original_ttl = 5);
    const frame_id usual = RESOLVE(&world, SHOP, TYPE_A, FLAG_AD, .answer = stale);
    const frame_id declared = RESOLVE(&world, SHOP, TYPE_A, FLAG_AD, .answer = longer, .ede = 3);
    const frame_id undeclared = RESOLVE(&world, SHOP, TYPE_A, FLAG_AD, .answer = longer);
    const frame_id from_server = EXCHANGE(world.scenario, SHOP, TYPE_A, .answer = stale);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_quiet(outcome, usual);
    assert_quiet(outcome, declared);
    assert_finding(outcome, undeclared, FINDING_RRSIG_TTL_MISMATCH);
    assert_finding(outcome, from_server, FINDING_RRSIG_TTL_MISMATCH);
}

static void ad_may_outlive_the_ds_by_the_ttls(void **state)
{
    (void)state;
    const struct world world = world_primed();
    frame_id frames[2];
    for (size_t late = 0; late < COUNT_OF(frames); late++) {
        scenario_wait(world.scenario, late ? 3 * TEST_TTL : 100);
        EXCHANGE(world.scenario, SHOP, TYPE_DS,
                 .authority =
                     JOIN(world.tld->soa,
                          test_zone_records(world.tld, SHOP " NSEC z.test. NS RRSIG NSEC")));
        frames[late] = RESOLVE(&world, SHOP, TYPE_A, FLAG_AD, .answer = ADDRESS(world.shop, SHOP));
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frames[0], VERDICT_INSECURE);
    assert_quiet(outcome, frames[0]);
    assert_finding(outcome, frames[1], FINDING_AD_ON_INSECURE);
}

static void a_stray_signature_on_a_name_that_may_be_unsigned_is_no_fault(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id frame = RESOLVE(&world, "plain.example.", TYPE_A, 0,
                                   .answer = ADDRESS(world.shop, "plain.example.", .labels = 5));
    assert_quiet(JUDGE(world.scenario), frame);
}

static void a_resolver_owes_a_wildcard_proof_only_for_what_it_vouches_for(void **state)
{
    (void)state;
    for (int vouches = 0; vouches <= 1; vouches++) {
        const struct world world = world_create();
        RESOLVE(&world, "a." SHOP, TYPE_A, vouches ? FLAG_AD : 0,
                .answer = ADDRESS(world.shop, "a." SHOP, .labels = 2));
        assert_int_equal(JUDGE(world.scenario)->summary->incident_count, vouches);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dns64_is_known_under_every_length_of_prefix),
        cmocka_unit_test(dns64_answers_the_reverse_question_with_an_alias),
        cmocka_unit_test(an_address_that_the_a_record_does_not_explain_is_no_dns64),
        cmocka_unit_test(an_answer_that_shows_its_policy_has_nothing_to_validate),
        cmocka_unit_test(a_rewrite_that_is_only_inferred_stays_bogus_and_blames_no_zone),
        cmocka_unit_test(a_blocked_ds_question_breaks_no_chain),
        cmocka_unit_test(a_forwarder_that_refuses_a_rewritten_answer_blames_no_zone),
        cmocka_unit_test(a_resolver_that_refuses_a_private_zone_is_told_to_exempt_it),
        cmocka_unit_test(a_claim_of_bogus_is_no_incident_of_a_zone_that_is_proved_unsigned),
        cmocka_unit_test(bad_data_that_is_passed_on_is_no_policy),
        cmocka_unit_test(a_resolver_that_begins_to_strip_is_caught),
        cmocka_unit_test(only_a_resolver_may_serve_a_stale_ttl),
        cmocka_unit_test(ad_may_outlive_the_ds_by_the_ttls),
        cmocka_unit_test(a_stray_signature_on_a_name_that_may_be_unsigned_is_no_fault),
        cmocka_unit_test(a_resolver_owes_a_wildcard_proof_only_for_what_it_vouches_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
