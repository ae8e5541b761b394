/* Servers that contradict themselves or each other, beside zones that merely change. */
#include "decode/name.h"
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define ASK(name, type, ...) EXCHANGE(world.scenario, name, type, __VA_ARGS__)
#define GIVE(name, type, rdata)                                                                    \
    ASK(name, type, .no_do = true, .answer = test_records("%s %s", name, rdata))
#define DENY(name, type, ...)                                                                      \
    ASK(name, type, .no_do = true, .authority = test_records("shop.example. SOA a. b. 1 1 1 1 1"), \
        .rcode = __VA_ARGS__)

static void nxdomain_is_for_every_type(void **state)
{
    (void)state;
    const struct world world = world_create();
    GIVE("a.shop.example.", TYPE_A, "A 192.0.2.80");
    const frame_id other_server =
        DENY("a.shop.example.", TYPE_AAAA, RCODE_NXDOMAIN, .server = WORLD_OTHER_SERVER);
    const frame_id nodata = DENY("a.shop.example.", TYPE_MX, RCODE_NOERROR);
    const frame_id denial_last = DENY("A.shop.example.", TYPE_AAAA, RCODE_NXDOMAIN);
    DENY("b.shop.example.", TYPE_AAAA, RCODE_NXDOMAIN);
    const frame_id data_last = GIVE("b.shop.example.", TYPE_A, "A 192.0.2.80");
    DENY("c.shop.example.", TYPE_A, RCODE_NXDOMAIN);
    DENY("c.shop.example.", TYPE_TXT, RCODE_NXDOMAIN);
    const frame_id created = GIVE("c.shop.example.", TYPE_TXT, "TXT token");
    const frame_id created_too = GIVE("c.shop.example.", TYPE_MX, "MX 0 .");
    scenario_wait(world.scenario, 31);
    const frame_id later = DENY("a.shop.example.", TYPE_TXT, RCODE_NXDOMAIN);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, denial_last, FINDING_NXDOMAIN_INCONSISTENT)->message,
                    "with NXDOMAIN, but its A with data in frame 2");
    assert_finding(outcome, data_last, FINDING_NXDOMAIN_INCONSISTENT);
    const frame_id lawful[] = {other_server, nodata, created, created_too, later};
    for (size_t i = 0; i < COUNT_OF(lawful); i++)
        assert_quiet(outcome, lawful[i]);
}

static void nxdomain_is_for_every_name_below(void **state)
{
    (void)state;
    const struct world world = world_create();
    DENY("a.shop.example.", TYPE_A, RCODE_NXDOMAIN);
    const frame_id data_last = GIVE("x.y.a.shop.example.", TYPE_A, "A 192.0.2.80");
    GIVE("x.b.shop.example.", TYPE_A, "CNAME example.");
    const frame_id nodata = DENY("b.shop.example.", TYPE_A, RCODE_NOERROR);
    const frame_id denial_last = DENY("b.shop.example.", TYPE_NS, RCODE_NXDOMAIN);
    DENY("c.shop.example.", TYPE_A, RCODE_NXDOMAIN);
    DENY("x.c.shop.example.", TYPE_A, RCODE_NXDOMAIN);
    const frame_id created = GIVE("x.c.shop.example.", TYPE_A, "A 192.0.2.80");
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_contains(assert_finding(outcome, data_last, FINDING_ENT_NXDOMAIN)->message,
                    "but a.shop.example. with NXDOMAIN");
    assert_finding(outcome, denial_last, FINDING_ENT_NXDOMAIN);
    assert_quiet(outcome, nodata);
    assert_quiet(outcome, created);
}

