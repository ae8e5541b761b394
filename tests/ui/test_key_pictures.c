/* The chain as a graph, keys over time, the plot's axis, and the page of `explain`. */
#include <stdlib.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/lookups.h"
#include "tests/ui/story.h"
#include "tests/ui/tmux.h"

#define WWW "www.example."
#define RUN(scenario, ...)                                                                         \
    lookups_output(                                                                                \
        RRSIGHT(__VA_ARGS__, "--anchor", scenario_anchor_file(scenario), scenario_pcap(scenario)))
#define PAGE(scenario) RUN(scenario, "explain", "--name", WWW, "--format", "html")
#define SAY(...) arena_printf(scratch_arena(), __VA_ARGS__)

static struct record_list address(void)
{
    return test_records(WWW " A 192.0.2.80");
}

static struct scenario *scenario_of(const struct test_zone *zone, struct record_list answer)
{
    struct scenario *scenario = scenario_create(zone->parent);
    const struct open_question question = ASK(scenario, WWW, TYPE_A);
    EXCHANGE(scenario, WWW, TYPE_A, .answer = answer);
    scenario_chain(scenario, zone);
    lookups_reply(scenario, question, NULL);
    return scenario;
}

/* Without the samples in its legend. */
static const char *graph_in(const char *page)
{
    const char *start = strstr(page, "<svg class=chain");
    assert_non_null(start);
    return SAY("%.*s", (int)(strstr(start, "</svg>") - start), start);
}

static size_t arrows(const char *graph, const char *style)
{
    return story_count(graph, SAY("<g class='arrow %s'>", style));
}

static const char *merged_page(const char *json)
{
    const char *path = scratch_write("part.json", json, strlen(json));
    return lookups_output(RRSIGHT("merge", "--format", "html", path));
}

static void a_ds_that_names_no_key_points_at_a_ghost(void **state)
{
    (void)state;
    struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    const struct test_key *lost = KEY("example.", .flags = TEST_KSK);
    zone->ds = SIGNED(zone->parent->zsk, test_key_ds(lost, 2));
    const struct scenario *scenario = scenario_of(zone, SIGNED(zone->zsk, address()));
    const char *graph = graph_in(RUN(scenario, "summary", "--format", "html"));

    assert_contains(graph, SAY(">DS %u<", lost->tag));
    assert_contains(strstr(graph, "'shape ghost'"), SAY(">key %u<", lost->tag));
    assert_contains(graph, SAY(">KSK %u<", zone->ksk->tag));
    assert_contains(graph, SAY(">ZSK %u<", zone->zsk->tag));
    assert_contains(graph, SAY(">anchor %u<", zone->parent->ksk->tag));
    assert_contains(graph, "✕ the DS of example. names key");
    /* Anchor to KSK to key set, and ZSK to DS. Then the break, and two signatures below it. */
    assert_int_equal(arrows(graph, "secure"), 3);
    assert_int_equal(arrows(graph, "bogus cut"), 1);
    assert_int_equal(arrows(graph, "none dashed"), 2);
    assert_string_equal(graph_in(merged_page(RUN(scenario, "summary", "--format", "json"))), graph);
}

struct box {
    int x;
    int y;
};

static void assert_keys_apart(const char *graph, size_t expected)
{
    static const char mark[] = "<text class='title key' x=";
    struct box boxes[32];
    size_t count = 0;
    for (const char *at = graph; (at = strstr(at, mark)) != NULL && count < COUNT_OF(boxes);
         count++) {
        char *end = NULL;
        boxes[count].x = (int)strtol(at + strlen(mark), &end, 10);
        boxes[count].y = (int)strtol(end + strlen(" y="), &end, 10);
        assert_in_range(boxes[count].x, 40, 380);
        for (size_t i = 0; i < count; i++)
            assert_true(abs(boxes[i].x - boxes[count].x) >= 80 ||
                        abs(boxes[i].y - boxes[count].y) >= 36);
        at = end;
    }
    assert_int_equal(count, expected);
}

static void ten_keys_with_double_signatures_each_have_their_own_place(void **state)
{
    (void)state;
    struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    const struct test_key *ksk = KEY("example.", .flags = TEST_KSK);
    const struct test_key *zsk = KEY("example.", .flags = TEST_ZSK);
    struct record_list keys = JOIN(zone->ksk->record, zone->zsk->record, ksk->record, zsk->record);
    for (int i = 0; i < 6; i++)
        keys = JOIN(keys, KEY("example.", .flags = i == 0 ? TEST_KSK : TEST_ZSK)->record);
    zone->keys = SIGNED(ksk, SIGNED(zone->ksk, keys));
    zone->ds = SIGNED(zone->parent->zsk, JOIN(test_key_ds(zone->ksk, 2), test_key_ds(ksk, 2)));
    const struct scenario *scenario = scenario_of(zone, SIGNED(zsk, SIGNED(zone->zsk, address())));
    const char *page = PAGE(scenario);
    const char *graph = graph_in(page);

    /* The anchor, the root's two keys and two DS records besides. */
    assert_keys_apart(graph, 15);
    assert_int_equal(story_count(graph, "'shape ksk'"), 4);
    /* Of each pair of DS records and of signatures, one is enough. */
    assert_int_equal(arrows(graph, "secure"), 6);
    assert_int_equal(arrows(graph, "none dotted"), 3);
    assert_lacks(graph, "ghost");
}

