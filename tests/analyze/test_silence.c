/* Outages that show no SERVFAIL, and the losses that are no outage. */
#include "tests/analyze/mishaps.h"
#include "tests/support/unit.h"

static const char *const both[] = {SERVER, WORLD_OTHER_SERVER};

static void retry_in_vain(const struct world *world, size_t seconds)
{
    for (size_t i = 0; i < seconds; i++)
        world_lose(world, WWW, both[i % 2], 1000);
}

static void zone_whose_servers_all_stay_silent_is_an_incident(void **state)
{
    (void)state;
    for (int client_waits = 0; client_waits <= 1; client_waits++) {
        const struct world world = world_create();
        if (client_waits)
            world_ask(&world, WWW);
        world_delegate_shop(&world, true);
        retry_in_vain(&world, 8);
        world_tick(&world, 1);
        const struct incident *incident =
            world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, "shop.test.");
        assert_int_equal(incident->impact.timeouts, 8 + client_waits);
        assert_int_equal(incident->server_count, 2);
        assert_int_equal(incident->ended, 0);
    }
}

static void outage_shows_in_a_report_and_under_a_filter(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, true);
    retry_in_vain(&world, 8);
    const char *capture = scenario_pcap(world.scenario);
    assert_contains(RRSIGHT("report", capture).out, "error upstream-timeout");
    assert_contains(RRSIGHT("summary", "--name", "shop.test.", capture).out, "Incident 1");
    assert_contains(RRSIGHT("summary", "--name", "bank.test.", capture).out,
                    "No matching incidents");
}

static void outage_ends_with_any_answer_of_the_zone(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, true);
    retry_in_vain(&world, 8);
    const timestamp back = world.scenario->now + MILLISECOND;
    world_answer(&world, MAIL, SERVER);
    world_tick(&world, 100);
    world_ask(&world, "ftp.shop.test.");
    const frame_id later = world_fail(&world, "ftp.shop.test.", 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_int_equal(outcome->summary->incidents->ended, back);
    assert_finding(outcome, later, FINDING_UPSTREAM_UNEXPLAINED);
}

static void stale_answers_do_not_hide_the_outage(void **state)
{
    (void)state;
    const struct world world = world_create();
    for (size_t i = 0; i < 7; i++) {
        RESOLVE(&world, WWW, TYPE_A, FLAG_AD, .ede = 3, .answer = ADDRESS(world.shop, WWW));
        world_lose(&world, WWW, SERVER, 1000);
    }
    world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, "shop.test. at " SERVER);
}

static void names_that_fail_show_their_zone(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"shop.test.", "shop.test. at " SERVER},
                                           {"co.uk.", SERVER}};
    for (size_t each = 0; each < COUNT_OF(cases); each++) {
        const struct world world = world_create();
        world_tick(&world, 0);
        for (size_t i = 0; i < 8; i++)
            world_lose(&world, WORDS("host%zu.%s", i / 2, cases[each][0]), SERVER, 1000);
        world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, cases[each][1]);
    }
}

static void zone_that_every_server_refuses_is_an_incident(void **state)
{
    (void)state;
    for (size_t servers = 1; servers <= 2; servers++) {
        const struct world world = world_create();
        world_delegate_shop(&world, true);
        for (size_t i = 0; i < 4; i++)
            EXCHANGE(world.scenario, i < 2 ? WWW : MAIL, TYPE_A, .server = both[i % servers],
                     .flags = TEST_ZERO, .rcode = RCODE_REFUSED);
        const struct outcome *outcome = JUDGE(world.scenario);
        if (servers == 2)
            world_sole_incident(outcome, FINDING_LAME_DELEGATION, "shop.test.");
        else
            assert_int_equal(outcome->summary->incident_count, 0);
    }
}

static void lost_packets_and_slow_servers_are_no_fault(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, true);
    for (uint16_t i = 0; i < 12; i++) {
        const char *name = WORDS("host%u.shop.test.", i);
        world_lose(&world, name, both[i % 2], 800);
        EXCHANGE(world.scenario, name, TYPE_A, .id = 100 + i, .server = both[1 - i % 2],
                 .no_reply = true);
        world_pause(&world, 900);
        EXCHANGE(world.scenario, name, TYPE_A, .id = 100 + i, .server = both[1 - i % 2],
                 .no_query = true, .answer = test_records("%s A 192.0.2.80", name));
    }
    world_lose(&world, WWW, SERVER, 0);
    world_tick(&world, 60);
    assert_no_fault(JUDGE(world.scenario));
}

