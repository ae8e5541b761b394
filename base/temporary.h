/* Files that have no name, and so vanish however the program ends. */
#pragma once

/* $TMPDIR, or /tmp. */
const char *temporary_directory(void);
/* A descriptor for a new empty file there; -1, with errno set, on failure. */
int temporary_open(void);
