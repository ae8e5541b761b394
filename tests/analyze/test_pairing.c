/* Which response belongs to which query (RFC 5452 §9.1), and the findings that come of it. */
#include "analyze/summary/summary.h"
#include "tests/validate/world.h"

#define ASK(scenario, ...) EXCHANGE(scenario, "www.example.", TYPE_A, .no_reply = true, __VA_ARGS__)
#define REPLY(scenario, ...)                                                                       \
    EXCHANGE(scenario, "www.example.", TYPE_A, .no_query = true, __VA_ARGS__)

#define assert_paired(outcome, frame, expected, query)                                             \
    do {                                                                                           \
        assert_int_equal(outcome_message(outcome, frame)->pairing.state, expected);                \
        assert_int_equal(outcome_message(outcome, frame)->pairing.query_frame, query);             \
    } while (0)

static const struct pairing_counts *counts_of(const struct outcome *outcome)
{
    return &outcome->summary->totals.run.pairing;
}

static void replies_find_their_queries_in_any_order(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id first = ASK(scenario, .id = 1);
    const frame_id second = ASK(scenario, .id = 2);
    ASK(scenario, .id = 3);
    const frame_id to_second = REPLY(scenario, .id = 2);
    const frame_id to_first = EXCHANGE(scenario, "wWw.ExAmPlE.", TYPE_A, .id = 1, .no_query = true);
    const struct outcome *outcome = JUDGE(scenario);
    assert_paired(outcome, first, PAIRING_NONE, FRAME_NONE);
    assert_paired(outcome, to_second, PAIRING_MATCHED, second);
    assert_paired(outcome, to_first, PAIRING_MATCHED, first);
    assert_int_equal(counts_of(outcome)->answered, 2);
    assert_int_equal(counts_of(outcome)->unanswered, 1);
    assert_int_equal(counts_of(outcome)->rtt_total_us, 2000 + 4000);
    assert_int_equal(counts_of(outcome)->rtt_max_us, 4000);
}

static void a_reply_that_differs_in_any_field_is_unsolicited(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const uint16_t ports[] = {5300};
    ASK(scenario, .id = 1, .client_port = 4000);
    const frame_id strays[] = {
        REPLY(scenario, .id = 2, .client_port = 4000),
        REPLY(scenario, .id = 1, .client_port = 4001),
        REPLY(scenario, .id = 1, .client_port = 4000, .server_port = 5300),
        REPLY(scenario, .id = 1, .client_port = 4000, .server = "192.0.2.99"),
        REPLY(scenario, .id = 1, .client_port = 4000, .tcp = true),
        EXCHANGE(scenario, "ftp.example.", TYPE_A, .id = 1, .client_port = 4000, .no_query = true),
        EXCHANGE(scenario, "www.example.", TYPE_MX, .id = 1, .client_port = 4000, .no_query = true),
    };
    const frame_id one_way = REPLY(scenario, .id = 1, .client_port = 4000, .client = "192.0.2.2");
    const struct outcome *outcome = JUDGE(scenario, .reading = {.ports = ports, .port_count = 1});
    for (size_t i = 0; i < COUNT_OF(strays); i++) {
        assert_paired(outcome, strays[i], PAIRING_UNSOLICITED, FRAME_NONE);
        assert_finding(outcome, strays[i], FINDING_REPLY_UNSOLICITED);
    }
    assert_paired(outcome, one_way, PAIRING_NONE, FRAME_NONE);
    assert_no_finding(outcome, one_way, FINDING_REPLY_UNSOLICITED);
    assert_int_equal(counts_of(outcome)->unsolicited_replies, COUNT_OF(strays));
    assert_int_equal(counts_of(outcome)->unanswered, 1);
}

static void questions_tell_apart_queries_with_one_id(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id www = ASK(scenario, .id = 1);
    const frame_id mail = EXCHANGE(scenario, "example.", TYPE_MX, .id = 1, .no_reply = true);
    const frame_id ns = EXCHANGE(scenario, "example.", TYPE_NS, .id = 1, .no_reply = true);
    const frame_id to_www = REPLY(scenario, .id = 1);
    const frame_id to_ns = EXCHANGE(scenario, "example.", TYPE_NS, .id = 1, .no_query = true);
    const frame_id bare =
        EXCHANGE(scenario, NULL, 0, .id = 1, .rcode = RCODE_FORMERR, .no_query = true);
    const struct outcome *outcome = JUDGE(scenario);
    assert_paired(outcome, to_www, PAIRING_MATCHED, www);
    assert_paired(outcome, to_ns, PAIRING_MATCHED, ns);
    assert_paired(outcome, bare, PAIRING_MATCHED, mail);
    assert_int_equal(counts_of(outcome)->retries, 0);
}

