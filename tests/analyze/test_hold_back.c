/* Live capture, by way of --follow. */
#include "analyze/pass/live.h"
#include "analyze/pass/state.h"
#include "base/clock.h"
#include "tests/analyze/trial.h"
#include "tests/validate/world.h"

enum {
    LARGE = 60000,
    FLOOD_COUNT = LIVE_QUEUE_BYTES / LARGE / 4 * 5,
};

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
    const struct world world = world_bare();
    ask_signed_www(&world);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    const timestamp start = clock_now();
    assert_int_equal(trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message}),
                     ANALYSIS_COMPLETE);
    assert_true(clock_now() - start >= LIVE_HOLD_BACK);
    assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_INDETERMINATE], 1);
    analysis_close(trial.analysis);
}

static void stopping_drains_the_queue(void **state)
{
    (void)state;
    const struct world world = world_bare();
    ask_signed_www(&world);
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

/* Large queries that overfill the queue within a second. */
static void flood(struct scenario *scenario)
{
    const struct test_bytes query = {arena_zeroed(scratch_arena(), 1, LARGE), LARGE};
    for (size_t i = 0; i < FLOOD_COUNT; i++)
        EXCHANGE(scenario, NULL, 0, .query_wire = query, .no_reply = true);
}

static void a_full_queue_lets_go_of_what_lacks_nothing(void **state)
{
    (void)state;
    const struct world world = world_chained();
    ask_signed_www(&world);
    ask_www(&world, SIGNED(world.zone->zsk, www_address(), .corrupt = true));
    flood(world.scenario);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message});
    assert_in_range(trial_totals(&trial)->messages, FLOOD_COUNT / 4, FLOOD_COUNT - 1);
    assert_int_equal(trial_totals(&trial)->run.judged_early, 0);
    analysis_close(trial.analysis);
}

static bool stop_at_chatter(void *context, const struct observation *observation, uint64_t *note)
{
    return observation->message.rcode != RCODE_REFUSED ||
           stop_at_first_message(context, observation, note);
}

/* The answer's key is not in the key set of before the flood, if that is captured at all. */
static struct totals answer_before_its_keys(bool rolls, size_t backlog)
{
    const struct world world = rolls ? world_chained() : world_bare();
    struct test_zone *zone = world.zone;
    scenario_wait(world.scenario, 100);
    zone->zsk = KEY("example.");
    zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record));
    ask_signed_www(&world);
    flood(world.scenario);
    ask_signed_www(&world);
    scenario_wait(world.scenario, 3);
    scenario_chain(world.scenario, zone);
    chatter(world.scenario, 10);

    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    trial.analysis->live_backlog = backlog;
    trial_run(&trial, (struct sink){&trial, .observe = stop_at_chatter});
    const struct totals totals = *trial_totals(&trial);
    analysis_close(trial.analysis);
    return totals;
}

static void a_full_queue_still_waits_for_a_response_that_lacks_evidence(void **state)
{
    (void)state;
    const struct totals cold = answer_before_its_keys(false, 0);
    assert_int_equal(cold.verdicts[VERDICT_SECURE], 2 + 3);
    assert_int_equal(cold.run.judged_early, 0);
    assert_int_equal(answer_before_its_keys(true, 0).verdicts[VERDICT_SECURE], 3 + 2 + 3);
}

static void what_is_judged_early_is_counted(void **state)
{
    (void)state;
    const struct totals totals = answer_before_its_keys(false, LIVE_QUEUE_BYTES);
    assert_int_equal(totals.verdicts[VERDICT_INDETERMINATE], 1);
    assert_int_equal(totals.run.judged_early, 1);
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

static void what_lacks_nothing_is_not_held_back(void **state)
{
    (void)state;
    const struct world world = world_chained();
    ask_signed_www(&world);
    chatter(world.scenario, 60);
    struct trial trial = {.options.follow = true};
    trial_open(&trial, world.scenario);
    trial_run(&trial, (struct sink){&trial, .observe = stop_at_first_message});
    assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_SECURE], 4);
    assert_true(trial_totals(&trial)->last - trial_totals(&trial)->first < 2 * SECOND);
    analysis_close(trial.analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_response_waits_five_seconds_for_its_evidence),
        cmocka_unit_test(a_forged_key_set_breaks_nothing_when_live),
        cmocka_unit_test(the_clock_releases_what_is_held_when_nothing_comes),
        cmocka_unit_test(stopping_drains_the_queue),
        cmocka_unit_test(what_lacks_nothing_is_not_held_back),
        cmocka_unit_test(a_full_queue_lets_go_of_what_lacks_nothing),
        cmocka_unit_test(a_full_queue_still_waits_for_a_response_that_lacks_evidence),
        cmocka_unit_test(what_is_judged_early_is_counted),
        cmocka_unit_test(trust_can_change_during_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
