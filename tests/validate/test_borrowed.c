/* Rule 7: answers to queries without DO. The scenario's client is a resolver, with a stub behind
 * it. */
#include "tests/analyze/trial.h"
#include "tests/validate/world.h"

#define STUB_ASKS(world, qname, qtype, ...)                                                        \
    EXCHANGE((world)->scenario, qname, qtype, .client = "192.0.2.200", .server = "192.0.2.1",      \
             .no_do = true, .query_flags = FLAG_RD, .flags = FLAG_RA, __VA_ARGS__)

static frame_id stub_asks_www(const struct world *world, const char *answer)
{
    return STUB_ASKS(world, "www.example.", TYPE_A, .answer = test_records("%s", answer));
}

static struct record_list bare_soa(const struct world *world)
{
    return (struct record_list){world->zone->soa.items, 1};
}

static void assert_borrows(const struct outcome *outcome, frame_id frame, frame_id lender)
{
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_signatures(outcome, frame, SIGNATURES_ABSENT);
    assert_int_equal(assert_finding(outcome, frame, FINDING_SIGNATURES_BORROWED)->frames[0],
                     lender);
    assert_no_finding(outcome, frame, FINDING_ANSWER_REWRITTEN);
}

static void assert_borrows_not(const struct outcome *outcome, frame_id frame, bool rewritten)
{
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_no_finding(outcome, frame, FINDING_SIGNATURES_BORROWED);
    outcome_assert_finding(outcome, frame, FINDING_ANSWER_REWRITTEN, rewritten, __FILE__, __LINE__);
}

