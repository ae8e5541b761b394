/* Memory and files that last until the test program ends, so that a test frees nothing. All of
 * tests/support allocates here. For the main thread only. */
#pragma once

#include <stddef.h>

#include "base/arena.h"
#include "base/text.h"

struct arena *scratch_arena(void);
/* Moves a buffer's content here, with a terminator after it, and leaves the buffer empty. */
char *scratch_keep(struct text *text);

/* A path in this program's temporary folder. The file need not exist. */
const char *scratch_path(const char *name);
/* Creates or replaces a file in that folder, and returns its path. */
const char *scratch_write(const char *name, const void *bytes, size_t size);
/* Any file's content, with a terminator after it. `size` may be NULL. */
char *scratch_read(const char *path, size_t *size);
