/* `summary` and `merge`, which print the same thing. */
#include "ui/cli/commands.h"

#include <stdlib.h>

#include "base/memory.h"
#include "ui/html/html.h"
#include "ui/summary/advice.h"
#include "ui/summary/selection.h"
#include "ui/summary/summary_json.h"
#include "ui/summary/summary_text.h"
#include "ui/summary/totals.h"

static void print_text(struct job *job, const struct summary *summary,
                       const struct selection *selection)
{
    const struct summary_style style = {
        .color = job->color, .filtered = selection != NULL, .all = job->options->all};
    summary_print_text(&job->text, summary, &style);
    if (selection != NULL)
        totals_print_shown(&job->text, &summary->totals, selection->responses);
    totals_print_unread(&job->text, &summary->totals);
    advice_print(&job->text, summary, &job->input, job->color);
}

/* `selection` is what the summary was narrowed to, or NULL. */
static void print_summary(struct job *job, const struct summary *summary,
                          const struct selection *selection)
{
    job_print_notices(job, summary);
    if (job->options->format == OUTPUT_JSON)
        summary_print_json(&job->text, summary);
    else if (job->options->format == OUTPUT_HTML)
        html_print(&job->text, &(struct html_page){.summary = summary,
                                                   .analysis = job->analysis,
                                                   .paths = job->input.paths,
                                                   .path_count = job->input.path_count,
                                                   .filtered = selection != NULL,
                                                   .input = &job->input});
    else if (summary->totals.messages > 0)
        print_text(job, summary, selection);
}

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    *note = 0;
    selection_add(context, observation);
    return true;
}

void command_summary(struct job *job)
{
    struct selection selection = {0};
    const bool filtered = !filter_is_empty(&job->options->filter);
    const struct sink sink = {.context = &selection, .observe = filtered ? observe : NULL};
    job->input.runs_once = job->options->format != OUTPUT_HTML;
    if (job_open_input(job) && job_run(job, &sink)) {
        struct summary summary = job_summary(job);
        if (filtered)
            selection_narrow(&selection, &summary);
        print_summary(job, &summary, filtered ? &selection : NULL);
    }
    selection_free(&selection);
}

void command_merge(struct job *job)
{
    struct summary **parts =
        (struct summary **)memory_zeroed(job->input.path_count, sizeof(struct summary *));
    size_t count = 0;
    while (count < job->input.path_count &&
           (parts[count] = summary_read_json(job->input.paths[count], &job->error)) != NULL)
        count++;
    if (count < job->input.path_count) {
        job_fail(job);
    } else {
        struct summary *merged = summary_merge((const struct summary *const *)parts, count);
        job->alarmed = alarm_matches_totals(&job->options->fail_on, &merged->totals) ||
                       alarm_matches_incidents(&job->options->fail_on, merged);
        print_summary(job, merged, NULL);
        summary_destroy(merged);
    }
    while (count > 0)
        summary_destroy(parts[--count]);
    free((void *)parts);
}
