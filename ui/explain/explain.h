/* One message's validation as a lesson, step by step, from its proof. It decides nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/observation.h"
#include "base/text.h"

struct explain_options {
    bool verbose; /* adds the bytes, and the full working for every link of the chain */
    size_t width; /* in columns; 0 for 80 */
    /* The inputs' names, by frame_file(). If there are several, the lesson names the message's own.
     */
    const char *const *paths;
    size_t path_count;
};

/* Appends lines, each ending in a newline, that are safe for a terminal. A line that does not begin
 * with a space is a heading. Keeps no state, so many threads may call it at once. */
void explain_observation(struct text *out, const struct observation *observation,
                         const struct explain_options *options);
