/* `rrsight fetch` against a scripted resolver. */
#include <netinet/in.h>
#include <time.h>
#include <unistd.h>

#include "analyze/summary/summary.h"
#include "decode/name.h"
#include "tests/support/outcome.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/scripted_server.h"
#include "tests/support/unit.h"

#define CHAIN_QUESTIONS                                                                            \
    ". DNSKEY\nexample. DS\nexample. DNSKEY\nshop.example. DS\nshop.example. DNSKEY\n"

struct stage {
    struct test_zone *root;
    struct test_zone *top;
    struct test_zone *shop;
    struct scenario *capture;
    struct scripted_server *server;
    int64_t offset; /* replies bear the real time, which this shifts to that of the signatures */
    const char *offset_text;
    const char *fetched;
};

static void serve_zone(const struct stage *stage, const struct test_zone *zone)
{
    SERVE(stage->server, zone->name, TYPE_DNSKEY, .answer = zone->keys);
    SERVE(stage->server, zone->name, TYPE_DS, .answer = zone->ds);
}

static int set_up(void **state)
{
    struct stage *stage = arena_zeroed(scratch_arena(), 1, sizeof *stage);
    stage->root = ZONE(".", NULL);
    stage->top = ZONE("example.", stage->root);
    stage->shop = ZONE("shop.example.", stage->top);
    stage->capture = scenario_create(stage->root);
    stage->capture->now = (time(NULL) - TEST_HOUR) * SECOND;
    stage->offset = TEST_NOW - time(NULL);
    stage->offset_text = arena_printf(scratch_arena(), "%lld", (long long)stage->offset);
    stage->fetched = scratch_path("fetched.pcapng");
    unlink(stage->fetched);
    stage->server = scripted_server_start();
    serve_zone(stage, stage->root);
    serve_zone(stage, stage->top);
    serve_zone(stage, stage->shop);
    *state = stage;
    return 0;
}

static int tear_down(void **state)
{
    scripted_server_stop(((struct stage *)*state)->server);
    return 0;
}

#define COMMON(stage)                                                                              \
    scenario_pcap((stage)->capture), "--anchor", scenario_anchor_file((stage)->capture),           \
        "--time-offset", (stage)->offset_text
#define ASKING(stage) "fetch", COMMON(stage), "--server", scripted_server_name((stage)->server)
#define FETCH(stage) RRSIGHT(ASKING(stage), "-o", (stage)->fetched)

static const struct outcome *judge(const struct stage *stage)
{
    return JUDGE(stage->capture, .key_paths = &stage->fetched, .key_path_count = 1,
                 .settings.time_offset = stage->offset * SECOND);
}

static struct record_list www(const struct test_zone *zone)
{
    return test_zone_records(zone, "www.%s A 192.0.2.1", zone->name);
}

static frame_id see_www(const struct stage *stage)
{
    return EXCHANGE(stage->capture, "www.shop.example.", TYPE_A, .answer = www(stage->shop));
}

static frame_id see_servfail(const struct stage *stage, const char *name)
{
    return EXCHANGE(stage->capture, name, TYPE_A, .rcode = RCODE_SERVFAIL, .query_flags = FLAG_RD,
                    .flags = FLAG_RA, .no_do = true);
}

static void deny_ds(const struct stage *stage, const char *name, const char *types)
{
    SERVE(stage->server, name, TYPE_DS,
          .authority = JOIN(stage->top->soa,
                            test_zone_records(stage->top, "%s NSEC a.%s %s", name, name, types)));
}

static void one_run_completes_the_chain(void **state)
{
    const struct stage *stage = *state;
    const frame_id frame = see_www(stage);
    const struct program_result result = FETCH(stage);
    assert_status(result, 0);
    assert_string_equal(scripted_server_questions(stage->server), CHAIN_QUESTIONS);
    assert_contains(result.err, "it learns names from the capture");
    assert_verdict(judge(stage), frame, VERDICT_SECURE);
}

