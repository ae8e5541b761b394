/* A file or a pipe of a kind that is not yet known, read once from start to end and decompressed.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "capture/file/input.h"

struct any_file {
    const char *name;   /* for errors */
    bool reopens;       /* its path can be opened again, to the same bytes */
    struct reader head; /* its first bytes, until any_file_next is called */
    struct input *input;
    size_t shown;
};

/* `-` is standard input. The error names the file. */
bool any_file_open(struct any_file *file, const char *path, struct error *error);
void any_file_close(struct any_file *file);

/* Shows the next bytes, until the next call; none at the end. Fails only once all before the
 * damage has been shown. */
bool any_file_next(struct any_file *file, struct reader *bytes, struct error *error);
/* Copies what is left to an unlinked file in $TMPDIR, and returns its descriptor, or -1. */
int any_file_spool(struct any_file *file, struct error *error);
