/* For a command that shows only the first of its matches: how many there are, and the frames of the
 * next few. A zeroed one is empty. */
#pragma once

#include "base/frame.h"
#include "base/text.h"
#include "ui/cli/job.h"

enum {
    OTHER_FRAMES_NAMED = 5,
};

struct matches {
    uint64_t count;
    frame_id others[OTHER_FRAMES_NAMED];
};

void matches_add(struct matches *matches, frame_id frame);
/* "2 more lookups match: --frame 17, 21", after an empty line; or nothing. */
void matches_print_others(struct text *out, const struct matches *matches, const char *noun,
                          size_t input_count);
/* Fails the job since nothing matches. Adds any damage of the capture to `why`, and frees it. */
void matches_reject(struct job *job, struct text *why);
