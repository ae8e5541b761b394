/* What the viewer reads and writes: pipes, damaged files, live input, and saved packets. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/outcome.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/outage.h"
#include "tests/ui/tmux.h"

/* The saved file must hold old.example. twice, as it was judged, and nothing of the other names. */
static void assert_outage_saved(const struct scenario *scenario, const char *name)
{
    const char *path = scratch_path(name);
    const struct outcome *saved = JUDGE(scenario, .paths = &path, .path_count = 1);
    assert_int_equal(saved->message_count, 10);
    assert_int_equal(saved->verdicts[VERDICT_SECURE], 3);
    assert_verdict(saved, 9, VERDICT_BOGUS);
    assert_finding(saved, 9, FINDING_RRSIG_EXPIRED);
    assert_finding(saved, 10, FINDING_UPSTREAM_BOGUS);
}

static void a_saved_servfail_keeps_its_cause_and_evidence(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    scratch_write("part.pcapng", "old", 3);
    VIEW(scenario);
    PRESS("\\", "upstream-bogus", "Enter", "s", "absent/part.pcapng", "Enter");
    EXPECT("absent/part.pcapng.*No such file");
    PRESS("C-u", "part.pcapng", "Enter");
    EXPECT("exists; Enter again replaces it");
    PRESS("Enter");
    EXPECT("Saved 1 listed message.* 10 packets");
    assert_outage_saved(scenario, "part.pcapng");
}

static void a_saved_answer_keeps_the_keys_of_its_time(void **state)
{
    (void)state;
    const struct test_zone *root = ZONE(".", NULL);
    struct scenario *scenario = scenario_create(root);
    scenario_chain(scenario, ZONE("other.", root));
    for (int version = 0; version < 2; version++) {
        const struct test_zone *zone = ZONE("example.", root);
        scenario_wait(scenario, 2 * TEST_HOUR);
        EXCHANGE(scenario, "www.example.", TYPE_A, .tcp = true,
                 .answer = SIGNED(zone->zsk, test_records("www.example. A 203.0.113.80"),
                                  .corrupt = version == 0));
        scenario_chain(scenario, zone);
    }
    VIEW(scenario);
    PRESS("\\", "type A", "Enter", "s", "versions.pcapng", "Enter");
    EXPECT("Saved 2 listed messages");
    const char *path = scratch_path("versions.pcapng");
    const struct outcome *saved = JUDGE(scenario, .paths = &path, .path_count = 1);
    enum verdict expected = VERDICT_BOGUS;
    for (size_t i = 0; i < saved->message_count; i++) {
        const struct outcome_message *message = &saved->messages[i];
        assert_string_not_equal(message->qname, "other.");
        if (message->response && message->qtype == TYPE_A) {
            assert_int_equal(message->verdict, expected);
            expected = VERDICT_SECURE;
        }
    }
    assert_int_equal(saved->verdicts[VERDICT_BOGUS], 1);
}

static void keys_come_from_the_terminal_when_the_capture_is_piped(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    VIEW(scenario, .before = arena_printf(scratch_arena(), "cat %s |", scenario_pcap(scenario)),
         .arguments = "-");
    EXPECT("rrsight  standard input");
    PRESS("]");
    EXPECT("^> +11 ");
    PRESS("q");
    EXPECT_EXIT(0);
}

static void a_cut_file_is_shown_up_to_the_cut(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(scenario), &size);
    scratch_write("cut.pcap", bytes, size - 10);
    VIEW(scenario, .arguments = "cut.pcap");
    EXPECT("6 responses .* INCOMPLETE");
    EXPECT("^ cut.pcap: ");
    PRESS("q");
    EXPECT("^rrsight: cut.pcap: ");
    EXPECT_EXIT(3);
}

static void a_spool_without_room_is_an_error(void **state)
{
    (void)state;
    VIEW(outage_create().scenario, .before = "ulimit -f 1;");
    EXPECT("^rrsight: cannot keep the messages in ");
    EXPECT_EXIT(2);
}

/* Sends the packets that the scenario has gained. */
static void feed(int pipe, const struct scenario *scenario, size_t *sent)
{
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(scenario), &size);
    assert_int_equal(write(pipe, bytes + *sent, size - *sent), size - *sent);
    *sent = size;
}

static void a_live_list_follows_pauses_and_saves(void **state)
{
    (void)state;
    const struct outage outage = outage_create();
    size_t sent = 0;
    assert_int_equal(mkfifo(scratch_path("pipe"), 0600), 0);
    const int pipe = open(scratch_path("pipe"), O_RDWR | O_CLOEXEC);
    feed(pipe, outage.scenario, &sent);
    VIEW(outage.scenario, .arguments = "--follow pipe");
    EXPECT("LIVE, following");
    EXPECT("^> +14 ");
    PRESS("Z");
    EXPECT("PAUSED");
    EXCHANGE(outage.scenario, "new.example.", TYPE_A,
             .answer = test_zone_records(outage.zone, "new.example. A 203.0.113.82"));
    feed(pipe, outage.scenario, &sent);
    assert_lacks(EXPECT("8 responses"), "new.example.");
    PRESS("Z");
    EXPECT("^> +16 .*new.example. A +NOERROR +secure");
    PRESS("\\", "old.example.", "Enter", "s", "live.pcapng", "Enter");
    EXPECT("Saved 2 listed messages");
    assert_outage_saved(outage.scenario, "live.pcapng");
    PRESS("q");
    EXPECT_EXIT(0);
    close(pipe);
}

static void saving_never_replaces_an_input(void **state)
{
    (void)state;
    const struct scenario *scenario = outage_create().scenario;
    const char *const inputs[][2] = {{"capture", scenario_pcap(scenario)},
                                     {"keys", scenario_pcap(scenario)},
                                     {"anchor", scenario_anchor_file(scenario)}};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        size_t size = 0;
        const char *bytes = scratch_read(inputs[i][1], &size);
        scratch_write(inputs[i][0], bytes, size);
    }
    VIEW(scenario, .arguments = "--keys keys --anchor anchor capture");
    EXPECT("7 responses");
    PRESS("s");
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        PRESS("C-u", inputs[i][0], "Enter", "Enter");
        EXPECT(arena_printf(scratch_arena(), "%s: is an input", inputs[i][0]));
    }
}

static void an_empty_list_says_what_the_capture_holds(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(ZONE(".", NULL));
    EXCHANGE(scenario, "example.", TYPE_A, .server_port = 853);
    VIEW(scenario);
    EXPECT("no DNS messages in 2 packets; 2 are encrypted DNS");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TMUX_TEST(a_saved_servfail_keeps_its_cause_and_evidence),
        TMUX_TEST(a_saved_answer_keeps_the_keys_of_its_time),
        TMUX_TEST(keys_come_from_the_terminal_when_the_capture_is_piped),
        TMUX_TEST(a_cut_file_is_shown_up_to_the_cut),
        TMUX_TEST(a_spool_without_room_is_an_error),
        TMUX_TEST(a_live_list_follows_pauses_and_saves),
        TMUX_TEST(saving_never_replaces_an_input),
        TMUX_TEST(an_empty_list_says_what_the_capture_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
