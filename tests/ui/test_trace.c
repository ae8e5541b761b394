/* One lookup on a quiet resolver: what is a step, what it was for, and how it is shown. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/lookups.h"

#define WWW "www.shop.example."
#define HOSTILE_NAME "<img/src=x>.example."
#define ADDRESS WWW " A 192.0.2.80"

static void walk_to_shop(struct scenario *scenario)
{
    lookups_refer(scenario, ROOT_SERVER, "eXaMple.", "example.", "ns.example.", TLD_SERVER);
    lookups_refer(scenario, TLD_SERVER, "SHOP.example.", "shop.example.", "ns.shop.example.",
                  ZONE_SERVER);
}

static void a_cold_lookup_has_priming_a_minimised_walk_and_keys(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question question = ASK(scenario, WWW, TYPE_AAAA);
    lookups_answer(scenario, ROOT_SERVER, ".", TYPE_NS, ". NS a.root.");
    walk_to_shop(scenario);
    const frame_id inner = lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
    lookups_answer(scenario, ZONE_SERVER, "wWw.shop.example.", TYPE_AAAA, WWW " AAAA ::1");
    lookups_answer(scenario, TLD_SERVER, "shop.example.", TYPE_DS, NULL);
    lookups_answer(scenario, ROOT_SERVER, "_ta-4f66.", TYPE_A, NULL);
    const frame_id reply = lookups_reply(scenario, question, WWW " AAAA ::1");

    static const char expected[] = WWW
        " AAAA client; . NS priming; example. A name minimised; shop.example. A name minimised;"
        " " WWW " A name minimised; " WWW " AAAA name; shop.example. DS keys; _ta-4f66. A keys;";
    assert_string_equal(STEPS(scenario, "--name", "WWW.shop.example"), expected);
    assert_string_equal(STEPS(scenario, FRAME(reply)), expected);
    assert_string_equal(STEPS(scenario, FRAME(inner)), expected);
    assert_string_equal(STEPS(scenario, FRAME(inner - 1), "--threads", "3"), expected);
    /* Every packet takes a millisecond, so each exchange and each pause between two does. */
    const char *text = TRACE(scenario, FRAME(1));
    assert_contains(text, "Time    15.0 ms: 8.0 in the resolver itself, 4.0 looking up the name, "
                          "2.0 fetching keys, 1.0 priming\n");
    assert_contains(text, TLD_SERVER "  example.       referral to shop.example.");
    assert_contains(text, ZONE_SERVER "  shop.example.  ::1 ");
}

static void aliases_and_servers_without_glue_are_followed(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question question = ASK(scenario, WWW, TYPE_A);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, WWW " CNAME edge.cdn.test.");
    lookups_refer(scenario, TLD_SERVER, "_.cdn.test.", "cdn.test.", "ns.host.net.", NULL);
    lookups_refer(scenario, ROOT_SERVER, "net.", "net.", "a.gtld.net.", "203.0.113.9");
    const frame_id server =
        lookups_answer(scenario, "203.0.113.9", "ns.host.net.", TYPE_A, "ns.host.net. A 192.0.2.9");
    lookups_answer(scenario, "203.0.113.9", "ns.host.net.", TYPE_AAAA, NULL);
    lookups_answer(scenario, "192.0.2.9", "edge.cdn.test.", TYPE_A, "edge.cdn.test. A 192.0.2.8");
    lookups_reply(scenario, question, WWW " CNAME edge.cdn.test.\nedge.cdn.test. A 192.0.2.8");

    assert_string_equal(STEPS(scenario, FRAME(server)),
                        WWW " A client; " WWW " A name; _.cdn.test. A alias minimised; "
                            "net. A server-address minimised; ns.host.net. A server-address; "
                            "ns.host.net. AAAA server-address; edge.cdn.test. A alias;");
    const char *text = TRACE(scenario, FRAME(1));
    assert_contains(text, "\n  Following the CNAME to edge.cdn.test.\n    _.cdn.test. A");
    assert_contains(text, "\n    Addresses of the servers of cdn.test.\n      net. A");
}

static void a_cached_alias_is_known_from_the_answer_or_from_earlier(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question first = ASK(scenario, WWW, TYPE_A);
    lookups_answer(scenario, ZONE_SERVER, "edge.cdn.test.", TYPE_A, "edge.cdn.test. A 192.0.2.8");
    lookups_reply(scenario, first, WWW " CNAME edge.cdn.test.\nedge.cdn.test. A 192.0.2.8");
    scenario_wait(scenario, 300);
    const struct open_question second = ASK(scenario, WWW, TYPE_A);
    EXCHANGE(scenario, "edge.cdn.test.", TYPE_A, .rcode = RCODE_REFUSED);
    lookups_reply(scenario, second, NULL);

    assert_string_equal(STEPS(scenario, FRAME(1)), WWW " A client; edge.cdn.test. A alias;");
    assert_string_equal(STEPS(scenario, FRAME(second.query_frame)),
                        WWW " A client; edge.cdn.test. A alias failed;");
    assert_contains(TRACE(scenario, "--name", WWW), "\n1 more lookup matches: --frame 5\n");
}

