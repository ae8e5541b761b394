/* Holds each sample in pcaps/ to verdicts.txt, which record.py wrote from Unbound's replies. */
#include <glob.h>
#include <stdio.h>

#include "capture/tls/secrets.h"
#include "decode/mnemonic.h"
#include "tests/support/outcome.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define SAMPLES RRSIGHT_SOURCE_DIR "/pcaps/"
#define VERDICTS RRSIGHT_SOURCE_DIR "/tests/lab/verdicts.txt"

static const char *const anchors = SAMPLES "anchor.zone";

static const char *sample_path(const char *sample)
{
    return arena_printf(scratch_arena(), SAMPLES "%s.pcap", sample);
}

static const struct outcome *judge(const char *sample, struct analysis_options options)
{
    const char *path = sample_path(sample);
    options.paths = &path;
    options.path_count = 1;
    options.anchor_paths = &anchors;
    options.anchor_path_count = 1;
    return outcome_of_files(options);
}

/* With the options that pcaps/README.md gives. */
static const struct outcome *judge_as_documented(const char *sample)
{
    const char *keys = sample_path("secure-chain");
    return judge(sample,
                 (struct analysis_options){.key_paths = &keys,
                                           .key_path_count = strcmp(sample, "warm-cache") == 0,
                                           .settings.policy = strcmp(sample, "key-sig-nxt") == 0
                                                                  ? POLICY_LEGACY
                                                                  : POLICY_CURRENT});
}

static void check_question(const struct outcome *outcome, const char *qname, uint16_t qtype,
                           enum verdict verdict)
{
    size_t answers = 0;
    size_t failures = 0;
    for (size_t i = 0; i < outcome->message_count; i++) {
        const struct outcome_message *message = &outcome->messages[i];
        if (!message->response || message->qtype != qtype || strcmp(message->qname, qname) != 0)
            continue;
        if (message->rcode == RCODE_SERVFAIL) {
            assert_finding(outcome, message->frame, FINDING_UPSTREAM_BOGUS);
            failures++;
        } else if (message->flags & (FLAG_AA | FLAG_RA)) {
            assert_verdict(outcome, message->frame, verdict);
            answers++;
        }
    }
    assert_true(answers > 0);
    assert_int_equal(failures > 0, verdict == VERDICT_BOGUS);
}

static void verdicts_are_unbounds(void **state)
{
    (void)state;
    char *rest = scratch_read(VERDICTS, NULL);
    assert_true(*rest != '\0');
    while (*rest != '\0') {
        const char *sample = strsep(&rest, " ");
        const char *qname = strsep(&rest, " ");
        uint16_t qtype = 0;
        enum verdict verdict = VERDICT_NONE;
        assert_true(type_parse(strsep(&rest, " "), &qtype));
        assert_true(verdict_parse(strsep(&rest, "\n"), &verdict));
        check_question(judge_as_documented(sample), qname, qtype, verdict);
    }
}

static void each_sample_is_described_and_checked(void **state)
{
    (void)state;
    const char *readme = scratch_read(SAMPLES "README.md", NULL);
    const char *verdicts = scratch_read(VERDICTS, NULL);
    glob_t found;
    assert_int_equal(glob(SAMPLES "*.pcap", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        char *name = strrchr(found.gl_pathv[i], '/') + 1;
        assert_contains(readme, name);
        /* That one holds Unbound's verdicts itself. */
        if (strcmp(name, "dot.pcap") != 0)
            assert_contains(verdicts, strsep(&name, "."));
    }
    globfree(&found);
}

static void each_story_has_its_finding(void **state)
{
    (void)state;
    static const struct {
        const char *sample;
        frame_id frame;
        enum verdict verdict;
        enum finding_code code;
    } stories[] = {
        {"unsigned-delegation", 9, VERDICT_INSECURE, FINDING_UNSIGNED_DELEGATION},
        {"expired-signature", 9, VERDICT_BOGUS, FINDING_RRSIG_EXPIRED},
        {"wrong-ds", 9, VERDICT_BOGUS, FINDING_DS_NO_KEY},
        {"tcp-fallback", 15, VERDICT_NONE, FINDING_TRUNCATED},
        {"warm-cache", 5, VERDICT_INDETERMINATE, FINDING_EVIDENCE_MISSING},
    };
    for (size_t i = 0; i < COUNT_OF(stories); i++) {
        const struct outcome *outcome = judge(stories[i].sample, (struct analysis_options){0});
        assert_verdict(outcome, stories[i].frame, stories[i].verdict);
        assert_finding(outcome, stories[i].frame, stories[i].code);
    }
}

static void healthy_samples_raise_no_warning(void **state)
{
    (void)state;
    static const char *const samples[] = {"secure-chain", "nsec-denial", "nsec3-denial", "wildcard",
                                          "key-rollover"};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        const struct outcome *outcome = judge_as_documented(samples[i]);
        assert_int_equal(outcome->verdicts[VERDICT_SECURE] * 2, outcome->message_count);
        for (size_t n = 0; n < outcome->message_count; n++)
            assert_quiet(outcome, outcome->messages[n].frame);
    }
}

/* Unbound's own verdicts are in what it told its client. */
static void check_against_resolver(const char *path, const char *anchor, size_t replies,
                                   struct analysis_options options)
{
    options.paths = &path;
    options.anchor_paths = &anchor;
    options.path_count = options.anchor_path_count = 1;
    const struct outcome *outcome = outcome_of_files(options);
    size_t told = 0;
    for (size_t i = 0; i < outcome->message_count; i++) {
        const struct outcome_message *message = &outcome->messages[i];
        if ((message->flags & FLAG_RA) == 0)
            continue;
        const enum verdict good = message->flags & FLAG_AD ? VERDICT_SECURE : VERDICT_INSECURE;
        check_question(outcome, message->qname, message->qtype,
                       message->rcode == RCODE_SERVFAIL ? VERDICT_BOGUS : good);
        told++;
    }
    assert_int_equal(told, replies);
}

static void the_dnstap_sample_agrees_with_its_writer(void **state)
{
    (void)state;
    check_against_resolver(SAMPLES "unbound.dnstap", SAMPLES "unbound-anchor.zone", 3,
                           (struct analysis_options){0});
}

static void the_dot_sample_agrees_with_its_resolver(void **state)
{
    (void)state;
    struct secrets *secrets = secrets_create();
    check_against_resolver(SAMPLES "dot.pcap", SAMPLES "dot-anchor.zone", 5,
                           (struct analysis_options){.reading.secrets = secrets,
                                                     .keylog_paths = ARGS(SAMPLES "dot.keylog"),
                                                     .keylog_path_count = 1});
    secrets_destroy(secrets);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verdicts_are_unbounds),
        cmocka_unit_test(each_sample_is_described_and_checked),
        cmocka_unit_test(the_dnstap_sample_agrees_with_its_writer),
        cmocka_unit_test(the_dot_sample_agrees_with_its_resolver),
        cmocka_unit_test(each_story_has_its_finding),
        cmocka_unit_test(healthy_samples_raise_no_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
