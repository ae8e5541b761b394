/* A compressed capture is unpacked once, and gives what the plain one does, room or no room. */
#include <unistd.h>
#include <zlib.h>

#include "analyze/pass/batch_spool.h"
#include "tests/analyze/trial.h"
#include "tests/validate/world.h"

enum {
    EXCHANGES = 3 * BATCH_EVENTS / 2,
};

static const uint8_t bytes[] = "any bytes, since the spool does not read them";
static const frame_id parts[] = {3, 5, 8};

/* An ordinary message, and then one that differs from it in each way. */
static struct event sample(size_t number)
{
    struct event event = {.frame = 9 + number,
                          .time = TEST_NOW * SECOND + 1,
                          .flow = {.source_port = 53, .destination_port = 40000},
                          .size = (uint32_t)(13 + number),
                          .wire_size = (uint32_t)(13 + number),
                          .data = bytes};
    assert_true(address_parse(number == 1 || number == 2 ? "2001:db8::1" : "192.0.2.1",
                              &event.flow.source));
    assert_true(address_parse(number == 1 ? "2001:db8::2" : "192.0.2.2", &event.flow.destination));
    event.flow.transport = number == 3 ? TRANSPORT_TCP : TRANSPORT_UDP;
    event.flow.is_one_sided = number == 4;
    event.flow.stream_id = number == 5 ? 4 : 0;
    event.loss = number == 6 ? LOSS_SNAP_LENGTH : LOSS_NONE;
    event.wire_size += number == 7;
    event.origin = number == 8 ? ORIGIN_LOG : ORIGIN_PACKETS;
    event.log.role = number == 8 ? LOG_ROLE_CLIENT : LOG_ROLE_NONE;
    event.after_gap = number == 9;
    event.parts = number == 10 ? parts : NULL;
    event.part_count = number == 10 ? COUNT_OF(parts) : 0;
    event.kind = number == 11 ? EVENT_TCP_SYN : EVENT_MESSAGE;
    event.data = number == 11 ? NULL : bytes;
    event.size = number == 11 ? 0 : event.size;
    return event;
}

enum {
    SAMPLES = 12,
};

static void assert_same_event(const struct event *a, const struct event *b)
{
    assert_true(a->kind == b->kind && a->loss == b->loss && a->origin == b->origin);
    assert_true(a->frame == b->frame && a->time == b->time && a->after_gap == b->after_gap);
    assert_true(address_equal(&a->flow.source, &b->flow.source));
    assert_true(address_equal(&a->flow.destination, &b->flow.destination));
    assert_true(a->flow.source_port == b->flow.source_port);
    assert_true(a->flow.destination_port == b->flow.destination_port);
    assert_true(a->flow.transport == b->flow.transport && a->flow.stream_id == b->flow.stream_id);
    assert_true(a->flow.is_one_sided == b->flow.is_one_sided && a->log.role == b->log.role);
    assert_true(a->size == b->size && a->wire_size == b->wire_size);
    assert_true(a->part_count == b->part_count && (a->data == NULL) == (b->data == NULL));
    assert_memory_equal(a->data, b->data, a->size);
    assert_memory_equal(a->parts, b->parts, a->part_count * sizeof *a->parts);
}

static void every_kind_of_event_comes_back(void **state)
{
    (void)state;
    struct batch_spool *spool = batch_spool_create(MAX_BATCH_SPOOL_BYTES);
    struct batch batch = {.counts.capture.packets = 77, .share = 0.5};
    for (size_t i = 0; i < SAMPLES; i++) {
        const struct event event = sample(i);
        batch_add(&batch, &event);
    }
    assert_true(batch_spool_add(spool, &batch));
    assert_true(batch_spool_add(spool, &(struct batch){.last = true}));
    batch_free(&batch);

    batch = (struct batch){0};
    uint64_t offset = 0;
    struct error error;
    assert_true(batch_spool_read(spool, &offset, &batch, &error));
    assert_true(batch.counts.capture.packets == 77 && batch.share == 0.5 && !batch.last);
    assert_int_equal(batch.count, SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++) {
        const struct event event = sample(i);
        assert_same_event(&batch.items[i].observation.event, &event);
    }
    batch_reset(&batch);
    assert_true(batch_spool_read(spool, &offset, &batch, &error));
    assert_true(batch.count == 0 && batch.last);
    assert_false(batch_spool_read(spool, &offset, &batch, &error));
    assert_contains(error.message, "ends early");
    batch_free(&batch);
    batch_spool_destroy(spool);
}

