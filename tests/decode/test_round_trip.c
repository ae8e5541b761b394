/* Every type, from wire to text to wire. */
#include "decode/type_table.h"
#include "tests/decode/invariants.h"
#include "tests/decode/samples.h"
#include "tests/support/random.h"
#include "tests/support/records.h"
#include "tests/support/unit.h"

enum {
    MUTANTS = 300,
};

static void every_type_has_a_sample(void **state)
{
    (void)state;
    static bool sampled[UINT16_MAX + 1];
    for (const char *const *sample = record_samples; *sample != NULL; sample++)
        sampled[sample_read(*sample).type] = true;
    const struct type_row *row = NULL;
    for (size_t i = 0; (row = type_table_row(i)) != NULL; i++) {
        assert_ptr_equal(type_table_find(row->code), row);
        if (row->fields != NULL && !sampled[row->code])
            fail_msg("add a record of type %s to samples.c", row->name);
    }
}

static void samples_print_as_written(void **state)
{
    (void)state;
    for (const char *const *sample = record_samples; *sample != NULL; sample++) {
        const struct record record = sample_read(*sample);
        assert_int_equal(record.defects, 0);
        assert_string_equal(sample_print(&record) + strlen("x. 3600 IN "), *sample);
        invariants_of_record(&record);
    }
}

static void mutants_survive(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (const char *const *sample = record_samples; *sample != NULL; sample++) {
        const struct record record = sample_read(*sample);
        size_t by_fields = 0;
        for (size_t i = 0; i < MUTANTS; i++) {
            const struct record mutant = sample_mutate(record, &seed);
            invariants_of_record(&mutant);
            by_fields += strstr(sample_print(&mutant), " \\# ") == NULL;
        }
        /* RFC 3597 form survives trivially, so it must not be all that was tried. */
        if (strstr(*sample, "\\#") == NULL && by_fields < MUTANTS / 30)
            fail_msg("only %zu mutants of %s have fields", by_fields, *sample);
    }
}

static void messages_of_mutants_survive_damage(void **state)
{
    (void)state;
    uint64_t seed = 2;
    struct text wire = {0};
    for (const char *const *sample = record_samples; *sample != NULL; sample++) {
        const struct record record = sample_read(*sample);
        for (size_t i = 0; i < MUTANTS / 10; i++) {
            const struct record mutant = sample_mutate(record, &seed);
            text_clear(&wire);
            text_append(&wire, "\0\1\x80\0\0\1\0\2\0\0\0\0\1x\0\0\1\0\1", 19);
            record_encode(&wire, &mutant);
            record_encode(&wire, &record);
            wire.data[random_below(&seed, wire.size)] = (char)random_next(&seed);
            invariants_of_message((const uint8_t *)wire.data, wire.size);
            invariants_of_message((const uint8_t *)wire.data, random_below(&seed, wire.size));
        }
    }
    text_free(&wire);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_type_has_a_sample),
        cmocka_unit_test(samples_print_as_written),
        cmocka_unit_test(mutants_survive),
        cmocka_unit_test(messages_of_mutants_survive_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
