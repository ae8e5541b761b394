/* A lookup among others: other clients, other resolvers, forwarders, and floods. */
#include "analyze/trace/collector.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/lookups.h"

#define WWW "www.shop.example."
#define ADDRESS WWW " A 192.0.2.80"
#define OTHER_CLIENT "198.51.100.8"
#define OTHER_RESOLVER "192.0.2.2"

static void a_shared_ancestor_is_in_doubt_and_the_rest_stays_out(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question ours = ASK(scenario, WWW, TYPE_A);
    const struct open_question theirs =
        ASK(scenario, "www.bank.example.", TYPE_A, .client = OTHER_CLIENT);
    lookups_refer(scenario, ROOT_SERVER, "example.", "example.", "ns.example.", TLD_SERVER);
    lookups_refer(scenario, TLD_SERVER, "shop.example.", "shop.example.", "ns.shop.example.",
                  ZONE_SERVER);
    /* Our walk is past example. by now. */
    lookups_refer(scenario, ROOT_SERVER, "example.", "example.", "ns.example.", TLD_SERVER);
    const frame_id bank = lookups_answer(scenario, TLD_SERVER, "www.bank.example.", TYPE_A, NULL);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
    lookups_reply(scenario, ours, ADDRESS);
    lookups_reply(scenario, theirs, "www.bank.example. A 192.0.2.9");

    assert_string_equal(STEPS(scenario, FRAME(1)),
                        WWW " A client; example. A name minimised doubtful; "
                            "shop.example. A name minimised; " WWW " A name;");
    const char *text = TRACE(scenario, FRAME(1));
    assert_contains(text, "or for another, such as that of frame 2\n");
    assert_contains(text, "2 other upstream queries");
    assert_contains(TRACE(scenario, FRAME(bank)), "Lookup of www.bank.example. A by " OTHER_CLIENT);
}

static void a_and_aaaa_at_once_are_two_lookups(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question v4 = ASK(scenario, WWW, TYPE_A);
    const struct open_question v6 = ASK(scenario, WWW, TYPE_AAAA);
    const struct open_question apex = ASK(scenario, "shop.example.", TYPE_A);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_AAAA, WWW " AAAA ::1");
    lookups_answer(scenario, ZONE_SERVER, "shop.example.", TYPE_A, "shop.example. A 192.0.2.1");
    lookups_reply(scenario, v4, ADDRESS);
    lookups_reply(scenario, v6, WWW " AAAA ::1");
    lookups_reply(scenario, apex, "shop.example. A 192.0.2.1");

    assert_string_equal(STEPS(scenario, "--name", WWW, "--type", "A"),
                        WWW " A client; " WWW " A name;");
    assert_string_equal(STEPS(scenario, "--name", WWW, "--type", "AAAA"),
                        WWW " AAAA client; " WWW " AAAA name;");
}

static void a_cache_hit_does_not_take_the_keys_that_another_lookup_fetches(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    ASK(scenario, "www.bank.example.", TYPE_A, .client = OTHER_CLIENT);
    const struct open_question ours = ASK(scenario, WWW, TYPE_A);
    lookups_answer(scenario, TLD_SERVER, "example.", TYPE_DNSKEY, NULL);
    lookups_reply(scenario, ours, ADDRESS);
    assert_contains(TRACE(scenario, "--name", WWW), "cache hit");
}

static void a_client_that_joins_a_lookup_has_no_cache_hit(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question first = ASK(scenario, WWW, TYPE_A, .client = OTHER_CLIENT);
    EXCHANGE(scenario, WWW, TYPE_A, .id = 5, .no_reply = true);
    const struct open_question second = ASK(scenario, WWW, TYPE_A);
    EXCHANGE(scenario, WWW, TYPE_A, .id = 5, .no_query = true, .answer = test_records(ADDRESS));
    lookups_reply(scenario, second, ADDRESS);
    lookups_reply(scenario, first, ADDRESS);

    assert_string_equal(STEPS(scenario, FRAME(1)), WWW " A client; " WWW " A name;");
    assert_string_equal(STEPS(scenario, FRAME(3)), WWW " A client;");
    assert_contains(TRACE(scenario, FRAME(3)), "already asking for another lookup, in frame 2,");
}