static void a_cname_stands_alone(void **state)
{
    (void)state;
    const struct world world = world_create();
    GIVE("a.shop.example.", TYPE_A, "CNAME example.");
    const frame_id nsec =
        GIVE("a.shop.example.", TYPE_NSEC, "NSEC b.shop.example. CNAME RRSIG NSEC");
    const frame_id text = GIVE("a.shop.example.", TYPE_TXT, "TXT other");
    const frame_id together =
        GIVE("b.shop.example.", TYPE_ANY, "MX 0 .\nb.shop.example. CNAME example.");
    const frame_id chain =
        GIVE("c.shop.example.", TYPE_A, "CNAME d.shop.example.\nd.shop.example. A 192.0.2.80");
    /* A CDN may send one client an alias, and the next an address. */
    const frame_id steered = GIVE("c.shop.example.", TYPE_A, "A 192.0.2.80");
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, text, FINDING_CNAME_AND_OTHER_DATA);
    assert_contains(assert_finding(outcome, together, FINDING_CNAME_AND_OTHER_DATA)->message,
                    "and MX");
    assert_quiet(outcome, nsec);
    assert_quiet(outcome, chain);
    assert_quiet(outcome, steered);
}

static void a_loop_is_one_incident_wherever_it_is_entered(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id open = GIVE("www.bank.example.", TYPE_A, "CNAME www.shop.example.");
    const frame_id closed = GIVE("www.shop.example.", TYPE_A, "CNAME www.bank.example.");
    const frame_id entered = GIVE("in.shop.example.", TYPE_A, "CNAME www.shop.example.");
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_quiet(outcome, open);
    assert_string_equal(
        assert_finding(outcome, closed, FINDING_ALIAS_LOOP)->message,
        "the alias at www.bank.example. leads to www.shop.example., and so back to itself");
    assert_finding(outcome, entered, FINDING_ALIAS_LOOP);
    world_sole_incident(outcome, FINDING_ALIAS_LOOP, "bank.example.");
}

static void a_loop_is_no_fault_of_the_server_that_closes_it(void **state)
{
    (void)state;
    const struct world world = world_primed();
    for (int i = 0; i < 4; i++) {
        const char *here = WORDS("h%d.shop.test.", i);
        const char *there = WORDS("h%d.bank.test.", i);
        ASK(here, TYPE_A,
            .answer = JOIN(SIGNED(world.shop->zsk, test_records("%s CNAME %s", here, there)),
                           SIGNED(world.bank->zsk, test_records("%s CNAME %s", there, here))));
        ASK(there, TYPE_A, .server = "192.0.2.55",
            .answer = SIGNED(world.bank->zsk, test_records("%s CNAME %s", there, here)));
        ASK("www.bank.test.", TYPE_A, .server = WORLD_OTHER_SERVER,
            .answer = ADDRESS(world.bank, "www.bank.test."));
    }
    world_sole_incident(JUDGE(world.scenario), FINDING_ALIAS_LOOP, "bank.test.");
}