static void capture_of_one_direction_shows_no_outage(void **state)
{
    (void)state;
    for (int outbound = 0; outbound <= 1; outbound++) {
        const struct world world = world_create();
        for (size_t i = 0; i < 20; i++) {
            const char *name = outbound ? WWW : WORDS("host%zu.shop.test.", i);
            RESOLVE(&world, name, TYPE_A, 0, .no_query = outbound, .no_reply = !outbound,
                    .answer = test_records("%s A 192.0.2.80", name));
            world_lose(&world, name, SERVER, 1000);
        }
        assert_no_fault(JUDGE(world.scenario));
    }
}

/* A resolver may turn to the other server before or after the query counts as overdue. */
static void dead_server_among_working_ones_is_a_warning_with_its_delay(void **state)
{
    (void)state;
    static const int64_t delays[] = {100, 800};
    for (size_t each = 0; each < COUNT_OF(delays); each++) {
        const struct world world = world_create();
        world_delegate_shop(&world, true);
        for (size_t i = 0; i < 4; i++) {
            const char *name = WORDS("host%zu.shop.test.", i);
            world_lose(&world, name, SERVER, delays[each] - 2);
            world_answer(&world, name, WORLD_OTHER_SERVER);
            world_tick(&world, 3);
        }
        const struct outcome *outcome = JUDGE(world.scenario);
        const struct incident *warning = world_warning(outcome, FINDING_UPSTREAM_TIMEOUT);
        assert_int_equal(outcome->summary->incident_count, 0);
        assert_int_equal(warning->impact.timeouts, 4);
        assert_contains(warning->message, WORDS("4 queries by %d.0 ms", (int)delays[each]));
    }
}

static void lame_server_among_working_ones_is_a_warning_with_its_delay(void **state)
{
    (void)state;
    const struct world world = world_create();
    world_delegate_shop(&world, true);
    EXCHANGE(world.scenario, WWW, TYPE_A, .flags = TEST_ZERO, .rcode = RCODE_REFUSED);
    world_pause(&world, 18);
    world_answer(&world, WWW, WORLD_OTHER_SERVER);
    assert_contains(world_warning(JUDGE(world.scenario), FINDING_LAME_DELEGATION)->message,
                    "1 query by 20.0 ms");
}

static void resolver_that_leaves_its_clients_unanswered_is_an_incident(void **state)
{
    (void)state;
    for (size_t queries = 1; queries <= 3; queries += 2) {
        const struct world world = world_create();
        RESOLVE(&world, WWW, TYPE_A, 0, .answer = test_records(WWW " A 192.0.2.80"));
        for (size_t i = 0; i < queries; i++)
            world_ask(&world, WORDS("host%zu.shop.test.", i));
        world_tick(&world, 6);
        if (queries == 1)
            assert_no_fault(JUDGE(world.scenario));
        else
            world_sole_incident(JUDGE(world.scenario), FINDING_UPSTREAM_TIMEOUT, WORLD_INSIDE);
    }
}

static void ask_three_zones(const struct world *world, const char *client, bool answered)
{
    for (size_t i = 0; i < 3; i++) {
        const char *name = WORDS("www.zone%zu.test.", i);
        EXCHANGE(world->scenario, name, TYPE_A, .client = client,
                 .server = client ? WORDS("2001:db8::%zu", 10 + i) : WORDS("192.0.2.%zu", 10 + i),
                 .no_reply = !answered, .answer = test_records("%s A 192.0.2.80", name));
    }
}

static void servers_that_all_go_silent_together_are_the_resolvers_link(void **state)
{
    (void)state;
    const struct world world = world_create();
    ask_three_zones(&world, NULL, true);
    world_ask(&world, "www.zone1.test.");
    for (size_t i = 0; i < 8; i++) {
        ask_three_zones(&world, NULL, false);
        scenario_wait(world.scenario, 1);
    }
    const frame_id servfail = world_fail(&world, "www.zone1.test.", 0);
    const struct outcome *outcome = JUDGE(world.scenario);
    world_sole_incident(outcome, FINDING_UPLINK_DOWN, "192.0.2.1");
    assert_finding(outcome, servfail, FINDING_UPLINK_DOWN);
    assert_finding(outcome, servfail, FINDING_UPSTREAM_TIMEOUT);
}

