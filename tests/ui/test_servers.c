/* The summary's table of servers: its counts, its order, its formats and its merging. */
#include "analyze/summary/server_table.h"
#include "tests/analyze/world.h"
#include "tests/support/unit.h"
#include "ui/summary/summary_json.h"

#define SLOW "192.0.2.10"
#define DEAD "2001:db8::11"
#define SICK "192.0.2.12"
#define OLD_SUMMARY RRSIGHT_SOURCE_DIR "/tests/fuzz/corpus/summary/format-1.json"

#define ASK(scenario, address, ...)                                                                \
    EXCHANGE(scenario, "www.example.", TYPE_A, .server = (address), __VA_ARGS__)

static void ask_in_vain(struct scenario *scenario, uint16_t id)
{
    ASK(scenario, DEAD, .client = "2001:db8::1", .id = id, .no_reply = true);
}

/* Each packet takes 1 ms of itself. */
static void answer_after(struct scenario *scenario, int milliseconds)
{
    const uint16_t id = (uint16_t)(1000 + milliseconds);
    ASK(scenario, SLOW, .id = id, .no_reply = true);
    scenario->now += (milliseconds - 1) * MILLISECOND;
    ASK(scenario, SLOW, .id = id, .no_query = true);
}

/* SLOW answers once in each number of milliseconds between these. */
static struct scenario *three_servers(int first_millisecond, int last_millisecond)
{
    struct scenario *scenario = scenario_create(NULL);
    for (uint16_t id = 1; id <= 5; id++)
        ask_in_vain(scenario, id);
    ask_in_vain(scenario, 1);
    scenario_wait(scenario, 6);
    for (int milliseconds = first_millisecond; milliseconds <= last_millisecond; milliseconds++)
        answer_after(scenario, milliseconds);
    const uint16_t rcodes[] = {RCODE_NXDOMAIN, RCODE_REFUSED, RCODE_SERVFAIL, RCODE_REFUSED};
    for (size_t i = 0; i < COUNT_OF(rcodes); i++)
        ASK(scenario, SICK, .rcode = rcodes[i]);
    ASK(scenario, SICK, .flags = FLAG_TC);
    ask_in_vain(scenario, 6);
    scenario_wait(scenario, 4);
    ASK(scenario, SICK, .tcp = true);
    return scenario;
}

static const struct server_summary *server_at(const struct summary *summary, size_t place,
                                              const char *address)
{
    struct address expected;
    assert_true(address_parse(address, &expected) && place < summary->server_count);
    assert_memory_equal(&summary->servers[place].address, &expected, sizeof expected);
    return &summary->servers[place];
}

static void assert_about(uint64_t value, uint64_t expected)
{
    assert_in_range(value, expected - expected / 32, expected + expected / 32);
}

static void assert_three_servers(const struct summary *summary, uint64_t shards)
{
    const struct server_summary *dead = server_at(summary, 0, DEAD);
    assert_int_equal(dead->queries, 6 * shards);
    assert_int_equal(dead->timeouts, 5 * shards);
    assert_int_equal(dead->in_flight, shards);
    const struct server_summary *sick = server_at(summary, 1, SICK);
    assert_int_equal(sick->responses, 6 * shards);
    assert_int_equal(sick->rcodes[RCODE_REFUSED], 2 * shards);
    assert_int_equal(server_failures(sick), 3 * shards);
    assert_int_equal(sick->truncated, shards);
    const struct server_summary *slow = server_at(summary, 2, SLOW);
    assert_int_equal(slow->queries, 100);
    assert_about(slow->rtt_median, 50000);
    assert_about(slow->rtt_p99, 99000);
}

static void every_time_is_kept_to_a_32nd(void **state)
{
    (void)state;
    for (uint64_t time = 0; time <= RTT_MAX; time += 1 + time / 300) {
        assert_about(rtt_of_bucket(rtt_bucket(time)), time);
        assert_int_equal(rtt_bucket(rtt_of_bucket(rtt_bucket(time))), rtt_bucket(time));
    }
    struct rtt_histogram histogram = {0};
    rtt_add(&histogram, UINT64_MAX, UINT32_MAX);
    rtt_add(&histogram, RTT_MAX, 1);
    assert_int_equal(histogram.buckets[RTT_BUCKETS - 1], UINT32_MAX);
}

static void the_worst_come_first(void **state)
{
    (void)state;
    assert_three_servers(JUDGE(three_servers(1, 100))->summary, 1);
}