static void each_retry_may_have_a_reply_of_its_own(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id query = ASK(scenario, .id = 1);
    scenario_wait(scenario, 20);
    const frame_id retry = ASK(scenario, .id = 1);
    scenario_wait(scenario, 20);
    const frame_id first = REPLY(scenario, .id = 1, .nsid = "a");
    const frame_id second = REPLY(scenario, .id = 1, .nsid = "b");
    const frame_id third = REPLY(scenario, .id = 1, .nsid = "c");
    const struct outcome *outcome = JUDGE(scenario);
    assert_paired(outcome, retry, PAIRING_RETRY, query);
    assert_paired(outcome, first, PAIRING_MATCHED, query);
    assert_int_equal(outcome_message(outcome, first)->pairing.retries, 1);
    assert_paired(outcome, second, PAIRING_MATCHED, query);
    assert_paired(outcome, third, PAIRING_RIVAL, query);
    assert_int_equal(counts_of(outcome)->retries, 1);
    assert_int_equal(counts_of(outcome)->answered, 1);
    assert_int_equal(counts_of(outcome)->unanswered, 0);
}

static void a_second_reply_is_a_duplicate_or_a_rival(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id query = ASK(scenario, .id = 1);
    const frame_id first = REPLY(scenario, .id = 1, .answer = www_address());
    const frame_id same = REPLY(scenario, .id = 1, .answer = www_address());
    const frame_id other = REPLY(scenario, .id = 1, .rcode = RCODE_NXDOMAIN);
    const frame_id again = ASK(scenario, .id = 1);
    const frame_id fresh = REPLY(scenario, .id = 1);
    const struct outcome *outcome = JUDGE(scenario);
    assert_paired(outcome, same, PAIRING_DUPLICATE, query);
    assert_no_finding(outcome, same, FINDING_REPLY_RIVAL);
    assert_paired(outcome, other, PAIRING_RIVAL, query);
    const struct finding *rival = assert_finding(outcome, other, FINDING_REPLY_RIVAL);
    assert_int_equal(rival->frames[1], first);
    assert_paired(outcome, again, PAIRING_NONE, FRAME_NONE);
    assert_paired(outcome, fresh, PAIRING_MATCHED, again);
    assert_int_equal(counts_of(outcome)->duplicate_replies, 1);
    assert_int_equal(counts_of(outcome)->rival_replies, 1);
}

static void queries_expire_by_capture_time_which_may_run_backwards(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id query = ASK(scenario, .id = 1);
    scenario_wait(scenario, -1);
    const frame_id early = REPLY(scenario, .id = 1);
    ASK(scenario, .id = 2);
    scenario_wait(scenario, 31);
    const frame_id late = REPLY(scenario, .id = 2);
    const struct outcome *outcome = JUDGE(scenario);
    assert_paired(outcome, early, PAIRING_MATCHED, query);
    assert_paired(outcome, late, PAIRING_UNSOLICITED, FRAME_NONE);
    assert_int_equal(counts_of(outcome)->rtt_total_us, 0);
    assert_int_equal(counts_of(outcome)->unanswered, 1);
}

static void tcp_follows_a_truncated_reply_once(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const frame_id truncated = EXCHANGE(scenario, "example.", TYPE_TXT, .flags = FLAG_TC);
    const frame_id other = EXCHANGE(scenario, "example.", TYPE_MX, .tcp = true);
    const frame_id fallback = EXCHANGE(scenario, "example.", TYPE_TXT, .tcp = true);
    const frame_id later = EXCHANGE(scenario, "example.", TYPE_TXT, .tcp = true);
    const struct outcome *outcome = JUDGE(scenario);
    assert_int_equal(outcome_message(outcome, fallback - 1)->pairing.truncated_frame, truncated);
    assert_int_equal(outcome_message(outcome, fallback)->pairing.truncated_frame, truncated);
    assert_int_equal(outcome_message(outcome, other)->pairing.truncated_frame, FRAME_NONE);
    assert_int_equal(outcome_message(outcome, later)->pairing.truncated_frame, FRAME_NONE);
    assert_int_equal(counts_of(outcome)->tcp_after_truncation, 1);
}

