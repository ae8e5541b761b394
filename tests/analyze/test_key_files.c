/* The files of --anchor and --keys. */
#include "tests/analyze/trial.h"
#include "tests/validate/world.h"

/* The chain is in a capture of its own, and the main capture holds one answer. */
struct split {
    struct world world;
    const char *chain;
    frame_id answer;
};

static struct split split_capture(void)
{
    struct split split = {.world = world_chained()};
    split.chain = scenario_pcap(split.world.scenario);
    split.world.scenario = scenario_create(split.world.root);
    split.answer = ask_signed_www(&split.world);
    return split;
}

static const char *text_file(const char *name, const char *text)
{
    return scratch_write(name, text, strlen(text));
}

/* Gives the error. */
static const char *refusal(const char *anchor, const char *keys)
{
    const char *capture = scenario_pcap(world_chained().scenario);
    const struct analysis_options options = {.paths = &capture,
                                             .path_count = 1,
                                             .anchor_paths = &anchor,
                                             .anchor_path_count = anchor != NULL,
                                             .key_paths = &keys,
                                             .key_path_count = keys != NULL};
    struct error error = {""};
    assert_null(analysis_open(&options, &error));
    assert_contains(error.message, anchor != NULL ? anchor : keys);
    return arena_copy_string(scratch_arena(), error.message);
}

static void text_files_complete_a_chain_together(void **state)
{
    (void)state;
    const struct split split = split_capture();
    const struct test_zone *zone = split.world.zone;
    const char *paths[] = {test_records_file("root.keys", split.world.root->keys),
                           trial_pipe(test_records_file("zone.keys", JOIN(zone->ds, zone->keys)))};
    assert_verdict(JUDGE(split.world.scenario, .key_paths = paths, .key_path_count = 1),
                   split.answer, VERDICT_INDETERMINATE);
    assert_verdict(JUDGE(split.world.scenario, .key_paths = paths, .key_path_count = 2),
                   split.answer, VERDICT_SECURE);
}

static void a_capture_gives_evidence_but_no_messages(void **state)
{
    (void)state;
    const struct split split = split_capture();
    const char *paths[] = {split.chain, trial_pipe(split.chain)};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const struct outcome *outcome =
            JUDGE(split.world.scenario, .key_paths = &paths[i], .key_path_count = 1);
        assert_verdict(outcome, split.answer, VERDICT_SECURE);
        assert_int_equal(outcome->summary->totals.messages, 2);
    }
}

static void a_capture_keeps_its_times_but_not_its_frames(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone->ds = SIGNED(world.root->zsk, test_key_ds(world.zone->ksk, 2), .corrupt = true);
    scenario_chain(world.scenario, world.zone);
    const char *keys = scenario_pcap(world.scenario);
    world.scenario = scenario_create(world.root);
    const frame_id in_force = ask_signed_www(&world);
    scenario_wait(world.scenario, TEST_DAY);
    const frame_id too_late = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario, .key_paths = &keys, .key_path_count = 1);
    const struct finding *finding = assert_bogus(outcome, in_force, FINDING_RRSIG_INVALID);
    for (size_t i = 0; i < finding->frame_count; i++)
        assert_int_equal(finding->frames[i], in_force);
    assert_verdict(outcome, too_late, VERDICT_INDETERMINATE);
}

static void anchors_come_from_every_file(void **state)
{
    (void)state;
    const struct world world = world_chained();
    const frame_id answer = ask_signed_www(&world);
    const char *paths[] = {test_records_file("other.key", ZONE("test.", NULL)->ksk->record),
                           test_records_file("root.key", world.root->ksk->record)};
    assert_verdict(JUDGE(world.scenario, .anchor_paths = paths, .anchor_path_count = 1), answer,
                   VERDICT_INDETERMINATE);
    assert_verdict(JUDGE(world.scenario, .anchor_paths = paths, .anchor_path_count = 2), answer,
                   VERDICT_SECURE);
}

