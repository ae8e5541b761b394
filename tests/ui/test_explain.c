/* Tags, digests and hashes are those of the RFCs' own examples. */
#include <ctype.h>

#include "analyze/analysis.h"
#include "tests/support/program.h"
#include "tests/support/scenario.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "ui/explain/explain.h"

/* RFC 4034 §5.4. */
#define DSKEY_5                                                                                    \
    "256 3 5 AQOeiiR0GOMYkDshWoSKz9XzfwJr1AYtsmx3TGkJaNXVbfi/2pHm822aJ5iI9BMzNXxeYCmZDRD99WYwYqUS" \
    "djMmmAphXdvxegXd/M5+X7OrzKBaMbCVdFLUUh6DhweJBjEVv5f2wwjM9XzcnOf+EPbtG9DMBmADjFDc2w/rljwvFw=="
/* draft-ietf-dnsext-dnssec-records-02 §5.3. */
#define DSKEY_1                                                                                    \
    "256 3 1 AQPwHb4UL1U9RHaU8qP+Ts5bVOU1s7fYbj2b3CCbzNdj4+/ECd18yKiyUQqKqQFWW5T3iVc8SJOKnueJHt/J" \
    "b/wt"

struct request {
    frame_id frame;
    struct explain_options options;
    struct text lesson;
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct request *request = context;
    *note = 0;
    if (observation->event.frame == request->frame)
        explain_observation(&request->lesson, observation, &request->options);
    return true;
}

static const char *lesson_lines(const struct scenario *scenario, frame_id frame,
                                struct explain_options options, enum policy policy)
{
    const char *capture = scenario_pcap(scenario);
    const char *anchors = scenario_anchor_file(scenario);
    const struct analysis_options inputs = {.paths = &capture,
                                            .path_count = 1,
                                            .anchor_paths = &anchors,
                                            .anchor_path_count = anchors != NULL,
                                            .settings.policy = policy,
                                            .threads = 1};
    struct request request = {.frame = frame, .options = options};
    const struct sink sink = {.context = &request, .observe = observe};
    struct error error;
    struct analysis *analysis = analysis_open(&inputs, &error);
    assert_non_null(analysis);
    assert_int_equal(analysis_run(analysis, &sink, &error), ANALYSIS_COMPLETE);
    analysis_close(analysis);
    return scratch_keep(&request.lesson);
}

/* With one space for each run of white space, so that a test does not depend on where lines end. */
static const char *flattened(const char *lines)
{
    struct text flat = {0};
    for (const char *c = lines; *c != '\0'; c++) {
        if (!isspace((unsigned char)*c))
            text_char(&flat, *c);
        else if (!isspace((unsigned char)c[1]))
            text_char(&flat, ' ');
    }
    return scratch_keep(&flat);
}

#define LESSON(scenario, frame, ...)                                                               \
    flattened(lesson_lines(scenario, frame, (struct explain_options){__VA_ARGS__}, POLICY_CURRENT))

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)) != NULL; text++)
        count++;
    return count;
}

static struct test_zone *example_zone(void)
{
    return ZONE("example.", ZONE(".", NULL));
}

/* Frames 1 to 6 are the chain. */
static struct scenario *scenario_with_chain(const struct test_zone *zone)
{
    struct scenario *scenario = scenario_create(zone->parent);
    scenario_chain(scenario, zone);
    return scenario;
}

