/* Faults of delegations and their servers, each beside the nearest lawful case. */
#include "decode/name.h"
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define PARENT "192.0.2.10"
#define FIRST "192.0.2.11"
#define SECOND_SERVER "192.0.2.12"
#define STRANGER "192.0.2.99"

#define assert_blames(finding, name) assert_true(name_equal((finding)->zone, test_name(name)))
#define ASK(address, name, type, ...)                                                              \
    EXCHANGE(world.scenario, name, type, .server = address, __VA_ARGS__)

static struct record_list ns_set(const char *zone)
{
    return test_records("%s NS ns1.%s\n%s NS ns2.%s", zone, zone, zone, zone);
}

static struct record_list glue(const char *zone)
{
    return test_records("ns1.%s A " FIRST "\nns2.%s A " SECOND_SERVER, zone, zone);
}

static struct record_list soa(const char *zone)
{
    return test_records("%s SOA ns1.%s admin.%s 1 1 1 1 300", zone, zone, zone);
}

/* The root refers to test., and that to shop.test., which is signed, and to plain.test. */
static struct world world_delegated(void)
{
    const struct world world = world_primed();
    EXCHANGE(world.scenario, "test.", TYPE_A, .flags = TEST_ZERO,
             .authority = JOIN(test_records("test. NS ns.test."), world.tld->ds),
             .additional = test_records("ns.test. A " PARENT));
    ASK(PARENT, "shop.test.", TYPE_A, .flags = TEST_ZERO,
        .authority = JOIN(ns_set("shop.test."), world.shop->ds), .additional = glue("shop.test."));
    ASK(PARENT, "plain.test.", TYPE_A, .flags = TEST_ZERO,
        .authority = JOIN(ns_set("plain.test."),
                          test_zone_records(world.tld, "plain.test. NSEC q.test. NS RRSIG NSEC")),
        .additional = glue("plain.test."));
    return world;
}

static void a_sound_delegation_is_quiet(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    ASK(FIRST, "plain.test.", TYPE_NS, .answer = ns_set("PLAIN.test."));
    ASK(FIRST, "ns1.plain.test.", TYPE_A, .answer = test_records("ns1.plain.test. A " FIRST));
    ASK(FIRST, "ns1.plain.test.", TYPE_AAAA, .authority = soa("plain.test."));
    ASK(PARENT, "shop.test.", TYPE_DS, .answer = world.shop->ds);
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count + summary->warning_count, 0);
}

static void a_named_server_must_serve_the_zone(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const struct record_list www = test_records("www.plain.test. A 192.0.2.80");
    const frame_id lame[] = {
        ASK(FIRST, "www.plain.test.", TYPE_A, .rcode = RCODE_REFUSED, .flags = TEST_ZERO),
        ASK(FIRST, "www.plain.test.", TYPE_A, .answer = www, .flags = FLAG_RA),
        ASK(FIRST, "www.plain.test.", TYPE_A, .authority = test_records(". NS a.root."),
            .flags = TEST_ZERO),
    };
    const frame_id lawful[] = {
        ASK(STRANGER, "www.plain.test.", TYPE_A, .rcode = RCODE_REFUSED, .flags = TEST_ZERO),
        ASK(FIRST, "plain.test.", TYPE_AXFR, .rcode = RCODE_REFUSED, .flags = TEST_ZERO),
        ASK(FIRST, "plain.test.", TYPE_DS, .rcode = RCODE_REFUSED, .flags = TEST_ZERO),
        ASK(FIRST, "a.plain.test.", TYPE_A, .authority = test_records("a.plain.test. NS ns.test."),
            .flags = TEST_ZERO),
    };
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(lame); i++)
        assert_blames(assert_finding(outcome, lame[i], FINDING_LAME_DELEGATION), "plain.test.");
    for (size_t i = 0; i < COUNT_OF(lawful); i++)
        assert_no_finding(outcome, lawful[i], FINDING_LAME_DELEGATION);
}

static frame_id reject(struct world world, const char *name, const char *cookie, bool with_opt)
{
    const uint16_t id = (uint16_t)world.scenario->packet_count;
    return ASK(FIRST, name, TYPE_A,
               .query_wire = MESSAGE(.id = id, .qname = name, .qtype = TYPE_A, .cookie = cookie),
               .reply_wire = MESSAGE(.id = id, .qname = name, .qtype = TYPE_A, .flags = FLAG_QR,
                                     .rcode = RCODE_FORMERR, .no_edns = !with_opt));
}

static void a_signed_zone_needs_edns_and_options_must_be_ignored(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const frame_id is_signed = reject(world, "www.shop.test.", NULL, false);
    const frame_id is_plain = reject(world, "www.plain.test.", NULL, false);
    const frame_id option = reject(world, "www.plain.test.", "8 octets", true);
    const frame_id bad_option = reject(world, "www.plain.test.", "short", true);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_finding(outcome, is_signed, FINDING_EDNS_INTOLERANT), "shop.test.");
    assert_contains(assert_finding(outcome, option, FINDING_EDNS_INTOLERANT)->message, "options");
    assert_no_finding(outcome, is_plain, FINDING_EDNS_INTOLERANT);
    assert_no_finding(outcome, bad_option, FINDING_EDNS_INTOLERANT);
}