static void cuts_are_found_and_nothing_is_asked_below_an_unsigned_one(void **state)
{
    const struct stage *stage = *state;
    const frame_id frame = EXCHANGE(stage->capture, "a.b.blog.co.example.", TYPE_A, .no_do = true,
                                    .answer = test_records("a.b.blog.co.example. A 192.0.2.1"));
    deny_ds(stage, "co.example.", "TXT RRSIG NSEC");
    deny_ds(stage, "blog.co.example.", "NS RRSIG NSEC");
    assert_status(FETCH(stage), 0);
    assert_string_equal(
        scripted_server_questions(stage->server),
        ". DNSKEY\nexample. DS\nexample. DNSKEY\nco.example. DS\nblog.co.example. DS\n");
    assert_verdict(judge(stage), frame, VERDICT_INSECURE);
}

static void a_name_that_fails_does_not_hide_the_zone_below_it(void **state)
{
    const struct stage *stage = *state;
    const struct test_zone *deep = ZONE("bank.co.example.", stage->top);
    serve_zone(stage, deep);
    const frame_id frame =
        EXCHANGE(stage->capture, "www.bank.co.example.", TYPE_A, .answer = www(deep));
    assert_status(FETCH(stage), 0);
    assert_verdict(judge(stage), frame, VERDICT_SECURE);
}

static void what_is_given_is_not_asked_for(void **state)
{
    const struct stage *stage = *state;
    scenario_link(stage->capture, stage->root);
    see_www(stage);
    const char *keys = test_records_file("keys.txt", JOIN(stage->top->keys, stage->shop->ds));
    assert_status(RRSIGHT(ASKING(stage), "--keys", keys, "-o", stage->fetched), 0);
    assert_string_equal(scripted_server_questions(stage->server),
                        "example. DS\nshop.example. DNSKEY\n");

    const struct program_result again = RRSIGHT(ASKING(stage), "--keys", keys, "--keys",
                                                stage->fetched, "-o", scratch_path("again.pcapng"));
    assert_status(again, 0);
    assert_contains(again.err, "nothing to ask");
    assert_string_equal(scripted_server_questions(stage->server), "");
}

static void a_dry_run_lists_the_questions_and_sends_none(void **state)
{
    const struct stage *stage = *state;
    see_www(stage);
    const struct program_result result = RRSIGHT(ASKING(stage), "--dry-run");
    assert_status(result, 0);
    assert_string_equal(result.out, CHAIN_QUESTIONS);
    assert_string_equal(scripted_server_questions(stage->server), "");

    assert_string_equal(RRSIGHT(ASKING(stage), "--dry-run", "-o", stage->fetched).out,
                        CHAIN_QUESTIONS);
    assert_int_not_equal(access(stage->fetched, F_OK), 0);
}

static void answers_are_asked_for_only_when_wanted(void **state)
{
    const struct stage *stage = *state;
    const frame_id frame =
        EXCHANGE(stage->capture, "www.shop.example.", TYPE_A, .no_do = true, .query_flags = FLAG_RD,
                 .flags = FLAG_RA, .answer = test_records("www.shop.example. A 192.0.2.1"));
    SERVE(stage->server, "www.shop.example.", TYPE_A, .answer = www(stage->shop));
    assert_status(FETCH(stage), 0);
    assert_lacks(scripted_server_questions(stage->server), "www.shop.example. A");
    assert_status(RRSIGHT(ASKING(stage), "--answers", "-o", stage->fetched), 0);
    assert_string_equal(scripted_server_questions(stage->server),
                        "www.shop.example. A\n" CHAIN_QUESTIONS);
    assert_verdict(judge(stage), frame, VERDICT_SECURE);
    assert_finding(judge(stage), frame, FINDING_SIGNATURES_BORROWED);
}

static void a_lost_query_is_repeated_and_truncation_leads_to_tcp(void **state)
{
    const struct stage *stage = *state;
    const frame_id frame = see_www(stage);
    SERVE_AS(stage->server, SCRIPTED_LOSE_FIRST, "example.", TYPE_DS, .answer = stage->top->ds);
    SERVE_AS(stage->server, SCRIPTED_TCP_ONLY, "example.", TYPE_DNSKEY, .answer = stage->top->keys);
    assert_status(FETCH(stage), 0);
    assert_contains(scripted_server_questions(stage->server),
                    "example. DS\nexample. DS\nexample. DNSKEY\nexample. DNSKEY tcp\n");
    assert_verdict(judge(stage), frame, VERDICT_SECURE);
}

