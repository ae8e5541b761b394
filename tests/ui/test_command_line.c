/* The command line: mistakes, exit statuses, help, and the manual and completions that follow it.
 */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"
#include "ui/cli/syntax.h"

static void assert_one_line(struct program_result result, int status, const char *part)
{
    assert_status(result, status);
    assert_contains(result.err, part);
    assert_int_equal(story_count(result.err, "\n"), 1);
}

static void mistakes_get_one_useful_line(void **state)
{
    (void)state;
    const struct {
        const char *const *args;
        const char *message;
    } cases[] = {
        {ARGS("reprot", "a.pcap"), "did you mean 'report'?"},
        {ARGS("report", "--fromat", "csv", "a.pcap"), "did you mean '--format'?"},
        {ARGS("report", "-output", "a.pcap"), "did you mean '--output'?"},
        {ARGS("report", "--trust", "a.pcap"), "did you mean '--trust-captured'?"},
        {ARGS("report", "--zzzzzz", "a.pcap"), "see 'rrsight --help'"},
        {ARGS("report", "--format", "json", "a.pcap"), "text, jsonl, csv, html, pcapng"},
        {ARGS("report", "--verdict", "secure,bogsu", "a.pcap"), "did you mean 'bogus'?"},
        {ARGS("report", "--fail-on", "rrsig-expird", "a.pcap"), "did you mean 'rrsig-expired'?"},
        {ARGS("report", "--anchor", "--records", "a.pcap"), "--anchor needs a value"},
        {ARGS("report", "--records=yes", "a.pcap"), "--records takes no value"},
        {ARGS("report", "--port", "65536", "a.pcap"), "--port: '65536' is not a port"},
        {ARGS("report", "--threads", "-1", "a.pcap"), "--threads: '-1' is not a number"},
        {ARGS("report", "--at", "noon", "a.pcap"), "--at: 'noon' is not a time"},
        {ARGS("report", "--policy", "lax", "a.pcap"), "current or legacy"},
        {ARGS("report", "--host", "192.0.2.0/33", "a.pcap"), "not an address or a prefix"},
        {ARGS("report", "--since", "@2", "--until", "@1", "a.pcap"), "later than"},
        {ARGS("report", "--\033[2J", "a.pcap"), "'--\\027[2J'"},
        {ARGS("summary", "--records", "a.pcap"), "not an option of 'summary', but of: report"},
        {ARGS("report"), "usage: rrsight report"},
        {ARGS("report", "-i", "none0", "a.pcap"), "takes no file"},
        {ARGS("report", "--follow", "a.pcap", "b.pcap"), "one file or pipe"},
        {ARGS("report", "--follow", "--format", "pcapng", "-"), "needs a finished capture"},
        {ARGS("report", "--keys", "-", "-"), "only once"},
        {ARGS("explain", "a.pcap"), "--frame N, or --name NAME"},
        {ARGS("explain", "a.pcap", "--frame", "2:9"), "there is no file 2"},
        {ARGS("completion", "csh"), "bash, zsh or fish"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct program_result result = PROGRAM(.args = cases[i].args);
        assert_one_line(result, 2, cases[i].message);
        assert_string_equal(result.out, "");
    }
}

static void with_no_command_a_terminal_gets_the_viewer(void **state)
{
    (void)state;
    const struct {
        const char *args[3];
        size_t count;
        bool terminal;
        enum command command;
    } cases[] = {
        {{"a.pcap"}, 1, true, COMMAND_VIEW},
        {{"a.pcap"}, 1, false, COMMAND_REPORT},
        {{"a.pcap", "--verdict=bogus"}, 2, true, COMMAND_VIEW},
        {{"a.pcap", "--format=csv"}, 2, true, COMMAND_REPORT},
        {{"--trust-captured", "keys", "a.pcap"}, 3, true, COMMAND_KEYS},
        {{"--", "keys"}, 2, true, COMMAND_VIEW},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct options options;
        struct error error;
        assert_true(
            options_parse(&options, cases[i].count, cases[i].args, cases[i].terminal, &error));
        assert_int_equal(options.command, cases[i].command);
        assert_int_equal(options.analysis.path_count, 1);
        options_free(&options);
    }
}

static void validation_options_reach_the_validator(void **state)
{
    (void)state;
    const char *const *const cases[] = {
        ARGS("--at=2026-02-25", "secure secure"),
        ARGS("--time-offset=-3d", "secure secure"),
        ARGS("--insecure=EXAMPLE", "insecure insecure"),
        ARGS("--threads=3", "bogus bogus"),
        ARGS("--filter=ip6", ""),
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *out = STORY("report", "--format=jsonl", "--name=old.example", cases[i][0]).out;
        assert_string_equal(story_column(out, "verdict"), cases[i][1]);
    }
}

static void fail_on_takes_verdicts_codes_and_severities(void **state)
{
    (void)state;
    assert_status(STORY("report"), 0);
    assert_status(STORY("report", "--fail-on", "insecure,rrsig-invalid"), 0);
    assert_status(STORY("report", "--fail-on", "insecure,bogus"), 1);
    assert_status(STORY("report", "--fail-on", "rrsig-expired"), 1);
    assert_status(STORY("report", "--fail-on", "warning"), 1);
    assert_status(STORY("report", "--fail-on", "error", "--at", "2026-02-25"), 0);
    assert_status(STORY("report", "--fail-on", "bogus", "--verdict", "secure"), 1);
    assert_status(STORY("summary", "--fail-on", "bogus"), 1);
}

static void unreadable_input_is_status_2(void **state)
{
    (void)state;
    assert_one_line(RRSIGHT("report", scratch_path("missing.pcap")), 2, "missing.pcap");
    assert_one_line(RRSIGHT("report", scratch_write("empty.pcap", "", 0)), 2, "empty");
    const struct program_result text = RRSIGHT("report", "--format=csv", story_get()->anchor);
    assert_one_line(text, 2, story_get()->anchor);
    assert_string_equal(text.out, "");
}

static void damage_is_status_3_after_all_that_came_before(void **state)
{
    (void)state;
    size_t size = 0;
    const char *bytes = scratch_read(story_get()->pcap, &size);
    const char *cut = scratch_write("cut.pcap", bytes, size - 1);
    const struct program_result result =
        RRSIGHT("report", "--format=jsonl", "--fail-on=error", cut);
    assert_one_line(result, 3, "cut.pcap");
    assert_int_equal(json_array_size(story_objects(result.out)), STORY_REFUSED - 1);
    assert_one_line(RRSIGHT("summary", cut), 3, "cut.pcap");
    assert_one_line(RRSIGHT("keys", cut), 3, "cut.pcap");
}

static void a_capture_without_dns_says_so(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    EXCHANGE(scenario, "example.", TYPE_A, .server_port = 853);
    const char *pcap = scenario_pcap(scenario);
    const struct program_result text = RRSIGHT(pcap);
    assert_status(text, 0);
    assert_contains(text.out, "no DNS messages in 2 packets; 2 are encrypted DNS (port 853); "
                              "to read encrypted DNS, give its TLS secrets with --keylog FILE\n");
    assert_int_equal(story_count(text.out, "\n"), 1);
    assert_string_equal(RRSIGHT("summary", pcap).out, text.out);
    assert_contains(STORY("report", "--filter", "port 54").out,
                    "no DNS messages in 0 packets that passed --filter\n");

    const struct program_result json = RRSIGHT("report", "--format=jsonl", pcap);
    assert_one_line(json, 0, "no DNS messages");
    assert_string_equal(json.out, "");
}

static void dns_on_another_port_gets_a_hint_that_works(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    for (int i = 0; i < 10; i++)
        EXCHANGE(scenario, "example.", TYPE_A, .server_port = 5300);
    assert_contains(RRSIGHT(scenario_pcap(scenario)).out, "add --port 5300");
    assert_contains(RRSIGHT("--port", "5300", scenario_pcap(scenario)).out, "10 responses");
}

static void help_and_version(void **state)
{
    (void)state;
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        const char *name = syntax_command(each)->name;
        const struct program_result result = RRSIGHT(name, "--help");
        assert_status(result, 0);
        assert_contains(strstr(result.out, "Examples:"),
                        arena_printf(scratch_arena(), "rrsight %s ", name));
        for (char *rest = result.out; rest != NULL;)
            assert_in_range(strlen(strsep(&rest, "\n")), 0, 80);
    }
    assert_contains(RRSIGHT("help", "explain").out, "--frame N");
    assert_lacks(RRSIGHT("merge", "-h").out, "--anchor");
    assert_status(PROGRAM(.args = (const char *const[]){NULL}), 2);
    const char *version = RRSIGHT("--version").out;
    static const char *const libraries[] = {"OpenSSL", "libpcap", "ncurses", "jansson", "zstd"};
    for (size_t i = 0; i < COUNT_OF(libraries); i++)
        assert_contains(version, libraries[i]);
}

