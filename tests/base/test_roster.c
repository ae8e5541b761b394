/* Which rows of a full table stay. */
#include "base/roster.h"
#include "base/util.h"
#include "tests/support/unit.h"

enum {
    BOUND = 64,
    KEYS = 20000,
};

struct table {
    struct roster roster;
    uint64_t counts[KEYS]; /* 0 if the key has no row */
};

static uint64_t weigh(void *table, const void *count)
{
    (void)table;
    return *(const uint64_t *)count;
}

static void drop(void *table, void *count)
{
    (void)table;
    *(uint64_t *)count = 0;
}

static void add(struct table *table, size_t key, uint64_t weight)
{
    if (table->counts[key] == 0) {
        if (table->roster.count == BOUND)
            roster_thin(&table->roster, weigh, drop, table);
        roster_add(&table->roster, &table->counts[key]);
    }
    table->counts[key] += weight;
}

static void of_equals_the_oldest_quarter_goes(void **state)
{
    (void)state;
    static struct table table;
    for (size_t key = 0; key <= BOUND; key++)
        add(&table, key, 7);
    for (size_t key = 0; key <= BOUND; key++)
        assert_int_equal(table.counts[key], key < BOUND / 4 ? 0 : 7);
    roster_free(&table.roster);
}

static void an_early_heavy_row_outlasts_any_number_of_light_ones(void **state)
{
    (void)state;
    static struct table table;
    add(&table, 0, 2);
    add(&table, 1, UINT64_MAX);
    for (size_t key = 2; key < KEYS; key++)
        add(&table, key, 1);
    assert_int_equal(table.counts[0], 2);
    assert_int_equal(table.counts[1], UINT64_MAX);
    roster_free(&table.roster);
}

/* At each thinning the late row weighs less than all the others, until it has outlived a few. */
static void a_late_row_grows_among_heavier_ones(void **state)
{
    (void)state;
    static struct table table;
    for (size_t key = 1; key < KEYS; key++) {
        add(&table, key, 100);
        if (key > BOUND)
            add(&table, 0, 5);
    }
    assert_in_range(table.counts[0], 5 * (KEYS - 3 * BOUND), 5 * KEYS);
    roster_free(&table.roster);
}

static void a_short_list_loses_the_stalest_of_its_lighter_half(void **state)
{
    (void)state;
    const uint64_t weights[] = {900, 2, 50, 1, 3, 40};
    const int64_t last_uses[] = {1, 20, 2, 30, 10, 3};
    assert_int_equal(roster_choose(weights, last_uses, COUNT_OF(weights)), 4);
    assert_int_equal(roster_choose(weights, last_uses, 1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(of_equals_the_oldest_quarter_goes),
        cmocka_unit_test(an_early_heavy_row_outlasts_any_number_of_light_ones),
        cmocka_unit_test(a_late_row_grows_among_heavier_ones),
        cmocka_unit_test(a_short_list_loses_the_stalest_of_its_lighter_half),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
