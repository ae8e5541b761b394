#include "tests/support/outcome.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analyze/summary/summary.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

/* The analysis calls this from one thread at a time, while the test's own thread waits. */
static struct finding *finding_copy(struct arena *arena, const struct finding *finding,
                                    frame_id here)
{
    struct finding *copy = arena_copy(arena, finding, sizeof *finding);
    copy->message = sentence_string(arena, finding->message, &(struct wording){.here = here});
    copy->hint = arena_copy_string(arena, finding->hint);
    copy->zone = finding->zone ? name_copy(arena, finding->zone) : NULL;
    copy->owner = finding->owner ? name_copy(arena, finding->owner) : NULL;
    return copy;
}

static bool keep_message(void *context, const struct observation *observation, uint64_t *note)
{
    struct outcome *outcome = context;
    struct arena *arena = scratch_arena();
    const struct message *message = &observation->message;
    const struct validation *validation = &observation->validation;
    struct outcome_message kept = {
        .frame = observation->event.frame,
        .response = observation_is_response(observation),
        .qname = message->qname ? name_string(arena, message->qname) : "",
        .qtype = message->qtype,
        .rcode = message->rcode,
        .flags = message->flags,
        .flow = observation->event.flow,
        .verdict = validation->verdict,
        .signatures = validation->signatures,
        .anchor = validation->anchor,
        .shape = validation->shape,
        .pairing = observation->pairing,
        .upstream = arena_copy(arena, observation->upstream,
                               observation->upstream_count * sizeof(frame_id)),
        .upstream_count = observation->upstream_count,
    };
    for (size_t i = 0; i < validation->findings.count; i++)
        finding_list_add(
            &kept.findings, arena,
            finding_copy(arena, validation->findings.items[i], observation->event.frame));
    if (kept.response)
        outcome->verdicts[kept.verdict]++;
    outcome->messages = arena_extend(arena, outcome->messages, outcome->message_count, sizeof kept);
    outcome->messages[outcome->message_count++] = kept;
    *note = 0;
    return true;
}

static struct summary *put_into_words(struct summary *summary)
{
    /* The warnings follow the incidents in one array. */
    struct incident *all =
        arena_copy(&summary->arena, summary->incidents,
                   (summary->incident_count + summary->warning_count) * sizeof *all);
    for (size_t i = 0; i < summary->incident_count + summary->warning_count; i++)
        all[i].message = sentence_string(&summary->arena, all[i].message, &(struct wording){0});
    summary->incidents = all;
    summary->warnings = all + summary->incident_count;
    return summary;
}

const struct outcome *outcome_of_files(struct analysis_options options)
{
    if (options.threads == 0)
        options.threads = 1;
    struct error error = {""};
    struct analysis *analysis = analysis_open(&options, &error);
    if (analysis == NULL)
        fail_msg("%s", error.message);

    struct outcome *outcome = arena_zeroed(scratch_arena(), 1, sizeof *outcome);
    const struct sink sink = {.context = outcome, .observe = keep_message};
    const enum analysis_status status = analysis_run(analysis, &sink, &error);
    if (status == ANALYSIS_COMPLETE)
        outcome->summary = put_into_words(analysis_snapshot(analysis));
    analysis_close(analysis);
    if (status != ANALYSIS_COMPLETE)
        fail_msg("the run ended with status %d: %s", status, error.message);
    return outcome;
}

const struct outcome *outcome_of_scenario(const struct scenario *scenario,
                                          struct analysis_options options)
{
    const char *capture = scenario_pcap(scenario);
    const char *anchors = scenario_anchor_file(scenario);
    if (options.path_count == 0) {
        options.paths = &capture;
        options.path_count = 1;
    }
    if (options.anchor_path_count == 0 && anchors != NULL) {
        options.anchor_paths = &anchors;
        options.anchor_path_count = 1;
    }
    return outcome_of_files(options);
}

/* cmocka leaves the test by longjmp, but does not declare so. */
static _Noreturn void fail_at(const char *file, int line)
{
    _fail(file, line);
    abort();
}

static const struct outcome_message *message_at(const struct outcome *outcome, frame_id frame,
                                                const char *file, int line)
{
    for (size_t i = 0; i < outcome->message_count; i++) {
        if (outcome->messages[i].frame == frame)
            return &outcome->messages[i];
    }
    print_error("frame %" PRIu64 " completes none of the %zu messages\n", frame,
                outcome->message_count);
    fail_at(file, line);
}

const struct outcome_message *outcome_message(const struct outcome *outcome, frame_id frame)
{
    return message_at(outcome, frame, __FILE__, __LINE__);
}

static const char *anchor_words(enum anchor_source anchor)
{
    return anchor == ANCHOR_NONE ? "none" : anchor_source_name(anchor);
}

void outcome_print(const struct outcome_message *message)
{
    struct arena *arena = scratch_arena();
    print_error("frame %" PRIu64 ", %s %s %s: %s, signatures %s, anchor %s\n", message->frame,
                message->response ? "response" : "query", message->qname,
                type_string(arena, message->qtype), verdict_name(message->verdict),
                signatures_name(message->signatures), anchor_words(message->anchor));
    for (size_t i = 0; i < message->findings.count; i++) {
        const struct finding *finding = message->findings.items[i];
        print_error("    %s %s [%s]: %s\n", severity_name(finding->severity),
                    finding_kind(finding->code)->code,
                    finding->zone ? name_string(arena, finding->zone) : "", finding->message);
    }
}

static _Noreturn void fail_expecting(const struct outcome_message *message, const char *what,
                                     const char *value, const char *file, int line)
{
    print_error("expected %s %s, but got:\n", what, value);
    outcome_print(message);
    fail_at(file, line);
}

void outcome_assert_verdict(const struct outcome *outcome, frame_id frame, enum verdict expected,
                            const char *file, int line)
{
    const struct outcome_message *message = message_at(outcome, frame, file, line);
    if (message->verdict != expected)
        fail_expecting(message, "verdict", verdict_name(expected), file, line);
}

void outcome_assert_signatures(const struct outcome *outcome, frame_id frame,
                               enum signatures expected, const char *file, int line)
{
    const struct outcome_message *message = message_at(outcome, frame, file, line);
    if (message->signatures != expected)
        fail_expecting(message, "signatures", signatures_name(expected), file, line);
}

void outcome_assert_anchor(const struct outcome *outcome, frame_id frame,
                           enum anchor_source expected, const char *file, int line)
{
    const struct outcome_message *message = message_at(outcome, frame, file, line);
    if (message->anchor != expected)
        fail_expecting(message, "anchor", anchor_words(expected), file, line);
}

const struct finding *outcome_assert_finding(const struct outcome *outcome, frame_id frame,
                                             enum finding_code code, bool expected,
                                             const char *file, int line)
{
    const struct outcome_message *message = message_at(outcome, frame, file, line);
    const struct finding *finding = finding_list_find(&message->findings, code);
    if ((finding != NULL) != expected)
        fail_expecting(message, expected ? "finding" : "no finding", finding_kind(code)->code, file,
                       line);
    return finding;
}

void outcome_assert_quiet(const struct outcome *outcome, frame_id frame, const char *file, int line)
{
    const struct outcome_message *message = message_at(outcome, frame, file, line);
    for (size_t i = 0; i < message->findings.count; i++) {
        if (message->findings.items[i]->severity != SEVERITY_INFO)
            fail_expecting(message, "no", "error or warning", file, line);
    }
}