static void the_resolver_may_ask_from_other_addresses_than_another_resolver(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question ours = ASK(scenario, WWW, TYPE_A);
    const struct open_question theirs =
        ASK(scenario, WWW, TYPE_A, .client = OTHER_CLIENT, .server = OTHER_RESOLVER);
    EXCHANGE(scenario, WWW, TYPE_A, .client = OTHER_RESOLVER, .answer = test_records(ADDRESS));
    EXCHANGE(scenario, WWW, TYPE_A, .client = "192.0.2.77", .answer = test_records(ADDRESS));
    EXCHANGE(scenario, "example.", TYPE_DNSKEY, .client = "2001:db8::77", .server = "2001:db8::53");
    lookups_reply(scenario, ours, ADDRESS);
    lookups_reply(scenario, theirs, ADDRESS);

    const char *json = TRACE(scenario, FRAME(1), "--format", "json");
    assert_string_equal(lookups_steps(json),
                        WWW " A client; " WWW " A name; example. DNSKEY keys;");
    assert_contains(json, "\"client\":\"192.0.2.77\"");
    assert_lacks(TRACE(scenario, FRAME(2), "--format", "json"), "192.0.2.77");
}

static void check_forwarder(const char *forwarder_asks_from, const char *resolver_asks_from)
{
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question ours = ASK(scenario, WWW, TYPE_A);
    const struct open_question forwarded =
        ASK(scenario, WWW, TYPE_A, .client = forwarder_asks_from, .server = OTHER_RESOLVER);
    scenario->client = resolver_asks_from;
    lookups_refer(scenario, TLD_SERVER, "shop.example.", "shop.example.", "ns.shop.example.",
                  ZONE_SERVER);
    EXCHANGE(scenario, WWW, TYPE_A, .server = ZONE_SERVER, .rcode = RCODE_REFUSED);
    lookups_reply(scenario, forwarded, NULL);
    lookups_reply(scenario, ours, NULL);
    assert_string_equal(STEPS(scenario, "--name", WWW),
                        WWW " A client; " WWW " A name; shop.example. A name minimised hop 1; " WWW
                            " A name failed hop 1;");
}

static void a_forwarded_query_leads_on_to_the_next_resolver(void **state)
{
    (void)state;
    check_forwarder(RESOLVER, OTHER_RESOLVER);
    check_forwarder("192.0.2.77", OTHER_RESOLVER);
    check_forwarder("192.0.2.77", "192.0.2.78");
}

static void a_proxy_keeps_the_clients_port_and_a_second_resolver_is_no_step(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    scenario->client = OTHER_RESOLVER;
    for (uint16_t port = 4000; port <= 4001; port++) {
        const struct open_question ours = ASK(scenario, WWW, TYPE_A, .client_port = 4000);
        const struct open_question next =
            ASK(scenario, WWW, TYPE_A, .server = OTHER_RESOLVER, .client_port = port);
        lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
        lookups_reply(scenario, next, ADDRESS);
        lookups_reply(scenario, ours, ADDRESS);
    }
    assert_string_equal(STEPS(scenario, FRAME(1)),
                        WWW " A client; " WWW " A name; " WWW " A name hop 1;");
    assert_string_equal(STEPS(scenario, FRAME(7)), WWW " A client;");
}

static void a_crowd_hides_no_step_and_too_many_steps_are_said_to_be_cut(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question ours = ASK(scenario, WWW, TYPE_A);
    for (unsigned i = 0; i < CANDIDATES_MAX; i++) {
        const char *name = arena_printf(scratch_arena(), "n%u.shop.example.", i);
        ASK(scenario, name, TYPE_A, .client = OTHER_CLIENT);
        EXCHANGE(scenario, name, TYPE_A, .no_reply = true);
        ASK(scenario, WWW, TYPE_A, .client = OTHER_CLIENT, .server = OTHER_RESOLVER);
    }
    struct scenario *endless = scenario_copy(scenario);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
    lookups_reply(scenario, ours, ADDRESS);
    assert_string_equal(STEPS(scenario, FRAME(1)), WWW " A client; " WWW " A name;");
    assert_lacks(TRACE(scenario, FRAME(1)), "steps are missing");

    for (unsigned i = 0; i <= CANDIDATES_MAX; i++)
        EXCHANGE(endless, WWW, TYPE_A, .no_reply = true);
    assert_contains(TRACE(endless, FRAME(1)), "steps are missing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shared_ancestor_is_in_doubt_and_the_rest_stays_out),
        cmocka_unit_test(a_and_aaaa_at_once_are_two_lookups),
        cmocka_unit_test(a_cache_hit_does_not_take_the_keys_that_another_lookup_fetches),
        cmocka_unit_test(a_client_that_joins_a_lookup_has_no_cache_hit),
        cmocka_unit_test(the_resolver_may_ask_from_other_addresses_than_another_resolver),
        cmocka_unit_test(a_forwarded_query_leads_on_to_the_next_resolver),
        cmocka_unit_test(a_proxy_keeps_the_clients_port_and_a_second_resolver_is_no_step),
        cmocka_unit_test(a_crowd_hides_no_step_and_too_many_steps_are_said_to_be_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
