/* Rule 8a: the names that no public zone signs for, and what shows that one does after all. */
#include "tests/validate/world.h"
#include "validate/local_zones.h"

#define FROM_RESOLVER .query_flags = FLAG_RD, .flags = FLAG_RA
#define ZEROS "0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0."

static void the_zones_are_those_of_the_rfcs(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"LocalHost.", "localhost."},
        {"a.b.onion.", "onion."},
        {"nas.home.arpa.", "home.arpa."},
        {"_dns.resolver.arpa.", "resolver.arpa."},
        {"3.2.1.10.in-addr.arpa.", "10.in-addr.arpa."},
        {"16.172.in-addr.arpa.", "16.172.in-addr.arpa."},
        {"1.31.172.in-addr.arpa.", "31.172.in-addr.arpa."},
        {"1.168.192.in-addr.arpa.", "168.192.in-addr.arpa."},
        {"1.127.100.in-addr.arpa.", "127.100.in-addr.arpa."},
        {"1.0.in-addr.arpa.", "0.in-addr.arpa."},
        {"1.0.0.127.in-addr.arpa.", "127.in-addr.arpa."},
        {"1.254.169.in-addr.arpa.", "254.169.in-addr.arpa."},
        {"1.2.0.192.in-addr.arpa.", "2.0.192.in-addr.arpa."},
        {"1.100.51.198.in-addr.arpa.", "100.51.198.in-addr.arpa."},
        {"1.113.0.203.in-addr.arpa.", "113.0.203.in-addr.arpa."},
        {"255.255.255.255.in-addr.arpa.", "255.255.255.255.in-addr.arpa."},
        {"0." ZEROS "ip6.arpa.", "0." ZEROS "ip6.arpa."},
        {"1." ZEROS "ip6.arpa.", "1." ZEROS "ip6.arpa."},
        {"0.D.F.ip6.arpa.", "d.f.ip6.arpa."},
        {"0.8.e.f.ip6.arpa.", "8.e.f.ip6.arpa."},
        {"0.B.e.f.ip6.arpa.", "b.e.f.ip6.arpa."},
        {"0.8.b.d.0.1.0.0.2.ip6.arpa.", "8.b.d.0.1.0.0.2.ip6.arpa."},
        {".", NULL},
        {"lan.example.", NULL},
        {"land.", NULL},
        {"arpa.", NULL},
        {"172.in-addr.arpa.", NULL},
        {"15.172.in-addr.arpa.", NULL},
        {"32.172.in-addr.arpa.", NULL},
        {"63.100.in-addr.arpa.", NULL},
        {"c.e.f.ip6.arpa.", NULL},
        {"2." ZEROS "ip6.arpa.", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const uint8_t *apex = local_zone_of(test_name(rows[i][0])).apex;
        if (rows[i][1] != NULL ? !apex || !name_equal(apex, test_name(rows[i][1])) : apex != NULL)
            fail_msg("%s", rows[i][0]);
    }
}

/* The root proves that it has nothing after `example.`. */
static struct world world_with_root_denial(void)
{
    const struct world world = world_chained();
    EXCHANGE(world.scenario, "zzz.", TYPE_A, .rcode = RCODE_NXDOMAIN,
             .authority = JOIN(world.root->soa,
                               test_zone_records(world.root, ". NSEC example. NS SOA RRSIG NSEC"),
                               test_zone_records(world.root, "example. NSEC . NS DS RRSIG NSEC")));
    return world;
}

static frame_id ask_unsigned(const struct world *world, const char *name)
{
    return EXCHANGE(world->scenario, name, TYPE_A, FROM_RESOLVER,
                    .answer = test_records("%s A 10.0.0.1", name));
}

#define assert_local(outcome, frame)                                                               \
    (assert_verdict(outcome, frame, VERDICT_NONE), assert_quiet(outcome, frame),                   \
     assert_finding(outcome, frame, FINDING_LOCAL_ANSWER))

