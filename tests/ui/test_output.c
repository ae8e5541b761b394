/* Where output goes: -o, full disks, closed pipes and signals. */
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"

/* In the script, $0 is the program, $1 a capture and $2 a path to write. */
static struct program_result run_script(const char *script, const char *pcap, const char *path)
{
    return PROGRAM(.program = "bash", .args = ARGS("-c", script, RRSIGHT_PROGRAM, pcap, path));
}

static void assert_no_temporary_file(void)
{
    glob_t found;
    assert_int_equal(glob(scratch_path(".rrsight-*"), 0, NULL, &found), GLOB_NOMATCH);
}

static void a_file_gets_the_same_bytes_and_keeps_its_mode_and_links(void **state)
{
    (void)state;
    const char *path = scratch_write("out.txt", "old", 3);
    const char *link = scratch_path("link.txt");
    assert_int_equal(chmod(path, 0640), 0);
    assert_int_equal(symlink(path, link), 0);
    assert_string_equal(STORY("report", "-o", link).out, "");
    assert_string_equal(scratch_read(path, NULL), STORY("report").out);
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_no_temporary_file();
}

static void links_stay_and_lead_to_the_report(void **state)
{
    (void)state;
    const char *first = scratch_path("first.link");
    assert_int_equal(symlink("second.link", first), 0);
    assert_int_equal(symlink("made.txt", scratch_path("second.link")), 0);
    assert_status(RRSIGHT("report", "--follow", "-o", first, scratch_path("missing.pcap")), 2);
    assert_int_equal(access(scratch_path("made.txt"), F_OK), -1);
    assert_status(STORY("report", "-o", first), 0);
    assert_string_equal(scratch_read(scratch_path("made.txt"), NULL), STORY("report").out);

    assert_int_equal(link(scratch_path("made.txt"), scratch_path("hard.txt")), 0);
    assert_status(STORY("keys", "--type=DS", "-o", first), 0);
    assert_string_equal(scratch_read(scratch_path("hard.txt"), NULL),
                        STORY("keys", "--type=DS").out);
    assert_no_temporary_file();
}

/* Root without its capabilities is held to the modes like any other user. */
static void a_file_keeps_its_owner_whoever_writes_it(void **state)
{
    (void)state;
    static const char *const scripts[] = {
        "$0 keys $1 -o $2",
        "setpriv --bounding-set=-all $0 keys $1 -o $2",
        "chmod 555 ${2%/*}; setpriv --bounding-set=-all $0 keys $1 -o $2",
    };
    if (geteuid() != 0 || run_script("setpriv --bounding-set=-all true", "", "").status != 0)
        skip();
    const char *pcap = story_get()->pcap;
    assert_int_equal(mkdir(scratch_path("theirs"), 0755), 0);
    for (size_t i = 0; i < COUNT_OF(scripts); i++) {
        const char *path = scratch_write("theirs/keys.txt", "old", 3);
        assert_int_equal(chown(path, 1234, 5678), 0);
        assert_int_equal(chmod(path, 0666), 0);
        assert_status(run_script(scripts[i], pcap, path), 0);
        assert_string_equal(scratch_read(path, NULL), RRSIGHT("keys", pcap).out);
        assert_string_equal(run_script("stat -c '%u:%g %a' $2; ls -A ${2%/*}", "", path).out,
                            "1234:5678 666\nkeys.txt\n");
    }
}

/* As when a container is given a single file. */
static void a_mounted_file_gets_the_report(void **state)
{
    (void)state;
    const char *path = scratch_write("mounted.txt", "old", 3);
    if (run_script("unshare -rm mount --bind $2 $2", "", path).status != 0)
        skip();
    const char *script = "unshare -rm sh -c \"mount --bind $2 $2 && $0 keys $1 -o $2\"";
    assert_status(run_script(script, story_get()->pcap, path), 0);
    assert_string_equal(scratch_read(path, NULL), RRSIGHT("keys", story_get()->pcap).out);
    assert_no_temporary_file();
}

static void an_input_is_never_overwritten(void **state)
{
    (void)state;
    const struct story *story = story_get();
    const char *alias = scratch_path("alias.pcap");
    assert_int_equal(link(story->pcap, alias), 0);
    size_t size = 0;
    const char *before = scratch_read(story->pcap, &size);
    const struct program_result results[] = {
        STORY("report", "-o", story->pcap),
        STORY("keys", "-o", alias),
        STORY("summary", "-o", story->anchor),
        run_script("$0 report - -o $2 <$1", story->pcap, alias),
        run_script("$0 report $1 >>$2", story->pcap, alias),
    };
    for (size_t i = 0; i < COUNT_OF(results); i++) {
        assert_status(results[i], 2);
        assert_contains(results[i].err, "is an input");
    }
    assert_memory_equal(scratch_read(story->pcap, NULL), before, size + 1);
}