static void assert_names_the_options(const char *manual)
{
    struct text known = {0};
    for (size_t i = 0; syntax_option(i) != NULL; i++) {
        text_printf(&known, "--%s ", syntax_option(i)->name);
        assert_contains(manual, arena_printf(scratch_arena(), "--%s", syntax_option(i)->name));
    }
    for (const char *at = strstr(manual, "--"); at != NULL; at = strstr(at + 2, "--")) {
        const int size = (int)strspn(at, "abcdefghijklmnopqrstuvwxyz-");
        if (at[2] >= 'a' && at[2] <= 'z')
            assert_contains(text_string(&known), arena_printf(scratch_arena(), "%.*s ", size, at));
    }
    text_free(&known);
}

static void the_manuals_have_exactly_the_options_of_the_table(void **state)
{
    (void)state;
    const char *source = RRSIGHT_SOURCE_DIR "/docs/rrsight.1";
    const struct program_result page =
        PROGRAM(.program = "groff",
                .args = ARGS("-man", "-ww", "-Tascii", "-P-cbu", "-rHY=0", "-rLL=300n", source));
    assert_string_equal(page.err, "");
    assert_names_the_options(page.out);
    assert_names_the_options(scratch_read(RRSIGHT_SOURCE_DIR "/docs/reports.md", NULL));
    for (enum command each = 0; each < COMMAND_COUNT; each++)
        assert_contains(scratch_read(source, NULL),
                        arena_printf(scratch_arena(), ".TP\n.B %s\n", syntax_command(each)->name));
}