static void a_cut_message_says_how_much_is_lacking(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const frame_id frame =
        EXCHANGE(world.scenario, "www.example.", TYPE_A, .answer = www_address());
    struct test_packet *packet = &world.scenario->packets[frame - 1];
    packet->size = packet->message_offset + 20;
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_paired(outcome, frame, PAIRING_MATCHED, frame - 1);
    assert_verdict(outcome, frame, VERDICT_NONE);
    /* A header of 12, a question of 17, an answer of 27 and an OPT of 11. */
    assert_string_equal(
        assert_finding(outcome, frame, FINDING_CAPTURE_INCOMPLETE)->message,
        "only 20 of this message's 67 bytes were captured: the snap length cut it short");
}

static void a_cut_query_is_not_taken_to_lack_do(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const frame_id frame =
        EXCHANGE(world.scenario, "example.", TYPE_SOA,
                 .answer = SIGNED(world.zone->zsk, world.zone->soa, .omit = true));
    const frame_id stripped = EXCHANGE(world.scenario, "example.", TYPE_A,
                                       .answer = test_records("example. A 192.0.2.1"));
    world.scenario->packets[frame - 2].size -= 11;
    world.scenario->packets[stripped - 2].size -= 11;
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_no_finding(outcome, stripped, FINDING_DNSSEC_NOT_REQUESTED);
    assert_finding(outcome, stripped, FINDING_RRSIG_MISSING);
}

static void lost_evidence_is_named_where_it_is_needed(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const frame_id answer = ask_signed_www(&world);
    const frame_id keys = scenario_chain(world.scenario, world.zone);
    world.scenario->packets[keys - 1].size -= 30;
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, answer, VERDICT_INDETERMINATE);
    const struct finding *finding = assert_finding(outcome, answer, FINDING_CAPTURE_INCOMPLETE);
    assert_int_equal(finding->frames[0], keys);
    assert_contains(finding->message, "example. DNSKEY");
}

static void multicast_dns_is_told_by_its_groups_and_names(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const uint16_t ports[] = {5353};
    const frame_id mdns = EXCHANGE(world.scenario, "printer.local.", TYPE_A, .server_port = 5353,
                                   .answer = test_records("printer.local. A 192.0.2.7"));
    const frame_id unicast = EXCHANGE(world.scenario, "example.", TYPE_SOA, .server_port = 5353,
                                      .answer = world.zone->soa);
    static const char *const hosts[][2] = {{"224.0.0.251", "192.0.2.53"},
                                           {"224.0.0.252", "192.0.2.53"},
                                           {"ff05::fb", "fe80::1"},
                                           {"ff02::1:3", "fe80::1"},
                                           {"238.0.0.1", "238.0.0.2"}};
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        EXCHANGE(world.scenario, "example.", TYPE_SOA, .answer = world.zone->soa,
                 .client = hosts[i][0], .server = hosts[i][1], .no_query = true);
    }
    const struct outcome *outcome =
        JUDGE(world.scenario, .reading = {.ports = ports, .port_count = 1});
    for (size_t i = 0; i < COUNT_OF(hosts); i++)
        assert_verdict(outcome, unicast + 1 + i, i < 4 ? VERDICT_NONE : VERDICT_SECURE);
    assert_verdict(outcome, mdns, VERDICT_NONE);
    assert_paired(outcome, mdns, PAIRING_NONE, FRAME_NONE);
    assert_verdict(outcome, unicast, VERDICT_SECURE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replies_find_their_queries_in_any_order),
        cmocka_unit_test(a_reply_that_differs_in_any_field_is_unsolicited),
        cmocka_unit_test(questions_tell_apart_queries_with_one_id),
        cmocka_unit_test(each_retry_may_have_a_reply_of_its_own),
        cmocka_unit_test(a_second_reply_is_a_duplicate_or_a_rival),
        cmocka_unit_test(queries_expire_by_capture_time_which_may_run_backwards),
        cmocka_unit_test(tcp_follows_a_truncated_reply_once),
        cmocka_unit_test(a_cut_message_says_how_much_is_lacking),
        cmocka_unit_test(a_cut_query_is_not_taken_to_lack_do),
        cmocka_unit_test(lost_evidence_is_named_where_it_is_needed),
        cmocka_unit_test(multicast_dns_is_told_by_its_groups_and_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
