/* Shards through JSON and merge, against one run; and what merge does with files of other kinds. */
#include <jansson.h>

#include "tests/analyze/world.h"
#include "tests/support/unit.h"
#include "ui/summary/summary_json.h"
#include "ui/summary/summary_text.h"

#define FIXTURE RRSIGHT_SOURCE_DIR "/tests/fuzz/corpus/summary/format-1.json"

static const char *json_text(const struct summary *summary)
{
    struct text out = {0};
    summary_print_json(&out, summary);
    return scratch_keep(&out);
}

static struct summary *parse(const char *json)
{
    struct error error;
    struct summary *summary = summary_parse_json(json, strlen(json), &error);
    if (summary == NULL)
        fail_msg("%s", error.message);
    return summary;
}

static const char *merged_json(const char *const *parts, size_t count)
{
    struct summary *read[2];
    for (size_t i = 0; i < count; i++)
        read[i] = parse(parts[i]);
    struct summary *merged = summary_merge((const struct summary *const *)read, count);
    for (size_t i = 0; i < count; i++)
        summary_destroy(read[i]);
    const char *json = json_text(merged);
    summary_destroy(merged);
    return json;
}

/* One field, less what names frames, which each shard numbers for itself. */
static const char *field_of(const char *json, const char *key)
{
    json_t *root = json_loads(json, 0, NULL);
    json_t *field = json_object_get(root, key);
    assert_non_null(field);
    for (size_t i = 0; i < json_array_size(field); i++) {
        json_object_del(json_array_get(field, i), "frames");
        json_object_del(json_array_get(field, i), "example");
    }
    char *dump = json_dumps(field, JSON_ENCODE_ANY);
    const char *copy = arena_copy_string(scratch_arena(), dump);
    free(dump);
    json_decref(root);
    return copy;
}

static const char *shard_json(const struct scenario *whole, size_t from, size_t to)
{
    const char *keys = scenario_pcap(whole);
    struct scenario *shard = scenario_copy(whole);
    for (size_t i = 0; i < shard->packet_count; i++)
        shard->packets[i].dropped = i < from || i >= to;
    return json_text(JUDGE(shard, .key_paths = &keys, .key_path_count = 1)->summary);
}

/* Every exchange of these scenarios is two frames. */
static void assert_cuts_change_nothing(const struct scenario *whole, const char *code)
{
    static const char *const keys[] = {"messages", "verdicts", "incidents", "timeline", "zones"};
    const char *one_run = json_text(JUDGE(whole)->summary);
    assert_contains(field_of(one_run, "incidents"), code);
    for (size_t cut = 2; cut < whole->packet_count; cut += 2) {
        const char *shards[] = {shard_json(whole, cut, SIZE_MAX), shard_json(whole, 0, cut)};
        const char *merged = merged_json(shards, 2);
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            assert_string_equal(field_of(merged, keys[i]), field_of(one_run, keys[i]));
    }
}

static void wrong_ds_with_cached_failures_and_its_end(void **state)
{
    (void)state;
    const struct world world = world_create();
    const struct record_list right_ds = world.shop->ds;
    world.shop->ds = SIGNED(world.tld->zsk, test_key_ds(KEY("shop.test.", .flags = TEST_KSK), 2));
    world_prime(&world);
    for (int i = 0; i < 3; i++) {
        scenario_wait(world.scenario, 5);
        world_ask(&world, WORDS("host%d.shop.test.", i));
        world_fail(&world, WORDS("host%d.shop.test.", i), 0);
    }
    scenario_wait(world.scenario, 300);
    world.shop->ds = right_ds;
    scenario_link(world.scenario, world.shop);
    assert_int_equal(JUDGE(world.scenario)->summary->incidents->ended / SECOND, TEST_NOW + 315);
    assert_cuts_change_nothing(world.scenario, "ds-no-key");
}

static void blame_that_no_shard_could_place_alone(void **state)
{
    (void)state;
    const struct world clock = world_create();
    scenario_wait(clock.scenario, 40 * TEST_DAY);
    world_prime(&clock);
    assert_cuts_change_nothing(clock.scenario, "clock-suspect");

    const struct world stripped = world_create();
    world_prime(&stripped);
    RESOLVE(&stripped, "shop.test.", TYPE_A, 0, .answer = test_records("shop.test. A 192.0.2.8"));
    RESOLVE(&stripped, "bank.test.", TYPE_A, 0, .answer = test_records("bank.test. A 192.0.2.8"));
    assert_cuts_change_nothing(stripped.scenario, "signatures-stripped");

    const struct world node = world_create();
    world_prime(&node);
    for (int i = 0; i < 3; i++) {
        const char *name = WORDS("host%d.shop.test.", i);
        EXCHANGE(node.scenario, name, TYPE_A, .nsid = "fra2",
                 .answer = ADDRESS(node.shop, name, EXPIRED));
    }
    assert_cuts_change_nothing(node.scenario, "servers-disagree");
}