static void a_dead_server_is_named_and_no_file_is_left(void **state)
{
    const struct stage *stage = *state;
    /* A socket that is connected to itself holds the port, and turns everyone else away. */
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int holder = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(holder, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(holder, (struct sockaddr *)&address, &size), 0);
    assert_int_equal(connect(holder, (struct sockaddr *)&address, size), 0);
    const char *dead = arena_printf(scratch_arena(), "127.0.0.1@%d", ntohs(address.sin_port));

    see_www(stage);
    const struct program_result result =
        RRSIGHT("fetch", COMMON(stage), "--server", dead, "-o", stage->fetched);
    close(holder);
    assert_status(result, 2);
    assert_contains(result.err, arena_printf(scratch_arena(), "%s does not answer", dead));
    assert_int_not_equal(access(stage->fetched, F_OK), 0);
}

static void assert_kept_down_to_the_top_zone(const struct stage *stage)
{
    const frame_id frame =
        EXCHANGE(stage->capture, "www.example.", TYPE_A, .answer = www(stage->top));
    assert_verdict(judge(stage), frame, VERDICT_SECURE);
}

static void a_refusal_is_an_error_and_what_arrived_is_kept(void **state)
{
    const struct stage *stage = *state;
    see_www(stage);
    SERVE(stage->server, "shop.example.", TYPE_DS, .rcode = RCODE_REFUSED);
    const struct program_result result = FETCH(stage);
    assert_status(result, 2);
    assert_contains(result.err, arena_printf(scratch_arena(), "%s refuses to resolve shop.example.",
                                             scripted_server_name(stage->server)));
    assert_kept_down_to_the_top_zone(stage);
}

static void what_arrived_is_kept_after_an_interrupt(void **state)
{
    const struct stage *stage = *state;
    see_www(stage);
    SERVE_AS(stage->server, SCRIPTED_INTERRUPT, "shop.example.", TYPE_DS, .rcode = RCODE_NOERROR);
    const struct program_result result =
        PROGRAM(.program = "sh",
                .args = ARGS("-c", "echo $$ > \"$0\"; exec \"$@\"", scratch_path("pid"),
                             RRSIGHT_PROGRAM, ASKING(stage), "-o", stage->fetched));
    assert_status(result, 3);
    assert_contains(result.err, "the 3 replies that arrived are kept");
    assert_kept_down_to_the_top_zone(stage);
}

static struct record_list unsigned_keys(const struct test_zone *zone)
{
    return JOIN(zone->ksk->record, zone->zsk->record);
}

static void a_server_that_strips_signatures_is_told_from_a_zone_that_has_none(void **state)
{
    const struct stage *stage = *state;
    scenario_chain(stage->capture, stage->top);
    EXCHANGE(stage->capture, "shop.example.", TYPE_DS, .answer = stage->shop->ds);
    see_www(stage);
    SERVE(stage->server, "shop.example.", TYPE_DNSKEY, .answer = unsigned_keys(stage->shop));
    struct program_result result = FETCH(stage);
    assert_status(result, 0);
    assert_contains(result.err, "1 chain found broken now");

    unlink(stage->fetched);
    SERVE(stage->server, ".", TYPE_DNSKEY, .answer = unsigned_keys(stage->root));
    result = FETCH(stage);
    assert_status(result, 2);
    assert_contains(result.err, "strips DNSSEC records");
    assert_int_not_equal(access(stage->fetched, F_OK), 0);
}

static void bad_servers_and_a_missing_output_are_usage_errors(void **state)
{
    const struct stage *stage = *state;
    see_www(stage);
    const char *const servers[] = {"resolver.example", "127.0.0.1@0", "127.0.0.1@65536", "@53"};
    for (size_t i = 0; i < COUNT_OF(servers); i++) {
        const struct program_result result =
            RRSIGHT("fetch", COMMON(stage), "--dry-run", "--server", servers[i]);
        assert_status(result, 2);
        assert_contains(result.err, "--server");
    }
    const struct program_result result = RRSIGHT(ASKING(stage));
    assert_status(result, 2);
    assert_contains(result.err, "-o FILE");
    assert_string_equal(scripted_server_questions(stage->server), "");
}

static void break_the_ds(const struct stage *stage)
{
    const struct test_key *other = KEY("shop.example.", .flags = TEST_KSK);
    SERVE(stage->server, "shop.example.", TYPE_DS,
          .answer = SIGNED(stage->top->zsk, test_key_ds(other, 2)));
}