static void a_referral_has_no_aa_and_hides_no_ds(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const struct record_list shop = JOIN(ns_set("shop.test."), world.shop->ds);
    const frame_id invalid[] = {
        ASK(PARENT, "www.shop.test.", TYPE_A, .authority = shop),
        ASK(PARENT, "shop.test.", TYPE_DS, .authority = shop, .flags = TEST_ZERO),
        ASK(PARENT, "www.new.test.", TYPE_A, .authority = ns_set("new.test."), .no_do = true),
    };
    const frame_id deeper =
        ASK(PARENT, "a.shop.test.", TYPE_DS, .authority = shop, .flags = TEST_ZERO);
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        assert_blames(assert_finding(outcome, invalid[i], FINDING_REFERRAL_INVALID), "test.");
        assert_no_finding(outcome, invalid[i], FINDING_NEGATIVE_SOA);
    }
    assert_no_finding(outcome, deeper, FINDING_REFERRAL_INVALID);
}

static void a_denial_has_its_own_zones_soa(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const frame_id wrong[] = {
        ASK(FIRST, "a.plain.test.", TYPE_A, .rcode = RCODE_NXDOMAIN),
        ASK(FIRST, "b.plain.test.", TYPE_A, .authority = ns_set("plain.test.")),
        ASK(FIRST, "c.plain.test.", TYPE_A, .authority = soa("test.")),
        ASK(FIRST, "d.plain.test.", TYPE_A, .authority = soa("other.test.")),
    };
    const frame_id lawful[] = {
        ASK(FIRST, "e.plain.test.", TYPE_A, .authority = soa("plain.test.")),
        ASK(FIRST, "a.f.plain.test.", TYPE_A, .authority = soa("f.plain.test.")),
        ASK(PARENT, "plain.test.", TYPE_DS, .authority = soa("test."), .no_do = true),
        RESOLVE(&world, "ads.plain.test.", TYPE_A, FLAG_AA, .rcode = RCODE_NXDOMAIN),
    };
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_blames(assert_finding(outcome, wrong[i], FINDING_NEGATIVE_SOA), "plain.test.");
        assert_no_finding(outcome, lawful[i], FINDING_NEGATIVE_SOA);
    }
}

static void a_server_inside_the_child_needs_glue(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct record_list first = test_records("ns1.new.test. A " FIRST);
    const struct record_list filler = test_records("x. TXT %0200d %0170d", 0, 0);
    const frame_id missing = ASK(PARENT, "new.test.", TYPE_A, .flags = TEST_ZERO, .no_do = true,
                                 .authority = ns_set("new.test."), .additional = first);
    const frame_id outside = ASK(PARENT, "new.test.", TYPE_A, .flags = TEST_ZERO, .no_do = true,
                                 .authority = test_records("new.test. NS ns.other.test."));
    const frame_id no_room =
        ASK(PARENT, "new.test.", TYPE_A, .flags = TEST_ZERO, .no_edns = true,
            .authority = ns_set("new.test."), .additional = JOIN(first, filler));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, missing, FINDING_GLUE_MISSING)->message,
                    "ns2.new.test.");
    assert_no_finding(outcome, outside, FINDING_GLUE_MISSING);
    assert_no_finding(outcome, no_room, FINDING_GLUE_MISSING);
}

static void glue_and_ns_sets_agree_with_the_zone(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const struct record_list moved = test_records("ns2.plain.test. A " STRANGER);
    const struct record_list other =
        test_records("plain.test. NS ns1.plain.test.\nplain.test. NS ns.test.");
    const frame_id address = ASK(FIRST, "ns2.plain.test.", TYPE_A, .answer = moved);
    const frame_id family = ASK(FIRST, "ns1.plain.test.", TYPE_AAAA,
                                .answer = test_records("ns1.plain.test. AAAA 2001:db8::1"));
    const frame_id names = ASK(FIRST, "www.plain.test.", TYPE_A, .authority = other,
                               .answer = test_records("www.plain.test. A 192.0.2.80"));
    scenario_wait(world.scenario, 301);
    const frame_id later =
        ASK(FIRST, "ns2.plain.test.", TYPE_A, .answer = moved, .authority = other);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, address, FINDING_GLUE_MISMATCH)->message,
                    "has " SECOND_SERVER);
    assert_int_equal(assert_finding(outcome, family, FINDING_GLUE_MISMATCH)->severity,
                     SEVERITY_INFO);
    assert_contains(assert_finding(outcome, names, FINDING_NS_MISMATCH)->message,
                    "adds ns.test. and lacks ns2.plain.test.");
    assert_quiet(outcome, later);
}