static void a_failed_run_leaves_the_old_file(void **state)
{
    (void)state;
    const char *path = scratch_write("kept.txt", "old", 3);
    assert_status(RRSIGHT("report", "-o", path, scratch_path("missing.pcap")), 2);
    assert_status(RRSIGHT("report", "--follow", "-o", path, scratch_path("missing.pcap")), 2);
    const struct program_result limited =
        run_script("ulimit -f 1; $0 report --format jsonl -o $2 $1", story_get()->pcap, path);
    assert_status(limited, 2);
    assert_contains(limited.err, "File too large");
    assert_string_equal(scratch_read(path, NULL), "old");
    assert_no_temporary_file();
}

/* A key file is held whole, and this one is larger than all the memory there is. */
static void running_out_of_memory_is_one_line_and_leaves_the_old_file(void **state)
{
    (void)state;
    enum {
        MEMORY_MIB = 64
    };
    const char *keys = scratch_write("huge.keys", NULL, 0);
    assert_int_equal(truncate(keys, 2 * MEMORY_MIB << 20), 0);
    const char *path = scratch_write("kept.txt", "old", 3);
    const struct program_result result =
        PROGRAM(.args = ARGS("report", "--keys", keys, "-o", path, story_get()->pcap),
                .memory_mib = MEMORY_MIB);
    assert_status(result, 2);
    /* ASan says on a line of its own that it refused the allocation. */
    const char *line = result.err[0] == '=' ? strchr(result.err, '\n') + 1 : result.err;
    assert_string_equal(line, "rrsight: out of memory\n");
    assert_string_equal(scratch_read(path, NULL), "old");
    assert_no_temporary_file();
}

static void a_signal_leaves_no_file(void **state)
{
    (void)state;
    const char *path = scratch_path("never.txt");
    const char *script = "mkfifo $2.in; $0 report -o $2 $2.in & exec 3>$2.in; kill $!; wait $!";
    assert_status(run_script(script, "", path), 128 + 15);
    assert_int_equal(access(path, F_OK), -1);
    assert_no_temporary_file();
}

static void a_full_disk_is_an_error_in_every_format(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"report", "text"},   {"report", "jsonl"}, {"report", "csv"}, {"report", "html"},
        {"report", "pcapng"}, {"summary", "json"}, {"keys", "text"},  {"keys", "pcapng"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct program_result result =
            PROGRAM(.args = ARGS(cases[i][0], "--format", cases[i][1], story_get()->pcap),
                    .output_path = "/dev/full");
        assert_status(result, 2);
        assert_string_equal(result.err,
                            "rrsight: cannot write standard output: No space left on device\n");
    }
}

static void a_closed_pipe_is_quiet_and_fail_on_still_sees_everything(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    for (int i = 0; i < 3000; i++)
        EXCHANGE(scenario, "example.", TYPE_A, .rcode = RCODE_REFUSED);
    EXCHANGE(scenario, "example.", TYPE_A, .flags = FLAG_TC);
    const char *script = "$0 report --format jsonl $2 $1 | head -c 1; exit ${PIPESTATUS[0]}";
    const struct program_result quiet = run_script(script, scenario_pcap(scenario), "");
    assert_status(quiet, 0);
    assert_string_equal(quiet.err, "");
    assert_status(run_script(script, scenario_pcap(scenario), "--fail-on=truncated"), 1);
}

static void ctrl_c_ends_a_live_run_with_the_totals(void **state)
{
    (void)state;
    const char *path = scratch_path("live.txt");
    const char *script =
        "mkfifo $2.in; $0 report --follow -o $2 $2.in & exec 3>$2.in; cat $1 >&3;"
        "for i in $(seq 400); do grep -qs www.example $2 && break; sleep 0.05; done;"
        "kill -INT $!; wait $!";
    assert_status(run_script(script, story_get()->pcap, path), 0);
    assert_contains(scratch_read(path, NULL), "7 responses, 7 queries");
}

static void a_name_that_suggests_another_format_gets_a_hint(void **state)
{
    (void)state;
    const char *path = scratch_path("page.html");
    const struct program_result result = STORY("report", "-o", path);
    assert_status(result, 0);
    assert_contains(result.err, "add --format html");
    assert_string_equal(scratch_read(path, NULL), STORY("report").out);
    assert_string_equal(STORY("report", "-o", path, "--format=text").err, "");
    assert_string_equal(STORY("keys", "-o", path).err, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_gets_the_same_bytes_and_keeps_its_mode_and_links),
        cmocka_unit_test(links_stay_and_lead_to_the_report),
        cmocka_unit_test(a_file_keeps_its_owner_whoever_writes_it),
        cmocka_unit_test(a_mounted_file_gets_the_report),
        cmocka_unit_test(an_input_is_never_overwritten),
        cmocka_unit_test(a_failed_run_leaves_the_old_file),
        cmocka_unit_test(running_out_of_memory_is_one_line_and_leaves_the_old_file),
        cmocka_unit_test(a_signal_leaves_no_file),
        cmocka_unit_test(a_full_disk_is_an_error_in_every_format),
        cmocka_unit_test(a_closed_pipe_is_quiet_and_fail_on_still_sees_everything),
        cmocka_unit_test(ctrl_c_ends_a_live_run_with_the_totals),
        cmocka_unit_test(a_name_that_suggests_another_format_gets_a_hint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