static void only_the_same_records_borrow(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const char *both = "WWW.example. 17 A 192.0.2.2\nwww.example. 17 A 192.0.2.1";
    const frame_id early = stub_asks_www(&world, both);
    const frame_id lender =
        ask_www(&world, test_zone_records(world.zone,
                                          "www.example. A 192.0.2.1\nwww.example. A 192.0.2.2"));
    const frame_id same = stub_asks_www(&world, both);
    const frame_id fewer = stub_asks_www(&world, "www.example. A 192.0.2.1");
    const frame_id alias = stub_asks_www(&world, "www.example. CNAME a.example.");
    const frame_id denied = STUB_ASKS(&world, "www.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                                      .authority = bare_soa(&world));
    const frame_id with_do = ask_www(&world, test_records("%s", both));
    const char *pipe = trial_pipe(scenario_pcap(world.scenario));
    const struct outcome *outcomes[] = {
        JUDGE(world.scenario, .follow = true, .paths = &pipe, .path_count = 1),
        JUDGE(world.scenario), JUDGE(world.scenario, .threads = 4)};
    for (size_t i = 0; i < COUNT_OF(outcomes); i++) {
        assert_borrows_not(outcomes[i], early, false);
        assert_borrows(outcomes[i], same, lender);
        assert_borrows_not(outcomes[i], fewer, true);
        assert_borrows_not(outcomes[i], alias, true);
        assert_borrows_not(outcomes[i], denied, true);
        assert_borrows_not(outcomes[i], with_do, false);
    }
}

static void a_lender_lasts_for_its_ttl_and_its_signature(void **state)
{
    (void)state;
    static const struct {
        uint32_t ttl;
        uint32_t expires_after;
        uint32_t wait;
        bool lends;
    } rows[] = {{300, 9000, 299, true}, {300, 9000, 302, false}, {300, 100, 99, true},
                {300, 100, 101, false}, {0, 9000, 2, true},      {0, 9000, 6, false},
                {0, 1, 3, false},       {7200, 9000, 7000, true}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct world world = world_chained();
        const frame_id lender =
            ask_www(&world, SIGNED(world.zone->zsk,
                                   test_records("www.example. %u A 192.0.2.1", rows[i].ttl),
                                   .expiration = TEST_NOW + rows[i].expires_after));
        scenario_wait(world.scenario, rows[i].wait);
        const frame_id frame = stub_asks_www(&world, "www.example. A 192.0.2.1");
        if (rows[i].lends)
            assert_borrows(JUDGE(world.scenario), frame, lender);
        else
            assert_borrows_not(JUDGE(world.scenario), frame, false);
    }
}

static void what_was_not_secure_lends_nothing(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    ask_www(&world, SIGNED(key, www_address(), .corrupt = true));
    ask_www(&world, SIGNED(key, test_records("*.example. A 192.0.2.1"), .expand = "www.example."));
    /* Its signature holds under a key that was seen, but that no DS names. */
    const struct test_zone *forger = ZONE("example.", NULL);
    EXCHANGE(world.scenario, "example.", TYPE_SOA, .answer = world.zone->soa,
             .additional = JOIN(forger->keys, SIGNED(forger->zsk, www_address())));
    const frame_id frame = stub_asks_www(&world, "www.example. A 192.0.2.1");
    assert_borrows_not(JUDGE(world.scenario), frame, false);
}

static void each_link_of_an_alias_borrows_for_itself(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const char *aliases = "old.example. DNAME example.\nwww.old.example. CNAME www.example.\n";
    deny_ds(&world, world.root, "plain.", "NS");
    const frame_id lender =
        EXCHANGE(world.scenario, "old.example.", TYPE_DNAME,
                 .answer = test_zone_records(world.zone, "old.example. DNAME example."));
    const struct record_list answer = JOIN(test_records("%s", aliases), www_address());
    const frame_id half = STUB_ASKS(&world, "www.old.example.", TYPE_A, .answer = answer);
    ask_signed_www(&world);
    const frame_id whole = STUB_ASKS(&world, "www.old.example.", TYPE_A, .answer = answer);
    EXCHANGE(world.scenario, "cdn.example.", TYPE_A,
             .answer = test_zone_records(world.zone, "cdn.example. CNAME plain."));
    const frame_id leaves =
        STUB_ASKS(&world, "cdn.example.", TYPE_A,
                  .answer = test_records("cdn.example. CNAME plain.\nplain. A 192.0.2.1"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_borrows_not(outcome, half, false);
    assert_borrows(outcome, whole, lender);
    assert_int_equal(assert_finding(outcome, whole, FINDING_SIGNATURES_BORROWED)->frame_count, 2);
    assert_verdict(outcome, leaves, VERDICT_INSECURE);
}

/* RFC 8198. */
static void a_denial_borrows_from_any_spans_that_prove_it(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list soa = bare_soa(&world);
    const frame_id lender = EXCHANGE(
        world.scenario, "b.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
        .authority = JOIN(world.zone->soa,
                          test_zone_records(world.zone, "example. NSEC m.example. NS SOA")));
    const frame_id proved[] = {
        STUB_ASKS(&world, "b.example.", TYPE_MX, .rcode = RCODE_NXDOMAIN, .authority = soa),
        STUB_ASKS(&world, "c.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = soa),
        STUB_ASKS(&world, "d.example.", TYPE_A, .rcode = RCODE_NXDOMAIN),
        STUB_ASKS(&world, "example.", TYPE_MX, .authority = soa),
    };
    const frame_id open[] = {
        STUB_ASKS(&world, "n.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = soa),
        STUB_ASKS(&world, "example.", TYPE_NS, .authority = soa),
        STUB_ASKS(&world, "c.example.", TYPE_A, .authority = soa),
        STUB_ASKS(&world, "b.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                  .authority = test_records("example. SOA a. b. 9 1 1 1 1")),
    };
    const frame_id redirected =
        STUB_ASKS(&world, "b.example.", TYPE_A, .answer = test_records("b.example. A 192.0.2.66"));
    scenario_wait(world.scenario, TEST_TTL + 100);
    const frame_id late = STUB_ASKS(&world, "d.example.", TYPE_A, .rcode = RCODE_NXDOMAIN);
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < COUNT_OF(proved); i++) {
        assert_borrows(outcome, proved[i], lender);
        assert_borrows_not(outcome, open[i], false);
    }
    assert_borrows_not(outcome, redirected, true);
    assert_borrows_not(outcome, late, false);
}

static void a_local_denial_stays_local(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct test_zone *root = world.root;
    const frame_id lender = EXCHANGE(
        world.scenario, "printer.lan.", TYPE_A, .rcode = RCODE_NXDOMAIN,
        .authority = JOIN(
            root->soa, test_zone_records(root, ". NSEC example. NS SOA\nexample. NSEC . NS DS")));
    const frame_id passed_on = STUB_ASKS(&world, "printer.lan.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                                         .authority = {root->soa.items, 1});
    const frame_id own = STUB_ASKS(&world, "printer.lan.", TYPE_A, .rcode = RCODE_NXDOMAIN);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_borrows(outcome, passed_on, lender);
    assert_verdict(outcome, own, VERDICT_NONE);
}

static void keys_lend_as_text_and_as_a_later_capture(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const struct record_list signed_www = SIGNED(world.zone->zsk, www_address());
    struct world later = world;
    later.scenario = scenario_create(world.root);
    scenario_wait(later.scenario, TEST_DAY);
    scenario_chain(later.scenario, world.zone);
    ask_www(&later, signed_www);
    const char *paths[] = {scenario_pcap(later.scenario),
                           test_records_file("dump", JOIN(world.root->keys, world.zone->ds,
                                                          world.zone->keys, signed_www))};
    const frame_id same = stub_asks_www(&world, "www.example. A 192.0.2.1");
    const frame_id other = stub_asks_www(&world, "www.example. A 192.0.2.2");
    scenario_wait(world.scenario, 30 * TEST_DAY);
    const frame_id expired = stub_asks_www(&world, "www.example. A 192.0.2.1");
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const struct outcome *outcome =
            JUDGE(world.scenario, .key_paths = &paths[i], .key_path_count = 1);
        assert_borrows(outcome, same, FRAME_NONE);
        assert_borrows_not(outcome, other, false);
        assert_borrows_not(outcome, expired, false);
    }
}

static void a_resolver_is_held_only_to_what_it_was_given(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const struct record_list other = test_records("www.example. A 192.0.2.9");
    world.scenario->client = "198.51.100.1";
    STUB_ASKS(&world, "www.example.", TYPE_A, .id = 1, .no_reply = true);
    ask_signed_www(&world);
    const frame_id waited =
        STUB_ASKS(&world, "www.example.", TYPE_A, .id = 1, .no_query = true, .answer = other);
    const frame_id unrelated = STUB_ASKS(&world, "www.example.", TYPE_A, .answer = other);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_borrows_not(outcome, waited, true);
    assert_borrows_not(outcome, unrelated, false);
}

static void explain_shows_the_lenders_chain(void **state)
{
    (void)state;
    const struct world world = world_chained();
    assert_int_equal(ask_signed_www(&world), 8);
    assert_int_equal(stub_asks_www(&world, "www.example. A 192.0.2.1"), 10);
    const struct program_result result =
        RRSIGHT("explain", "--anchor", scenario_anchor_file(world.scenario),
                scenario_pcap(world.scenario), "--frame", "10");
    assert_status(result, 0);
    assert_contains(result.out, "example. DNSKEY (frame 6) [ok]");
    assert_contains(result.out, "www.example. A (frame 8) [ok]");
    assert_contains(result.out, "Verdict: secure");
}

/* Shows the table a response for name number `n`, and says whether it got a lender. */
static bool show(struct lenders *lenders, uint32_t n, bool secure, timestamp time)
{
    const struct record_list records = test_records("n%u.example. 100 A 192.0.2.1", n);
    struct rrset rrset = rrsets_group(records.items, 1, scratch_arena()).items[0];
    const enum verdict verdict = secure ? VERDICT_SECURE : VERDICT_INDETERMINATE;
    const enum signatures signatures = secure ? SIGNATURES_VALID : SIGNATURES_ABSENT;
    const struct proof_link link = {.rrset = &rrset, .verdict = verdict, .lifetime = 100};
    const struct rrset_status status = {.rrset = &rrset, .link = &link, .signatures = signatures};
    const struct validation validation = {.verdict = verdict,
                                          .signatures = signatures,
                                          .shape = SHAPE_ANSWER,
                                          .rrsets = &status,
                                          .rrset_count = 1};
    static const uint8_t wire[200];
    const struct message message = {.wire = wire, .size = sizeof wire, .qtype = TYPE_A};
    struct exchange exchange = {.frame = n + 1, .time = time};
    lenders_offer(lenders, &message, &exchange, &validation);
    lenders_lend(lenders, &message, &exchange, &validation, time, scratch_arena());
    return exchange.loans_size > 0;
}

static void the_table_is_bounded_and_counts_what_could_still_lend(void **state)
{
    (void)state;
    enum {
        COUNT = 1000,
        LIMIT = 50000
    };
    for (timestamp step = 0; step <= 10 * SECOND; step += 10 * SECOND) {
        struct lenders *lenders = lenders_create(LIMIT);
        for (uint32_t n = 0; n < COUNT; n++)
            show(lenders, n, true, n * step);
        uint32_t kept = 0;
        for (uint32_t n = 0; n < COUNT; n++)
            kept += show(lenders, n, false, (COUNT - 1) * step);
        assert_in_range(kept, 10, LIMIT / 200);
        assert_true(show(lenders, COUNT - 1, false, (COUNT - 1) * step));
        assert_int_equal(lenders_dropped(lenders), step == 0 ? COUNT - kept : 0);
        lenders_destroy(lenders);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_same_records_borrow),
        cmocka_unit_test(a_lender_lasts_for_its_ttl_and_its_signature),
        cmocka_unit_test(what_was_not_secure_lends_nothing),
        cmocka_unit_test(each_link_of_an_alias_borrows_for_itself),
        cmocka_unit_test(a_denial_borrows_from_any_spans_that_prove_it),
        cmocka_unit_test(a_local_denial_stays_local),
        cmocka_unit_test(keys_lend_as_text_and_as_a_later_capture),
        cmocka_unit_test(a_resolver_is_held_only_to_what_it_was_given),
        cmocka_unit_test(explain_shows_the_lenders_chain),
        cmocka_unit_test(the_table_is_bounded_and_counts_what_could_still_lend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
