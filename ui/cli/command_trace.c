/* Chooses the lookup to trace. */
#include "ui/cli/commands.h"

#include "analyze/history/reply.h"
#include "ui/cli/matches.h"
#include "ui/format.h"
#include "ui/trace/trace_print.h"

/* The first exchange that matches, and the frames of the next few. */
struct matching_exchanges {
    struct trace_request first;
    struct matches matches;
};

struct choice {
    const struct options *options;
    struct matching_exchanges clients;
    struct matching_exchanges upstream; /* for a capture without the clients' side */
};

/* An exchange is met at its query, unless that is not captured or the filter hides it. */
static bool begins_exchange(const struct filter *filter, const struct observation *message)
{
    const enum pairing_state state = message->pairing.state;
    if (!observation_is_response(message))
        return state != PAIRING_RETRY;
    return state == PAIRING_NONE ||
           (state == PAIRING_MATCHED && (filter->verdicts != 0 || filter->findings.any));
}

static bool is_chosen(const struct options *options, const struct observation *message)
{
    if (!is_lookup(message) || !filter_has_exact_name(&options->filter, message))
        return false;
    return options->frame != FRAME_NONE ? event_has_frame(&message->event, options->frame)
                                        : begins_exchange(&options->filter, message);
}

static bool observe(void *context, const struct observation *message, uint64_t *note)
{
    struct choice *choice = context;
    *note = 0;
    if (!is_chosen(choice->options, message))
        return true;
    struct matching_exchanges *found =
        (message->message.flags & FLAG_RD) != 0 ? &choice->clients : &choice->upstream;
    if (found->matches.count == 0)
        found->first = (struct trace_request){message->event.frame, message->message.id, NULL};
    matches_add(&found->matches, message->event.frame);
    return true;
}

static void reject_choice(struct job *job)
{
    struct text why = {0};
    if (job->options->frame != FRAME_NONE) {
        text_put(&why, "frame ");
        format_frame(&why, job->options->frame, job->input.path_count);
        text_put(&why, filter_is_empty(&job->options->filter)
                           ? " holds no message of a lookup"
                           : " holds no message of a lookup that matches");
    } else {
        text_put(&why, "no lookup matches");
    }
    text_put(&why, "; 'rrsight report -v' lists every query");
    matches_reject(job, &why);
}

static void print_trace(struct job *job, const struct trace *trace, const struct matches *matches)
{
    const struct trace_style style = {job->input.paths, job->input.path_count, job->color,
                                      job->width};
    if (job->options->format == OUTPUT_JSON) {
        trace_print_json(&job->text, trace, &style);
        return;
    }
    trace_print_text(&job->text, trace, &style);
    if (matches != NULL && job->options->frame == FRAME_NONE)
        matches_print_others(&job->text, matches, "lookup", job->input.path_count);
}

void command_trace(struct job *job)
{
    const struct options *options = job->options;
    if (options->frame == FRAME_NONE && filter_is_empty(&options->filter)) {
        error_set(&job->error, "say which lookup to trace: --frame N, or --name NAME");
        job_fail(job);
        return;
    }
    struct choice choice = {.options = options};
    if (!job_open_input(job) ||
        !job_run(job, &(struct sink){.context = &choice, .observe = observe}))
        return;
    /* Upstream exchanges are not counted as further lookups: one walk has many for one name. */
    const bool by_client = choice.clients.matches.count > 0;
    struct matching_exchanges *found = by_client ? &choice.clients : &choice.upstream;
    struct arena arena = {0};
    trace_capture(job->analysis, &found->first, found->matches.count > 0, &arena);
    if (found->first.trace != NULL)
        print_trace(job, found->first.trace, by_client ? &found->matches : NULL);
    else
        reject_choice(job);
    arena_free(&arena);
}
