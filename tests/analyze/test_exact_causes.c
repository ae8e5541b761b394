/* Why a server gave no answer. */
#include "tests/analyze/mishaps.h"
#include "tests/support/unit.h"

static struct world asking(void)
{
    const struct world world = world_create();
    scenario_chain(world.scenario, world.tld);
    world_ask(&world, WWW);
    EXCHANGE(world.scenario, "shop.test.", TYPE_A, .flags = TEST_ZERO, .server = PARENT_SERVER,
             .authority = JOIN(test_records("shop.test. NS a.shop.test."), world.shop->ds),
             .additional = test_records("a.shop.test. A " SERVER));
    return world;
}

/* Adds the SERVFAIL. It must have both findings, and the incident the more exact one. */
static const struct finding *assert_cause(const struct world *world, enum finding_code exact,
                                          enum finding_code plain, const char *subject)
{
    const frame_id servfail = world_fail(world, WWW, 0);
    const struct outcome *outcome = JUDGE(world->scenario);
    assert_finding(outcome, servfail, plain);
    assert_int_equal(world_sole_incident(outcome, exact, subject)->impact.servfails, 1);
    const struct finding *finding = assert_finding(outcome, servfail, exact);
    assert_int_equal(finding->severity, SEVERITY_ERROR);
    return finding;
}

/* RFC 792 promises only eight bytes of the quoted datagram. */
static void icmp_error_is_tied_to_its_query(void **state)
{
    (void)state;
    static const struct {
        bool v6;
        uint8_t type;
        uint8_t code;
        size_t payload;
        const char *words;
    } cases[] = {
        {false, 3, 3, 512, "port unreachable"}, {false, 3, 1, 0, "host unreachable"},
        {false, 3, 13, 2, "prohibited"},        {false, 11, 0, 0, "time exceeded"},
        {true, 1, 4, 512, "port unreachable"},  {true, 1, 0, 512, "network unreachable"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct world world = asking();
        const char *server = cases[i].v6 ? "2001:db8::53" : SERVER;
        const frame_id query =
            EXCHANGE(world.scenario, WWW, TYPE_A, .no_reply = true, .server = server,
                     .client = cases[i].v6 ? "2001:db8::1" : NULL);
        const frame_id error =
            world_icmp(&world, query, cases[i].type, cases[i].code, cases[i].payload);
        const struct finding *finding =
            assert_cause(&world, FINDING_UPSTREAM_UNREACHABLE, FINDING_UPSTREAM_TIMEOUT,
                         WORDS("shop.test. at %s", server));
        assert_contains(finding->message, cases[i].words);
        assert_int_equal(finding->frames[0], error);
    }
}

static void icmp_that_is_no_error_or_quotes_no_open_query_is_ignored(void **state)
{
    (void)state;
    for (int answered = 0; answered <= 1; answered++) {
        const struct world world = asking();
        const frame_id query =
            answered ? world_answer(&world, MAIL, SERVER) - 1 : world_lose(&world, WWW, SERVER, 0);
        world_icmp(&world, query, 3, answered ? 3 : 4, 512);
        const frame_id servfail = world_fail(&world, WWW, 0);
        assert_finding(JUDGE(world.scenario), servfail, FINDING_UPSTREAM_UNEXPLAINED);
    }
}

/* As when the capture's filter left the ICMP error out. */
static void query_that_outlives_its_lookup_and_is_never_answered_is_the_cause(void **state)
{
    (void)state;
    const struct world world = asking();
    world_lose(&world, WWW, SERVER, 0);
    world_fail(&world, WWW, 0);
    world_tick(&world, 1);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(world_sole_incident(outcome, FINDING_UPSTREAM_TIMEOUT, "shop.test. at " SERVER)
                         ->impact.servfails,
                     1);
}

static void reply_comes_from_another_address(void **state)
{
    (void)state;
    const struct world world = asking();
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 5, .no_reply = true);
    EXCHANGE(world.scenario, WWW, TYPE_A, .id = 5, .no_query = true, .server = WORLD_OTHER_SERVER,
             .answer = ADDRESS(world.shop, WWW));
    scenario_wait(world.scenario, 2);
    assert_cause(&world, FINDING_REPLY_WRONG_SOURCE, FINDING_UPSTREAM_TIMEOUT,
                 "shop.test. at " SERVER);
}

static void only_the_first_fragment_comes(void **state)
{
    (void)state;
    const struct world world = asking();
    EXCHANGE(world.scenario, "shop.test.", TYPE_DNSKEY, .udp_size = 4096,
             .answer = world.shop->keys);
    world_keep_first_fragment(&world);
    scenario_wait(world.scenario, 2);
    assert_cause(&world, FINDING_LARGE_REPLY_LOST, FINDING_UPSTREAM_TIMEOUT,
                 "shop.test. at " SERVER);
}

/* The filter "port 53" leaves out all fragments but the first. */
static void fragments_that_only_the_capture_lacks_are_no_outage(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, false);
    world_answer(&world, WWW, SERVER);
    for (size_t i = 0; i < 6; i++) {
        const char *name = WORDS("host%zu.shop.test.", i);
        EXCHANGE(world.scenario, name, TYPE_A, .answer = ADDRESS(world.shop, name));
        world_keep_first_fragment(&world);
        world_tick(&world, 2);
    }
    assert_no_fault(JUDGE(world.scenario));
}