static void the_limit_holds(void **state)
{
    (void)state;
    struct batch_spool *spool = batch_spool_create(10000);
    struct batch batch = {0};
    while (batch.bytes < 2000) {
        const struct event event = sample(0);
        batch_add(&batch, &event);
    }
    assert_true(batch_spool_add(spool, &batch));
    assert_false(batch_spool_add(spool, &batch));
    batch_free(&batch);
    batch_spool_destroy(spool);
}

static int make_capture(void **state)
{
    struct test_zone *root = ZONE(".", NULL);
    struct test_zone *zone = ZONE("example.", root);
    struct scenario *scenario = scenario_create(root);
    const struct record_list answer = SIGNED(zone->zsk, test_records("www.example. A 192.0.2.1"));
    for (size_t i = 0; i < EXCHANGES; i++) {
        EXCHANGE(scenario, "www.example.", TYPE_A, .answer = answer, .tcp = i % 50 == 0,
                 .no_reply = i % 37 == 0, .no_query = i % 41 == 0);
    }
    scenario_chain(scenario, zone);
    *state = scenario;
    return 0;
}

/* Without the last `cut` bytes of the capture. `mode` is gzopen's: "wT" does not compress. */
static const char *write_capture(const struct scenario *scenario, const char *mode, size_t cut)
{
    size_t size = 0;
    const char *plain = scratch_read(scenario_pcap(scenario), &size);
    const char *path = scratch_path("capture");
    gzFile file = gzopen(path, mode);
    assert_int_equal(gzwrite(file, plain, (unsigned)(size - cut)), size - cut);
    assert_int_equal(gzclose(file), Z_OK);
    return path;
}

static struct program_result report(const struct scenario *scenario, const char *path,
                                    const char *setup)
{
    const char *script = arena_printf(scratch_arena(), "%s; exec \"$@\"", setup);
    return PROGRAM(.program = "sh",
                   .args = ARGS("-c", script, "sh", RRSIGHT_PROGRAM, "report", "--format", "jsonl",
                                "--anchor", scenario_anchor_file(scenario), path));
}

static void the_report_is_that_of_the_plain_file(void **state)
{
    static const char *const setups[] = {"true", "export TMPDIR=/nonexistent"};
    for (size_t cut = 0; cut < 2; cut++) {
        const struct program_result plain =
            report(*state, write_capture(*state, "wT", cut), "true");
        assert_status(plain, cut > 0 ? 3 : 0);
        const char *path = write_capture(*state, "w1", cut);
        for (size_t i = 0; i < COUNT_OF(setups); i++) {
            const struct program_result packed = report(*state, path, setups[i]);
            assert_status(packed, plain.status);
            assert_string_equal(packed.err, plain.err);
            assert_true(strcmp(packed.out, plain.out) == 0);
        }
    }
}

/* 400 blocks hold the first batch, and not the rest. */
static void a_spool_that_fills_up_is_given_up(void **state)
{
    const char *path = write_capture(*state, "w1", 0);
    const struct program_result result =
        PROGRAM(.program = "sh",
                .args = ARGS("-c", "ulimit -f 400; exec \"$@\"", "sh", RRSIGHT_PROGRAM, "summary",
                             "--anchor", scenario_anchor_file(*state), path));
    assert_status(result, 0);
    assert_string_equal(result.out,
                        RRSIGHT("summary", "--anchor", scenario_anchor_file(*state), path).out);
}

static void the_file_is_read_only_once(void **state)
{
    struct trial trial = {.path = write_capture(*state, "w1", 0), .options.threads = 3};
    trial_open(&trial, *state);
    trial.stop = true;
    assert_int_equal(trial_run(&trial, (struct sink){0}), ANALYSIS_STOPPED);
    trial.stop = false;
    for (int round = 0; round < 2; round++) {
        assert_int_equal(trial_run(&trial, (struct sink){0}), ANALYSIS_COMPLETE);
        assert_int_equal(trial_totals(&trial)->messages, JUDGE(*state)->message_count);
        unlink(trial.path);
    }
    analysis_close(trial.analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_event_comes_back),
        cmocka_unit_test(the_limit_holds),
        cmocka_unit_test(the_report_is_that_of_the_plain_file),
        cmocka_unit_test(a_spool_that_fills_up_is_given_up),
        cmocka_unit_test(the_file_is_read_only_once),
    };
    return cmocka_run_group_tests(tests, make_capture, NULL);
}
