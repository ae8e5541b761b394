/* The passes over files, on any number of threads. Also run under ThreadSanitizer. */
#include <inttypes.h>
#include <pthread.h>
#include <time.h>

#include "analyze/pass/batch.h"
#include "analyze/pass/state.h"
#include "tests/analyze/trial.h"
#include "tests/support/random.h"
#include "tests/validate/world.h"
#include "validate/store/store.h"

enum {
    ZONES = 6,
    HOSTS = 8,
    EXCHANGES = 12 * BATCH_EVENTS / 2,
};

static const uint32_t thread_counts[] = {1, 2, 3, 8};

static struct record_list host_answer(const struct test_zone *zone, size_t number, size_t host)
{
    const struct record_list address = test_records("h%zu.%s A 192.0.2.1", host, zone->name);
    return SIGNED(zone->zsk, address, .corrupt = number == 1 && host < 3,
                  .expiration = number == 2 ? TEST_NOW + 600 : 0, .omit = number == 3 && host == 0);
}

/* Good and broken zones, SERVFAILs, lost replies and TCP, with evidence that comes late or never.
 */
static int make_capture(void **state)
{
    struct test_zone *root = ZONE(".", NULL);
    struct scenario *scenario = scenario_create(root);
    struct test_zone *zones[ZONES];
    struct record_list answers[ZONES][HOSTS];
    for (size_t i = 0; i < ZONES; i++) {
        zones[i] = ZONE(arena_printf(scratch_arena(), "z%zu.", i), root);
        for (size_t host = 0; host < HOSTS; host++)
            answers[i][host] = host_answer(zones[i], i, host);
    }
    uint64_t seed = 7;
    for (size_t i = 0; i < EXCHANGES; i++) {
        const size_t zone = random_below(&seed, ZONES);
        const size_t host = random_below(&seed, HOSTS);
        const char *name = arena_printf(scratch_arena(), "h%zu.z%zu.", host, zone);
        EXCHANGE(scenario, name, TYPE_A, .answer = answers[zone][host], .tcp = i % 50 == 0,
                 .no_reply = i % 37 == 0, .no_query = i % 41 == 0);
        if (i % 23 == 0) {
            EXCHANGE(scenario, name, TYPE_A, .rcode = RCODE_SERVFAIL, .query_flags = FLAG_RD,
                     .flags = FLAG_RA, .client = "192.0.2.9", .server = "192.0.2.1");
        }
        if (i % 40 == 39 && zone > 0)
            scenario_chain(scenario, zones[zone]);
        scenario_wait(scenario, 1);
    }
    *state = scenario;
    return 0;
}

static struct program_result run_command(const struct scenario *scenario, const char *command,
                                         const char *format, uint32_t threads)
{
    const struct program_result result =
        RRSIGHT(command, "--format", format, "--anchor", scenario_anchor_file(scenario),
                "--threads", arena_printf(scratch_arena(), "%u", threads), scenario_pcap(scenario),
                strcmp(format, "jsonl") == 0 ? "--records" : NULL);
    assert_status(result, 0);
    return result;
}

static void every_format_is_the_same_for_any_number_of_threads(void **state)
{
    static const char *const commands[][2] = {
        {"report", "text"}, {"report", "jsonl"}, {"report", "html"}, {"summary", "json"}};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const struct program_result one = run_command(*state, commands[i][0], commands[i][1], 1);
        assert_contains(one.out, "rrsig-expired");
        for (size_t k = 1; k < COUNT_OF(thread_counts); k++) {
            const struct program_result many =
                run_command(*state, commands[i][0], commands[i][1], thread_counts[k]);
            assert_int_equal(many.out_size, one.out_size);
            assert_true(memcmp(many.out, one.out, one.out_size) == 0);
        }
    }
}

/* The totals are those that tests/bench/sample.py noted as it wrote the packets. With more than one
 * thread, signatures are verified while the file is unpacked. */