static void server_answers_only_without_edns_or_do(void **state)
{
    (void)state;
    for (int drops = 0; drops <= 1; drops++) {
        const struct world world = asking();
        EXCHANGE(world.scenario, WWW, TYPE_A, .no_reply = drops, .flags = TEST_ZERO,
                 .rcode = RCODE_FORMERR);
        world_pause(&world, 800);
        EXCHANGE(world.scenario, WWW, TYPE_A, .no_edns = drops, .no_do = true,
                 .answer = test_records(WWW " A 192.0.2.80"));
        assert_cause(&world, FINDING_EDNS_INTOLERANT,
                     drops ? FINDING_UPSTREAM_TIMEOUT : FINDING_UPSTREAM_ERROR,
                     "shop.test. at " SERVER);
    }
}

/* The resolver never leaves out EDNS, but somebody else does. */
static void server_answers_a_probe_amid_its_silence(void **state)
{
    (void)state;
    for (int probe_has_do = 0; probe_has_do <= 1; probe_has_do++) {
        const struct world world = world_create();
        world_delegate_shop(&world, false);
        for (int i = 0; i < 20; i++) {
            world_lose(&world, WWW, SERVER, 1000);
            if (i == 9)
                EXCHANGE(world.scenario, MAIL, TYPE_A, .client = WORLD_STUB,
                         .no_edns = !probe_has_do, .no_do = !probe_has_do,
                         .answer = test_records(MAIL " A 192.0.2.80"));
        }
        world_tick(&world, 5);
        world_sole_incident(JUDGE(world.scenario),
                            probe_has_do ? FINDING_UPSTREAM_TIMEOUT : FINDING_EDNS_INTOLERANT,
                            "shop.test. at " SERVER);
    }
}

static void zones_own_ns_set_or_address_is_dead(void **state)
{
    (void)state;
    for (int same_name = 0; same_name <= 1; same_name++) {
        const struct world world = world_create();
        const char *name = same_name ? "a.shop.test." : "old.shop.test.";
        world_delegate_shop(&world, false);
        EXCHANGE(world.scenario, "shop.test.", TYPE_NS,
                 .answer = test_records("shop.test. NS %s", name),
                 .additional = test_records("%s A " WORLD_OTHER_SERVER, name));
        world_ask(&world, WWW);
        world_lose(&world, WWW, WORLD_OTHER_SERVER, 2000);
        assert_cause(&world, same_name ? FINDING_GLUE_MISMATCH : FINDING_NS_MISMATCH,
                     FINDING_UPSTREAM_TIMEOUT, "shop.test. at " WORLD_OTHER_SERVER);
    }
}

/* The stub's exchange with its resolver. */
#define STUB(world, name, type, ...) RESOLVE(world, name, type, 0, __VA_ARGS__)

static void validating_stub_never_gets_the_keys(void **state)
{
    (void)state;
    for (size_t queries = 1; queries <= 3; queries += 2) {
        const struct world world = world_create();
        scenario_chain(world.scenario, world.tld);
        STUB(&world, "shop.test.", TYPE_DS, .answer = world.shop->ds);
        const frame_id answer = STUB(&world, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW));
        for (size_t i = 0; i < queries; i++) {
            STUB(&world, "shop.test.", TYPE_DNSKEY, .no_reply = true);
            world_tick(&world, 5);
        }
        const struct outcome *outcome = JUDGE(world.scenario);
        if (queries == 1) {
            assert_no_fault(outcome);
            continue;
        }
        assert_explained(outcome, answer, FINDING_UPSTREAM_TIMEOUT, answer + 1);
        world_sole_incident(outcome, FINDING_UPSTREAM_TIMEOUT, WORLD_INSIDE);
    }
}

static void tcp_fails_after_truncated_keys(void **state)
{
    (void)state;
    enum {
        NO_ATTEMPT,
        IN_FLIGHT,
        WORKS,
        FAILS
    };
    for (int fate = NO_ATTEMPT; fate <= FAILS; fate++) {
        const struct world world = world_create();
        const frame_id cut = RESOLVE(&world, "shop.test.", TYPE_DNSKEY, FLAG_TC, .udp_size = 512);
        if (fate != NO_ATTEMPT)
            world_syn(&world, WORLD_STUB, WORLD_INSIDE);
        if (fate == WORKS)
            STUB(&world, "shop.test.", TYPE_DNSKEY, .tcp = true, .answer = world.shop->keys);
        world_tick(&world, fate == IN_FLIGHT ? 0 : 5);
        const struct outcome *outcome = JUDGE(world.scenario);
        if (fate != FAILS) {
            assert_no_fault(outcome);
            continue;
        }
        assert_finding(outcome, cut, FINDING_TCP_FALLBACK_FAILED);
        world_sole_incident(outcome, FINDING_TCP_FALLBACK_FAILED, WORLD_INSIDE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(icmp_error_is_tied_to_its_query),
        cmocka_unit_test(icmp_that_is_no_error_or_quotes_no_open_query_is_ignored),
        cmocka_unit_test(query_that_outlives_its_lookup_and_is_never_answered_is_the_cause),
        cmocka_unit_test(reply_comes_from_another_address),
        cmocka_unit_test(only_the_first_fragment_comes),
        cmocka_unit_test(fragments_that_only_the_capture_lacks_are_no_outage),
        cmocka_unit_test(server_answers_only_without_edns_or_do),
        cmocka_unit_test(server_answers_a_probe_amid_its_silence),
        cmocka_unit_test(zones_own_ns_set_or_address_is_dead),
        cmocka_unit_test(validating_stub_never_gets_the_keys),
        cmocka_unit_test(tcp_fails_after_truncated_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
