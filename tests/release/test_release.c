/* What release 1.0.0 wrote still opens, and what it offered still works. See README.md. */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/program.h"
#include "tests/support/scenario.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "ui/cli/options.h"
#include "validate/finding_table.h"

#define PINNED(name) (RRSIGHT_SOURCE_DIR "/tests/release/1.0.0/" name)
#define ANCHOR "--anchor", PINNED("anchor.zone")
#define FORMAT(...) arena_printf(scratch_arena(), __VA_ARGS__)

static const char *const summaries[] = {
    PINNED("summary-incidents.json"), PINNED("summary-clock.json"),
    PINNED("summary-legacy.json"),    PINNED("summary-warm.json"),
    PINNED("summary-wrong-ds.json"),
};

/* The next line, or NULL at the end. */
static char *next_line(char **rest)
{
    return *rest != NULL && **rest != '\0' ? strsep(rest, "\n") : NULL;
}

static char *output_of(struct program_result result)
{
    assert_status(result, 0);
    assert_string_equal(result.err, "");
    return result.out;
}

static json_t *parse(const char *text)
{
    json_t *root = json_loads(text, 0, NULL);
    assert_non_null(root);
    return root;
}

/* `merge` makes an incident's sentences anew from its values, and a release may word them better.
 */
static bool is_prose(const char *path)
{
    const char *key = strrchr(path, '.');
    return key != NULL && strstr(path, ".example.") == NULL &&
           (strcmp(key, ".hint") == 0 || strcmp(key, ".message") == 0);
}

/* Objects may have gained members. All else must be equal. */
static void assert_survives(json_t *old, json_t *now, const char *path)
{
    if (now == NULL || json_typeof(old) != json_typeof(now) ||
        json_array_size(old) != json_array_size(now))
        fail_msg("%s is lost, or has another type or length", path);
    for (void *at = json_object_iter(old); at != NULL; at = json_object_iter_next(old, at)) {
        const char *key = json_object_iter_key(at);
        assert_survives(json_object_iter_value(at), json_object_get(now, key),
                        FORMAT("%s.%s", path, key));
    }
    for (size_t i = 0; i < json_array_size(old); i++)
        assert_survives(json_array_get(old, i), json_array_get(now, i), FORMAT("%s[%zu]", path, i));
    if (is_prose(path))
        assert_true(json_string_length(now) > 0);
    else if (!json_is_object(old) && !json_is_array(old) && !json_equal(old, now))
        fail_msg("%s has changed", path);
}

static void every_value_of_a_summary_survives_merge(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(summaries); i++) {
        json_t *old = parse(scratch_read(summaries[i], NULL));
        json_t *now = parse(output_of(RRSIGHT("merge", "--format", "json", summaries[i])));
        assert_survives(old, now, strrchr(summaries[i], '/'));
        json_decref(old);
        json_decref(now);
    }
    assert_contains(output_of(RRSIGHT("merge", summaries[0])), "travel.example.");
    assert_contains(output_of(RRSIGHT("merge", "--format", "html", summaries[0])), "ds-no-key");
}

static json_int_t of_first_incident(const json_t *summary, const char *key)
{
    const json_t *incident = json_array_get(json_object_get(summary, "incidents"), 0);
    return json_integer_value(json_object_get(incident, key));
}

/* Distinct names and clients are stored as hashes, which must be those that we compute today. */
static void old_and_new_summaries_know_the_same_names_and_clients(void **state)
{
    (void)state;
    const char *today = scratch_path("today.json");
    output_of(RRSIGHT("summary", "--format", "json", "-o", today, ANCHOR, PINNED("wrong-ds.pcap")));
    json_t *both = parse(
        output_of(RRSIGHT("merge", "--format", "json", PINNED("summary-wrong-ds.json"), today)));
    assert_int_equal(json_array_size(json_object_get(both, "incidents")), 1);
    assert_int_equal(of_first_incident(both, "servfails"), 2);
    assert_int_equal(of_first_incident(both, "names"), 2);
    assert_int_equal(of_first_incident(both, "clients"), 2);
    json_decref(both);
}

static void keys_in_both_forms_make_a_warm_capture_secure(void **state)
{
    (void)state;
    const char *warm = PINNED("warm-cache.pcap");
    assert_status(RRSIGHT("report", ANCHOR, "--fail-on", "indeterminate", warm), 1);
    const char *const keys[] = {PINNED("keys.txt"), PINNED("keys.pcapng")};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const char *out =
            output_of(RRSIGHT("report", "--format", "jsonl", ANCHOR, "--keys", keys[i], "--fail-on",
                              "indeterminate,bogus,insecure", warm));
        assert_contains(out, "\"verdict\":\"secure\"");
    }
}

static void every_record_of_the_keys_is_read(void **state)
{
    (void)state;
    const char *const exports[] = {
        output_of(RRSIGHT("keys", ANCHOR, PINNED("keys.pcapng"))),
        output_of(RRSIGHT("keys", ANCHOR, "--keys", PINNED("keys.txt"), PINNED("warm-cache.pcap"))),
    };
    char *rest = scratch_read(PINNED("keys.txt"), NULL);
    for (const char *line; (line = next_line(&rest)) != NULL;) {
        for (size_t i = 0; i < COUNT_OF(exports) && line[0] != ';'; i++)
            assert_contains(exports[i], line);
    }
}