static void a_compressed_capture_has_the_totals_of_its_generator(void **state)
{
    (void)state;
    static const char *const threads[] = {"1", "3"};
    const char *path = RRSIGHT_SOURCE_DIR "/pcaps/busy-resolver.pcap.xz";
    const char *anchor = RRSIGHT_SOURCE_DIR "/pcaps/busy-resolver-anchor.zone";
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        const struct program_result result =
            RRSIGHT("summary", "--anchor", anchor, "--threads", threads[i], path);
        assert_status(result, 0);
        assert_contains(result.out, "1,860 secure, 4,102 insecure, 32 bogus, 50 none");
    }
}

/* Numbers the messages in `observe`, and writes the numbers out. */
struct numbering {
    uint64_t next;
    uint64_t last;
    struct text written;
};

static bool give_number(void *context, const struct observation *observation, uint64_t *note)
{
    struct numbering *numbering = context;
    (void)observation;
    *note = numbering->next++;
    return *note <= numbering->last;
}

static void render_number(const void *context, const struct observation *observation, uint64_t note,
                          struct text *out)
{
    (void)context;
    (void)observation;
    text_append(out, &note, sizeof note);
}

static bool write_numbers(void *context, const char *bytes, size_t size)
{
    text_append(&((struct numbering *)context)->written, bytes, size);
    return true;
}

static void a_sink_ends_the_run_at_the_very_message(void **state)
{
    for (size_t i = 0; i < COUNT_OF(thread_counts); i++) {
        struct trial trial = {.options.threads = thread_counts[i]};
        trial_open(&trial, *state);
        struct numbering numbering = {.last = 3 * BATCH_EVENTS + 7};
        const struct sink sink = {&numbering, give_number, render_number, write_numbers, NULL};
        assert_int_equal(trial_run(&trial, sink), ANALYSIS_STOPPED);
        assert_int_equal(numbering.next, numbering.last + 2);
        assert_int_equal(numbering.written.size, (numbering.last + 1) * sizeof(uint64_t));
        for (uint64_t number = 0; number <= numbering.last; number++)
            assert_memory_equal(numbering.written.data + number * 8, &number, sizeof number);
        text_free(&numbering.written);
        analysis_close(trial.analysis);
    }
}

static void a_stopped_run_can_be_made_again(void **state)
{
    const struct outcome *whole = JUDGE(*state);
    struct trial trial = {.options.threads = 3};
    trial_open(&trial, *state);
    for (int round = 0; round < 2; round++) {
        trial.stop = true;
        assert_int_equal(trial_run(&trial, (struct sink){0}), ANALYSIS_STOPPED);
        trial.stop = false;
        assert_int_equal(trial_run(&trial, (struct sink){0}), ANALYSIS_COMPLETE);
        assert_memory_equal(trial_totals(&trial)->verdicts, whole->summary->totals.verdicts,
                            sizeof whole->summary->totals.verdicts);
    }
    analysis_close(trial.analysis);
}

static void a_change_of_trust_shows_in_the_next_run(void **state)
{
    struct scenario *scenario = scenario_copy(*state);
    scenario->anchors.count = 0;
    struct trial trial = {0};
    trial_open(&trial, scenario);
    for (int round = 0; round < 3; round++) {
        analysis_set_trust_captured(trial.analysis, round == 1);
        trial_run(&trial, (struct sink){0});
        assert_int_equal(trial_totals(&trial)->verdicts[VERDICT_SECURE] > 0, round == 1);
    }
    analysis_close(trial.analysis);
}

static void all_before_the_damage_is_reported(void **state)
{
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(*state), &size);
    struct trial trial = {.path = scratch_write("cut.pcap", bytes, size - 1)};
    trial_open(&trial, *state);
    assert_int_equal(trial_run(&trial, (struct sink){0}), ANALYSIS_DAMAGED);
    assert_contains(trial.error.message, "cut.pcap");
    assert_int_equal(trial_totals(&trial)->messages, JUDGE(*state)->message_count - 1);
    analysis_close(trial.analysis);
}

struct onlooker {
    struct trial trial;
    struct observation observation;
    uint64_t messages; /* at which to stop a live run */
    atomic_bool ended;
};

/* Does what the viewer does, until the run is over, and then once more. Like the viewer it pauses
 * between looks: a mutex is not fair, and taking it again at once would starve the run. */
