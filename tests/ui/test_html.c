#include <openssl/evp.h>
#include <unistd.h>

#include "base/encoding.h"
#include "tests/support/program.h"
#include "tests/support/scenario.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "ui/html/html_parts.h"

#define HOSTILE_NAME "<script>x</script>'><img/src=x>.example."

/* The chain is frames 2, 4 and 6; then come a secure response, and two that have expired. */
static struct scenario *outage(void)
{
    const struct test_zone *zone = ZONE("example.", ZONE(".", NULL));
    struct scenario *scenario = scenario_create(zone->parent);
    scenario_chain(scenario, zone);
    EXCHANGE(scenario, "www.example.", TYPE_A,
             .answer = test_zone_records(zone, "www.example. A 192.0.2.1"));
    static const char *const failing[] = {HOSTILE_NAME, "mail.example."};
    for (size_t i = 0; i < COUNT_OF(failing); i++)
        EXCHANGE(scenario, failing[i], TYPE_A, .nsid = "<img src=x>",
                 .answer = SIGNED(zone->zsk, test_records("%s A 192.0.2.2", failing[i]),
                                  .expiration = TEST_NOW - TEST_HOUR));
    return scenario;
}

static const char *page_of(const char *command, const struct scenario *scenario)
{
    const struct program_result result =
        RRSIGHT(command, "--format", "html", "--anchor", scenario_anchor_file(scenario),
                scenario_pcap(scenario));
    assert_status(result, 0);
    return result.out;
}

static void the_policy_names_the_script_by_its_hash(void **state)
{
    (void)state;
    uint8_t hash[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    assert_true(EVP_Digest(html_script, strlen(html_script), hash, &size, EVP_sha256(), NULL));
    struct text expected = {0};
    base64_encode(&expected, hash, size);
    assert_string_equal(html_script_sha256, scratch_keep(&expected));
}

/* Returns what html_probe.html found. */
static const char *probe_in_chromium(const char *page)
{
    const char *probe = scratch_read(RRSIGHT_SOURCE_DIR "/tests/ui/html_probe.html", NULL);
    scratch_write("report.html", page, strlen(page));
    const char *url = arena_printf(scratch_arena(), "file://%s",
                                   scratch_write("probe.html", probe, strlen(probe)));
    const char *profile =
        arena_printf(scratch_arena(), "--user-data-dir=%s", scratch_path("profile"));
    /* As root Chromium does not start with its sandbox; for others the list ends one early. */
    const struct program_result result =
        PROGRAM(.program = "chromium",
                .args = ARGS("--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                             "--disable-background-networking", "--disable-component-update",
                             "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                             "--allow-file-access-from-files", profile, "--dump-dom", url,
                             geteuid() == 0 ? "--no-sandbox" : NULL));
    assert_status(result, 0);
    return result.out;
}

static void works_in_a_browser(void **state)
{
    (void)state;
    assert_contains(probe_in_chromium(page_of("report", outage())),
                    "at first: [2,4,6,8,10,12]\n"
                    "by words: [6]\n"
                    "by verdict: [2,4,6,8]\n"
                    "by incident: [10,12]\n"
                    "hostile name: (script)x(/script)')(img/src=x).example. A\n"
                    "count: 1 of 6 rows\n"
                    "scripts: 1\n"
                    "images: 0\n"
                    "foreign script ran: false\n"
                    "cut links: ✕ BROKEN\n"
                    "text outside its box: 0\n"
                    "scrolls sideways: false\n");
}

static void needs_nothing_outside_itself(void **state)
{
    (void)state;
    const char *page = page_of("report", outage());
    static const char *const loaders[] = {"://", "<link", "<img", "<iframe", "@import"};
    for (size_t i = 0; i < COUNT_OF(loaders); i++)
        assert_lacks(page, loaders[i]);
    assert_contains(page, "default-src 'none'");
}

static void a_summary_or_a_merge_has_the_incident_but_no_rows(void **state)
{
    (void)state;
    const struct scenario *scenario = outage();
    const struct program_result json =
        RRSIGHT("summary", "--format", "json", "--anchor", scenario_anchor_file(scenario),
                scenario_pcap(scenario));
    const char *path = scratch_write("<b>.json", json.out, json.out_size);
    const char *const pages[] = {page_of("summary", scenario),
                                 RRSIGHT("merge", "--format", "html", path).out};
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        assert_contains(pages[i], "<h3>1. example. — signature expired</h3>");
        assert_contains(pages[i], "<dd>2 responses, 2 names, 1 client");
        assert_contains(pages[i], "BROKEN</text>");
        assert_lacks(pages[i], "id=responses");
        assert_lacks(pages[i], "<script");
        assert_lacks(pages[i], "<b>.json");
    }
}

