/* Lookups that fail because no server of the zone can be given an address. */
#include "tests/analyze/mishaps.h"
#include "tests/support/unit.h"

static void assert_cause(const struct world *world, const char *name, enum finding_code code,
                         const char *zone, frame_id frame)
{
    world_ask(world, name);
    const frame_id servfail = world_fail(world, name, 0);
    const struct outcome *outcome = JUDGE(world->scenario);
    assert_explained(outcome, servfail, code, frame);
    assert_no_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    world_sole_incident(outcome, code, zone);
}

static frame_id deny(const struct world *world, const char *name, uint16_t type, uint16_t rcode)
{
    return EXCHANGE(world->scenario, name, type, .server = PARENT_SERVER, .rcode = rcode,
                    .authority = test_records("test. SOA ns.test. h.test. 1 1 1 1 300"));
}

static void server_inside_the_zone_has_no_glue(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id referral =
        world_delegate(&world, "shop.test.", "shop.test. NS ns.shop.test.", NULL);
    assert_cause(&world, WWW, FINDING_GLUE_MISSING, "shop.test.", referral);
    assert_int_equal(JUDGE(world.scenario)->summary->warning_count, 0);
}

static void fault_is_that_of_the_zone_which_holds_the_servers_name(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate(&world, "shop.test.", "shop.test. NS ns.bank.test.", NULL);
    const frame_id referral =
        world_delegate(&world, "bank.test.", "bank.test. NS a.bank.test.", NULL);
    assert_cause(&world, WWW, FINDING_GLUE_MISSING, "bank.test.", referral);
}

static void one_server_that_may_have_an_address_clears_the_delegation(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate(&world, "shop.test.",
                   "shop.test. NS ns.shop.test.\nshop.test. NS ns.host.example.", NULL);
    world_ask(&world, WWW);
    const frame_id servfail = world_fail(&world, WWW, 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(outcome->summary->incident_count, 0);
}

/* A resolver that minimises names may never ask for the server's own name. */
static void servers_name_does_not_exist_or_has_no_address(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        uint16_t type;
        uint16_t rcode;
    } cases[] = {{"ns.lapsed.test.", TYPE_A, RCODE_NXDOMAIN},
                 {"lapsed.test.", TYPE_NS, RCODE_NXDOMAIN},
                 {"ns.lapsed.test.", TYPE_A, RCODE_NOERROR}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct world world = world_create();
        world_delegate(&world, "shop.test.", "shop.test. NS ns.lapsed.test.", NULL);
        const frame_id denial = deny(&world, cases[i].name, cases[i].type, cases[i].rcode);
        assert_cause(&world, WWW, FINDING_NS_NO_ADDRESS, "shop.test.", denial);
    }
}

static void zones_own_ns_set_names_a_server_that_does_not_exist(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, false);
    const frame_id own = EXCHANGE(world.scenario, "shop.test.", TYPE_NS,
                                  .answer = test_records("shop.test. NS ns.lapsed.test."));
    deny(&world, "ns.lapsed.test.", TYPE_A, RCODE_NXDOMAIN);
    assert_cause(&world, WWW, FINDING_NS_MISMATCH, "shop.test.", own);
}

static void loop_is_one_incident_from_either_side(void **state)
{
    (void)state;
    const struct world world = world_create();
    const frame_id referral =
        world_delegate(&world, "shop.test.", "shop.test. NS ns.bank.test.", NULL);
    world_delegate(&world, "bank.test.", "bank.test. NS ns.shop.test.", NULL);
    assert_cause(&world, WWW, FINDING_DELEGATION_LOOP, "bank.test.", referral);
    assert_cause(&world, "www.bank.test.", FINDING_DELEGATION_LOOP, "bank.test.", referral);
}

static void loop_that_leaves_the_client_unanswered_is_an_incident(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    world_delegate(&world, "shop.test.", "shop.test. NS ns.bank.test.", NULL);
    world_delegate(&world, "bank.test.", "bank.test. NS ns.shop.test.", NULL);
    world_tick(&world, 6);
    world_sole_incident(JUDGE(world.scenario), FINDING_DELEGATION_LOOP, "bank.test.");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(server_inside_the_zone_has_no_glue),
        cmocka_unit_test(fault_is_that_of_the_zone_which_holds_the_servers_name),
        cmocka_unit_test(one_server_that_may_have_an_address_clears_the_delegation),
        cmocka_unit_test(servers_name_does_not_exist_or_has_no_address),
        cmocka_unit_test(zones_own_ns_set_names_a_server_that_does_not_exist),
        cmocka_unit_test(loop_is_one_incident_from_either_side),
        cmocka_unit_test(loop_that_leaves_the_client_unanswered_is_an_incident),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