static void a_timeout_that_a_retry_mends_costs_time_but_is_no_failure(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question question = ASK(scenario, WWW, TYPE_A);
    EXCHANGE(scenario, WWW, TYPE_A, .server = "203.0.113.4", .no_reply = true);
    scenario_wait(scenario, 2);
    EXCHANGE(scenario, WWW, TYPE_A, .flags = FLAG_AA | FLAG_TC);
    EXCHANGE(scenario, WWW, TYPE_A, .tcp = true, .answer = test_records(ADDRESS));
    lookups_reply(scenario, question, ADDRESS);

    assert_string_equal(STEPS(scenario, FRAME(1)), WWW " A client; " WWW " A name; " WWW
                                                       " A name retry; " WWW " A name fallback;");
    const char *text = TRACE(scenario, FRAME(1));
    assert_contains(text, "\n      again over TCP ");
    assert_contains(text, "ms: 2,001.0 waiting for replies that did not come");
    assert_lacks(text, "Failed");

    /* A forwarder hands a truncated reply on, and waits for nothing more. */
    struct open_question large = ASK(scenario, "big.example.", TYPE_TXT);
    EXCHANGE(scenario, "big.example.", TYPE_TXT, .query_flags = FLAG_RD, .flags = FLAG_TC);
    large.exchange.flags |= FLAG_TC;
    lookups_reply(scenario, large, "big.example. TXT x");
    assert_contains(TRACE(scenario, "--name", "big.example"),
                    "3.0 ms: 2.0 in the resolver itself, 1.0 looking up the name\n");
}

static void dead_servers_fail_the_lookup_though_the_client_gets_no_reply(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    ASK(scenario, WWW, TYPE_A);
    walk_to_shop(scenario);
    for (int i = 0; i < 2; i++) {
        EXCHANGE(scenario, WWW, TYPE_A, .server = ZONE_SERVER, .id = 9, .no_reply = true);
        scenario_wait(scenario, 5);
    }
    scenario_wait(scenario, 30);
    EXCHANGE(scenario, WWW, TYPE_A, .server = ZONE_SERVER, .no_reply = true);

    assert_string_equal(STEPS(scenario, FRAME(1)),
                        WWW " A client; example. A name minimised; shop.example. A name minimised;"
                            " " WWW " A name failed; " WWW " A name retry;");
    assert_contains(TRACE(scenario, FRAME(1), "--format", "json"),
                    "{\"query_frame\":6,\"frame\":null,");
    assert_contains(TRACE(scenario, FRAME(1)), ZONE_SERVER "  shop.example.  no reply");
}

static void the_failed_step_is_the_one_that_holds_the_broken_record(void **state)
{
    (void)state;
    const struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    struct scenario *scenario = scenario_create(zone->parent);
    const struct open_question question = ASK(scenario, "www.example.", TYPE_A);
    EXCHANGE(scenario, "www.example.", TYPE_A,
             .answer = test_zone_records(zone, "www.example. A 192.0.2.80"));
    scenario_chain(scenario, zone);
    /* The last byte before the OPT record belongs to the key set's signature. */
    struct test_packet *keys = &scenario->packets[scenario->packet_count - 1];
    keys->data[keys->size - 12] ^= 1;
    lookups_reply(scenario, question, NULL);

    assert_string_equal(STEPS(scenario, FRAME(1), "--anchor", scenario_anchor_file(scenario)),
                        "www.example. A client; www.example. A name; . DNSKEY keys; "
                        "example. DS keys; example. DNSKEY keys failed;");
}

static void a_loop_fails_where_it_closes_and_a_delegation_where_it_ends(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question loop = ASK(scenario, "a.example.", TYPE_A);
    lookups_answer(scenario, TLD_SERVER, "a.example.", TYPE_A, "a.example. CNAME b.example.");
    lookups_answer(scenario, TLD_SERVER, "b.example.", TYPE_A, "b.example. CNAME a.example.");
    lookups_reply(scenario, loop, NULL);
    const struct open_question glueless = ASK(scenario, WWW, TYPE_A);
    lookups_refer(scenario, TLD_SERVER, WWW, "shop.example.", "ns.shop.example.", NULL);
    lookups_reply(scenario, glueless, NULL);

    assert_string_equal(STEPS(scenario, FRAME(1)),
                        "a.example. A client; a.example. A name; b.example. A alias failed;");
    assert_string_equal(STEPS(scenario, "--name", WWW), WWW " A client; " WWW " A name failed;");
}

static void a_cache_hit_is_claimed_only_if_the_upstream_side_is_captured(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    lookups_reply(scenario, ASK(scenario, WWW, TYPE_A), ADDRESS);
    assert_contains(TRACE(scenario, FRAME(1)), "cannot tell whether this was a cache hit");
    /* The refresh of a stale answer, which the client did not wait for. */
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);
    assert_contains(TRACE(scenario, FRAME(1)), "cache hit: the resolver answered without asking");
    assert_string_equal(STEPS(scenario, FRAME(1)), WWW " A client;");

    const struct open_question slow = ASK(scenario, "slow.example.", TYPE_A);
    scenario_wait(scenario, 1);
    lookups_reply(scenario, slow, "slow.example. A 192.0.2.2");
    assert_contains(TRACE(scenario, "--name", "slow.example", "--format", "json"),
                    "\"source\":\"unknown\"");
}

