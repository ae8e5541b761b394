#include "ui/cli/commands.h"

#include "ui/report/report.h"

struct reporter {
    const struct report_format *format;
    struct report report;
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct reporter *reporter = context;
    return reporter->format->observe(&reporter->report, observation, note);
}

static void render(const void *context, const struct observation *observation, uint64_t note,
                   struct text *out)
{
    const struct reporter *reporter = context;
    reporter->format->render(&reporter->report, observation, note, out);
}

static void run(struct job *job, struct reporter *reporter)
{
    const struct report_format *format = reporter->format;
    const struct sink sink = {.context = reporter,
                              .observe = format->observe ? observe : NULL,
                              .render = format->render ? render : NULL};
    if (!job_run(job, &sink))
        return;
    const struct summary summary = job_summary(job);
    job_print_notices(job, &summary);
    if (format->end != NULL && !format->end(&reporter->report, &summary, &job->text, &job->error))
        job_fail(job);
}

void command_report(struct job *job)
{
    static const struct report_format *const formats[OUTPUT_FORMAT_COUNT] = {
        [OUTPUT_TEXT] = &report_text, [OUTPUT_JSONL] = &report_jsonl,
        [OUTPUT_CSV] = &report_csv,   [OUTPUT_PCAPNG] = &report_pcapng,
        [OUTPUT_HTML] = &report_html,
    };
    job->input.runs_once = job->options->format != OUTPUT_HTML;
    if (!job_open_input(job))
        return;
    const struct options *options = job->options;
    const struct report_format *format = formats[options->format];
    struct reporter reporter = {format,
                                {.input = &job->input,
                                 .analysis = job->analysis,
                                 .filter = &options->filter,
                                 .output = job->output,
                                 .records = options->records,
                                 .verbose = options->verbose,
                                 .color = job->color,
                                 .width = job->width}};
    if (format->begin != NULL && !format->begin(&reporter.report, &job->text, &job->error)) {
        job_fail(job);
        return;
    }
    run(job, &reporter);
    if (format->destroy != NULL)
        format->destroy(reporter.report.state);
}
