/* What a dnstap log leaves out must raise no false finding, and hide no cause. Each test writes a
 * scenario down as its resolver would. */
#include "decode/name.h"
#include "tests/analyze/mishaps.h"
#include "tests/capture/craft_dnstap.h"
#include "tests/capture/recording.h"
#include "tests/support/unit.h"

#define WWW "www.shop.test."

struct logging {
    uint32_t left_out; /* a type, whose frames then hold no message and keep their numbers */
    bool no_addresses;
    bool wrong_ports; /* on upstream responses, as from Unbound */
    bool backwards;
    const char *zone;
};

static struct tap_entry entry_of(const struct event *event, struct logging logging)
{
    const struct flow *flow = &event->flow;
    const bool response = flow->source_port == PORT_DNS;
    struct tap_entry entry = {.client = response ? flow->destination : flow->source,
                              .server = response ? flow->source : flow->destination,
                              .client_port = response ? flow->destination_port : flow->source_port,
                              .server_port = PORT_DNS,
                              .time = event->time};
    struct address inside;
    assert_true(address_parse(WORLD_INSIDE, &inside));
    const bool upstream = !address_equal(&entry.server, &inside);
    entry.type = (upstream ? TAP_RESOLVER_QUERY : TAP_CLIENT_QUERY) + (response ? 1U : 0U);
    if (logging.no_addresses)
        entry = (struct tap_entry){entry.type, .time = entry.time};
    if (logging.wrong_ports && entry.type == TAP_RESOLVER_RESPONSE)
        entry.client_port++;
    if (logging.zone != NULL && upstream) {
        const uint8_t *zone = test_name(logging.zone);
        entry.zone = (struct test_bytes){(uint8_t *)zone, name_size(zone)};
    }
    if (entry.type != logging.left_out)
        entry.message = (struct test_bytes){(uint8_t *)event->data, event->size};
    return entry;
}

static const char *write_log(const struct scenario *scenario, struct logging logging)
{
    const struct event_list events =
        recording_of_files(ARGS(scenario_pcap(scenario)), 1, NULL)->messages;
    struct test_bytes frames = {0};
    for (size_t i = 0; i < events.count; i++) {
        const struct test_bytes frame = craft_tap_frame(entry_of(&events.items[i], logging));
        frames = logging.backwards ? CONCAT(frame, frames) : CONCAT(frames, frame);
    }
    return craft_file("log.dnstap", TAP_FILE(frames));
}

#define JUDGE_LOG(scenario, ...)                                                                   \
    JUDGE(scenario, .paths = ARGS(write_log(scenario, (struct logging){__VA_ARGS__})),             \
          .path_count = 1)

static frame_id serve_expired(const struct world *world)
{
    return EXCHANGE(world->scenario, WWW, TYPE_A, .answer = ADDRESS(world->shop, WWW, EXPIRED));
}

static void bogus_data_explains_a_servfail_whatever_is_left_out(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    const frame_id cause = serve_expired(&world);
    const frame_id servfail = world_fail(&world, WWW, 0);
    static const struct logging ways[] = {
        {.no_addresses = true},
        {.wrong_ports = true},
        {.left_out = TAP_RESOLVER_QUERY},
        {.left_out = TAP_CLIENT_QUERY, .no_addresses = true},
        {.backwards = true},
    };
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const char *path = write_log(world.scenario, ways[i]);
        const struct outcome *outcome = JUDGE(world.scenario, .paths = &path, .path_count = 1);
        const frame_id reply = ways[i].backwards ? servfail + 1 - cause : cause;
        assert_verdict(outcome, reply, VERDICT_BOGUS);
        assert_explained(outcome, ways[i].backwards ? 1 : servfail, FINDING_UPSTREAM_BOGUS, reply);
        world_sole_incident(outcome, FINDING_RRSIG_EXPIRED, "shop.test.");
        assert_int_equal(outcome->summary->totals.run.pairing.unsolicited_replies, 0);
        assert_int_equal(outcome->summary->totals.run.pairing.unanswered, 0);
    }
}

static void a_forwarders_upstream_is_known_by_its_type(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    const frame_id cause = EXCHANGE(world.scenario, WWW, TYPE_A, .query_flags = FLAG_RD,
                                    .flags = FLAG_RA, .rcode = RCODE_REFUSED);
    const frame_id servfail = world_fail(&world, WWW, 0);
    assert_explained(JUDGE_LOG(world.scenario, .no_addresses = true), servfail,
                     FINDING_UPSTREAM_ERROR, cause);
}

static void responses_that_are_not_logged_are_no_timeouts(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    serve_expired(&world);
    scenario_wait(world.scenario, 1);
    const frame_id servfail = world_fail(&world, WWW, 0);
    const struct outcome *outcome = JUDGE_LOG(world.scenario, .left_out = TAP_RESOLVER_RESPONSE);
    assert_finding(outcome, servfail, FINDING_UPSTREAM_UNEXPLAINED);
    assert_int_equal(outcome->summary->incident_count, 0);
    assert_int_equal(outcome->summary->totals.run.pairing.unanswered, 0);
}