static const char *completion_file(const char *shell)
{
    const struct program_result script = RRSIGHT("completion", shell);
    return scratch_write(shell, script.out, script.out_size);
}

static void the_shells_complete(void **state)
{
    (void)state;
    static const char bash[] = "source $0; COMP_WORDS=(rrsight $1 $2 $3); COMP_CWORD=3;"
                               "_rrsight rrsight $3 $2; echo ${COMPREPLY[@]}";
    const char *file = completion_file("bash");
    assert_string_equal(
        PROGRAM(.program = "bash", .args = ARGS("-c", bash, file, "summary", "--format", "j")).out,
        "json\n");
    assert_string_equal(PROGRAM(.program = "bash", .args = ARGS("-c", bash, file, "report",
                                                                "--fail-on", "bogus,ds-no-k"))
                            .out,
                        "bogus,ds-no-key\n");
    assert_string_equal(
        PROGRAM(.program = "bash", .args = ARGS("-c", bash, file, "explain", "-v", "--fr")).out,
        "--frame\n");

    const char *fish = "source $argv; complete -C 'rrsight keys --format p'";
    const char *home = arena_printf(scratch_arena(), "HOME=%s", scratch_path(""));
    assert_contains(PROGRAM(.program = "fish", .args = ARGS("-c", fish, completion_file("fish")),
                            .environment = ARGS(home))
                        .out,
                    "pcapng");
    assert_status(PROGRAM(.program = "zsh", .args = ARGS("-n", completion_file("zsh"))), 0);
    for (size_t i = 0; syntax_option(i) != NULL; i++)
        assert_null(strpbrk(syntax_option(i)->help, "'[]"));
    for (enum command each = 0; each < COMMAND_COUNT; each++)
        assert_null(strchr(syntax_command(each)->brief, '\''));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_get_one_useful_line),
        cmocka_unit_test(with_no_command_a_terminal_gets_the_viewer),
        cmocka_unit_test(validation_options_reach_the_validator),
        cmocka_unit_test(fail_on_takes_verdicts_codes_and_severities),
        cmocka_unit_test(unreadable_input_is_status_2),
        cmocka_unit_test(damage_is_status_3_after_all_that_came_before),
        cmocka_unit_test(a_capture_without_dns_says_so),
        cmocka_unit_test(dns_on_another_port_gets_a_hint_that_works),
        cmocka_unit_test(help_and_version),
        cmocka_unit_test(the_manuals_have_exactly_the_options_of_the_table),
        cmocka_unit_test(the_shells_complete),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