static void shows_the_bytes_that_the_rfc_8080_example_signs(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    scenario->now = (1438207200 + 3 * TEST_DAY) * SECOND;
    EXCHANGE(scenario, "example.com.", TYPE_DNSKEY,
             .answer = test_records("example.com. DNSKEY 257 3 15 "
                                    "l02Woi0iS8Aa25FQkUd9RMzZHJpBoRQwAQEX1SxZJA4="));
    /* The signature is that of erratum 4935. */
    const frame_id reply = EXCHANGE(
        scenario, "example.com.", TYPE_MX,
        .answer = test_records("Example.COM. 100 MX 10 MAIL.example.com.\n"
                               "example.com. 100 RRSIG MX 15 2 3600 1440021600 1438207200 3613 "
                               "example.com. oL9krJun7xfBOIWcGHi7mag5/hdZrKWw15jPGrHpjQeRAvTdszaPD+"
                               "QLs3fx8A4M3e23mRZ9VrbpMngwcrqNAg=="));
    const char *lesson = LESSON(scenario, reply, .verbose = true);
    assert_contains(lesson, "example.com. 3600 IN MX 10 mail.example.com.");
    assert_contains(lesson, "The TTL on the wire was 100; the Original TTL, 3600");
    assert_contains(lesson, "0x0E1D = 3613");
    assert_contains(lesson, "inception 2015-07-29 22:00:00 UTC, 3 d earlier "
                            "packet 2015-08-01 22:00:00 UTC "
                            "expiration 2015-08-19 22:00:00 UTC, 18 d later");
    assert_contains(lesson, "Signed bytes: 74 octets");
    assert_contains(lesson, "000F 0F 02 00000E10 55D4FC60 55B94CE0 0E1D");
    assert_contains(lesson, "signer 0765 7861 6D70 6C65 0363 6F6D 00");
    assert_contains(lesson, "000F 0001 00000E10 0014");
    assert_contains(lesson, "RDATA 000A 046D 6169 6C07 6578 616D 706C 6503 636F 6D00");
    assert_contains(lesson, "Result: the signature verifies");
    assert_lacks(LESSON(scenario, reply), "55D4FC60");
}

/* A key set that holds only `key`, with a signature that names it and cannot verify. */
static const char *lesson_of_key(const char *key, const char *tag_and_algorithm, const char *ds)
{
    struct scenario *scenario = scenario_create(NULL);
    scenario->anchors = test_records("dskey.example.com. DS %s", ds);
    const frame_id reply = EXCHANGE(
        scenario, "dskey.example.com.", TYPE_DNSKEY,
        .answer = test_records("dskey.example.com. DNSKEY %s\n"
                               "dskey.example.com. RRSIG DNSKEY %s dskey.example.com. AAAA",
                               key, tag_and_algorithm));
    return LESSON(scenario, reply);
}

#define DATES " 3 3600 20260401000000 20260201000000 "

static void computes_tags_and_digests_as_the_rfcs_do(void **state)
{
    (void)state;
    const char *lesson = lesson_of_key(DSKEY_5, "5" DATES "60485",
                                       "60485 5 1 2BB183AF5F22588179A53B0A98631FAD1A292118");
    assert_contains(lesson, "equals the one in the DS");
    assert_contains(lesson, "computed 2BB183AF5F22588179A53B0A98631FAD1A292118 "
                            "published 2BB183AF5F22588179A53B0A98631FAD1A292118");
    assert_contains(lesson, "sum 0x1DEC28 tag 0xEC28 + 0x1D -> 0xEC45 = 60485");
    assert_contains(lesson, "does NOT verify");

    /* The default policy ends trust at this anchor, so the fault is the signature's alone. */
    lesson = lesson_of_key(DSKEY_1, "1" DATES "28668",
                           "28668 1 1 49FD46E6C4B45C55D4AC69CBD3CD34AC1AFE51DE");
    assert_contains(lesson, "modulus ... 6F FC 2D tag 0x6FFC = 28668");
    assert_lacks(lesson, "None does all three");
}

static void sets_a_wrong_digest_beside_the_right_one(void **state)
{
    (void)state;
    const char *lesson =
        lesson_of_key(DSKEY_5, "5" DATES "60485",
                      "60485 5 2 00B7D520E7BB5F0F67674A0CCEB1E3E0614B93C4F9E99B8383F6A1E4469DA50A");
    /* RFC 4509 §2.3. */
    assert_contains(lesson, "DIFFERS from the one in the DS");
    assert_contains(lesson,
                    "computed D4B7D520E7BB5F0F67674A0CCEB1E3E0614B93C4F9E99B8383F6A1E4469DA50A "
                    "published 00B7D520E7BB5F0F67674A0CCEB1E3E0614B93C4F9E99B8383F6A1E4469DA50A");
    assert_contains(lesson, "The chain breaks at step 2");
}