static void one_response_may_hold_a_loop(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id itself = GIVE("a.shop.example.", TYPE_A, "CNAME A.shop.example.");
    const frame_id growing = ASK("x.b.shop.example.", TYPE_A, .no_do = true,
                                 .answer = test_records("b.shop.example. DNAME c.b.shop.example."));
    const frame_id twice = ASK("x.c.c.shop.example.", TYPE_A, .no_do = true,
                               .answer = test_records("c.shop.example. DNAME shop.example."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, itself, FINDING_ALIAS_LOOP);
    assert_finding(outcome, growing, FINDING_ALIAS_LOOP);
    assert_no_finding(outcome, twice, FINDING_ALIAS_LOOP);
}

static void a_loop_that_a_resolver_passes_on_is_a_warning(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id frame =
        EXCHANGE(scenario, "a.example.", TYPE_A, .query_flags = FLAG_RD, .flags = FLAG_RA,
                 .answer = test_records("a.example. CNAME a.example."));
    assert_int_equal(assert_finding(JUDGE(scenario), frame, FINDING_ALIAS_LOOP)->severity,
                     SEVERITY_WARNING);
}

static void servers_have_one_key_set_but_for_a_rollover(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct test_zone *shop = world.shop;
    const struct record_list more =
        SIGNED(shop->ksk, JOIN(shop->ksk->record, shop->zsk->record, KEY("shop.test.")->record));
    const frame_id same =
        ASK("shop.test.", TYPE_DNSKEY, .answer = shop->keys, .server = WORLD_OTHER_SERVER);
    const frame_id at_once = ASK("shop.test.", TYPE_DNSKEY, .answer = more);
    ASK("shop.test.", TYPE_DNSKEY, .answer = shop->keys);
    scenario_wait(world.scenario, 2 * TEST_HOUR);
    ASK("shop.test.", TYPE_DNSKEY, .answer = shop->keys);
    scenario_wait(world.scenario, TEST_HOUR + 1);
    const frame_id rolled =
        ASK("shop.test.", TYPE_DNSKEY, .answer = more, .server = WORLD_OTHER_SERVER);
    scenario_wait(world.scenario, 600);
    const frame_id came_back = ASK("shop.test.", TYPE_DNSKEY, .answer = shop->keys);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_no_finding(outcome, same, FINDING_KEY_SETS_DIFFER);
    assert_contains(assert_finding(outcome, at_once, FINDING_KEY_SETS_DIFFER)->message,
                    WORLD_OTHER_SERVER);
    assert_no_finding(outcome, rolled, FINDING_KEY_SETS_DIFFER);
    assert_finding(outcome, came_back, FINDING_KEY_SETS_DIFFER);
}

static frame_id publish(struct world world, struct record_list records, uint16_t type,
                        const char *server)
{
    records = JOIN(records);
    for (size_t i = 0; i < records.count; i++)
        records.items[i].type = type;
    return ASK("shop.test.", type, .answer = SIGNED(world.shop->ksk, records), .server = server);
}

static void cds_sets_agree_with_each_other(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const struct test_key *ksk = world.shop->ksk;
    publish(world, JOIN(test_key_ds(ksk, 2), test_key_ds(ksk, 4)), TYPE_CDS, NULL);
    const frame_id same_key = publish(world, ksk->record, TYPE_CDNSKEY, NULL);
    const frame_id other_key = publish(world, world.shop->zsk->record, TYPE_CDNSKEY, NULL);
    const frame_id other_server =
        publish(world, test_key_ds(world.shop->zsk, 2), TYPE_CDS, WORLD_OTHER_SERVER);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_quiet(outcome, same_key);
    assert_contains(assert_finding(outcome, other_key, FINDING_CDS_INVALID)->message,
                    "than the CDS set");
    assert_contains(assert_finding(outcome, other_server, FINDING_CDS_INVALID)->message,
                    "another set");
}

static void the_span_of_a_nodata_denies_names_too(void **state)
{
    (void)state;
    const struct world world = world_primed();
    ASK("b.shop.test.", TYPE_MX,
        .authority =
            JOIN(world.shop->soa,
                 test_zone_records(world.shop, "b.shop.test. NSEC m.shop.test. A RRSIG NSEC")));
    const frame_id inside =
        ASK("c.shop.test.", TYPE_A, .answer = ADDRESS(world.shop, "c.shop.test."));
    const frame_id at_end =
        ASK("m.shop.test.", TYPE_A, .answer = ADDRESS(world.shop, "m.shop.test."));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, inside, FINDING_DENIAL_CONTRADICTED);
    assert_quiet(outcome, at_end);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_that_a_resolver_passes_on_is_a_warning),
        cmocka_unit_test(nxdomain_is_for_every_type),
        cmocka_unit_test(nxdomain_is_for_every_name_below),
        cmocka_unit_test(a_cname_stands_alone),
        cmocka_unit_test(a_loop_is_one_incident_wherever_it_is_entered),
        cmocka_unit_test(a_loop_is_no_fault_of_the_server_that_closes_it),
        cmocka_unit_test(one_response_may_hold_a_loop),
        cmocka_unit_test(servers_have_one_key_set_but_for_a_rollover),
        cmocka_unit_test(cds_sets_agree_with_each_other),
        cmocka_unit_test(the_span_of_a_nodata_denies_names_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
