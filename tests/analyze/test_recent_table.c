#include "analyze/history/recent_table.h"
#include "tests/support/unit.h"

enum {
    CAPACITY = 1000
};

struct item {
    struct recent_row row;
    uint64_t value;
};

static void fill(struct recent_table *table)
{
    recent_init(table, sizeof(struct item), CAPACITY);
    for (uint64_t key = 0; key < CAPACITY; key++)
        ((struct item *)recent_add(table, key))->value = key + 1;
}

static void forgets_nothing_until_it_is_full(void **state)
{
    (void)state;
    struct recent_table table;
    fill(&table);
    for (uint64_t key = 0; key < CAPACITY; key++)
        assert_int_equal(((struct item *)recent_find(&table, key))->value, key + 1);
    recent_free(&table);
}

static void forgets_the_least_recently_renewed(void **state)
{
    (void)state;
    struct recent_table table;
    fill(&table);
    assert_int_equal(((struct item *)recent_put(&table, 0))->value, 1);
    recent_remove(&table, recent_find(&table, 5));
    assert_int_equal(((struct item *)recent_add(&table, CAPACITY))->value, 0);
    assert_non_null(recent_find(&table, 1));
    recent_keep_name(recent_add(&table, CAPACITY + 1), (const uint8_t *)"\4test");
    assert_null(recent_find(&table, 1));
    assert_null(recent_find(&table, 5));
    assert_non_null(recent_find(&table, 0));
    assert_int_equal(((struct item *)recent_oldest(&table))->value, 3);
    recent_free(&table);
}

static void rows_may_share_a_key(void **state)
{
    (void)state;
    struct recent_table table;
    fill(&table);
    recent_add(&table, 500);
    const struct item *first = recent_find(&table, 500);
    const struct item *second = recent_next(&table, &first->row);
    assert_int_equal(first->value + second->value, 501);
    assert_null(recent_next(&table, &second->row));
    recent_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forgets_nothing_until_it_is_full),
        cmocka_unit_test(forgets_the_least_recently_renewed),
        cmocka_unit_test(rows_may_share_a_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