static void a_fault_seen_later_makes_nothing_bogus_however_soon(void **state)
{
    const struct stage *stage = *state;
    stage->capture->now = (time(NULL) - 1) * SECOND;
    const frame_id frame = see_www(stage);
    break_the_ds(stage);
    assert_contains(FETCH(stage).err, "1 chain found broken now");
    const struct outcome *outcome = judge(stage);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_int_equal(assert_finding(outcome, frame, FINDING_DS_NO_KEY)->severity, SEVERITY_WARNING);
    assert_int_equal(outcome->summary->incident_count, 0);
}

static void servfails_are_tied_to_a_fault_seen_later(void **state)
{
    const struct stage *stage = *state;
    see_servfail(stage, "www.shop.example.");
    see_servfail(stage, "mail.shop.example.");
    const frame_id elsewhere = see_servfail(stage, "www.example.");
    deny_ds(stage, "www.example.", "A RRSIG NSEC");
    break_the_ds(stage);
    assert_status(FETCH(stage), 0);
    const struct outcome *outcome = judge(stage);
    assert_no_finding(outcome, elsewhere, FINDING_DS_NO_KEY);
    const struct incident *incident = &outcome->summary->incidents[0];
    assert_int_equal(outcome->summary->incident_count, 1);
    assert_int_equal(incident->code, FINDING_DS_NO_KEY);
    assert_true(name_equal(incident->zone, test_name("shop.example.")));
    assert_int_equal(incident->impact.servfails, 2);
    assert_contains(RRSIGHT("summary", COMMON(stage), "--keys", stage->fetched).out, "seen later");
}

static void signatures_that_expired_after_a_servfail_did_not_cause_it(void **state)
{
    const struct stage *stage = *state;
    const frame_id frame = see_servfail(stage, "www.shop.example.");
    for (int64_t hours = 0; hours <= 2; hours += 2) {
        SERVE(stage->server, "shop.example.", TYPE_DNSKEY,
              .answer = SIGNED(stage->shop->ksk, unsigned_keys(stage->shop),
                               .expiration = TEST_NOW - hours * TEST_HOUR - 600));
        assert_status(FETCH(stage), 0);
        assert_int_equal(assert_finding(judge(stage), frame, FINDING_RRSIG_EXPIRED)->severity,
                         hours == 0 ? SEVERITY_WARNING : SEVERITY_ERROR);
    }
}

static void a_capture_that_is_too_old_is_said_to_be(void **state)
{
    const struct stage *stage = *state;
    stage->capture->now -= 30 * TEST_DAY * SECOND;
    const frame_id frame =
        EXCHANGE(stage->capture, "www.shop.example.", TYPE_A,
                 .answer = SIGNED(stage->shop->zsk, test_records("www.shop.example. A 192.0.2.1"),
                                  .inception = TEST_NOW - 40 * TEST_DAY));
    const struct program_result result = FETCH(stage);
    assert_status(result, 0);
    assert_contains(result.err, "too old for today's signatures");
    assert_verdict(judge(stage), frame, VERDICT_INDETERMINATE);
    assert_finding(judge(stage), frame, FINDING_EVIDENCE_TOO_NEW);
}

#define STAGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(one_run_completes_the_chain),
        STAGED(cuts_are_found_and_nothing_is_asked_below_an_unsigned_one),
        STAGED(a_name_that_fails_does_not_hide_the_zone_below_it),
        STAGED(what_is_given_is_not_asked_for),
        STAGED(a_dry_run_lists_the_questions_and_sends_none),
        STAGED(answers_are_asked_for_only_when_wanted),
        STAGED(a_lost_query_is_repeated_and_truncation_leads_to_tcp),
        STAGED(a_dead_server_is_named_and_no_file_is_left),
        STAGED(a_refusal_is_an_error_and_what_arrived_is_kept),
        STAGED(what_arrived_is_kept_after_an_interrupt),
        STAGED(a_server_that_strips_signatures_is_told_from_a_zone_that_has_none),
        STAGED(bad_servers_and_a_missing_output_are_usage_errors),
        STAGED(a_fault_seen_later_makes_nothing_bogus_however_soon),
        STAGED(servfails_are_tied_to_a_fault_seen_later),
        STAGED(signatures_that_expired_after_a_servfail_did_not_cause_it),
        STAGED(a_capture_that_is_too_old_is_said_to_be),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