static void a_useless_file_is_an_error_that_names_it(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        const char *cause;
    } cases[] = {
        {"", "holds no usable"},
        {"; only a comment\n", "holds no usable"},
        {"www.example. 60 IN A 192.0.2.1\n", "holds no usable"},
        {"\n\nexample. DS what\n", "3"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *path = text_file("bad.txt", cases[i].text);
        assert_contains(refusal(path, NULL) + strlen(path), cases[i].cause);
        assert_contains(refusal(NULL, path) + strlen(path), cases[i].cause);
    }
    assert_contains(refusal(text_file("span", "a. 60 NSEC b. A\n"), NULL), "holds no usable");
    assert_contains(refusal(scratch_path("absent"), NULL), "No such file");
    assert_contains(refusal(NULL, RRSIGHT_SOURCE_DIR), "Is a directory");
}

static void a_useless_capture_is_an_error_too(void **state)
{
    (void)state;
    const struct split split = split_capture();
    assert_contains(refusal(split.chain, NULL), "--keys");
    const struct world plain = world_bare();
    ask_www(&plain, www_address());
    assert_contains(refusal(NULL, scenario_pcap(plain.scenario)), "holds no usable");
    size_t size = 0;
    const char *bytes = scratch_read(split.chain, &size);
    assert_contains(refusal(NULL, scratch_write("short.pcap", bytes, size - 5)), "damaged");
}

/* With no evidence at all, and with none but a CNAME in place of a DS. */
static void whatever_keys_writes_goes_back_in(void **state)
{
    (void)state;
    const struct split split = split_capture();
    const char *capture = scenario_pcap(split.world.scenario);
    struct scenario *alias = scenario_create(split.world.root);
    EXCHANGE(alias, "www.example.", TYPE_DS,
             .answer = SIGNED(split.world.zone->zsk, test_records("www.example. CNAME example.")));
    const char *const sources[] = {capture, scenario_pcap(alias)};
    static const char *const formats[] = {"text", "pcapng"};
    const char *keys = scratch_path("exported");
    for (size_t i = 0; i < COUNT_OF(sources) * COUNT_OF(formats); i++) {
        assert_status(RRSIGHT("keys", "--format", formats[i % 2], "-o", keys, sources[i / 2]), 0);
        const char *paths[] = {keys, trial_pipe(keys)};
        assert_verdict(JUDGE(split.world.scenario, .key_paths = paths, .key_path_count = 2),
                       split.answer, VERDICT_INDETERMINATE);
    }
    assert_status(RRSIGHT("keys", "-o", keys, capture), 0);
    assert_contains(refusal(keys, NULL), "holds no usable");
}

static void an_exported_owner_is_never_read_as_a_comment(void **state)
{
    (void)state;
    const struct world world = world_bare();
    const struct test_zone *zones[] = {ZONE("\\035a.", world.root), ZONE("\\047/a.", world.root)};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        struct scenario *chain = scenario_create(world.root);
        scenario_chain(chain, zones[i]);
        const char *keys = scratch_path("exported");
        assert_status(RRSIGHT("keys", "-o", keys, scenario_pcap(chain)), 0);
        struct scenario *warm = scenario_create(world.root);
        const frame_id answer =
            EXCHANGE(warm, i == 0 ? "#a." : "//a.", TYPE_SOA, .answer = zones[i]->soa);
        assert_verdict(JUDGE(warm, .key_paths = &keys, .key_path_count = 1), answer,
                       VERDICT_SECURE);
    }
}

static const char *gzipped(const char *path)
{
    const struct program_call call = {.program = "gzip", .args = ARGS("-c", path)};
    const struct program_result packed = program_run(call);
    return scratch_write("packed", packed.out, packed.out_size);
}

/* It calls everything secure, and `tail` follows the records. */
static const char *unbound_dump(struct record_list records, const char *tail)
{
    const char *lines = scratch_read(test_records_file("records", records), NULL);
    return text_file(
        "dump",
        arena_printf(scratch_arena(), "START_RRSET_CACHE\n;rrset 60 1 1 11 5\n%s%s", lines, tail));
}

static struct record_list chain_records(const struct world *world)
{
    return JOIN(world->root->keys, world->zone->ds, world->zone->keys);
}