static void *look_on(void *context)
{
    struct onlooker *onlooker = context;
    struct analysis *analysis = onlooker->trial.analysis;
    struct arena arena = {0};
    const struct timespec pause = {.tv_nsec = 2 * MILLISECOND};
    for (bool last = false; !last; nanosleep(&pause, NULL)) {
        last = onlooker->ended;
        analysis_hold(analysis);
        analysis_judge(analysis, &onlooker->observation, &arena);
        analysis_release(analysis);
        arena_reset(&arena);
        struct summary *summary = analysis_snapshot(analysis);
        if (summary->totals.messages >= onlooker->messages)
            onlooker->trial.stop = true;
        summary_destroy(summary);
    }
    arena_free(&arena);
    return NULL;
}

static void a_viewer_may_look_on_during_a_run(void **state)
{
    const struct scenario *scenario = *state;
    const struct record_list keys = ZONE("z4.", NULL)->keys;
    const struct test_bytes forged =
        MESSAGE(.flags = FLAG_QR, .qname = "z4.", .qtype = TYPE_DNSKEY, .answer = keys);
    for (int live = 0; live < 2; live++) {
        struct onlooker onlooker = {
            .trial.options = {.threads = 2, .follow = live},
            .observation = {.event = {.data = forged.data, .size = (uint32_t)forged.size},
                            .exchange.time = scenario->now},
            .messages = live ? 2 * EXCHANGES : UINT64_MAX};
        trial_open(&onlooker.trial, scenario);
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, look_on, &onlooker), 0);
        const enum analysis_status status = trial_run(&onlooker.trial, (struct sink){0});
        onlooker.ended = true;
        pthread_join(thread, NULL);
        assert_int_equal(status, ANALYSIS_COMPLETE);
        assert_int_equal(onlooker.observation.validation.verdict, VERDICT_BOGUS);
        analysis_close(onlooker.trial.analysis);
    }
}

static void render_findings(const void *context, const struct observation *observation,
                            uint64_t note, struct text *out)
{
    const struct validation *validation = &observation->validation;
    (void)context;
    text_printf(out, "%" PRIu64 " %d\n", note, validation->verdict);
    for (size_t i = 0; i < validation->findings.count; i++)
        text_put(out, validation->findings.items[i]->message);
    for (size_t i = 0; i < validation->part_count; i++) {
        for (const struct proof_link *link = validation->parts[i]; link; link = link->above)
            text_printf(out, " %" PRIu64, link->frame);
    }
}

/* Returns how often the links were forgotten. */
static uint64_t run_with_room(const struct scenario *scenario, size_t room, struct text *written)
{
    struct trial trial = {.options.threads = 3};
    trial_open(&trial, scenario);
    trial.analysis->evidence->workspace_room = room;
    struct numbering numbering = {.last = UINT64_MAX};
    trial_run(&trial, (struct sink){&numbering, give_number, render_findings, write_numbers, NULL});
    const uint64_t era = trial.analysis->evidence->workspaces.era;
    analysis_close(trial.analysis);
    *written = numbering.written;
    return era;
}

static void forgetting_links_alters_no_result(void **state)
{
    struct text kept;
    struct text forgotten;
    assert_true(run_with_room(*state, 0, &forgotten) > run_with_room(*state, SIZE_MAX, &kept) + 2);
    assert_true(kept.size > EXCHANGES && strcmp(text_string(&kept), text_string(&forgotten)) == 0);
    text_free(&kept);
    text_free(&forgotten);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_is_the_same_for_any_number_of_threads),
        cmocka_unit_test(a_sink_ends_the_run_at_the_very_message),
        cmocka_unit_test(forgetting_links_alters_no_result),
        cmocka_unit_test(a_compressed_capture_has_the_totals_of_its_generator),
        cmocka_unit_test(a_stopped_run_can_be_made_again),
        cmocka_unit_test(a_change_of_trust_shows_in_the_next_run),
        cmocka_unit_test(all_before_the_damage_is_reported),
        cmocka_unit_test(a_viewer_may_look_on_during_a_run),
    };
    return cmocka_run_group_tests(tests, make_capture, NULL);
}
