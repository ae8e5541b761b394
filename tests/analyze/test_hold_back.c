/* Live capture, by way of --follow. */
#include "analyze/pass/live.h"
#include "base/clock.h"
#include "tests/analyze/trial.h"
#include "tests/validate/world.h"

static const struct outcome *follow(const struct scenario *scenario)
{
    const char *path = trial_pipe(scenario_pcap(scenario));
    return JUDGE(scenario, .follow = true, .paths = &path, .path_count = 1);
}

/* Other traffic, at two exchanges a second. */
static void chatter(struct scenario *scenario, int seconds)
{
    for (int i = 0; i < 2 * seconds; i++) {
        scenario->now += 498 * MILLISECOND;
        EXCHANGE(scenario, "other.", TYPE_A, .rcode = RCODE_REFUSED);
    }
}

static void a_response_waits_five_seconds_for_its_evidence(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const frame_id too_early = ask_signed_www(&world);
    chatter(world.scenario, 3);
    const frame_id in_time = ask_signed_www(&world);
    chatter(world.scenario, 4);
    scenario_chain(world.scenario, world.zone);
    chatter(world.scenario, 10);
    const frame_id last = ask_signed_www(&world);

    const struct outcome *outcome = follow(world.scenario);
    assert_verdict(outcome, too_early, VERDICT_INDETERMINATE);
    assert_verdict(outcome, in_time, VERDICT_SECURE);
    assert_verdict(outcome, last, VERDICT_SECURE);
    assert_int_equal(outcome->message_count, world.scenario->packet_count);
    for (size_t i = 0; i < outcome->message_count; i++)
        assert_int_equal(outcome->messages[i].frame, i + 1);
    assert_verdict(JUDGE(world.scenario), too_early, VERDICT_SECURE);
}

static void a_forged_key_set_breaks_nothing_when_live(void **state)
{
    (void)state;
    const struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .no_query = true,
             .answer = ZONE("example.", NULL)->keys);
    const frame_id answer = ask_signed_www(&world);
    assert_verdict(follow(world.scenario), answer, VERDICT_INDETERMINATE);
}

static bool stop_at_first_message(void *context, const struct observation *observation,
                                  uint64_t *note)
{
    (void)observation;
    *note = 0;
    ((struct trial *)context)->stop = true;
    return true;
}

/* Capture time stands still at the end of a file that may grow, so only the clock can end this. */
static void the_clock_releases_what_is_held_when_nothing_comes(void **state)
{
    (void)state;
    const struct world world = world_chained();
    ask_signed_www(&world);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    const timestamp start = clock_now();
    assert_int_equal(trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message}),
                     ANALYSIS_COMPLETE);
    assert_true(clock_now() - start >= LIVE_HOLD_BACK);
    assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_SECURE], 4);
    analysis_close(trial.analysis);
}

static void stopping_drains_the_queue(void **state)
{
    (void)state;
    const struct world world = world_chained();
    scenario_wait(world.scenario, 1);
    EXCHANGE(world.scenario, "silent.", TYPE_A, .no_reply = true);
    chatter(world.scenario, 60);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    assert_int_equal(trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message}),
                     ANALYSIS_COMPLETE);
    const struct totals *totals = trial_totals(&trial);
    assert_in_range(totals->messages, 20, 40);
    assert_int_equal(totals->messages, totals->run.capture.packets);
    assert_true(totals->run.pairing.unanswered >= 1);
    analysis_close(trial.analysis);
}

static void a_full_queue_lets_go_early(void **state)
{
    (void)state;
    enum {
        LARGE = 60000,
        COUNT = LIVE_QUEUE_BYTES / LARGE
    };
    struct scenario *scenario = scenario_create(NULL);
    const struct test_bytes query = {arena_zeroed(scratch_arena(), 1, LARGE), LARGE};
    for (size_t i = 0; i < COUNT; i++)
        EXCHANGE(scenario, NULL, 0, .query_wire = query, .no_reply = true);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, scenario);
    trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message});
    assert_in_range(trial_totals(&trial)->messages, COUNT / 4, COUNT - 1);
    analysis_close(trial.analysis);
}

static bool trust_after_first_message(void *context, const struct observation *observation,
                                      uint64_t *note)
{
    (void)observation;
    *note = 0;
    analysis_set_trust_captured(((struct trial *)context)->analysis, true);
    return true;
}

static void trust_can_change_during_a_run(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.scenario = scenario_create(NULL);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
    chatter(world.scenario, 2);
    ask_signed_www(&world);
    struct trial trial = {.options.follow = true,
                          .path = trial_pipe(scenario_pcap(world.scenario))};
    trial_open(&trial, world.scenario);
    trial_run(&trial, (struct sink){&trial, .observe = trust_after_first_message});
    assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_INDETERMINATE], 1);
    assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_SECURE], 1);
    analysis_close(trial.analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_response_waits_five_seconds_for_its_evidence),
        cmocka_unit_test(a_forged_key_set_breaks_nothing_when_live),
        cmocka_unit_test(the_clock_releases_what_is_held_when_nothing_comes),
        cmocka_unit_test(stopping_drains_the_queue),
        cmocka_unit_test(a_full_queue_lets_go_early),
        cmocka_unit_test(trust_can_change_during_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