static void any_key_file_may_be_compressed_and_piped(void **state)
{
    (void)state;
    const struct split split = split_capture();
    const char *plain[] = {split.chain,
                           unbound_dump(chain_records(&split.world), "END_RRSET_CACHE\n")};
    for (size_t i = 0; i < 2 * COUNT_OF(plain); i++) {
        const char *path = i % 2 == 0 ? gzipped(plain[i / 2]) : trial_pipe(gzipped(plain[i / 2]));
        assert_verdict(JUDGE(split.world.scenario, .key_paths = &path, .key_path_count = 1),
                       split.answer, VERDICT_SECURE);
    }
}

static void a_dump_is_not_taken_at_its_word(void **state)
{
    (void)state;
    struct split split = split_capture();
    struct test_zone *zone = split.world.zone;
    zone->ds = SIGNED(split.world.root->zsk, test_key_ds(zone->ksk, 2), .corrupt = true);
    const char *path = unbound_dump(chain_records(&split.world), "END_RRSET_CACHE\n");
    assert_verdict(JUDGE(split.world.scenario, .key_paths = &path, .key_path_count = 1),
                   split.answer, VERDICT_INDETERMINATE);
    assert_contains(refusal(path, NULL), ":1: ");
}

static void a_damaged_dump_is_used_with_a_warning(void **state)
{
    (void)state;
    const struct split split = split_capture();
    const char *anchor = test_records_file("root.key", split.world.root->ksk->record);
    const char *dump = unbound_dump(chain_records(&split.world), "BADRR\n");
    size_t size = 0;
    const char *packed = scratch_read(gzipped(dump), &size);
    const char *paths[] = {dump, scratch_write("cut", packed, size - 4)};
    static const char *const causes[] = {"the dump ends early", "the gzip data ends early"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const struct program_result result =
            RRSIGHT("report", "--format", "jsonl", "--anchor", anchor, "--keys", paths[i],
                    scenario_pcap(split.world.scenario));
        assert_status(result, 0);
        assert_contains(result.out, "\"verdict\":\"secure\"");
        assert_contains(result.err, paths[i]);
        assert_contains(result.err, causes[i]);
        assert_contains(result.err, "(and 1 more fault)");
    }
}

/* More of them than the capture's own may fill, out of order, and the one that matters last. */
static void the_denials_of_a_large_dump_are_all_kept(void **state)
{
    (void)state;
    const struct world world = world_bare();
    struct text others = {0};
    for (unsigned i = 30000; i > 0; i--)
        text_printf(&others, "%c%u. NSEC z. A\n RRSIG NSEC 13 1 60 1 1 1 . AAAA\n", "az"[i % 2], i);
    const struct record_list denial = test_zone_records(world.root, "m. NSEC n. A RRSIG NSEC");
    const char *paths[] = {
        text_file("others", scratch_keep(&others)),
        unbound_dump(JOIN(world.root->keys, world.root->soa, denial), "END_RRSET_CACHE\n")};
    const frame_id frame =
        EXCHANGE(world.scenario, "m.", TYPE_MX, .no_do = true, .query_flags = FLAG_RD,
                 .flags = FLAG_RA, .authority = (struct record_list){world.root->soa.items, 1});
    assert_verdict(JUDGE(world.scenario, .key_paths = paths, .key_path_count = 2), frame,
                   VERDICT_SECURE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_files_complete_a_chain_together),
        cmocka_unit_test(a_capture_gives_evidence_but_no_messages),
        cmocka_unit_test(a_capture_keeps_its_times_but_not_its_frames),
        cmocka_unit_test(anchors_come_from_every_file),
        cmocka_unit_test(a_useless_file_is_an_error_that_names_it),
        cmocka_unit_test(a_useless_capture_is_an_error_too),
        cmocka_unit_test(whatever_keys_writes_goes_back_in),
        cmocka_unit_test(an_exported_owner_is_never_read_as_a_comment),
        cmocka_unit_test(any_key_file_may_be_compressed_and_piped),
        cmocka_unit_test(a_dump_is_not_taken_at_its_word),
        cmocka_unit_test(a_damaged_dump_is_used_with_a_warning),
        cmocka_unit_test(the_denials_of_a_large_dump_are_all_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