static void assert_accepted(const char *line)
{
    const char *args[8] = {""};
    size_t count = 0;
    for (char *rest = FORMAT("%s", line); rest != NULL;)
        args[count++] = strsep(&rest, " ");
    if (strcmp(args[0], "explain") == 0 && !strstr(line, "--frame") && !strstr(line, "--name")) {
        args[count++] = "--name";
        args[count++] = "example.";
    }
    if (!strstr(line, " -i ") && !strstr(line, "--interface"))
        args[count++] = strcmp(args[0], "completion") == 0 ? "bash" : "input";
    struct options options;
    struct error error;
    if (!options_parse(&options, count, args, true, &error))
        fail_msg("%s: %s", line, error.message);
    options_free(&options);
}

static void every_command_takes_its_options(void **state)
{
    (void)state;
    char *rest = scratch_read(PINNED("options.txt"), NULL);
    for (const char *line; (line = next_line(&rest)) != NULL;)
        assert_accepted(line);
}

static void exit_statuses_keep_their_meanings(void **state)
{
    (void)state;
    const char *bogus = PINNED("wrong-ds.pcap");
    assert_status(RRSIGHT("report", ANCHOR, bogus), 0);
    assert_status(RRSIGHT("report", ANCHOR, "--fail-on", "ds-no-key", bogus), 1);
    assert_status(RRSIGHT("report", "--no-such-option", bogus), 2);
    assert_status(RRSIGHT("report", scratch_path("absent.pcap")), 2);
    size_t size = 0;
    const char *bytes = scratch_read(bogus, &size);
    assert_status(RRSIGHT("report", scratch_write("cut.pcap", bytes, size - 1)), 3);
}

static void every_finding_code_is_known(void **state)
{
    (void)state;
    char *rest = scratch_read(PINNED("finding-codes.txt"), NULL);
    for (const char *line; (line = next_line(&rest)) != NULL;) {
        enum finding_code code = 0;
        if (!finding_code_parse(line, &code))
            fail_msg("%s is gone", line);
        assert_string_equal(finding_kind(code)->code, line);
    }
}

/* A line for each value, such as ".findings[].code string". */
static void list_fields(struct text *out, json_t *value, const char *path)
{
    static const char *const types[] = {
        [JSON_OBJECT] = "object",  [JSON_ARRAY] = "array", [JSON_STRING] = "string",
        [JSON_INTEGER] = "number", [JSON_REAL] = "number", [JSON_TRUE] = "boolean",
        [JSON_FALSE] = "boolean",  [JSON_NULL] = "null",
    };
    text_printf(out, "%s %s\n", path, types[json_typeof(value)]);
    for (void *at = json_object_iter(value); at != NULL; at = json_object_iter_next(value, at))
        list_fields(out, json_object_iter_value(at),
                    FORMAT("%s.%s", path, json_object_iter_key(at)));
    for (size_t i = 0; i < json_array_size(value); i++)
        list_fields(out, json_array_get(value, i), FORMAT("%s[]", path));
}

static void json_lines_have_every_field(void **state)
{
    (void)state;
    struct scenario *nsid = scenario_create(NULL);
    EXCHANGE(nsid, "example.", TYPE_A, .nsid = "node");
    char *rest = output_of(RRSIGHT("report", "--format", "jsonl", "--records", ANCHOR,
                                   PINNED("expired-signature.pcap"), PINNED("wrong-ds.pcap"),
                                   scenario_pcap(nsid)));
    struct text list = {0};
    for (const char *line; (line = next_line(&rest)) != NULL;) {
        json_t *message = parse(line);
        list_fields(&list, message, "");
        json_decref(message);
    }
    const char *fields = scratch_keep(&list);
    rest = scratch_read(PINNED("jsonl-fields.txt"), NULL);
    for (const char *line; (line = next_line(&rest)) != NULL;) {
        if (strstr(fields, FORMAT("\n%s\n", line)) == NULL)
            fail_msg("%s is gone", line);
    }
}

static void csv_has_every_column(void **state)
{
    (void)state;
    const char *pcap = PINNED("wrong-ds.pcap");
    char *tables[] = {
        output_of(RRSIGHT("report", "--format", "csv", pcap)),
        output_of(
            RRSIGHT("report", "--format", "csv", "--records", pcap, PINNED("warm-cache.pcap"))),
    };
    char *rest = scratch_read(PINNED("csv-columns.txt"), NULL);
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        const char *header = FORMAT(",%s,", strsep(&tables[i], "\r"));
        for (char *columns = next_line(&rest); columns != NULL;)
            assert_contains(header, FORMAT(",%s,", strsep(&columns, ",")));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_value_of_a_summary_survives_merge),
        cmocka_unit_test(old_and_new_summaries_know_the_same_names_and_clients),
        cmocka_unit_test(keys_in_both_forms_make_a_warm_capture_secure),
        cmocka_unit_test(every_record_of_the_keys_is_read),
        cmocka_unit_test(every_command_takes_its_options),
        cmocka_unit_test(exit_statuses_keep_their_meanings),
        cmocka_unit_test(every_finding_code_is_known),
        cmocka_unit_test(json_lines_have_every_field),
        cmocka_unit_test(csv_has_every_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
