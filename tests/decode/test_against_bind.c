/* Holds our text against BIND's. named-compilezone is given each record in RFC 3597 form, and
 * prints it with the code that dig uses. */
#include <stdlib.h>
#include <time.h>

#include "base/encoding.h"
#include "decode/mnemonic.h"
#include "decode/print.h"
#include "tests/decode/samples.h"
#include "tests/support/program.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    VARIANTS = 100, /* of each sample; the first is the sample itself */
    APEX_LINES = 2,
    OWNER_DIGITS = 32, /* so that it will do for an NSEC3 too */
};

struct trial {
    struct record_list records;
    bool *refused;
};

/* A zone may not hold these, or not away from its apex. */
static bool fits_a_zone(uint16_t type)
{
    enum {
        TYPE_MD = 3,
        TYPE_MF = 4,
    };
    return type != TYPE_SOA && type != TYPE_TSIG && type != TYPE_TKEY && type != TYPE_MD &&
           type != TYPE_MF;
}

static struct program_result compile(const struct trial *trial)
{
    struct text zone = {0};
    text_put(&zone, "@ 1 SOA . . 1 1 1 1 1\n@ 1 NS ns.example.\n");
    for (size_t i = 0; i < trial->records.count; i++) {
        const struct record *record = &trial->records.items[i];
        text_printf(&zone, "%s%0*zu 1 TYPE%u \\# %u ", trial->refused[i] ? ";" : "", OWNER_DIGITS,
                    i, record->type, record->rdata_size);
        hex_encode(&zone, record->rdata, record->rdata_size);
        text_char(&zone, '\n');
    }
    const char *path = scratch_write("zone", zone.data, zone.size);
    text_free(&zone);
    return PROGRAM(.program = "named-compilezone",
                   .args = ARGS("-i", "none", "-k", "ignore", "-m", "ignore", "-n", "ignore", "-o",
                                "-", "test.", path));
}

static const char *after(const char *text, char mark)
{
    return text + strcspn(text, (char[]){mark, '\0'}) + 1;
}

static void note_refusals(struct trial *trial, const char *log)
{
    static const char mark[] = "dns_rdata_fromtext: ";
    for (; *log != '\0'; log = after(log, '\n')) {
        if (strncmp(log, mark, strlen(mark)) != 0)
            continue;
        const size_t line = strtoul(after(log + strlen(mark), ':'), NULL, 10);
        assert_in_range(line, APEX_LINES + 1, APEX_LINES + trial->records.count);
        trial->refused[line - APEX_LINES - 1] = true;
    }
}

/* Up to the end of the line. BIND breaks base64 and hex with spaces here, though dig need not. */
static const char *without_blanks(const char *line)
{
    struct text out = {0};
    for (; *line != '\n' && *line != '\0'; line++) {
        if (*line != ' ' && *line != '\t')
            text_char(&out, *line);
    }
    return scratch_keep(&out);
}

static bool agrees(const struct record *record, const char *line)
{
    struct text text = {0};
    type_print(&text, record->type);
    /* BIND settles the century of a date by the clock. */
    record_print_rdata(&text, record, timestamp_make(time(NULL), 0));
    const char *ours = without_blanks(scratch_keep(&text));
    const char *rest = after(line, 'N'); /* of the class */
    const char *theirs = without_blanks(rest);
    if (strcmp(ours, theirs) == 0)
        return true;
    print_error("ours %s\nBIND %.*s\n", sample_print(record), (int)strcspn(rest, "\n"), rest);
    return false;
}

static struct trial make_trial(void)
{
    struct trial trial = {0};
    uint64_t seed = 3;
    for (const char *const *sample = record_samples; *sample != NULL; sample++) {
        const struct record record = sample_read(*sample);
        for (size_t i = 0; i < VARIANTS && fits_a_zone(record.type); i++)
            test_records_add(&trial.records, i == 0 ? record : sample_mutate(record, &seed));
    }
    trial.refused = arena_zeroed(scratch_arena(), trial.records.count, sizeof *trial.refused);
    return trial;
}

static void what_bind_prints_we_print_alike(void **state)
{
    (void)state;
    struct trial trial = make_trial();
    struct program_result result = compile(&trial);
    note_refusals(&trial, result.out);
    note_refusals(&trial, result.err);
    size_t accepted = 0;
    for (size_t i = 0; i < trial.records.count; i++) {
        if (i % VARIANTS == 0 && trial.refused[i])
            fail_msg("BIND refuses %s", sample_print(&trial.records.items[i]));
        accepted += !trial.refused[i];
    }
    result = compile(&trial);
    assert_status(result, 0);
    size_t compared = 0;
    size_t differing = 0;
    for (const char *line = result.out; *line != '\0'; line = after(line, '\n')) {
        if (*line != '0')
            continue;
        compared++;
        differing += !agrees(&trial.records.items[strtoul(line, NULL, 10)], line);
    }
    print_message("%zu of %zu records compared\n", compared, trial.records.count);
    assert_int_equal(compared, accepted);
    assert_int_equal(differing, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(what_bind_prints_we_print_alike)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
