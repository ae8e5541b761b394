#include <stdlib.h>

#include "analyze/index/index.h"
#include "decode/name.h"
#include "tests/support/program.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

/* A response for "a. A" with no records; its id is set for each use. */
static const uint8_t response[] = {0, 0, 0x80, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 'a', 0, 0, 1, 0, 1};

static struct observation observation_of(frame_id frame, size_t padding)
{
    uint8_t *wire = arena_zeroed(scratch_arena(), sizeof response + padding, 1);
    memcpy(wire, response, sizeof response);
    wire[0] = (uint8_t)(frame >> 8);
    wire[1] = (uint8_t)frame;
    struct observation observation = {
        .event = {.frame = frame, .data = wire, .size = (uint32_t)(sizeof response + padding)}};
    assert_true(message_parse(&observation.message, wire, observation.event.size, scratch_arena()));
    return observation;
}

static void append(struct index *index, struct observation observation)
{
    struct text bytes = {0};
    struct error error;
    index_encode(&bytes, &observation);
    assert_true(index_append(index, bytes.data, bytes.size, &error));
    text_free(&bytes);
}

static struct index *create(const struct index_bounds *bounds)
{
    struct error error;
    struct index *index = index_create(bounds, &error);
    assert_non_null(index);
    return index;
}

static void an_observation_comes_back_as_it_went_in(void **state)
{
    (void)state;
    const frame_id parts[] = {5, 6};
    const frame_id upstream[] = {frame_make(1, 3)};
    struct observation in = observation_of(7, 0);
    in.event.time = TEST_NOW * SECOND + 1;
    in.event.parts = parts;
    in.event.part_count = 2;
    assert_true(address_parse("2001:db8::53", &in.event.flow.source));
    in.exchange = (struct exchange){.matched = true, .query_wire = response, .query_size = 12};
    in.pairing.query_frame = 4;
    in.upstream = upstream;
    in.upstream_count = 1;
    in.symptom_ids = UINT64_MAX;
    in.validation = (struct validation){.verdict = VERDICT_BOGUS, .zone = test_name("zone")};
    struct finding_site site = {.arena = scratch_arena(),
                                .list = &in.validation.findings,
                                .zone = test_name("fault"),
                                .frame = 2};
    finding_raise(site, FINDING_RRSIG_EXPIRED, "late")->hint = "its own hint";
    site.zone = NULL;
    finding_raise(site, FINDING_KEY_WEAK, "short");
    struct index *index = create(NULL);
    append(index, in);

    struct observation out;
    assert_true(index_read(index, 0, &out, scratch_arena()));
    assert_int_equal(out.message.id, 7);
    assert_int_equal(out.event.time, in.event.time);
    assert_true(address_equal(&out.event.flow.source, &in.event.flow.source));
    assert_memory_equal(out.event.parts, parts, sizeof parts);
    assert_memory_equal(out.upstream, upstream, sizeof upstream);
    assert_memory_equal(out.exchange.query_wire, response, 12);
    assert_true(out.exchange.matched && out.pairing.query_frame == 4 &&
                out.symptom_ids == UINT64_MAX);
    assert_true(name_equal(out.validation.zone, test_name("zone")));
    assert_int_equal(out.validation.findings.count, 2);
    const struct finding *const *findings = out.validation.findings.items;
    assert_string_equal(findings[0]->message, "late");
    assert_string_equal(findings[0]->hint, "its own hint");
    assert_true(name_equal(findings[0]->zone, test_name("fault")));
    assert_string_equal(findings[1]->hint, finding_kind(FINDING_KEY_WEAK)->hint);
    assert_null(findings[1]->zone);

    struct index_row row;
    assert_true(index_row(index, 0, &row));
    assert_true(row.frame == 7 && row.verdict == VERDICT_BOGUS && row.response && row.failure);
    assert_false(index_row(index, 1, &row));
    index_destroy(index);
}

static void assert_holds_only_the_newest(struct index *index, uint64_t end)
{
    const struct index_span span = index_span(index);
    struct arena arena = {0};
    struct observation out;
    assert_int_equal(span.end, end);
    for (uint64_t row = span.first; row < span.end; row++) {
        assert_true(index_read(index, row, &out, &arena));
        assert_int_equal(out.message.id, row + 1);
        assert_int_equal(out.message.trailing_size, (row + 1) * 37 % 900);
    }
    assert_false(index_read(index, span.first - 1, &out, &arena));
    arena_free(&arena);
}

static void a_ring_forgets_the_oldest_at_either_bound(void **state)
{
    (void)state;
    /* An entry is between 40 and 1,000 bytes. */
    static const struct {
        struct index_bounds bounds;
        uint64_t least;
        uint64_t most;
    } rings[] = {{{10, 1 << 20}, 10, 10}, {{1000, 10007}, 10, 40}, {{1000, 100003}, 100, 250}};
    for (size_t i = 0; i < COUNT_OF(rings); i++) {
        struct index *index = create(&rings[i].bounds);
        for (frame_id frame = 1; frame <= 600; frame++) {
            append(index, observation_of(frame, frame * 37 % 900));
            assert_holds_only_the_newest(index, frame);
        }
        assert_in_range(600 - index_span(index).first, rings[i].least, rings[i].most);
        index_destroy(index);
    }
}

static void a_frame_is_found_among_interleaved_inputs(void **state)
{
    (void)state;
    const frame_id frames[] = {9, frame_make(1, 2), 4, 4, frame_make(1, 8)};
    struct index *index = create(NULL);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        append(index, observation_of(frames[i], 0));
    uint64_t row = 0;
    assert_true(index_find(index, 4, &row) && row == 2);
    assert_true(index_find(index, 5, &row) && row == 0);
    assert_true(index_find(index, frame_make(1, 3), &row) && row == 4);
    assert_false(index_find(index, 10, &row));
    index_destroy(index);
}

static void the_timeline_counts_responses_in_equal_parts(void **state)
{
    (void)state;
    static const timestamp times[] = {100, 124, 125, 199};
    struct index *index = create(NULL);
    struct index_timeline timeline;
    index_timeline(index, 4, &timeline);
    assert_int_equal(timeline.count, 0);
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        struct observation observation = observation_of(i + 1, 0);
        observation.event.time = times[i];
        observation.validation.verdict = i == 2 ? VERDICT_BOGUS : VERDICT_SECURE;
        append(index, observation);
    }
    index_timeline(index, 4, &timeline);
    assert_int_equal(timeline.parts[0][VERDICT_SECURE], 2);
    assert_int_equal(timeline.parts[1][VERDICT_BOGUS], 1);
    assert_int_equal(timeline.parts[3][VERDICT_SECURE], 1);
    assert_int_equal(index_timeline_part(&timeline, 200), 4);
    index_destroy(index);
}

static void a_missing_temporary_folder_is_named(void **state)
{
    (void)state;
    struct error error;
    setenv("TMPDIR", scratch_path("absent"), true);
    assert_null(index_create(NULL, &error));
    unsetenv("TMPDIR");
    assert_contains(error.message, "absent: No such file or directory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_observation_comes_back_as_it_went_in),
        cmocka_unit_test(a_ring_forgets_the_oldest_at_either_bound),
        cmocka_unit_test(a_frame_is_found_among_interleaved_inputs),
        cmocka_unit_test(the_timeline_counts_responses_in_equal_parts),
        cmocka_unit_test(a_missing_temporary_folder_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