static void zones_that_never_answered_are_not_the_link(void **state)
{
    (void)state;
    const struct world world = world_create();
    for (size_t i = 0; i < 3; i++)
        world_delegate(&world, WORDS("zone%zu.test.", i),
                       WORDS("zone%zu.test. NS ns.zone%zu.test.", i, i),
                       WORDS("ns.zone%zu.test. A 192.0.2.%zu", i, 10 + i));
    for (size_t i = 0; i < 8; i++) {
        ask_three_zones(&world, NULL, false);
        scenario_wait(world.scenario, 1);
    }
    assert_int_equal(JUDGE(world.scenario)->summary->incident_count, 3);
}

static void address_without_a_route_is_one_warning(void **state)
{
    (void)state;
    const struct world world = world_create();
    for (size_t i = 0; i < 8; i++) {
        ask_three_zones(&world, "2001:db8::1", false);
        world_pause(&world, 400);
        ask_three_zones(&world, NULL, true);
        scenario_wait(world.scenario, 1);
    }
    const struct outcome *outcome = JUDGE(world.scenario);
    world_warning(outcome, FINDING_UPLINK_DOWN);
    assert_int_equal(outcome->summary->incident_count, 0);
    assert_int_equal(outcome->summary->warning_count, 1);
}

static void packets_lost_at_one_moment_are_not_the_link(void **state)
{
    (void)state;
    const struct world world = world_create();
    ask_three_zones(&world, NULL, true);
    ask_three_zones(&world, NULL, false);
    world_pause(&world, 100);
    for (size_t i = 0; i < 3; i++)
        world_answer(&world, WORDS("www.zone%zu.test.", i), WORLD_OTHER_SERVER);
    world_tick(&world, 5);
    assert_no_fault(JUDGE(world.scenario));
}

/* Many queries are open at once, and each SERVFAIL comes long after its own query. */
static void flood_is_explained_by_its_zone_and_named(void **state)
{
    (void)state;
    enum {
        NAMES = 1500
    };
    for (size_t distinct = 10; distinct <= NAMES; distinct += NAMES - 10) {
        const struct world world = world_create();
        world_delegate_shop(&world, false);
        for (int is_reply = 0; is_reply <= 1; is_reply++) {
            for (size_t i = 0; i < NAMES; i++) {
                const char *name = WORDS("r%zu.shop.test.", i % distinct);
                RESOLVE(&world, name, TYPE_A, 0, .id = (uint16_t)(10000 + i), .no_query = is_reply,
                        .no_reply = !is_reply, .rcode = RCODE_SERVFAIL);
                if (!is_reply)
                    world_lose(&world, name, SERVER, 0);
            }
            scenario_wait(world.scenario, 7);
        }
        const struct outcome *outcome = JUDGE(world.scenario);
        assert_int_equal(
            world_sole_incident(outcome, FINDING_UPSTREAM_TIMEOUT, "shop.test. at " SERVER)
                ->impact.servfails,
            NAMES);
        assert_int_equal(outcome->summary->warning_count, distinct == NAMES);
        if (distinct == NAMES)
            assert_int_equal(world_warning(outcome, FINDING_NAME_FLOOD)->impact.servfails, NAMES);
        assert_int_equal(outcome->summary->totals.dropped_history, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zone_whose_servers_all_stay_silent_is_an_incident),
        cmocka_unit_test(outage_shows_in_a_report_and_under_a_filter),
        cmocka_unit_test(outage_ends_with_any_answer_of_the_zone),
        cmocka_unit_test(stale_answers_do_not_hide_the_outage),
        cmocka_unit_test(names_that_fail_show_their_zone),
        cmocka_unit_test(zone_that_every_server_refuses_is_an_incident),
        cmocka_unit_test(lost_packets_and_slow_servers_are_no_fault),
        cmocka_unit_test(capture_of_one_direction_shows_no_outage),
        cmocka_unit_test(dead_server_among_working_ones_is_a_warning_with_its_delay),
        cmocka_unit_test(lame_server_among_working_ones_is_a_warning_with_its_delay),
        cmocka_unit_test(resolver_that_leaves_its_clients_unanswered_is_an_incident),
        cmocka_unit_test(servers_that_all_go_silent_together_are_the_resolvers_link),
        cmocka_unit_test(zones_that_never_answered_are_not_the_link),
        cmocka_unit_test(packets_lost_at_one_moment_are_not_the_link),
        cmocka_unit_test(address_without_a_route_is_one_warning),
        cmocka_unit_test(flood_is_explained_by_its_zone_and_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
