/* The text report. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"
#include "validate/finding_table.h"

static void a_line_for_each_response_and_the_totals(void **state)
{
    (void)state;
    const char *out = STORY("report").out;
    assert_contains(
        out,
        "frame  2026-03-01 UTC  server            client       reply     verdict        question\n"
        "    2  10:00:00.001    192.0.2.53        192.0.2.1    NOERROR   secure         . "
        "DNSKEY\n");
    assert_contains(out,
                    "   14  10:10:00.013    2001:db8:0:1::53  2001:db8::1  REFUSED   none       "
                    "    other.test. MX\n");
    assert_contains(out,
                    "Messages    7 responses, 7 queries\nVerdicts    4 secure, 2 bogus, 1 none\n");
    assert_lacks(out, "(query)");
    assert_lacks(out, "Most verdicts");
    assert_string_equal(RRSIGHT(story_get()->pcap, "--anchor", story_get()->anchor).out, out);
}

static void a_finding_is_in_full_once_and_then_in_brief(void **state)
{
    (void)state;
    const char *out = STORY("report").out;
    assert_int_equal(story_count(out, "expired 2026-02-27 10:00:00 UTC"), 1);
    assert_int_equal(story_count(out, "error rrsig-expired: example. (as above)\n"), 1);
    assert_contains(out, finding_kind(FINDING_RRSIG_EXPIRED)->hint);

    const char *later = STORY("report", "--since", "2026-03-01T10:05").out;
    assert_contains(later, "expired 2026-02-27 10:00:00 UTC");
    assert_contains(later, "2 of 7 responses");

    const char *verbose = STORY("report", "-v").out;
    assert_int_equal(story_count(verbose, "expired 2026-02-27 10:00:00 UTC"), 2);
    assert_int_equal(story_count(verbose, "(query)"), 7);
}

static void records_read_like_dig(void **state)
{
    (void)state;
    const char *out = STORY("report", "--records").out;
    assert_contains(out, ";; ANSWER SECTION:\n");
    assert_contains(out, ";; NSID: fra1\n");
    assert_contains(strstr(out, "KSK"),
                    arena_printf(scratch_arena(), "%u", story_get()->zone->ksk->tag));
}

static bool has_color_on_a_terminal(const char *no_color)
{
    const char *command =
        arena_printf(scratch_arena(), "%s report %s", RRSIGHT_PROGRAM, story_get()->pcap);
    const struct program_result result =
        PROGRAM(.program = "script", .args = ARGS("-qec", command, "/dev/null"),
                .environment = ARGS("TERM=xterm", no_color));
    assert_contains(result.out, "www.example.");
    return strchr(result.out, '\033') != NULL;
}

static void colour_is_for_terminals(void **state)
{
    (void)state;
    assert_lacks(STORY("report").out, "\033");
    assert_contains(STORY("report", "--color", "always").out, "\033[1;31mbogus\033[0m");
    assert_contains(STORY("explain", "--frame=8", "--color=always").out, "\n\033[1m");
    assert_true(has_color_on_a_terminal("NO_COLOR="));
    assert_false(has_color_on_a_terminal("NO_COLOR=1"));
}

static void a_terminal_gets_no_line_wider_than_itself(void **state)
{
    (void)state;
    static const struct {
        size_t columns;
        const char *captures;
        const char *part;
    } cases[] = {
        {100, "wrong-ds.pcap unsigned-delegation.pcap", "insecure       www.blog.example. A"},
        {80, "wrong-ds.pcap", "bogus\r\n       www.travel.example. A\r\n       error ds-no-key"},
        {80, "warm-cache.pcap", "\n       www.bank.example. A  (evidence not captured)\r\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *command = arena_printf(
            scratch_arena(),
            "stty cols %zu; cd %s/pcaps; %s report --color never --anchor anchor.zone %s",
            cases[i].columns, RRSIGHT_SOURCE_DIR, RRSIGHT_PROGRAM, cases[i].captures);
        char *out = PROGRAM(.program = "script", .args = ARGS("-qec", command, "/dev/null")).out;
        assert_contains(out, cases[i].part);
        while (out != NULL)
            assert_in_range(strlen(strsep(&out, "\r\n")), 0, cases[i].columns);
    }
}

static void a_new_day_gets_a_new_heading(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(story_get()->scenario);
    scenario_wait(scenario, TEST_DAY);
    EXCHANGE(scenario, "other.test.", TYPE_A, .rcode = RCODE_REFUSED);
    assert_contains(RRSIGHT("report", scenario_pcap(scenario)).out, "\n\nframe  2026-03-02 UTC ");
}

static void a_warm_cache_gets_commands_that_are_safe_to_paste(void **state)
{
    (void)state;
    const struct test_zone *zone = ZONE("-f'`x`*.", story_get()->root);
    struct scenario *scenario = scenario_create(story_get()->root);
    EXCHANGE(scenario, zone->name, TYPE_SOA, .answer = zone->soa);
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(scenario), &size);
    const char *pcap = scratch_write("it's `x`.pcap", bytes, size);
    const char *out = RRSIGHT("report", "-v", "--anchor", story_get()->anchor, pcap).out;
    assert_contains(out, "Most verdicts are indeterminate");
    assert_lacks(out, "--trust-captured");
    assert_lacks(out, "dump_cache");

    const char *script = "cd $0; dig() { printf '[%s]' \"$@\"; }; rrsight() { dig \"$@\"; };"
                         "eval \"$(grep -oE '^ *rrsight fetch .*|dig [^`]*')\"; cat keys.txt";
    const struct program_result pasted =
        PROGRAM(.program = "bash", .args = ARGS("-c", script, scratch_path("")), .input = out,
                .input_size = strlen(out));
    assert_string_equal(pasted.err, "");
    assert_contains(pasted.out, "[+dnssec][+cd][.][DNSKEY]");
    assert_contains(pasted.out, "[\\045f\\039\\096x\\096\\042.][DNSKEY]");
    assert_contains(pasted.out,
                    arena_printf(scratch_arena(), "[fetch][%s][-o][fetched.pcapng][--anchor][%s]",
                                 pcap, story_get()->anchor));
}

static void the_advice_fits_where_the_capture_was_taken(void **state)
{
    (void)state;
    const struct test_zone *zone = ZONE("shop.", story_get()->root);
    struct scenario *server = scenario_create(story_get()->root);
    EXCHANGE(server, "shop.", TYPE_DNSKEY, .answer = zone->keys);
    EXCHANGE(server, "shop.", TYPE_SOA, .answer = zone->soa);
    const char *out = RRSIGHT("summary", scenario_pcap(server)).out;
    assert_contains(out, "--trust-captured");
    assert_lacks(out, "rrsight fetch");

    struct scenario *resolver = scenario_copy(server);
    EXCHANGE(resolver, "shop.", TYPE_A, .answer = test_records("shop. A 192.0.2.1"), .no_do = true,
             .query_flags = FLAG_RD, .flags = FLAG_RA, .server = "192.0.2.99");
    out = RRSIGHT("summary", scenario_pcap(resolver)).out;
    assert_contains(out, " -o fetched.pcapng --answers\n");
    assert_lacks(out, "--trust-captured");

    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(resolver), &size);
    out = PROGRAM(.args = ARGS("summary", "--follow", "-"), .input = bytes, .input_size = size).out;
    assert_contains(out, "unbound-control dump_cache");
    assert_lacks(out, "rrsight fetch");
}

static void the_totals_say_what_was_not_read(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(story_get()->scenario);
    EXCHANGE(scenario, "example.", TYPE_A, .server_port = 853);
    scenario->packets[STORY_SECURE - 1].size -= 10;
    const char *out = RRSIGHT("report", scenario_pcap(scenario)).out;
    assert_contains(out, "Not read    2 packets of encrypted DNS (port 853)\n");
    assert_contains(out, "Lost        1 message cut by the snap length");
}

static void explain_chooses_one_response(void **state)
{
    (void)state;
    const char *by_frame = STORY("explain", "--frame", "8").out;
    assert_contains(by_frame, "www.example.");
    assert_string_equal(STORY("explain", "--name", "WWW.example", "--type", "a").out, by_frame);
    assert_true(STORY("explain", "--frame", "8", "-v").out_size > strlen(by_frame));
    assert_contains(STORY("explain", "--name", "old.example").out,
                    "1 more response matches: --frame 12\n");

    const char *const *const refusals[] = {
        ARGS("--frame=7", "frame 7 is a query; its response is frame 8"),
        ARGS("--frame=99", "frame 99 holds no DNS response"),
        ARGS("--name=test", "no response matches"),
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        const struct program_result result = STORY("explain", refusals[i][0]);
        assert_status(result, 2);
        assert_contains(result.err, refusals[i][1]);
    }
}

static void a_filtered_summary_does_not_pass_for_the_whole(void **state)
{
    (void)state;
    assert_contains(STORY("summary").out, "1 incident");
    assert_contains(STORY("summary", "--name=old.example").out, "1 matching incident");
    assert_contains(STORY("summary", "--name=other.test").out, "No matching incidents");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_for_each_response_and_the_totals),
        cmocka_unit_test(a_finding_is_in_full_once_and_then_in_brief),
        cmocka_unit_test(records_read_like_dig),
        cmocka_unit_test(colour_is_for_terminals),
        cmocka_unit_test(a_terminal_gets_no_line_wider_than_itself),
        cmocka_unit_test(a_new_day_gets_a_new_heading),
        cmocka_unit_test(a_warm_cache_gets_commands_that_are_safe_to_paste),
        cmocka_unit_test(the_advice_fits_where_the_capture_was_taken),
        cmocka_unit_test(the_totals_say_what_was_not_read),
        cmocka_unit_test(explain_chooses_one_response),
        cmocka_unit_test(a_filtered_summary_does_not_pass_for_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
