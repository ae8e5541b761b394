/* `fetch`: writes the replies as pcapng, and says on standard error what they came to. */
#include "ui/cli/commands.h"

#include <stdio.h>

#include "analyze/fetch/targets.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "ui/format.h"
#include "ui/notice.h"

enum {
    FLUSH_SIZE = 1 << 16,
};

struct fetch_job {
    struct job *job;
    struct plan plan;
    struct pcapng_writer *writer;
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct fetch_job *fetch = context;
    *note = 0;
    targets_add_observed(&fetch->plan, observation, fetch->job->options->fetch.answers);
    return true;
}

static void list_questions(struct fetch_job *fetch)
{
    struct text *out = &fetch->job->text;
    fetch_foresee(fetch->job->analysis, &fetch->plan);
    size_t count = 0;
    for (const struct question *each; (each = plan_dequeue(&fetch->plan)) != NULL; count++) {
        name_print(out, each->name);
        text_char(out, ' ');
        type_print(out, each->type);
        text_char(out, '\n');
    }
    output_drain(fetch->job->output, out);
    if (count == 0)
        notice("nothing to ask: no response lacks what a resolver could give");
    else
        notice("nothing was sent. A real run skips those of the %zu questions that a reply makes "
               "needless",
               count);
}

static void begin(void *context, const char *server)
{
    const struct fetch_job *fetch = context;
    const uint32_t rate = fetch->job->options->fetch.rate;
    notice("asking %s, at up to %u questions a second; it learns names from the capture", server,
           rate != 0 ? rate : FETCH_DEFAULT_RATE);
}

static void keep(void *context, const struct replay *exchange, size_t number)
{
    struct fetch_job *fetch = context;
    struct job *job = fetch->job;
    replay_write(fetch->writer, &job->text, exchange, number);
    if (job->text.size >= FLUSH_SIZE)
        output_drain(job->output, &job->text);
}

static void show_progress(void *context, double share)
{
    struct fetch_job *fetch = context;
    progress_show(&fetch->job->progress, share);
}

static void tell_of(uint64_t count, const char *noun, const char *rest)
{
    if (count > 0)
        notice("%llu %s%s %s", (unsigned long long)count, noun, count == 1 ? "" : "s", rest);
}

static void tell_outcome(const struct fetch_counts *counts)
{
    const struct plan_counts *chains = &counts->chains;
    if (counts->asked == 0)
        notice("nothing to ask: no response lacks what a resolver could give");
    tell_of(counts->asked, "question", "asked");
    tell_of(counts->failed, "question", "got an error or no reply");
    tell_of(chains->whole, "chain", "of trust made whole");
    tell_of(chains->broken, "chain", "found broken now; 'rrsight summary' names the fault");
    tell_of(chains->too_old, "chain",
            "whole now, but not at the capture's time: it is too old for today's signatures. "
            "Keys of that day may be in a dump or a 'dnsviz probe' file");
    tell_of(chains->open, "chain", "left open");
    tell_of(chains->dropped, "name",
            "left out, beyond the bound of one run; fetch again with --keys");
}

static void tell_next_command(const struct options *options)
{
    if (options->output_path == NULL || strcmp(options->output_path, "-") == 0)
        return;
    struct text path = {0};
    format_shell_word(&path, options->output_path);
    notice("now run summary, report or the viewer with --keys %s", text_string(&path));
    text_free(&path);
}

/* What arrived is worth keeping, however the run ended. */
static void keep_despite(struct job *job, enum analysis_status status, const struct error *error,
                         uint64_t kept)
{
    job->error = *error;
    if (status == ANALYSIS_STOPPED)
        error_set(&job->error, "interrupted");
    job->status = status == ANALYSIS_STOPPED ? ANALYSIS_DAMAGED : ANALYSIS_FAILED;
    job->keeps_output = kept > 0;
    if (kept > 0)
        notice("the %llu %s that arrived %s kept", (unsigned long long)kept,
               kept == 1 ? "reply" : "replies", kept == 1 ? "is" : "are");
}

static void ask(struct fetch_job *fetch)
{
    struct job *job = fetch->job;
    const struct fetch_sink sink = {fetch, begin, keep, show_progress};
    struct fetch_counts counts;
    struct error error = {""};
    fetch->writer = pcapng_writer_create(&job->text);
    job->progress = progress_begin();
    job_stop_in_good_order();
    const enum analysis_status status =
        fetch_run(job->analysis, &fetch->plan, &job->options->fetch, &sink, &counts, &error);
    progress_hide(&job->progress);
    pcapng_writer_destroy(fetch->writer);
    if (status != ANALYSIS_COMPLETE) {
        keep_despite(job, status, &error, counts.kept);
        return;
    }
    tell_outcome(&counts);
    if (counts.kept > 0)
        tell_next_command(job->options);
}

void command_fetch(struct job *job)
{
    struct fetch_job fetch = {.job = job};
    if (job_open_input(job) && job_run(job, &(struct sink){.context = &fetch, .observe = observe}))
        (job->options->fetch.dry_run ? list_questions : ask)(&fetch);
    plan_free(&fetch.plan);
}
