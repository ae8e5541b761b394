/* Chooses the response to explain. */
#include "ui/cli/commands.h"

#include "ui/cli/matches.h"
#include "ui/explain/explain.h"
#include "ui/format.h"
#include "ui/html/html_explain.h"

enum {
    WIDEST_LESSON = 100,
};

struct choice {
    struct job *job;
    struct matches matches;
    /* What --frame turns out to be, if it completes no response. */
    bool is_query;
    frame_id reply;
    frame_id completed_in;
    struct explained page; /* of the first match, for HTML */
    struct arena arena;
};

static struct explain_options options_of(const struct job *job)
{
    const bool html = job->options->format == OUTPUT_HTML;
    return (struct explain_options){.verbose = job->options->verbose,
                                    .width =
                                        html ? WIDEST_LESSON : MIN_OF(job->width, WIDEST_LESSON),
                                    .paths = job->input.paths,
                                    .path_count = job->input.path_count};
}

static void explain(struct choice *choice, const struct observation *observation)
{
    struct job *job = choice->job;
    const struct explain_options options = options_of(job);
    if (job->options->format == OUTPUT_HTML) {
        if (choice->page.frame == FRAME_NONE)
            choice->page = html_explain_take(observation, &options, &choice->arena);
        return;
    }
    if (job->text.size > 0)
        text_char(&job->text, '\n');
    struct text lesson = {0};
    explain_observation(&lesson, observation, &options);
    for (const char *line = text_string(&lesson); *line != '\0';) {
        const size_t size = strcspn(line, "\n");
        const enum style style = size > 0 && line[0] != ' ' ? STYLE_STRONG : STYLE_PLAIN;
        style_begin(&job->text, job->color, style);
        text_append(&job->text, line, size);
        style_end(&job->text, job->color, style);
        text_char(&job->text, '\n');
        line += size + (line[size] == '\n');
    }
    text_free(&lesson);
}

/* One frame may complete several responses, and each is explained. */
static void choose_by_frame(struct choice *choice, const struct observation *observation)
{
    const frame_id frame = choice->job->options->frame;
    const bool response = observation_is_response(observation);
    if (observation->event.frame == frame && response) {
        choice->matches.count = 1;
        explain(choice, observation);
    }
    choice->is_query |= observation->event.frame == frame && !response;
    if (response && observation->pairing.query_frame == frame && choice->reply == FRAME_NONE)
        choice->reply = observation->event.frame;
    for (size_t i = 0; i < observation->event.part_count; i++) {
        if (observation->event.parts[i] == frame && choice->completed_in == FRAME_NONE)
            choice->completed_in = observation->event.frame;
    }
}

static void choose_first(struct choice *choice, const struct observation *observation)
{
    if (choice->matches.count == 0)
        explain(choice, observation);
    matches_add(&choice->matches, observation->event.frame);
}

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct choice *choice = context;
    const struct options *options = choice->job->options;
    *note = 0;
    if (!filter_has_exact_name(&options->filter, observation))
        return true;
    if (options->frame != FRAME_NONE)
        choose_by_frame(choice, observation);
    else if (observation_is_response(observation))
        choose_first(choice, observation);
    return true;
}

static void print_why_not_frame(struct text *out, const struct choice *choice)
{
    const struct job *job = choice->job;
    frame_id instead = FRAME_NONE;
    text_put(out, "frame ");
    format_frame(out, job->options->frame, job->input.path_count);
    if (choice->is_query) {
        instead = choice->reply;
        text_put(out, instead ? " is a query; its response is frame "
                              : " is a query, and no response to it was found");
    } else if (choice->completed_in != FRAME_NONE) {
        instead = choice->completed_in;
        text_put(out, " holds only a part of the message that ends in frame ");
    } else if (!filter_is_empty(&job->options->filter)) {
        text_put(out, " holds no response that matches");
    } else {
        text_put(out, " holds no DNS response; 'rrsight report' lists the frames that do");
    }
    if (instead != FRAME_NONE)
        format_frame(out, instead, job->input.path_count);
}

static void reject_choice(struct job *job, const struct choice *choice)
{
    struct text why = {0};
    if (job->options->frame != FRAME_NONE)
        print_why_not_frame(&why, choice);
    else
        text_put(&why, "no response matches; 'rrsight report' lists them all");
    matches_reject(job, &why);
}

static void finish(struct job *job, const struct choice *choice)
{
    const struct explain_options options = options_of(job);
    if (choice->matches.count == 0)
        reject_choice(job, choice);
    else if (job->options->format == OUTPUT_HTML)
        html_explain_print(&job->text, &choice->page, job->analysis, &options);
    else
        matches_print_others(&job->text, &choice->matches, "response", job->input.path_count);
}

void command_explain(struct job *job)
{
    const struct options *options = job->options;
    if (options->frame == FRAME_NONE && filter_is_empty(&options->filter)) {
        error_set(&job->error, "say which response to explain: --frame N, or --name NAME");
        job_fail(job);
        return;
    }
    struct choice choice = {.job = job};
    if (job_open_input(job) && job_run(job, &(struct sink){.context = &choice, .observe = observe}))
        finish(job, &choice);
    arena_free(&choice.arena);
}
