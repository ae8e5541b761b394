/* Splitting a capture and joining the results: keys, merge and the fleet script. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"

/* The frames from `first` to `last`, as a capture of their own. */
static const char *shard(const struct scenario *whole, size_t first, size_t last)
{
    struct scenario *scenario = scenario_copy(whole);
    for (size_t i = 0; i < scenario->packet_count; i++)
        scenario->packets[i].dropped = i + 1 < first || i + 1 > last;
    return scenario_pcap(scenario);
}

static const char *export_keys(const char *pcap, const char *format)
{
    const char *path = scratch_path(format);
    assert_status(RRSIGHT("keys", "--format", format, "-o", path, pcap), 0);
    return path;
}

static const char *verdicts(const char *pcap, const char *keys)
{
    const struct program_result result =
        RRSIGHT("report", "--format=jsonl", "--anchor", story_get()->anchor, "--keys", keys, pcap);
    assert_status(result, 0);
    return story_column(result.out, "verdict");
}

static void keys_as_text_have_tags_and_obey_filters(void **state)
{
    (void)state;
    const char *out = STORY("keys").out;
    assert_contains(out, "; example. DNSKEY, seen 2026-03-01 10:00:00 UTC\n");
    assert_contains(out, "example. 3600 IN DS ");
    assert_contains(strstr(out, "example. 3600 IN DNSKEY 257"), "KSK");
    assert_lacks(STORY("keys", "--type=DS").out, "DNSKEY");
    assert_contains(STORY("keys", "--name=test").err, "no DNS keys");
}

static void text_proves_secure_and_pcapng_proves_bogus_too(void **state)
{
    (void)state;
    const struct story *story = story_get();
    const char *warm = shard(story->scenario, STORY_KEYS + 1, STORY_REFUSED);
    assert_string_equal(verdicts(warm, export_keys(story->pcap, "text")),
                        "secure indeterminate indeterminate none");
    assert_string_equal(verdicts(warm, export_keys(story->pcap, "pcapng")),
                        "secure bogus bogus none");
}

static void versions_and_forgeries_survive_both_forms(void **state)
{
    (void)state;
    const struct story *story = story_get();
    const struct test_zone *rolled = ZONE("example.", story->root);
    struct scenario *scenario = scenario_create(story->root);
    EXCHANGE(scenario, "example.", TYPE_DNSKEY, .answer = KEY("example.")->record,
             .no_query = true);
    scenario_chain(scenario, story->zone);
    scenario_wait(scenario, TEST_DAY);
    scenario_chain(scenario, rolled);

    struct scenario *answers = scenario_create(story->root);
    EXCHANGE(answers, "example.", TYPE_SOA, .answer = story->zone->soa);
    scenario_wait(answers, TEST_DAY);
    EXCHANGE(answers, "example.", TYPE_SOA, .answer = rolled->soa);
    const char *text = export_keys(scenario_pcap(scenario), "text");
    assert_int_equal(story_count(scratch_read(text, NULL), "; example. DNSKEY"), 3);
    assert_string_equal(verdicts(scenario_pcap(answers), text), "secure secure");
    EXCHANGE(answers, "example.", TYPE_SOA, .answer = story->zone->soa);
    assert_string_equal(
        verdicts(scenario_pcap(answers), export_keys(scenario_pcap(scenario), "pcapng")),
        "secure secure bogus");
}

static void an_unsolicited_forgery_stays_inconclusive(void **state)
{
    (void)state;
    const struct story *story = story_get();
    struct scenario *scenario = scenario_create(story->root);
    EXCHANGE(scenario, "example.", TYPE_DNSKEY, .answer = ZONE("example.", story->root)->keys,
             .no_query = true);
    EXCHANGE(scenario, "other.test.", TYPE_A, .rcode = RCODE_REFUSED);
    const char *keys = export_keys(scenario_pcap(scenario), "pcapng");

    struct scenario *other = scenario_copy(story->scenario);
    other->packets[STORY_KEYS - 2].dropped = other->packets[STORY_KEYS - 1].dropped = true;
    assert_string_equal(verdicts(scenario_pcap(other), keys),
                        "secure secure indeterminate indeterminate indeterminate none");
}

static json_t *summary_of(struct program_result result)
{
    assert_status(result, 0);
    json_t *summary = json_loads(result.out, 0, NULL);
    assert_non_null(summary);
    return summary;
}

static struct program_result run_fleet(const char *first, const char *second)
{
    const char *program = "RRSIGHT=" RRSIGHT_PROGRAM;
    const char *home = arena_printf(scratch_arena(), "HOME=%s", scratch_path(""));
    return PROGRAM(.program = RRSIGHT_SOURCE_DIR "/tools/rrsight-fleet",
                   .args = ARGS("--anchor", story_get()->anchor, "--format=json", first, second),
                   .environment = ARGS(program, home));
}

static void a_local_fleet_gives_the_result_of_one_run(void **state)
{
    (void)state;
    const struct scenario *scenario = story_get()->scenario;
    size_t size = 0;
    const char *bytes = scratch_read(shard(scenario, 1, STORY_BOGUS), &size);
    const char *first = scratch_write("it's {1} $shard", bytes, size);
    json_t *merged = summary_of(run_fleet(first, shard(scenario, STORY_BOGUS + 1, STORY_REFUSED)));
    story_assert_members(merged, "{'format':1,'messages':14}");
    story_assert_members(json_object_get(merged, "verdicts"),
                         "{'secure':4,'bogus':2,'indeterminate':0}");
    assert_int_equal(json_array_size(json_object_get(merged, "incidents")), 1);
    json_decref(merged);

    const char *keyless = shard(scenario, STORY_BOGUS_AGAIN + 1, STORY_REFUSED);
    assert_contains(run_fleet("-j1", keyless).out, "\"none\":1");

    const struct program_result failed = run_fleet(first, scratch_path("missing.pcap"));
    assert_status(failed, 2);
    assert_contains(failed.err, "missing.pcap");
    assert_string_equal(failed.out, "");
}

static void merge_prints_each_format_and_refuses_what_it_does_not_know(void **state)
{
    (void)state;
    const char *part = scratch_path("part.json");
    assert_status(STORY("summary", "--format=json", "-o", part), 0);
    assert_contains(RRSIGHT("merge", part).out, "rrsig-expired");
    assert_contains(RRSIGHT("merge", "--format=html", part).out, "</html>");
    assert_status(RRSIGHT("merge", "--fail-on=rrsig-expired", part), 1);
    assert_status(RRSIGHT("merge", "--fail-on=insecure", part), 0);

    const char *future = "{\"format\":99}";
    const struct program_result refused =
        RRSIGHT("merge", part, scratch_write("future.json", future, strlen(future)));
    assert_status(refused, 2);
    assert_contains(refused.err, "future.json");
    assert_contains(refused.err, "99");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_as_text_have_tags_and_obey_filters),
        cmocka_unit_test(text_proves_secure_and_pcapng_proves_bogus_too),
        cmocka_unit_test(versions_and_forgeries_survive_both_forms),
        cmocka_unit_test(an_unsolicited_forgery_stays_inconclusive),
        cmocka_unit_test(a_local_fleet_gives_the_result_of_one_run),
        cmocka_unit_test(merge_prints_each_format_and_refuses_what_it_does_not_know),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
