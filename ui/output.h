/* Where a report goes: standard output, or a file that appears whole or not at all. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"
#include "base/text.h"

struct output;

/* `path` is NULL or "-" for standard output. A regular file is written under a temporary name,
 * which exit() and output_remove_partial remove; a device or a pipe is written in place. Fails if
 * the destination is one of `inputs`, under any name. One output may be open at a time. */
struct output *output_open(const char *path, const char *const *inputs, size_t input_count,
                           struct error *error);
/* For a live report, which is read while it grows, by a program that may since have given up the
 * right to rename it: a file is written in place. What it held is kept until the first write. */
struct output *output_open_growing(const char *path, const char *const *inputs, size_t input_count,
                                   struct error *error);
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