static void a_servers_name_has_an_address(void **state)
{
    (void)state;
    const struct world world = world_delegated();
    const struct record_list denial = soa("plain.test.");
    const frame_id absent =
        ASK(FIRST, "ns1.plain.test.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = denial);
    const frame_id no_a = ASK(FIRST, "ns2.plain.test.", TYPE_A, .authority = denial);
    const frame_id neither = ASK(FIRST, "ns2.plain.test.", TYPE_AAAA, .authority = denial);
    const frame_id unnamed =
        ASK(FIRST, "ns3.plain.test.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = denial);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_blames(assert_finding(outcome, absent, FINDING_NS_NO_ADDRESS), "plain.test.");
    assert_contains(assert_finding(outcome, neither, FINDING_NS_NO_ADDRESS)->message, "no address");
    assert_no_finding(outcome, no_a, FINDING_NS_NO_ADDRESS);
    assert_no_finding(outcome, unnamed, FINDING_NS_NO_ADDRESS);
}

static frame_id serve_kid(struct world world)
{
    return ASK(PARENT, "no.kid.test.", TYPE_A, .rcode = RCODE_NXDOMAIN,
               .authority = soa("kid.test."));
}

static frame_id deny_kids_ds(struct world world, const char *nsec, uint16_t rcode)
{
    return ASK(PARENT, "kid.test.", TYPE_DS, .rcode = rcode,
               .authority =
                   JOIN(world.tld->soa, test_zone_records(world.tld, "%s RRSIG NSEC", nsec)));
}

static void a_zone_that_is_not_delegated_is_one_incident(void **state)
{
    (void)state;
    static const struct {
        const char *nsec;
        uint16_t rcode;
    } denials[] = {
        {"test. NSEC shop.test. NS SOA", RCODE_NXDOMAIN},
        {"test. NSEC shop.test. NS SOA", RCODE_NOERROR}, /* as NSD has it */
        {"kid.test. NSEC shop.test. TXT", RCODE_NOERROR},
    };
    for (size_t i = 0; i < COUNT_OF(denials); i++) {
        const struct world world = world_primed();
        serve_kid(world);
        const frame_id denial = deny_kids_ds(world, denials[i].nsec, denials[i].rcode);
        const frame_id again = serve_kid(world);
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_finding(outcome, denial, FINDING_DELEGATION_MISSING);
        assert_finding(outcome, again, FINDING_DELEGATION_MISSING);
        world_sole_incident(outcome, FINDING_DELEGATION_MISSING, "test.");
    }

    const struct world world = world_primed();
    serve_kid(world);
    const frame_id delegated = deny_kids_ds(world, "kid.test. NSEC shop.test. NS", RCODE_NOERROR);
    assert_quiet(JUDGE(world.scenario), delegated);
}

static void a_signed_zone_that_is_not_delegated_is_its_parents_incident(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct test_zone *kid = ZONE("kid.test.", world.tld);
    ASK(PARENT, "kid.test.", TYPE_SOA, .answer = kid->soa);
    deny_kids_ds(world, "test. NSEC shop.test. NS SOA", RCODE_NOERROR);
    ASK(PARENT, "www.kid.test.", TYPE_A, .answer = ADDRESS(kid, "www.kid.test."));
    world_sole_incident(JUDGE(world.scenario), FINDING_DELEGATION_MISSING, "test.");
}

static void warnings_fold_by_code_below_those_that_hurt(void **state)
{
    (void)state;
    const struct world world = world_primed();
    for (int i = 0; i < 30; i++) {
        const char *zone = WORDS("z%02d.test.", i);
        ASK(PARENT, zone, TYPE_A, .flags = TEST_ZERO, .no_do = true, .authority = ns_set(zone));
    }
    scenario_wait(world.scenario, 1000);
    world_ask(&world, "www.bank.test.");
    world_fail(&world, "www.bank.test.", 0);
    const char *text = world_summary_text(JUDGE(world.scenario));
    assert_contains(text, "upstream-unexplained");
    assert_contains(strstr(text, "upstream-unexplained"),
                    "z00.test. and 29 more: referral lacks glue, 30 responses");
    assert_lacks(text, "z01.test.");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_delegation_is_quiet),
        cmocka_unit_test(a_named_server_must_serve_the_zone),
        cmocka_unit_test(a_signed_zone_needs_edns_and_options_must_be_ignored),
        cmocka_unit_test(a_referral_has_no_aa_and_hides_no_ds),
        cmocka_unit_test(a_denial_has_its_own_zones_soa),
        cmocka_unit_test(a_server_inside_the_child_needs_glue),
        cmocka_unit_test(glue_and_ns_sets_agree_with_the_zone),
        cmocka_unit_test(a_servers_name_has_an_address),
        cmocka_unit_test(a_zone_that_is_not_delegated_is_one_incident),
        cmocka_unit_test(a_signed_zone_that_is_not_delegated_is_its_parents_incident),
        cmocka_unit_test(warnings_fold_by_code_below_those_that_hurt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
