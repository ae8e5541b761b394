/* An open analysis of a scenario, for tests that drive the runs themselves. */
#pragma once

#include <stdatomic.h>

#include "analyze/analysis.h"
#include "analyze/summary/summary.h"
#include "tests/support/scenario.h"

/* Set what is wanted of `options` and `path`, and zero the rest. It must not move once open. */
struct trial {
    struct analysis_options options;
    const char *path; /* in place of the scenario's own file */
    const char *anchor;
    atomic_bool stop;
    struct analysis *analysis;
    struct error error;
};

/* Fails the test if it cannot. End with analysis_close. */
void trial_open(struct trial *trial, const struct scenario *scenario);
enum analysis_status trial_run(struct trial *trial, struct sink sink);
const struct totals *trial_totals(const struct trial *trial);

/* The path of a pipe that holds this small file and then ends, as the shell's <(...) gives. */
const char *trial_pipe(const char *path);
