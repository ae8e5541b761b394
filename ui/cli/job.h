/* What every command that prints has in common: its output, the run with its progress bar and its
 * signals, and the exit status. */
#pragma once

#include <stdbool.h>

#include "analyze/summary/summary.h"
#include "ui/cli/options.h"
#include "ui/cli/progress.h"
#include "ui/output.h"

enum exit_status {
    EXIT_COMPLETE,
    EXIT_ALARM,
    EXIT_TROUBLE, /* bad usage, unreadable input or unwritable output */
    EXIT_DAMAGED,
};

struct job {
    const struct options *options;
    struct analysis_options input;
    struct analysis *analysis; /* NULL until job_open_input */
    struct output *output;
    struct text text; /* output that is not written yet; job_finish writes it */
    bool color;
    size_t width; /* of the terminal that the output goes to, or 0 */

    enum analysis_status status;
    struct error error; /* for ANALYSIS_DAMAGED and ANALYSIS_FAILED */
    bool keeps_output;  /* though the job has failed */
    bool alarmed;       /* --fail-on has matched */

    struct progress progress;
    bool to_terminal;
    struct sink sink;
};

/* After each of these fails, as after success, call job_finish. */
bool job_open_output(struct job *job, const struct options *options);
bool job_open_input(struct job *job);
/* Runs the analysis through `sink`, which gets only the messages that pass the display filter, and
 * needs no `write` or `progress`. True if there is a result to print. */
bool job_run(struct job *job, const struct sink *sink);
/* The first pass alone. */
bool job_gather(struct job *job);
/* From now on the first signal only sets the input's `stop`, as it does in a live run. */
void job_stop_in_good_order(void);
/* Marks the job as failed, for the reason in its `error`. Returns false. */
bool job_fail(struct job *job);

/* The run's summary, with the names of the inputs. It shares its memory with the analysis. */
struct summary job_summary(const struct job *job);
/* Says so if there was no DNS: in the output if that is text, else on standard error. Gives a live
 * run in any other format its totals there too. */
void job_print_notices(struct job *job, const struct summary *summary);

/* Completes or abandons the output, says what went wrong, and frees everything. */
enum exit_status job_finish(struct job *job);
enum exit_status exit_status_of(enum analysis_status status);