/* Fields may be added, but nothing of a stored file may be lost or changed. */
static void assert_holds(json_t *now, json_t *stored)
{
    json_t *pairs = json_pack("[[OO]]", now, stored);
    for (size_t next = 0; next < json_array_size(pairs); next++) {
        json_t *ours = json_array_get(json_array_get(pairs, next), 0);
        json_t *theirs = json_array_get(json_array_get(pairs, next), 1);
        assert_int_equal(json_array_size(ours), json_array_size(theirs));
        for (size_t i = 0; i < json_array_size(theirs); i++)
            json_array_append_new(
                pairs, json_pack("[OO]", json_array_get(ours, i), json_array_get(theirs, i)));
        for (void *at = json_object_iter(theirs); at != NULL;
             at = json_object_iter_next(theirs, at)) {
            json_t *value = json_object_get(ours, json_object_iter_key(at));
            assert_non_null(value);
            json_array_append_new(pairs, json_pack("[OO]", value, json_object_iter_value(at)));
        }
        assert_true(json_is_array(theirs) || json_is_object(theirs) || json_equal(ours, theirs));
    }
    json_decref(pairs);
}

/* The file was written by the first release. Never make it anew. */
static void stored_format_1_opens_whole(void **state)
{
    (void)state;
    const char *text = scratch_read(FIXTURE, NULL);
    json_t *stored = json_loads(text, 0, NULL);
    json_t *now = json_loads(merged_json(&text, 1), 0, NULL);
    static const char *const lists[] = {"incidents", "warnings"};
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        json_t *items = json_object_get(stored, lists[list]);
        assert_true(json_array_size(items) > 0);
        for (size_t i = 0; i < json_array_size(items); i++) {
            json_object_del(json_array_get(items, i), "hint");
            json_object_del(json_array_get(items, i), "message");
            json_object_del(json_array_get(items, i), "rfc");
        }
    }
    assert_holds(now, stored);
    json_decref(stored);
    json_decref(now);
}

#define HEAD "{\"format\":1,\"messages\":0,\"verdicts\":{},"

static void bad_input_is_refused_with_its_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"format\":2}", "summary format 2 is not known; this release reads format 1"},
        {"{\"format\":\"1\"}", "summary format \"1\" is not known"},
        {"[]", "not a summary"},
        {"{\"format\":1,\n\"messages\":", "line 2"},
        {"{\"format\":1}", "it has no \"messages\""},
        {HEAD "\"symptoms\":[],\"zones\":[{\"zone\":\"a.\"},{}]}",
         "zones[1]: \"zone\" should be a domain name"},
        {HEAD "\"symptoms\":[{\"code\":\"new\"}],\"zones\":[]}", "symptoms[0]: \"code\""},
        {HEAD "\"symptoms\":[],\"zones\":[],\"responses\":-1}",
         "\"responses\" should be a whole number"},
        {HEAD "\"symptoms\":[],\"zones\":[],\"timeline\":{\"bogus\":[1]}}", "\"bucket_seconds\""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *path = scratch_write("bad.json", cases[i][0], strlen(cases[i][0]));
        struct error error;
        assert_null(summary_read_json(path, &error));
        assert_contains(error.message, cases[i][1]);
        assert_contains(error.message, path);
    }
}

static void text_from_a_file_is_escaped(void **state)
{
    (void)state;
    struct summary *part =
        parse(HEAD "\"zones\":[],\"symptoms\":[{\"code\":\"malformed\",\"severity\":\"error\","
                   "\"server\":\"::1\",\"nsid\":\"\\u001b[2J\",\"responses\":1,"
                   "\"example\":{\"message\":\"\\u001b]0;x\"}}]}");
    struct summary *merged = summary_merge((const struct summary *const *)&part, 1);
    struct text out = {0};
    summary_print_text(&out, merged, &(struct summary_style){.all = true});
    const char *text = scratch_keep(&out);
    assert_contains(text, "NSID \\027[2J");
    assert_lacks(text, "\033");
    summary_destroy(part);
    summary_destroy(merged);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_ds_with_cached_failures_and_its_end),
        cmocka_unit_test(blame_that_no_shard_could_place_alone),
        cmocka_unit_test(stored_format_1_opens_whole),
        cmocka_unit_test(bad_input_is_refused_with_its_place),
        cmocka_unit_test(text_from_a_file_is_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