static void a_late_or_repeated_reply_counts_once(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    ASK(scenario, SLOW, .id = 1, .no_reply = true);
    ASK(scenario, SLOW, .id = 1, .no_reply = true);
    scenario_wait(scenario, 12);
    ASK(scenario, SLOW, .id = 2);
    ASK(scenario, SLOW, .id = 1, .no_query = true, .rcode = RCODE_REFUSED);
    ASK(scenario, SLOW, .id = 1, .no_query = true, .rcode = RCODE_SERVFAIL);
    ASK(scenario, SICK, .id = 3, .no_query = true);
    scenario_wait(scenario, 12);
    ASK(scenario, SLOW, .id = 4);

    const struct summary *summary = JUDGE(scenario)->summary;
    const struct server_summary *slow = server_at(summary, 0, SLOW);
    assert_int_equal(summary->server_count, 1);
    assert_int_equal(slow->queries, 3);
    assert_int_equal(slow->responses, 3);
    assert_int_equal(server_failures(slow) + slow->in_flight, 1);
    assert_about(slow->rtt_p99, 12004000);
}

static void one_direction_shows_no_timeout(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    for (int i = 0; i < 20; i++) {
        EXCHANGE(scenario, WORDS("host%d.example.", i), TYPE_A, .server = SLOW, .no_reply = true);
        scenario_wait(scenario, 1);
    }
    const struct server_summary *server = server_at(JUDGE(scenario)->summary, 0, SLOW);
    assert_int_equal(server->queries, 20);
    assert_int_equal(server->timeouts, 0);
}

static void a_late_server_finds_room(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    for (int i = 0; i < SERVER_TABLE_MAX + 100; i++) {
        ASK(scenario, WORDS("10.0.%d.%d", i / 256, i % 256), .no_do = true);
        if (i >= SERVER_TABLE_MAX)
            ASK(scenario, SICK, .rcode = RCODE_REFUSED);
    }
    const struct summary *summary = JUDGE(scenario)->summary;
    assert_int_equal(server_at(summary, 0, SICK)->queries, 100);
    assert_int_equal(summary->totals.dropped_servers, SERVER_TABLE_MAX / 4);
    assert_int_equal(summary->server_count, SERVER_TABLE_MAX * 3 / 4 + 101);
}

static struct summary *through_json(const struct scenario *scenario)
{
    struct error error;
    const char *json = RRSIGHT("summary", "--format=json", scenario_pcap(scenario)).out;
    return summary_parse_json(json, strlen(json), &error);
}

static void shards_merge_with_a_summary_that_has_no_servers(void **state)
{
    (void)state;
    struct error error;
    struct summary *parts[] = {through_json(three_servers(1, 30)),
                               summary_read_json(OLD_SUMMARY, &error),
                               through_json(three_servers(31, 100))};
    struct summary *merged = summary_merge((const struct summary *const *)parts, COUNT_OF(parts));
    assert_three_servers(merged, 2);
    summary_destroy(merged);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        summary_destroy(parts[i]);
}

static void a_bad_row_is_refused(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"\"queries\":1", "an IP address"},
        {"\"server\":\"::1\",\"rtt_histogram\":[1]", "pairs of a time and a count"},
        {"\"server\":\"::1\",\"rtt_histogram\":[99999999,1]", "rtt_histogram"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *json = WORDS("{\"format\":1,\"messages\":0,\"verdicts\":{},\"zones\":[],"
                                 "\"symptoms\":[],\"servers\":[{%s}]}",
                                 rows[i][0]);
        struct error error;
        assert_null(summary_parse_json(json, strlen(json), &error));
        assert_contains(error.message, rows[i][1]);
    }
}

static void text_and_html_show_it(void **state)
{
    (void)state;
    const char *capture = scenario_pcap(three_servers(1, 100));
    assert_contains(RRSIGHT("summary", capture).out,
                    "Server        queries  timeouts  TC  median     99%  errors\n"
                    "2001:db8::11        6         5   0       -       -\n"
                    "192.0.2.12          6         0   1  1.0 ms  1.0 ms  2 REFUSED, 1 other\n"
                    "192.0.2.10        100         0   0   50 ms  100 ms\n");
    const char *filtered = RRSIGHT("summary", "--all", "--host", SICK, capture).out;
    assert_contains(filtered, "2 REFUSED, 1 SERVFAIL\n");
    assert_lacks(filtered, SLOW);
    assert_contains(RRSIGHT("summary", "--format=html", capture).out,
                    "<code>2001:db8::11</code><td class='n '>6<td class='n bogus'>5");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_time_is_kept_to_a_32nd),
        cmocka_unit_test(the_worst_come_first),
        cmocka_unit_test(a_late_or_repeated_reply_counts_once),
        cmocka_unit_test(one_direction_shows_no_timeout),
        cmocka_unit_test(a_late_server_finds_room),
        cmocka_unit_test(shards_merge_with_a_summary_that_has_no_servers),
        cmocka_unit_test(a_bad_row_is_refused),
        cmocka_unit_test(text_and_html_show_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
