#include "tests/analyze/trial.h"

#include <fcntl.h>
#include <unistd.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"

void trial_open(struct trial *trial, const struct scenario *scenario)
{
    if (trial->path == NULL)
        trial->path = scenario_pcap(scenario);
    trial->anchor = scenario_anchor_file(scenario);
    trial->options.paths = &trial->path;
    trial->options.path_count = 1;
    trial->options.anchor_paths = &trial->anchor;
    trial->options.anchor_path_count = trial->anchor != NULL;
    trial->options.stop = &trial->stop;
    trial->analysis = analysis_open(&trial->options, &trial->error);
    if (trial->analysis == NULL)
        fail_msg("%s", trial->error.message);
}

enum analysis_status trial_run(struct trial *trial, struct sink sink)
{
    return analysis_run(trial->analysis, &sink, &trial->error);
}

const struct totals *trial_totals(const struct trial *trial)
{
    return &analysis_summary(trial->analysis)->totals;
}

const char *trial_pipe(const char *path)
{
    size_t size = 0;
    const char *bytes = scratch_read(path, &size);
    int ends[2];
    assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
    assert_int_equal(write(ends[1], bytes, size), size);
    close(ends[1]);
    return arena_printf(scratch_arena(), "/dev/fd/%d", ends[0]);
}
