/* Lets a pipe be read more than once. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "capture/file/input.h"

/* Copies the pipe to an unlinked file in $TMPDIR, and makes `origin` that file. It stops early if
 * the first bytes are no capture. The pipe is closed in any case. */
bool spool_pipe(struct input_origin *origin, struct error *error);
/* Writes all the bytes, or returns false with errno set. */
bool spool_write(int to, const uint8_t *bytes, size_t size);
