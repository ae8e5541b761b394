/* Where a report goes: standard output, or a file that appears whole or not at all. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/analysis.h"
#include "base/error.h"
#include "base/text.h"

struct output;

/* How a regular file is written. A device or a pipe is always written in place. */
enum output_mode {
    /* Under a temporary name, which exit() and output_remove_partial remove. */
    OUTPUT_WHOLE,
    /* In place: a live report is read while it grows, and its writer may since have given up the
     * right to rename it. What the file held is kept until the first write. */
    OUTPUT_GROWING,
};

/* `path` is NULL or "-" for standard output. Fails if the destination is a capture, anchor or key
 * file of `inputs`, under any name. One output may be open at a time. */
struct output *output_open(const char *path, enum output_mode mode,
                           const struct analysis_options *inputs, struct error *error);
bool output_is_terminal(const struct output *output);

/* Unbuffered. Returns false once the output has failed or its reader has gone; output_finish tells
 * which. SIGPIPE must be ignored, as main does. */
bool output_write(struct output *output, const char *bytes, size_t size);
/* Writes `text`, and clears it. */
bool output_drain(struct output *output, struct text *text);

/* Puts the file in place, and frees `output`. A failed write is an error; a closed pipe is not. */
bool output_finish(struct output *output, struct error *error);
/* Leaves whatever was at the path before, and frees `output`. */
void output_abandon(struct output *output);
/* Safe in a signal handler, for one that is about to end the program. */
void output_remove_partial(void);
