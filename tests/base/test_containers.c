/* The reader, the arena and the map. */
#include <string.h>

#include "base/arena.h"
#include "base/hash.h"
#include "base/map.h"
#include "base/reader.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

static void a_readers_error_sticks(void **state)
{
    (void)state;
    struct reader reader = reader_over((const uint8_t *)"\1\2\3\4\5", 5);
    assert_int_equal(reader_u16le(&reader), 0x0201);
    assert_int_equal(reader_u32(&reader), 0);
    assert_true(reader.failed);
    assert_int_equal(reader.offset, 2);
    assert_int_equal(reader_u8(&reader), 0);
    assert_int_equal(reader_left(&reader), 0);
    assert_true(reader_slice(&reader, 0).failed);

    reader = reader_over((const uint8_t *)"\1\2\3\4\5", 5);
    assert_int_equal(reader_u32(&reader), 0x01020304);
    assert_null(reader_bytes(&reader, SIZE_MAX));
}

static void an_arena_array_keeps_its_items_as_it_grows(void **state)
{
    (void)state;
    struct arena arena = {0};
    for (int round = 0; round < 2; round++) {
        size_t *items = NULL;
        for (size_t count = 0; count < 20000; count++) {
            items = arena_extend(&arena, items, count, sizeof *items);
            items[count] = count;
        }
        assert_int_equal(strlen(arena_printf(&arena, "%1000d", 1)), 1000);
        for (size_t i = 0; i < 20000; i++)
            assert_int_equal(items[i], i);
        arena_reset(&arena);
    }
    arena_free(&arena);
}

static bool is_same(const void *item, const void *key)
{
    return item == key;
}

/* With few distinct hashes, so that every removal has a probe sequence to mend. */
static void a_map_agrees_with_a_plain_array(void **state)
{
    (void)state;
    bool present[300] = {false};
    struct map map = {0};
    uint64_t seed = 1;
    size_t count = 0;
    for (int round = 0; round < 20000; round++) {
        const size_t i = random_below(&seed, COUNT_OF(present));
        const uint64_t hash = hash_number(i % 23, 0);
        assert_ptr_equal(map_find(&map, hash, is_same, &present[i]),
                         present[i] ? &present[i] : NULL);
        if (present[i])
            map_remove(&map, hash, &present[i]);
        else
            map_insert(&map, hash, &present[i]);
        present[i] = !present[i];
        count = present[i] ? count + 1 : count - 1;
    }
    for (size_t cursor = 0; map_next(&map, &cursor) != NULL;)
        count--;
    assert_int_equal(count, 0);
    map_free(&map);
}

static void every_byte_and_the_length_count_in_a_hash(void **state)
{
    (void)state;
    uint8_t bytes[70] = {0};
    for (size_t size = 1; size <= sizeof bytes; size++) {
        const uint64_t plain = hash_bytes(bytes, size, 0);
        assert_int_not_equal(plain, hash_bytes(bytes, size - 1, 0));
        for (size_t i = 0; i < size; i++) {
            bytes[i] = 1;
            assert_int_not_equal(plain, hash_bytes(bytes, size, 0));
            bytes[i] = 0;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_readers_error_sticks),
        cmocka_unit_test(an_arena_array_keeps_its_items_as_it_grows),
        cmocka_unit_test(a_map_agrees_with_a_plain_array),
        cmocka_unit_test(every_byte_and_the_length_count_in_a_hash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
