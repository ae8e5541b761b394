/* The viewer's screens, as a user goes through them. outage.h lists the frames. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/outage.h"
#include "tests/ui/tmux.h"
#include "ui/view/bindings.h"

/* The escape codes before text in reverse video. */
#define LIT "\033\\[(0;)?7m(\033\\[[0-9]+m)*"

static struct outage open_outage(void)
{
    const struct outage outage = outage_create();
    VIEW(outage.scenario);
    EXPECT("7 responses  1 incident$");
    EXPECT("1 of 7");
    return outage;
}

static void the_list_has_totals_a_strip_and_a_row_for_each_response(void **state)
{
    (void)state;
    open_outage();
    EXPECT("5 secure .* 0 insecure .* 0 indeterminate .* 1 bogus .* 1 none");
    EXPECT("^ 2026-03-01 10:00:00 \\[.*X.*\\] 10:00:00");
    EXPECT("^ +11 10:00:00 192.0.2.53 +old.example. A +NOERROR +bogus +signature expired");
    EXPECT("^ +12 .* old.example. A +SERVFAIL +none");
    assert_lacks(EXPECT("^> +2 "), " query  ");
    PRESS("a");
    EXPECT("^ +3 .* example. DS +query");
    PRESS("G");
    EXPECT("14 of 14");
    PRESS("k", "Up");
    EXPECT("^> +12 ");
    PRESS("Home", "q");
    EXPECT_EXIT(0);
}

static void three_keys_lead_to_the_broken_record(void **state)
{
    (void)state;
    const struct outage outage = open_outage();
    PRESS("]");
    EXPECT("^> +11 ");
    EXPECT("error rrsig-expired +zone example\\.");
    EXPECT("Hint: .");
    PRESS("Enter");
    EXPECT("BROKEN +└old.example. A .* #11");
    EXPECT(arena_printf(scratch_arena(), "RRSIG by %u \\(ED25519\\) expired 2026-02-27",
                        outage.zone->zsk->tag));
    PRESS("Enter");
    EXPECT("\\[Records\\]");
    EXPECT("old.example. A +bogus; signature: expired");
    EXPECT("old.example. 3600 IN RRSIG A 15 2 3600 20260227100000");
    PRESS("Q");
    EXPECT_EXIT(0);
}

static void links_lead_to_their_frames_and_back(void **state)
{
    (void)state;
    const struct outage outage = open_outage();
    PRESS("12G", "Enter");
    EXPECT("→ frame 11: old.example. A, NOERROR, bogus");
    PRESS("Enter");
    EXPECT("^> +11 ");
    EXPECT("BROKEN");
    PRESS("k", "Enter");
    EXPECT("^> +6 ");
    EXPECT(arena_printf(scratch_arena(), "; .*KSK.*%u|; .*%u.*KSK", outage.zone->ksk->tag,
                        outage.zone->ksk->tag));
    PRESS("Left");
    EXPECT("^> +11 ");
    EXPECT("\\[Chain\\]");
    PRESS("h");
    EXPECT("^> +12 ");
}

static void the_lookup_pane_leads_to_the_frames_of_its_steps(void **state)
{
    (void)state;
    open_outage();
    PRESS("12G", "L");
    EXPECT("Lookup of old.example. A by 198.51.100.7 at 192.0.2.1");
    EXPECT("^ X +old.example. A +192.0.2.53 +example. +203.0.113.81 +bogus ");
    EXPECT("Result +SERVFAIL, in frame 12");
    PRESS("Enter");
    EXPECT("^> +11 ");
    EXPECT("Result +SERVFAIL, in frame 12");
    PRESS("Left");
    EXPECT("^> +12 ");
}

static void the_wire_pane_lights_bytes_and_follows_pointers(void **state)
{
    (void)state;
    /* www. A 203.0.113.80, whose owner points to the question's name. */
    static uint8_t reply[] = {0, 9, 0x84, 0,  0, 1, 0, 1, 0, 0, 0, 0,  3, 'w', 'w', 'w', 0,   0, 1,
                              0, 1, 0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4,   203, 0,   113, 80};
    struct scenario *scenario = scenario_create(ZONE(".", NULL));
    EXCHANGE(scenario, "www.", TYPE_A, .id = 9, .reply_wire = {reply, sizeof reply});
    VIEW(scenario);
    EXPECT("1 of 1");
    PRESS("w", "G");
    EXPECT_STYLED(LIT "cb 00 71 50\033");
    EXPECT("^ RFC 1035 §3.4.1: .");
    PRESS("g", "*", "*");
    EXPECT("^\\+header.*\n\\+question");
    PRESS("*", "/", "→", "Enter");
    EXPECT_STYLED(LIT "c0 0c\033");
    PRESS("Enter");
    EXPECT_STYLED(LIT "03 77 77 77");
    PRESS("Left");
    EXPECT_STYLED(LIT "c0 0c\033");
}

