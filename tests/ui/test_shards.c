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

/* A user's own options for GNU parallel must change nothing. */
static struct program_result run_fleet(const char *const *args)
{
    const char *program = "RRSIGHT=" RRSIGHT_PROGRAM;
    const char *home = arena_printf(scratch_arena(), "HOME=%s", scratch_path(""));
    return PROGRAM(.program = RRSIGHT_SOURCE_DIR "/tools/rrsight-fleet", .args = args,
                   .environment = ARGS(program, home, "PARALLEL=--tag"));
}

#define FLEET(...) run_fleet(ARGS("--anchor", story_get()->anchor, "--format=json", __VA_ARGS__))

static void a_local_fleet_gives_the_result_of_one_run(void **state)
{
    (void)state;
    const struct scenario *scenario = story_get()->scenario;
    size_t size = 0;
    const char *bytes = scratch_read(shard(scenario, 1, STORY_BOGUS), &size);
    const char *first = scratch_write("it's {1} $shard", bytes, size);
    json_t *merged = summary_of(FLEET(first, shard(scenario, STORY_BOGUS + 1, STORY_REFUSED)));
    story_assert_members(merged, "{'format':1,'messages':14}");
    story_assert_members(json_object_get(merged, "verdicts"),
                         "{'secure':4,'bogus':2,'indeterminate':0}");
    assert_int_equal(json_array_size(json_object_get(merged, "incidents")), 1);
    json_decref(merged);

    const char *keyless = shard(scenario, STORY_BOGUS_AGAIN + 1, STORY_REFUSED);
    assert_contains(FLEET("-j1", keyless).out, "\"none\":1");

    const struct program_result failed = FLEET(first, scratch_path("missing.pcap"));
    assert_status(failed, 2);
    assert_contains(failed.err, "missing.pcap");
    assert_string_equal(failed.out, "");
}

static void an_empty_shard_is_damage_as_in_one_run(void **state)
{
    (void)state;
    const char *empty = scratch_write("newest.pcap", "", 0);
    const struct program_result result = FLEET(story_get()->pcap, empty);
    assert_status(result, 3);
    assert_contains(result.out, "\"messages\":14,");
    assert_contains(result.err, "newest.pcap: the file is empty");
    assert_status(FLEET(empty), 2);
}

static const char *client_hashes(struct program_result result)
{
    assert_status(result, 0);
    assert_contains(result.out, "\"client_hashes\":[");
    const char *list = strstr(result.out, "\"client_hashes\":[");
    return arena_printf(scratch_arena(), "%.*s", (int)strcspn(list, "]"), list);
}

static void the_shards_share_a_mask_key_and_the_key_logs(void **state)
{
    (void)state;
    const char *pcap = story_get()->pcap;
    const char *drawn = client_hashes(FLEET("--mask-clients", pcap, pcap));
    assert_lacks(drawn, ","); /* one client, though two shards saw it */
    assert_string_not_equal(drawn, client_hashes(STORY("summary", "--format=json")));

    static const char key[] = "any bytes:\n\0\xff'$ may be a key";
    const char *path = scratch_write("mask.key", key, sizeof key);
    const char *keylog = RRSIGHT_SOURCE_DIR "/pcaps/dot.keylog";
    const char *dot = RRSIGHT_SOURCE_DIR "/pcaps/dot.pcap";
    const struct program_result keyed = FLEET("--mask-key", path, "--keylog", keylog, pcap, dot);
    assert_contains(keyed.out, "\"decrypted\":4,");
    assert_contains(keyed.out,
                    client_hashes(STORY("summary", "--format=json", "--mask-key", path)));
    assert_contains(FLEET("--mask-key", path, "-o", path, pcap).err, "is an input");
}

static struct program_result merge_piped(const char *producer, const char *path)
{
    const char *script = arena_printf(scratch_arena(), "(%s) | $0 merge -", producer);
    return PROGRAM(.program = "bash", .args = ARGS("-c", script, RRSIGHT_PROGRAM, path));
}

static void merge_takes_a_summary_however_it_was_saved(void **state)
{
    (void)state;
    static const char *const producers[] = {
        "printf '\\357\\273\\277'; cat $1",
        "sed 's/$/\\r/' $1 | iconv -t UTF-16",
        "iconv -t UTF-16BE $1",
        "gzip <$1",
    };
    const char *part = scratch_path("saved.json");
    assert_status(STORY("summary", "--format=json", "-o", part), 0);
    for (size_t i = 0; i < COUNT_OF(producers); i++)
        assert_string_equal(merge_piped(producers[i], part).out, RRSIGHT("merge", part).out);
}

static void merge_refuses_a_capture_by_its_start(void **state)
{
    (void)state;
    const struct program_result endless = merge_piped("cat $1 /dev/zero", story_get()->pcap);
    assert_status(endless, 2);
    assert_contains(endless.err, "standard input: this is a capture, not a summary");
}

/* The text fits, but jansson's tree of it does not. */
static void merge_does_not_blame_the_file_for_a_lack_of_memory(void **state)
{
    (void)state;
    struct text json = {0};
    text_put(&json, "{\"format\":1,\"later\":[0");
    for (size_t i = 0; i <= 4 << 20; i++)
        text_put(&json, ",0");
    text_put(&json, "]}");
    const char *path = scratch_write("large.json", json.data, json.size);
    text_free(&json);
    const struct program_result result = PROGRAM(.args = ARGS("merge", path), .memory_mib = 63);
    assert_status(result, 2);
    assert_contains(result.err, "rrsight: out of memory\n");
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
        cmocka_unit_test(an_empty_shard_is_damage_as_in_one_run),
        cmocka_unit_test(the_shards_share_a_mask_key_and_the_key_logs),
        cmocka_unit_test(merge_takes_a_summary_however_it_was_saved),
        cmocka_unit_test(merge_refuses_a_capture_by_its_start),
        cmocka_unit_test(merge_does_not_blame_the_file_for_a_lack_of_memory),
        cmocka_unit_test(merge_prints_each_format_and_refuses_what_it_does_not_know),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
