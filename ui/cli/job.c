#include "ui/cli/job.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "analyze/mask/client_mask.h"
#include "base/escape.h"
#include "capture/tls/secrets.h"
#include "ui/cli/syntax.h"
#include "ui/notice.h"
#include "ui/summary/totals.h"

static atomic_bool stop_asked;
static atomic_bool stops_in_good_order;

/* The first signal ends a live run as if its input had ended. Any other ends the program. */
static void on_signal(int number)
{
    if (atomic_exchange(&stops_in_good_order, false)) {
        stop_asked = true;
        return;
    }
    output_remove_partial();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void catch_signals(bool live)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        /* Leave alone what nohup has turned off. A script's background job ignores SIGINT too, but
         * a live one has no other end. */
        struct sigaction action = {0};
        sigaction(numbers[i], NULL, &action);
        if (action.sa_handler == SIG_IGN && !(live && numbers[i] == SIGINT))
            continue;
        action = (struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART};
        sigaction(numbers[i], &action, NULL);
    }
}

void job_stop_in_good_order(void)
{
    stops_in_good_order = true;
}

bool job_fail(struct job *job)
{
    job->status = ANALYSIS_FAILED;
    return false;
}

/* Warns if the output file's extension suggests another format: the name never chooses it. */
static void point_to_format(const struct options *options)
{
    const char *dot = options->output_path != NULL ? strrchr(options->output_path, '.') : NULL;
    enum output_format meant = OUTPUT_TEXT;
    if (dot != NULL && options->format_name == NULL &&
        syntax_find_format(options->command, dot + 1, &meant) && meant != OUTPUT_TEXT)
        notice("%s gets text; add --format %s if that was meant", options->output_path,
               syntax_format_name(meant));
}

bool job_open_output(struct job *job, const struct options *options)
{
    *job = (struct job){.options = options, .input = options->analysis};
    job->input.stop = &stop_asked;
    job->input.warn = notice;
    job->input.reading.notice = notice;
    job->progress = progress_begin();
    const bool live = options_are_live(options);
    catch_signals(live);
    job->output = output_open(options->output_path, live ? OUTPUT_GROWING : OUTPUT_WHOLE,
                              &job->input, &job->error);
    if (job->output == NULL)
        return job_fail(job);
    point_to_format(options);
    job->to_terminal = output_is_terminal(job->output);
    job->color = style_wants_color(options->color, job->to_terminal);
    job->width = job->to_terminal ? terminal_columns(STDOUT_FILENO) : 0;
    if (job->to_terminal && options->format == OUTPUT_PCAPNG) {
        error_set(&job->error, "pcapng is not for a terminal: give -o FILE, or pipe it");
        return job_fail(job);
    }
    return true;
}

bool job_open_input(struct job *job)
{
    job->analysis = analysis_open(&job->input, &job->error);
    if (job->analysis == NULL)
        return job_fail(job);
    client_mask_shorten_paths(&job->input);
    struct error warning;
    if (secrets_warn(job->input.reading.secrets, &warning))
        notice("%s", warning.message);
    stops_in_good_order = options_are_live(job->options);
    if (analysis_listens_on(&job->input) != NULL && isatty(STDERR_FILENO))
        notice("listening on %s; Ctrl-C ends", analysis_listens_on(&job->input));
    return true;
}

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct job *job = context;
    *note = 0;
    job->alarmed |= alarm_matches(&job->options->fail_on, observation);
    return job->sink.observe == NULL || !filter_matches(&job->options->filter, observation) ||
           job->sink.observe(job->sink.context, observation, note);
}

static void render(const void *context, const struct observation *observation, uint64_t note,
                   struct text *out)
{
    const struct job *job = context;
    if (filter_matches(&job->options->filter, observation))
        job->sink.render(job->sink.context, observation, note, out);
}

static bool write_rendered(void *context, const char *bytes, size_t size)
{
    struct job *job = context;
    if (job->to_terminal)
        progress_hide(&job->progress);
    /* If the reader leaves early, --fail-on must still see the whole capture. */
    return (output_drain(job->output, &job->text) && output_write(job->output, bytes, size)) ||
           (alarm_is_set(&job->options->fail_on) && !options_are_live(job->options));
}

static void show_progress(void *context, double share)
{
    struct job *job = context;
    progress_show(&job->progress, share);
}

bool job_run(struct job *job, const struct sink *sink)
{
    const bool observes = sink->observe != NULL || alarm_is_set(&job->options->fail_on);
    const struct sink outer = {.context = job,
                               .observe = observes ? observe : NULL,
                               .render = sink->render ? render : NULL,
                               .write = sink->render ? write_rendered : NULL,
                               .progress = job->progress.enabled ? show_progress : NULL};
    job->sink = *sink;
    job->status = analysis_run(job->analysis, &outer, &job->error);
    progress_hide(&job->progress);
    const bool was_read = job->status == ANALYSIS_COMPLETE || job->status == ANALYSIS_DAMAGED;
    if (was_read && !job->alarmed && alarm_is_set(&job->options->fail_on))
        job->alarmed =
            alarm_matches_incidents(&job->options->fail_on, analysis_summary(job->analysis));
    return was_read;
}

bool job_gather(struct job *job)
{
    const struct sink sink = {.context = job, .progress = show_progress};
    job->status = analysis_gather(job->analysis, &sink, &job->error);
    progress_hide(&job->progress);
    return job->status == ANALYSIS_COMPLETE || job->status == ANALYSIS_DAMAGED;
}

struct summary job_summary(const struct job *job)
{
    struct summary named = *analysis_summary(job->analysis);
    named.files = job->input.paths;
    named.file_count = job->input.path_count;
    return named;
}

void job_print_notices(struct job *job, const struct summary *summary)
{
    const bool in_text = job->options->format == OUTPUT_TEXT;
    struct text lines = {0};
    if (summary->totals.messages == 0 && job->status != ANALYSIS_DAMAGED) {
        text_put(&lines, in_text ? "" : "rrsight: ");
        if (summary->file_count == 1) {
            escape_terminal(&lines, summary->files[0], strlen(summary->files[0]));
            text_put(&lines, ": ");
        }
        totals_print_no_dns(&lines, &summary->totals, job->input.reading.filter != NULL);
        text_char(&lines, '\n');
    } else if (!in_text && options_are_live(job->options)) {
        totals_print_counts(&lines, &summary->totals, false);
        totals_print_unread(&lines, &summary->totals);
    }
    if (in_text)
        text_append(&job->text, lines.data, lines.size);
    else
        (void)fputs(text_string(&lines), stderr);
    text_free(&lines);
}

enum exit_status exit_status_of(enum analysis_status status)
{
    if (status == ANALYSIS_FAILED)
        return EXIT_TROUBLE;
    return status == ANALYSIS_DAMAGED ? EXIT_DAMAGED : EXIT_COMPLETE;
}

enum exit_status job_finish(struct job *job)
{
    if (job->output != NULL && job->status == ANALYSIS_FAILED && !job->keeps_output) {
        output_abandon(job->output);
    } else if (job->output != NULL) {
        output_drain(job->output, &job->text);
        if (!output_finish(job->output, &job->error))
            job_fail(job);
    }
    if (job->analysis != NULL)
        analysis_close(job->analysis);
    text_free(&job->text);
    const enum exit_status status = exit_status_of(job->status);
    if (status != EXIT_COMPLETE)
        notice("%s", job->error.message);
    return status == EXIT_COMPLETE && job->alarmed ? EXIT_ALARM : status;
}
