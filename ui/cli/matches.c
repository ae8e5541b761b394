#include "ui/cli/matches.h"

#include "ui/format.h"

void matches_add(struct matches *matches, frame_id frame)
{
    if (matches->count > 0 && matches->count <= OTHER_FRAMES_NAMED)
        matches->others[matches->count - 1] = frame;
    matches->count++;
}

void matches_print_others(struct text *out, const struct matches *matches, const char *noun,
                          size_t input_count)
{
    if (matches->count <= 1)
        return;
    const uint64_t count = matches->count - 1;
    text_char(out, '\n');
    format_count(out, count);
    text_printf(out, count == 1 ? " more %s matches" : " more %ss match", noun);
    for (size_t i = 0; i < MIN_OF(count, OTHER_FRAMES_NAMED); i++) {
        text_put(out, i == 0 ? ": --frame " : ", ");
        format_frame(out, matches->others[i], input_count);
    }
    text_put(out, count > OTHER_FRAMES_NAMED ? " and so on\n" : "\n");
}

void matches_reject(struct job *job, struct text *why)
{
    if (job->status == ANALYSIS_DAMAGED)
        text_printf(why, " (%s)", job->error.message);
    error_set(&job->error, "%s", text_string(why));
    text_free(why);
    job_fail(job);
}