static void works_one_signature_by_default_and_all_when_verbose(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply = EXCHANGE(scenario, "www.example.", TYPE_A,
                                    .answer = test_zone_records(zone, "www.example. A 192.0.2.10\n"
                                                                      "www.example. A 192.0.2.9"));
    const char *lesson = LESSON(scenario, reply);
    assert_contains(lesson, "www.example. 3600 IN A 192.0.2.9 www.example. 3600 IN A 192.0.2.10");
    assert_contains(lesson, "Verdict: secure");
    assert_int_equal(occurrences(lesson, "Signed bytes:"), 1);
    assert_int_equal(occurrences(lesson, "Digest:"), 1);

    lesson = LESSON(scenario, reply, .verbose = true);
    assert_int_equal(occurrences(lesson, "Signed bytes:"), 4);
    assert_int_equal(occurrences(lesson, "Digest:"), 2);
}

static void dwells_on_a_broken_link_above_the_answer(void **state)
{
    (void)state;
    struct test_zone *zone = example_zone();
    zone->ds =
        SIGNED(zone->parent->zsk, test_key_ds(zone->ksk, 2), .expiration = TEST_NOW - TEST_HOUR);
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply = EXCHANGE(scenario, "www.example.", TYPE_A,
                                    .answer = test_zone_records(zone, "www.example. A 192.0.2.1"));
    const char *lesson = LESSON(scenario, reply);
    assert_contains(lesson, "Step 3: example. DS (frame 4) [BROKEN]");
    assert_contains(lesson,
                    "expiration 2026-03-01 09:00:00 UTC, 1 h earlier packet 2026-03-01 10:00:00");
    assert_contains(lesson, "The chain breaks at step 3");
    assert_int_equal(occurrences(lesson, "[error rrsig-expired]"), 1);
}

