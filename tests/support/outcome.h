/* Runs a capture through the analysis, in this process, and asserts on what was said of it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/analysis.h"
#include "tests/support/scenario.h"

/* What outlives an observation. */
struct outcome_message {
    frame_id frame;
    bool response;
    const char *qname; /* "" if there is no question */
    uint16_t qtype;
    uint16_t rcode;
    uint16_t flags;
    struct flow flow;
    enum verdict verdict;
    enum signatures signatures;
    enum anchor_source anchor;
    enum response_shape shape;
    struct finding_list findings;
    struct pairing pairing;
    const frame_id *upstream;
    size_t upstream_count;
};

struct outcome {
    struct outcome_message *messages; /* in capture order */
    size_t message_count;
    size_t verdicts[VERDICT_COUNT]; /* of the responses */
    const struct summary *summary;
};

/* JUDGE(scenario, .settings.policy = POLICY_LEGACY): takes the fields of analysis_options. The
 * scenario's capture and anchors stand in for paths that are not given; `threads` defaults to 1. */
#define JUDGE(scenario, ...) outcome_of_scenario(scenario, (struct analysis_options){__VA_ARGS__})
const struct outcome *outcome_of_scenario(const struct scenario *scenario,
                                          struct analysis_options options);
/* The same for any files. Both fail the test unless the run is complete. */
const struct outcome *outcome_of_files(struct analysis_options options);

/* The first message that the frame completes. Fails the test if there is none. */
const struct outcome_message *outcome_message(const struct outcome *outcome, frame_id frame);
/* Prints the message's verdict and findings to standard error. */
void outcome_print(const struct outcome_message *message);

/* On failure each prints all that was said of the frame, and the caller's line. */
#define assert_verdict(outcome, frame, expected)                                                   \
    outcome_assert_verdict(outcome, frame, expected, __FILE__, __LINE__)
#define assert_signatures(outcome, frame, expected)                                                \
    outcome_assert_signatures(outcome, frame, expected, __FILE__, __LINE__)
#define assert_anchor(outcome, frame, expected)                                                    \
    outcome_assert_anchor(outcome, frame, expected, __FILE__, __LINE__)
/* Gives the finding, for a look at its zone, frames or message. */
#define assert_finding(outcome, frame, code)                                                       \
    outcome_assert_finding(outcome, frame, code, true, __FILE__, __LINE__)
#define assert_no_finding(outcome, frame, code)                                                    \
    outcome_assert_finding(outcome, frame, code, false, __FILE__, __LINE__)
/* No error and no warning. */
#define assert_quiet(outcome, frame) outcome_assert_quiet(outcome, frame, __FILE__, __LINE__)

void outcome_assert_verdict(const struct outcome *outcome, frame_id frame, enum verdict expected,
                            const char *file, int line);
void outcome_assert_signatures(const struct outcome *outcome, frame_id frame,
                               enum signatures expected, const char *file, int line);
void outcome_assert_anchor(const struct outcome *outcome, frame_id frame,
                           enum anchor_source expected, const char *file, int line);
const struct finding *outcome_assert_finding(const struct outcome *outcome, frame_id frame,
                                             enum finding_code code, bool expected,
                                             const char *file, int line);
void outcome_assert_quiet(const struct outcome *outcome, frame_id frame, const char *file,
                          int line);