static void a_repeated_query_shows_a_timeout_and_the_log_names_its_zone(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_ask(&world, WWW);
    frame_id last = FRAME_NONE;
    for (int i = 0; i < 3; i++) {
        last = EXCHANGE(world.scenario, WWW, TYPE_A, .no_reply = true);
        scenario_wait(world.scenario, 1);
    }
    const frame_id servfail = world_fail(&world, WWW, 0);
    const struct finding *finding = assert_explained(
        JUDGE_LOG(world.scenario, .zone = "shop.test."), servfail, FINDING_UPSTREAM_TIMEOUT, last);
    assert_true(name_equal(finding->zone, test_name("shop.test.")));
}

static void servers_without_addresses_are_not_taken_for_one(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, "www.else.test.");
    EXCHANGE(world.scenario, "www.else.test.", TYPE_A, .no_reply = true);
    scenario_wait(world.scenario, 2);
    const frame_id servfail = world_fail(&world, "www.else.test.", 0);
    /* That 0.0.0.0 has answered for test. does not make this a server of that zone. */
    assert_null(assert_finding(JUDGE_LOG(world.scenario, .no_addresses = true), servfail,
                               FINDING_UPSTREAM_TIMEOUT)
                    ->zone);
}

static void outages_without_addresses_are_told_apart_by_zone(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate(&world, "shop.test.", "shop.test. NS ns.host.", NULL);
    world_delegate(&world, "bank.test.", "bank.test. NS ns.other.", NULL);
    for (size_t i = 0; i < 8; i++) {
        world_lose(&world, WWW, SERVER, 0);
        world_lose(&world, "www.bank.test.", WORLD_OTHER_SERVER, 1000);
    }
    const struct summary *summary = JUDGE_LOG(world.scenario, .no_addresses = true)->summary;
    assert_int_equal(summary->incident_count, 2);
    assert_true(name_equal(summary->incidents[0].zone, test_name("bank.test.")));
    assert_true(name_equal(summary->incidents[1].zone, test_name("shop.test.")));
}

static void a_log_beside_a_capture_of_the_same_traffic_is_no_rival(void **state)
{
    (void)state;
    const struct world world = world_primed();
    EXCHANGE(world.scenario, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, 0));
    const char *paths[] = {scenario_pcap(world.scenario),
                           write_log(world.scenario, (struct logging){0})};
    const struct outcome *outcome = JUDGE(world.scenario, .paths = paths, .path_count = 2);
    assert_int_equal(outcome->verdicts[VERDICT_SECURE], world.scenario->packet_count);
    assert_int_equal(outcome->summary->totals.run.pairing.answered, world.scenario->packet_count);
    assert_int_equal(outcome->summary->totals.run.pairing.retries, 0);
}

static void a_log_serves_as_keys(void **state)
{
    (void)state;
    const struct world world = world_primed();
    const char *keys = write_log(world.scenario, (struct logging){.left_out = TAP_RESOLVER_QUERY});
    struct scenario *warm = scenario_create(world.root);
    const frame_id reply = EXCHANGE(warm, WWW, TYPE_A, .answer = ADDRESS(world.shop, WWW, 0));
    assert_verdict(JUDGE(warm, 0), reply, VERDICT_INDETERMINATE);
    assert_verdict(JUDGE(warm, .key_paths = &keys, .key_path_count = 1), reply, VERDICT_SECURE);
}

static void the_pcapng_of_a_log_stands_alone(void **state)
{
    (void)state;
    const struct world world = world_primed();
    world_ask(&world, WWW);
    const frame_id cause = serve_expired(&world);
    const frame_id servfail = world_fail(&world, WWW, 0);
    const char *log = write_log(world.scenario, (struct logging){.backwards = true});
    const char *anchors = scenario_anchor_file(world.scenario);
    const char *path = scratch_path("log.pcapng");
    assert_status(RRSIGHT("report", "--anchor", anchors, "--format", "pcapng", "-o", path, log), 0);
    assert_explained(JUDGE(world.scenario, .paths = &path, .path_count = 1), servfail,
                     FINDING_UPSTREAM_BOGUS, cause);

    assert_status(RRSIGHT("report", "--anchor", anchors, "--format", "pcapng", "--verdict", "bogus",
                          "-o", path, log),
                  0);
    const struct program_result listed =
        PROGRAM(.program = "tshark",
                .args = ARGS("-nr", path, "-Tfields", "-edns.qry.name", "-eframe.comment"));
    assert_contains(listed.out, "www.shop.test\t\nwww.shop.test\trrsight: verdict=bogus");
    assert_int_equal(recording_of_files(&path, 1, NULL)->messages.count, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bogus_data_explains_a_servfail_whatever_is_left_out),
        cmocka_unit_test(a_forwarders_upstream_is_known_by_its_type),
        cmocka_unit_test(responses_that_are_not_logged_are_no_timeouts),
        cmocka_unit_test(a_repeated_query_shows_a_timeout_and_the_log_names_its_zone),
        cmocka_unit_test(servers_without_addresses_are_not_taken_for_one),
        cmocka_unit_test(outages_without_addresses_are_told_apart_by_zone),
        cmocka_unit_test(a_log_beside_a_capture_of_the_same_traffic_is_no_rival),
        cmocka_unit_test(a_log_serves_as_keys),
        cmocka_unit_test(the_pcapng_of_a_log_stands_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