static void the_upstream_side_alone_gives_the_walk(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    lookups_answer(scenario, ROOT_SERVER, ".", TYPE_NS, ". NS a.root.");
    scenario_wait(scenario, 1);
    walk_to_shop(scenario);
    lookups_answer(scenario, ZONE_SERVER, "mail.shop.example.", TYPE_A, NULL);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, WWW " CNAME web.shop.example.");
    lookups_answer(scenario, ZONE_SERVER, "web.shop.example.", TYPE_A, NULL);
    lookups_answer(scenario, ZONE_SERVER, "shop.example.", TYPE_DNSKEY, NULL);
    lookups_answer(scenario, ZONE_SERVER, WWW, TYPE_A, ADDRESS);

    assert_string_equal(STEPS(scenario, "--name", WWW),
                        "example. A name minimised; shop.example. A name minimised; " WWW
                        " A name; web.shop.example. A alias; shop.example. DNSKEY keys;");
    assert_contains(TRACE(scenario, "--name", WWW), "no client's query for this was found");
}

static void with_only_the_replies_the_steps_are_in_doubt(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    EXCHANGE(scenario, WWW, TYPE_A, .no_query = true, .answer = test_records(ADDRESS));
    scenario_wait(scenario, 1);
    EXCHANGE(scenario, WWW, TYPE_A, .no_query = true, .answer = test_records(ADDRESS));
    EXCHANGE(scenario, "example.", TYPE_DNSKEY, .no_query = true);
    const frame_id reply =
        EXCHANGE(scenario, WWW, TYPE_A, .no_query = true, .client = CLIENT, .server = RESOLVER,
                 .query_flags = FLAG_RD, .flags = FLAG_RA, .answer = test_records(ADDRESS));
    assert_string_equal(STEPS(scenario, FRAME(reply)),
                        WWW " A client; " WWW " A name doubtful; example. DNSKEY keys doubtful;");
    assert_contains(TRACE(scenario, FRAME(reply)), "Time    not known");
}

static void an_incident_shows_the_lookup_that_met_it(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct open_question question = ASK(scenario, HOSTILE_NAME, TYPE_A);
    for (int i = 0; i < 5; i++) {
        EXCHANGE(scenario, HOSTILE_NAME, TYPE_A, .server = ZONE_SERVER, .no_reply = true);
        scenario_wait(scenario, 2);
    }
    lookups_reply(scenario, question, NULL);
    static const char *const commands[] = {"report", "summary"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const char *page =
            lookups_output(RRSIGHT(commands[i], "--format", "html", scenario_pcap(scenario)));
        assert_contains(page, ">" CLIENT " client<");
        assert_contains(page, ">✕ no reply #2<");
        assert_contains(page, ">4 more tries up to 8,005.0 ms, with no reply<");
        assert_contains(page, ">SERVFAIL #7<");
        assert_lacks(page, "<img");
    }
}

static void what_is_no_lookup_is_refused(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    EXCHANGE(scenario, WWW, TYPE_A, .tcp = true);
    const char *pcap = scenario_pcap(scenario);
    const struct program_result results[] = {RRSIGHT("trace", pcap),
                                             RRSIGHT("trace", pcap, "--frame", "1"),
                                             RRSIGHT("trace", pcap, "--name", "shop.example")};
    static const char *const errors[] = {"say which lookup", "frame 1 holds no message",
                                         "no lookup matches"};
    for (size_t i = 0; i < COUNT_OF(results); i++) {
        assert_status(results[i], 2);
        assert_contains(results[i].err, errors[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cold_lookup_has_priming_a_minimised_walk_and_keys),
        cmocka_unit_test(aliases_and_servers_without_glue_are_followed),
        cmocka_unit_test(a_cached_alias_is_known_from_the_answer_or_from_earlier),
        cmocka_unit_test(a_timeout_that_a_retry_mends_costs_time_but_is_no_failure),
        cmocka_unit_test(dead_servers_fail_the_lookup_though_the_client_gets_no_reply),
        cmocka_unit_test(the_failed_step_is_the_one_that_holds_the_broken_record),
        cmocka_unit_test(a_loop_fails_where_it_closes_and_a_delegation_where_it_ends),
        cmocka_unit_test(a_cache_hit_is_claimed_only_if_the_upstream_side_is_captured),
        cmocka_unit_test(the_upstream_side_alone_gives_the_walk),
        cmocka_unit_test(with_only_the_replies_the_steps_are_in_doubt),
        cmocka_unit_test(an_incident_shows_the_lookup_that_met_it),
        cmocka_unit_test(what_is_no_lookup_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