static void answers_and_denials_for_private_names_are_local(void **state)
{
    (void)state;
    const struct world world = world_with_root_denial();
    struct scenario *scenario = world.scenario;
    const frame_id frames[] = {
        ask_unsigned(&world, "localhost."),
        ask_unsigned(&world, "printer.office."),
        EXCHANGE(scenario, "tv.lan.", TYPE_A, FROM_RESOLVER, .rcode = RCODE_NXDOMAIN),
        EXCHANGE(scenario, "lan.", TYPE_DS, FROM_RESOLVER),
        EXCHANGE(scenario, "nas.lan.", TYPE_A, FROM_RESOLVER, .no_do = true,
                 .answer = test_records("nas.lan. A 10.0.0.1")),
        EXCHANGE(scenario, "x.corp.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .authority = test_records("corp. SOA ns.corp. admin.corp. 1 1 1 1 1")),
        EXCHANGE(scenario, "x.sub.corp.", TYPE_A, .flags = TEST_ZERO,
                 .authority = test_records("sub.corp. NS ns.corp.")),
        EXCHANGE(scenario, "wiki.example.", TYPE_A, FROM_RESOLVER,
                 .answer = JOIN(test_zone_records(world.zone, "wiki.example. CNAME wiki.corp."),
                                test_records("wiki.corp. A 10.0.0.1"))),
    };
    const struct outcome *outcome = JUDGE(scenario);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        assert_local(outcome, frames[i]);
    assert_int_equal(outcome->verdicts[VERDICT_BOGUS], 0);
}

static void only_a_known_name_is_local_without_the_roots_word(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const frame_id known = ask_unsigned(&world, "nas.lan.");
    const frame_id unknown = ask_unsigned(&world, "printer.office.");
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_local(outcome, known);
    assert_verdict(outcome, unknown, VERDICT_INDETERMINATE);
}

static void the_public_part_of_an_answer_must_still_hold(void **state)
{
    (void)state;
    const struct world world = world_with_root_denial();
    const frame_id stripped =
        EXCHANGE(world.scenario, "tv.lan.", TYPE_A, FROM_RESOLVER, .rcode = RCODE_NXDOMAIN,
                 .authority = test_records(". SOA ns. admin. 1 1 1 1 1"));
    const frame_id alias =
        EXCHANGE(world.scenario, "web.lan.", TYPE_A, FROM_RESOLVER,
                 .answer = JOIN(test_records("web.lan. CNAME www.example."),
                                SIGNED(world.zone->zsk, www_address(), .corrupt = true)));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_bogus(outcome, stripped, FINDING_DENIAL_MISSING);
    assert_bogus(outcome, alias, FINDING_RRSIG_INVALID);
    assert_no_finding(outcome, alias, FINDING_RRSIG_MISSING);
}

static void a_delegation_or_an_anchor_makes_the_name_a_real_one(void **state)
{
    (void)state;
    enum {
        SIGNED_DELEGATION,
        ANCHOR,
        REFERRAL_WITHOUT_DO
    };
    for (int way = SIGNED_DELEGATION; way <= REFERRAL_WITHOUT_DO; way++) {
        const struct world world = world_chained();
        const struct test_zone *corp = ZONE("corp.", way == ANCHOR ? NULL : world.root);
        if (way == ANCHOR)
            world.scenario->anchors = JOIN(world.scenario->anchors, corp->ds);
        if (way == REFERRAL_WITHOUT_DO)
            EXCHANGE(world.scenario, "corp.", TYPE_A, .flags = TEST_ZERO, .no_do = true,
                     .authority = test_records("corp. NS ns.corp."));
        if (way == SIGNED_DELEGATION)
            scenario_link(world.scenario, corp);
        const frame_id frame = ask_unsigned(&world, "corp.");
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_verdict(outcome, frame,
                       way == SIGNED_DELEGATION ? VERDICT_BOGUS : VERDICT_INDETERMINATE);
        assert_no_finding(outcome, frame, FINDING_LOCAL_ANSWER);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_zones_are_those_of_the_rfcs),
        cmocka_unit_test(answers_and_denials_for_private_names_are_local),
        cmocka_unit_test(only_a_known_name_is_local_without_the_roots_word),
        cmocka_unit_test(the_public_part_of_an_answer_must_still_hold),
        cmocka_unit_test(a_delegation_or_an_anchor_makes_the_name_a_real_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