static void shows_each_nsec3_hash_and_its_span(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    /* RFC 5155 appendix B.1. */
    const struct record_list encloser =
        test_zone_records(zone, "b4um86eghhds6nea196smvmlo4ors995.example. NSEC3 1 0 12 aabbccdd "
                                "gjeqe526plbf1g8mklp59enfd789njgi MX RRSIG");
    const struct record_list next_closer =
        test_zone_records(zone, "0p9mhaveqvm6t7vbl5lop2u3t2rp3tom.example. NSEC3 1 0 12 aabbccdd "
                                "2t7b4g4vsa5smi47k61mv5bv1a22bojr NS SOA RRSIG");
    const struct record_list wildcard =
        test_zone_records(zone, "35mthgpgcu1qg68fab165klnsnk3dpvl.example. NSEC3 1 0 12 aabbccdd "
                                "b4um86eghhds6nea196smvmlo4ors995 NS DS RRSIG");
    const frame_id whole = EXCHANGE(scenario, "a.c.x.w.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                                    .authority = JOIN(zone->soa, encloser, next_closer, wildcard));
    const frame_id partial = EXCHANGE(scenario, "a.c.x.w.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                                      .authority = JOIN(zone->soa, encloser, next_closer));

    const char *lesson = LESSON(scenario, whole);
    assert_contains(lesson, "the salt AABBCCDD and 12 extra iterations");
    assert_contains(lesson, "Shown: x.w.example. exists");
    assert_contains(lesson, "hash B4UM86EGHHDS6NEA196SMVMLO4ORS995");
    assert_contains(lesson, "owner 0P9MHAVEQVM6T7VBL5LOP2U3T2RP3TOM "
                            "hash 0VA5BPR2OU0VK0LBQEELJRI88LAIPSFH "
                            "next 2T7B4G4VSA5SMI47K61MV5BV1A22BOJR");
    assert_contains(lesson, "owner 35MTHGPGCU1QG68FAB165KLNSNK3DPVL "
                            "hash 92PQNEEGTAUE7PJATC3L3QNK738C6V5M "
                            "next B4UM86EGHHDS6NEA196SMVMLO4ORS995");
    assert_lacks(lesson, "NOT shown");

    lesson = LESSON(scenario, partial);
    assert_contains(lesson, "NOT shown: *.x.w.example. does not exist");
    assert_contains(lesson, "hash 92PQNEEGTAUE7PJATC3L3QNK738C6V5M");
}

static void shows_a_wildcard_and_the_span_that_allows_it(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply = EXCHANGE(
        scenario, "b.example.", TYPE_A,
        .answer = SIGNED(zone->zsk, test_records("*.example. A 192.0.2.1"), .expand = "b.example."),
        .authority = test_zone_records(zone, "a.example. NSEC c.example. A RRSIG NSEC"));
    const char *lesson = LESSON(scenario, reply);
    assert_contains(lesson, "*.example. 3600 IN A 192.0.2.1");
    assert_contains(lesson, "The Labels field is 1 and b.example. has 2");
    assert_contains(lesson, "owner a.example. name b.example. next c.example.");
}

static void tells_a_synthesised_cname_from_an_unsigned_one(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply =
        EXCHANGE(scenario, "a.old.example.", TYPE_A,
                 .answer = JOIN(test_zone_records(zone, "old.example. DNAME new.example."),
                                test_records("a.old.example. CNAME a.new.example."),
                                test_zone_records(zone, "a.new.example. A 192.0.2.1")));
    const char *lesson = LESSON(scenario, reply);
    assert_contains(lesson, "IN CNAME a.new.example. The server made this CNAME from the DNAME");
    assert_lacks(lesson, "must have one");
    assert_int_equal(occurrences(lesson, "Signed bytes:"), 1);
}

static void blames_neither_zone_nor_chain_when_no_signature_was_asked_for(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(example_zone());
    const frame_id reply = EXCHANGE(scenario, "www.example.", TYPE_A, .no_do = true,
                                    .answer = test_records("www.example. A 192.0.2.1"));
    const char *lesson = LESSON(scenario, reply);
    assert_contains(lesson, "dnssec-not-requested");
    assert_lacks(lesson, "must have one");
    assert_lacks(lesson, "The chain has a gap");
}

static void cuts_a_long_proof_short_but_never_its_fault(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    struct record_list answer = {0};
    for (unsigned type = 1001; type <= 1040; type++)
        answer = JOIN(answer, SIGNED(zone->zsk, test_records("example. TYPE%u \\# 1 00", type),
                                     .corrupt = type == 1040));
    const frame_id reply = EXCHANGE(scenario, "example.", TYPE_ANY, .answer = answer, .tcp = true);
    const char *lesson = LESSON(scenario, reply);
    assert_lacks(lesson, "Step 41:");
    assert_contains(lesson, "Step 44: example. TYPE1040");
    assert_contains(lesson, "3 more steps: see -v");
    assert_contains(LESSON(scenario, reply, .verbose = true), "Step 41:");
}

static void says_where_trust_ends_and_where_the_capture_does(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    EXCHANGE(scenario, "old.example.", TYPE_DS,
             .authority =
                 JOIN(zone->soa, test_zone_records(zone, "old.example. NSEC z.example. NS NSEC")));
    const frame_id unsigned_reply =
        EXCHANGE(scenario, "www.old.example.", TYPE_A,
                 .answer = test_records("www.old.example. A 192.0.2.1"));
    const struct test_zone *unseen = ZONE("new.example.", zone);
    const frame_id unseen_reply =
        EXCHANGE(scenario, "www.new.example.", TYPE_A,
                 .answer = test_zone_records(unseen, "www.new.example. A 192.0.2.1"));

    const char *lesson = LESSON(scenario, unsigned_reply);
    assert_contains(lesson, "Shown: old.example. has no DS");
    assert_contains(lesson, "types NS NSEC");
    assert_contains(lesson, "Verdict: insecure Trust ends at step 5");

    lesson = LESSON(scenario, unseen_reply);
    assert_contains(lesson, "MISSING");
    assert_contains(lesson, "Verdict: indeterminate The chain has a gap");
}

static void cites_the_old_specification_for_the_old_records(void **state)
{
    (void)state;
    const struct test_zone *zone =
        ZONE("example.", ZONE(".", NULL, .legacy = true), .legacy = true);
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply = EXCHANGE(scenario, "www.example.", TYPE_A,
                                    .answer = test_zone_records(zone, "www.example. A 192.0.2.1"));
    const char *lesson =
        flattened(lesson_lines(scenario, reply, (struct explain_options){0}, POLICY_LEGACY));
    assert_contains(lesson, "the SIG's own RDATA");
    assert_contains(lesson, "RFC 2535 §4.1.8");
    assert_contains(lesson, "Verdict: secure");
}

static void leads_from_a_servfail_to_the_response_behind_it(void **state)
{
    (void)state;
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    const struct test_exchange stub = {.client = "192.0.2.100",
                                       .server = scenario->client,
                                       .id = 77,
                                       .query_flags = FLAG_RD,
                                       .flags = FLAG_RA,
                                       .rcode = RCODE_SERVFAIL};
    struct test_exchange half = stub;
    half.no_reply = true;
    const frame_id query = scenario_exchange(scenario, "www.example.", TYPE_A, half);
    const frame_id bogus = EXCHANGE(
        scenario, "www.example.", TYPE_A,
        .answer = SIGNED(zone->zsk, test_records("www.example. A 192.0.2.1"), .corrupt = true));
    half = stub;
    half.no_query = true;
    const frame_id servfail = scenario_exchange(scenario, "www.example.", TYPE_A, half);

    assert_int_equal(bogus, 9);
    assert_contains(LESSON(scenario, servfail), "upstream is in frame 9");
    assert_contains(LESSON(scenario, servfail), "SERVFAIL carries no signed data");
    assert_contains(LESSON(scenario, query), "The DO bit is set");
}

static void keeps_hostile_names_printable_and_within_any_width(void **state)
{
    (void)state;
    const char *name = "\\027[2J\\000%n\\255\\255\\255\\255\\255\\255\\255\\255\\255.example.";
    const struct test_zone *zone = example_zone();
    struct scenario *scenario = scenario_with_chain(zone);
    const frame_id reply = EXCHANGE(scenario, name, TYPE_TXT, .ede = 6, .ede_text = "\033[31m",
                                    .answer = test_zone_records(zone, "%s TXT \"\\027c\"", name));
    static const size_t widths[] = {30, 47, 80};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        const struct explain_options options = {.width = widths[i], .verbose = true};
        size_t column = 0;
        for (const char *c = lesson_lines(scenario, reply, options, POLICY_CURRENT); *c; c++) {
            const bool starts_section_sign = strncmp(c, "§", strlen("§")) == 0;
            assert_true(*c == '\n' || starts_section_sign || (*c >= ' ' && *c <= '~'));
            c += starts_section_sign;
            column = *c == '\n' ? 0 : column + 1;
            assert_in_range(column, 0, widths[i]);
        }
    }
    assert_contains(LESSON(scenario, reply), "\\027[2J\\000%n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shows_the_bytes_that_the_rfc_8080_example_signs),
        cmocka_unit_test(computes_tags_and_digests_as_the_rfcs_do),
        cmocka_unit_test(sets_a_wrong_digest_beside_the_right_one),
        cmocka_unit_test(works_one_signature_by_default_and_all_when_verbose),
        cmocka_unit_test(dwells_on_a_broken_link_above_the_answer),
        cmocka_unit_test(shows_each_nsec3_hash_and_its_span),
        cmocka_unit_test(shows_a_wildcard_and_the_span_that_allows_it),
        cmocka_unit_test(tells_a_synthesised_cname_from_an_unsigned_one),
        cmocka_unit_test(blames_neither_zone_nor_chain_when_no_signature_was_asked_for),
        cmocka_unit_test(cuts_a_long_proof_short_but_never_its_fault),
        cmocka_unit_test(says_where_trust_ends_and_where_the_capture_does),
        cmocka_unit_test(cites_the_old_specification_for_the_old_records),
        cmocka_unit_test(leads_from_a_servfail_to_the_response_behind_it),
        cmocka_unit_test(keeps_hostile_names_printable_and_within_any_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