static void incidents_and_zones_narrow_the_list(void **state)
{
    (void)state;
    const struct outage outage = open_outage();
    PRESS("i");
    EXPECT("^>error +example\\..* rrsig-expired +2 10:00:00");
    EXPECT("^ Fix: .");
    EXPECT("^ When: 2026-03-01 10:00:00 UTC; not seen to end");
    PRESS("Enter");
    EXPECT("incident rrsig-expired: example\\..* 1 of 2");
    assert_lacks(EXPECT("^> +11 "), "mail.example.");
    PRESS("q");
    EXPECT("At fault");
    PRESS("z", "/", "example", "Enter");
    EXPECT("^>example\\. ");
    EXPECT(arena_printf(scratch_arena(), "%u KSK +ED25519", outage.zone->ksk->tag));
    EXPECT("used at 2026-03-01 10:00:00 UTC");
    PRESS("g", "Enter");
    assert_lacks(EXPECT("zone \\. .* of 2"), "www.example.");
    PRESS("Escape");
    EXPECT(" of 7");
}

static void search_and_filter_find_rows(void **state)
{
    (void)state;
    open_outage();
    PRESS("/", "WWW.exam", "Enter");
    EXPECT("^> +8 ");
    PRESS("n");
    EXPECT("^> +14 "); /* in its MX record */
    PRESS("n");
    EXPECT("Went round");
    PRESS("/", "absent", "Enter");
    EXPECT("No match");

    PRESS("\\", "verdict bogsu", "Enter");
    EXPECT("did you mean 'bogus'");
    PRESS("BSpace", "BSpace", "us", "Enter");
    assert_lacks(EXPECT("filter: verdict bogus .* 1 of 1"), "SERVFAIL");
    PRESS("4G");
    EXPECT("^> +4 ");
    EXPECT("outside the list");
    PRESS("Left");
    EXPECT_GONE("^. +4 ");
    PRESS("F4", "C-u", "type TXT", "Enter");
    EXPECT("No message matches");
    PRESS("c", "w", "Enter", "e", "]", "q", "99G");
    EXPECT("No DNS message at or after frame 99");
}

static void the_filter_of_the_command_line_applies(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    VIEW(scenario,
         .arguments = arena_printf(scratch_arena(), "--type MX %s", scenario_pcap(scenario)));
    EXPECT("^> +14 ");
    EXPECT("1 of 1");
}

static void the_lesson_is_that_of_explain_and_the_help_lists_the_keys(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    VIEW(scenario, .columns = 83, .rows = 150);
    EXPECT("1 of 7");
    PRESS("11G", "e");
    const char *screen = EXPECT("Explanation.*\n.*old.example");
    char *lesson = RRSIGHT("explain", "--anchor", scenario_anchor_file(scenario), "--frame", "11",
                           scenario_pcap(scenario))
                       .out;
    assert_contains(lesson, "expired");
    for (char *line = strtok(lesson, "\n"); line != NULL; line = strtok(NULL, "\n"))
        assert_contains(screen, line);
    PRESS("v");
    EXPECT("with the bytes");
    PRESS("F1");
    EXPECT("Ctrl-D +down half a page");
    EXPECT("\\\\ +F4 +filter the list");
    PRESS("q");
    EXPECT("^> +11 ");
}

static void trust_in_captured_keys_is_switched_in_place(void **state)
{
    (void)state;
    const struct test_zone *root = ZONE(".", NULL);
    const struct test_zone *zone = ZONE("example.", root);
    struct scenario *scenario = scenario_create(root);
    EXCHANGE(scenario, "example.", TYPE_DNSKEY, .answer = zone->keys);
    EXCHANGE(scenario, "www.example.", TYPE_A,
             .answer = test_zone_records(zone, "www.example. A 203.0.113.80"));
    VIEW(scenario);
    EXPECT("t trusts the captured keys");
    PRESS("j", "c");
    EXPECT("MISSING");
    PRESS("t");
    EXPECT("^> +4 .* secure");
    EXPECT("anchor for example\\. .*captured");
    PRESS("t");
    EXPECT("2 indeterminate");
}

static void the_manual_names_every_key(void **state)
{
    (void)state;
    const char *manual = scratch_read(RRSIGHT_SOURCE_DIR "/docs/viewer.md", NULL);
    struct page help = {0};
    page_begin(&help, 200);
    keys_write_help(&help);
    size_t count = 0;
    for (size_t i = 0; i < help.line_count; i++) {
        /* The keys are what is set in their own style. */
        const struct page_line *line = &help.lines[i];
        const size_t start = strspn(line->text, " ");
        const size_t size = strspn(line->inks + start, (const char[]){STYLE_NOTE, 0});
        char *keys = arena_printf(scratch_arena(), "%.*s", (int)size, line->text + start);
        for (char *key = strtok(keys, " "); key != NULL; key = strtok(NULL, " "), count++)
            assert_contains(strstr(manual, "## Keys"), arena_printf(scratch_arena(), "`%s`", key));
    }
    assert_true(count >= ACTION_COUNT);
    page_free(&help);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TMUX_TEST(the_list_has_totals_a_strip_and_a_row_for_each_response),
        TMUX_TEST(three_keys_lead_to_the_broken_record),
        TMUX_TEST(links_lead_to_their_frames_and_back),
        TMUX_TEST(the_lookup_pane_leads_to_the_frames_of_its_steps),
        TMUX_TEST(the_wire_pane_lights_bytes_and_follows_pointers),
        TMUX_TEST(incidents_and_zones_narrow_the_list),
        TMUX_TEST(search_and_filter_find_rows),
        TMUX_TEST(the_filter_of_the_command_line_applies),
        TMUX_TEST(the_lesson_is_that_of_explain_and_the_help_lists_the_keys),
        TMUX_TEST(trust_in_captured_keys_is_switched_in_place),
        cmocka_unit_test(the_manual_names_every_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