static void a_summary_of_the_first_release_still_has_its_chain(void **state)
{
    (void)state;
    const char *graph = graph_in(merged_page(
        scratch_read(RRSIGHT_SOURCE_DIR "/tests/release/1.0.0/summary-wrong-ds.json", NULL)));
    assert_contains(graph, ">travel.example. DNSKEY<");
    assert_contains(graph, "✕ BROKEN");
    assert_int_equal(arrows(graph, "bogus cut"), 1);
}

static void the_page_of_a_servfail_explains_the_reply_behind_it(void **state)
{
    (void)state;
    const struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    const struct scenario *scenario =
        scenario_of(zone, SIGNED(zone->zsk, address(), .expiration = TEST_NOW - TEST_HOUR));
    const char *page = RUN(scenario, "explain", "--frame", "10", "--format", "html");
    assert_contains(page, "<h1>www.example. A: <b class=bogus>SERVFAIL</b></h1>");
    assert_contains(page, ">✕ 192.0.2.80, bogus #3<");
    assert_contains(graph_in(page), "✕ RRSIG over www.example. A");
    assert_contains(page, "<h3>Step 5: www.example. A (frame 3) [BROKEN]</h3>");
    assert_contains(page, "default-src 'none'");
}

/* At 0 s the old ZSK is published and signs. At 100 s the new one has replaced it, but an answer
 * still has the old one's signature. At 200 s the old one is back beside the new. */
static struct scenario *rollover(struct test_zone *zone, const struct test_key *next)
{
    struct scenario *scenario = scenario_create(zone->parent);
    const struct record_list sets[] = {zone->zsk->record, next->record,
                                       JOIN(zone->zsk->record, next->record)};
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        scenario->now = (TEST_NOW + 100 * (int64_t)i) * SECOND;
        zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, sets[i]));
        scenario_chain(scenario, zone);
        EXCHANGE(scenario, WWW, TYPE_A, .answer = SIGNED(i < 2 ? zone->zsk : next, address()));
    }
    return scenario;
}

static void a_timeline_shows_when_each_key_was_there_and_survives_sharding(void **state)
{
    (void)state;
    struct test_zone *zone = ZONE("example.", ZONE(".", NULL), .ttl = 10);
    const struct scenario *scenario = rollover(zone, KEY("example.", .ttl = 10));
    const char *paths[2];
    for (size_t shard = 0; shard < COUNT_OF(paths); shard++) {
        struct scenario *part = scenario_copy(scenario);
        for (size_t i = 0; i < part->packet_count; i++)
            part->packets[i].dropped = (i < 8) != (shard == 0);
        assert_int_equal(story_count(RUN(part, "summary", "--format", "html"), "Keys that change"),
                         shard);
        const char *json = RUN(part, "summary", "--format", "json");
        paths[shard] = scratch_write(SAY("%zu.json", shard), json, strlen(json));
    }
    const char *const pages[] = {
        RUN(scenario, "summary", "--format", "html"),
        lookups_output(RRSIGHT("merge", "--format", "html", paths[1], paths[0]))};
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        const char *old = strstr(pages[i], "<title>published from 10:00:00 to 10:00:00<");
        assert_non_null(old);
        assert_contains(old, "<title>published from 10:03:20 to 10:03:20<");
        assert_contains(old, "<title>signing from 10:00:00 to 10:01:40<");
        assert_contains(old, "<title>published from 10:01:40 to 10:03:20<");
        assert_contains(pages[i], "<title>has a DS from 10:00:00 to 10:03:20<");
        assert_contains(old, "<rect class=band x=49.");
        assert_lacks(pages[i], "Keys of <code>.</code>");
    }
}

static void the_zone_page_has_the_timeline_as_text(void **state)
{
    (void)state;
    struct test_zone *zone = ZONE("example.", ZONE(".", NULL), .ttl = 10);
    const struct test_key *next = KEY("example.", .ttl = 10);
    VIEW(rollover(zone, next), .rows = 40);
    EXPECT("1 of 12");
    PRESS("z", "G");
    EXPECT("Keys over time");
    EXPECT(SAY("ZSK %u +published =-{24,25}[ :]{24,25}=", zone->zsk->tag));
    EXPECT(SAY("ZSK %u +published {25,26}={26}", next->tag));
    EXPECT("Incident 1 +failing {28,29}X");
}

static void the_plot_spans_the_capture_and_the_counts_are_explained(void **state)
{
    (void)state;
    const struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    const struct scenario *scenario =
        scenario_of(zone, SIGNED(zone->zsk, address(), .corrupt = true));
    const char *page = RUN(scenario, "summary", "--format", "html");
    /* The responses are the packets of the 3rd to the 10th millisecond. */
    assert_contains(page, ">10:00:00.002</text>");
    assert_contains(page, "text-anchor=end>10:00:00.010</text>");
    assert_contains(page,
                    "“Hit” counts all 2 responses that the fault reached, 1 SERVFAIL among them. "
                    "“Failed” counts 1:");
    assert_contains(RUN(scenario, "summary", "--format", "json"), "\"bucket_seconds\":1,");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ds_that_names_no_key_points_at_a_ghost),
        cmocka_unit_test(ten_keys_with_double_signatures_each_have_their_own_place),
        cmocka_unit_test(a_summary_of_the_first_release_still_has_its_chain),
        cmocka_unit_test(the_page_of_a_servfail_explains_the_reply_behind_it),
        cmocka_unit_test(a_timeline_shows_when_each_key_was_there_and_survives_sharding),
        TMUX_TEST(the_zone_page_has_the_timeline_as_text),
        cmocka_unit_test(the_plot_spans_the_capture_and_the_counts_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