static void a_fault_in_many_zones_has_a_chain_for_each(void **state)
{
    (void)state;
    const struct program_result result = RRSIGHT(
        "summary", "--format", "html", "--time-offset", "60d", "--anchor",
        RRSIGHT_SOURCE_DIR "/pcaps/anchor.zone", RRSIGHT_SOURCE_DIR "/pcaps/secure-chain.pcap");
    assert_contains(result.out, "<code>clock-suspect</code>");
    assert_contains(result.out, "<code>example.</code></summary><figure>");
    assert_contains(result.out, "<code>shop.example.</code></summary><figure>");
}

static void says_why_a_capture_could_not_be_judged(void **state)
{
    (void)state;
    struct scenario *scenario = outage();
    for (size_t i = 0; i < 4; i++)
        scenario->packets[i].dropped = true;
    assert_contains(page_of("summary", scenario), "run again with:&#10;&#10;    --trust-captured");
    assert_lacks(page_of("summary", outage()), "<pre>");
}

static void add_rows(struct html_rows *rows, frame_id *frame, size_t count, enum verdict verdict,
                     uint64_t symptom_ids)
{
    for (size_t i = 0; i < count; i++) {
        const struct observation observation = {.event.frame = ++*frame,
                                                .message.flags = FLAG_QR,
                                                .validation.verdict = verdict,
                                                .symptom_ids = symptom_ids};
        html_rows_add(rows, &observation);
    }
}

static const char *page_of_rows(const struct html_rows *rows)
{
    static const struct summary empty;
    struct text page = {0};
    html_print(&page, &(struct html_page){.summary = &empty, .rows = rows});
    return scratch_keep(&page);
}

static void failures_and_rare_faults_outlast_the_cap(void **state)
{
    (void)state;
    struct html_rows *rows = html_rows_create();
    frame_id frame = 0;
    add_rows(rows, &frame, HTML_ROWS_MAX + 1, VERDICT_SECURE, 0);
    add_rows(rows, &frame, 1, VERDICT_BOGUS, 1);
    const char *page = page_of_rows(rows);
    assert_contains(page, "2 of 5,002 responses are left out");
    assert_contains(page, "<td class=n>4999<");
    assert_lacks(page, "<td class=n>5000<");
    assert_true(strstr(page, "<td class=n>5002<") > strstr(page, "<td class=n>4999<"));

    add_rows(rows, &frame, HTML_ROWS_MAX, VERDICT_BOGUS, 1);
    add_rows(rows, &frame, 1, VERDICT_BOGUS, 2);
    page = page_of_rows(rows);
    assert_lacks(page, "data-verdict=secure");
    assert_lacks(page, "<td class=n>10002<");
    assert_contains(page, "<td class=n>10003<");
    html_rows_destroy(rows);
}

static void a_filtered_page_says_so(void **state)
{
    (void)state;
    const struct scenario *scenario = outage();
    static const char *const commands[] = {"report", "summary"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        assert_lacks(page_of(commands[i], scenario), "display filter");
        assert_contains(
            RRSIGHT(commands[i], "--format=html", "--name=other.test", scenario_pcap(scenario)).out,
            "A display filter has chosen");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_policy_names_the_script_by_its_hash),
        cmocka_unit_test(works_in_a_browser),
        cmocka_unit_test(needs_nothing_outside_itself),
        cmocka_unit_test(a_summary_or_a_merge_has_the_incident_but_no_rows),
        cmocka_unit_test(a_fault_in_many_zones_has_a_chain_for_each),
        cmocka_unit_test(says_why_a_capture_could_not_be_judged),
        cmocka_unit_test(failures_and_rare_faults_outlast_the_cap),
        cmocka_unit_test(a_filtered_page_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
