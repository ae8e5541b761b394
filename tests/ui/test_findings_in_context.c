/* A finding means the same in every output: its frames name their file, and --fail-on sees it. */
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static const char anchor[] = RRSIGHT_SOURCE_DIR "/pcaps/anchor.zone";
static const char healthy[] = RRSIGHT_SOURCE_DIR "/pcaps/secure-chain.pcap";
/* Its first response with an expired signature is frame 9. */
static const char expired[] = RRSIGHT_SOURCE_DIR "/pcaps/expired-signature.pcap";

static const char *summary_file(const char *name, const char *pcap)
{
    const char *path = scratch_path(name);
    assert_status(RRSIGHT("summary", "--format=json", "--anchor", anchor, "-o", path, pcap), 0);
    return path;
}

static void a_frame_of_the_second_file_says_so(void **state)
{
    (void)state;
    static const char *const outputs[][3] = {
        {"summary", "--format=text", "expired-signature.pcap:9\n"},
        {"summary", "--format=json", "before frame 2:9\""},
        {"summary", "--format=html", "before frame 2:9"},
        {"report", "--format=jsonl", "before this packet\""},
        {"report", "--format=html", "before frame 2:9"},
        {"report", "--format=text", "before this packet"},
        {"explain", "--frame=2:9", "this packet"},
    };
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        const char *out =
            RRSIGHT(outputs[i][0], outputs[i][1], "--anchor", anchor, healthy, expired).out;
        assert_contains(out, outputs[i][2]);
        assert_lacks(out, "frame 9");
    }
}

static void a_merged_frame_follows_its_file(void **state)
{
    (void)state;
    const char *first = summary_file("first.json", healthy);
    const char *second = summary_file("second.json", expired);
    assert_contains(scratch_read(second, NULL), "before frame 9\"");
    const char *both = scratch_path("both.json");
    assert_status(RRSIGHT("merge", "--format=json", "-o", both, first, second), 0);
    assert_contains(scratch_read(both, NULL), "before frame 2:9\"");
    assert_contains(RRSIGHT("merge", "--format=json", first, both).out, "before frame 3:9\"");
}

/* Without the upstream side a SERVFAIL's finding is only info, but the summary warns of it. */
static void fail_on_sees_what_the_summary_lists(void **state)
{
    (void)state;
    const char *saved = scratch_path("stub.json");
    const char *filter = "--filter=host 127.0.0.1";
    assert_contains(RRSIGHT("summary", "--anchor", anchor, filter, expired).out, "1 warning");
    assert_status(RRSIGHT("summary", "--anchor", anchor, filter, "--fail-on=error", expired), 0);
    assert_status(RRSIGHT("report", "--anchor", anchor, filter, "--fail-on=warning", expired), 1);
    assert_status(RRSIGHT("summary", "--anchor", anchor, filter, "--fail-on=warning",
                          "--format=json", "-o", saved, expired),
                  1);
    assert_status(RRSIGHT("merge", "--fail-on=warning", saved), 1);
    assert_status(RRSIGHT("merge", "--fail-on=error", saved), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_of_the_second_file_says_so),
        cmocka_unit_test(a_merged_frame_follows_its_file),
        cmocka_unit_test(fail_on_sees_what_the_summary_lists),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
