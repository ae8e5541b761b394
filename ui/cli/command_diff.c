/* `diff`: reads each capture by itself, so that neither lends the other its keys. */
#include "ui/cli/commands.h"

#include "ui/notice.h"
#include "ui/report/diff_print.h"
#include "ui/summary/selection.h"

struct side {
    const char *path; /* as it is to be shown */
    struct analysis *analysis;
    struct facts facts;
    struct selection selection;
    struct summary summary; /* with the incidents that pass the display filter */
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct side *side = context;
    *note = 0;
    facts_gather(&side->facts, observation);
    selection_add(&side->selection, observation);
    return true;
}

/* Takes the analysis from the job. */
static bool read_side(struct job *job, size_t index, struct side *side)
{
    const atomic_bool *stop = job->input.stop;
    job->input = job->options->analysis;
    job->input.stop = stop;
    job->input.paths += index;
    job->input.path_count = 1;
    const bool read =
        job_open_input(job) && job_run(job, &(struct sink){.context = side, .observe = observe});
    side->analysis = job->analysis;
    job->analysis = NULL;
    if (!read)
        return false;
    side->path = job->input.paths[0];
    side->summary = *analysis_summary(side->analysis);
    if (!filter_is_empty(&job->options->filter))
        selection_narrow(&side->selection, &side->summary);
    facts_finish(&side->facts);
    if (side->facts.dropped > 0)
        notice("%s has too many questions to compare them all; choose some with --name",
               job->input.paths[0]);
    return true;
}

static void free_side(struct side *side)
{
    analysis_close(side->analysis);
    facts_free(&side->facts);
    selection_free(&side->selection);
}

static struct diff_side view_of(const struct side *side)
{
    return (struct diff_side){&side->facts, &side->summary};
}

static void print_diff(struct job *job, const struct side *good, const struct side *bad)
{
    const struct options *options = job->options;
    struct arena arena = {0};
    const struct diff diff = diff_compare(view_of(good), view_of(bad), &arena);
    const struct diff_style style = {good->path, bad->path, job->color, options->all};
    (options->format == OUTPUT_JSON ? diff_print_json : diff_print_text)(&job->text, &diff, &style);
    arena_free(&arena);
}

void command_diff(struct job *job)
{
    if (job->input.path_count != 2) {
        error_set(&job->error, "'diff' takes two captures: one that works, then one that does not");
        job_fail(job);
        return;
    }
    struct side good = {0};
    struct side bad = {0};
    if (read_side(job, 0, &good)) {
        const bool damaged = job->status == ANALYSIS_DAMAGED;
        const struct error damage = job->error;
        if (read_side(job, 1, &bad))
            print_diff(job, &good, &bad);
        if (damaged && job->status == ANALYSIS_COMPLETE) {
            job->status = ANALYSIS_DAMAGED;
            job->error = damage;
        }
    }
    free_side(&good);
    free_side(&bad);
}
