/* The two structures that must give the same result however their input is split. */
#include "analyze/summary/verdict_timeline.h"
#include "base/hash.h"
#include "tests/support/random.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static void distinct_is_exact_while_few_and_close_beyond(void **state)
{
    (void)state;
    static const uint32_t sizes[] = {0, 1, DISTINCT_EXACT_MAX, DISTINCT_EXACT_MAX + 1, 50000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct distinct whole = {0};
        struct distinct halves[2] = {0};
        for (uint32_t value = 0; value < 2 * sizes[i]; value++) {
            const uint32_t repeated = value % sizes[i];
            const uint32_t hash = (uint32_t)hash_stable(&repeated, sizeof repeated);
            distinct_add(&whole, hash, scratch_arena());
            distinct_add(&halves[value % 3 == 0], hash, scratch_arena());
        }
        distinct_merge(&halves[0], &halves[1], scratch_arena());
        assert_int_equal(distinct_count(&halves[0]), distinct_count(&whole));
        assert_int_equal(distinct_is_estimate(&whole), sizes[i] > DISTINCT_EXACT_MAX);
        const uint32_t error = sizes[i] > DISTINCT_EXACT_MAX ? sizes[i] / 5 : 0;
        assert_in_range(distinct_count(&whole), sizes[i] - error, sizes[i] + error);
    }
}

static void timelines_merge_into_what_one_run_gives(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (size_t span = 1; span < 1000000000; span *= 7) {
        struct verdict_timeline *lines = arena_zeroed(scratch_arena(), 4, sizeof *lines);
        for (size_t i = 0; i < 500; i++) {
            const size_t offset = random_below(&seed, span);
            const timestamp time = (1772359207 + (timestamp)offset) * SECOND;
            timeline_bucket(&lines[0], time)[i % VERDICT_COUNT]++;
            timeline_bucket(&lines[offset < span / 10 ? 1 : 2], time)[i % VERDICT_COUNT]++;
        }
        timeline_merge(&lines[3], &lines[1]);
        timeline_merge(&lines[3], &lines[2]);
        assert_memory_equal(&lines[3], &lines[0], sizeof *lines);
        assert_int_equal(lines[0].start % lines[0].width, 0);
        uint64_t sum = 0;
        for (size_t i = 0; i < lines[0].count; i++)
            sum += lines[0].buckets[i][VERDICT_BOGUS];
        assert_int_equal(sum, 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distinct_is_exact_while_few_and_close_beyond),
        cmocka_unit_test(timelines_merge_into_what_one_run_gives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
