/* A progress bar on standard error, if that is a terminal, once a run has taken a second. */
#pragma once

#include <stdbool.h>

#include "base/timestamp.h"

struct progress {
    bool enabled;
    bool drawn;
    timestamp began;
};

struct progress progress_begin(void);
/* `share` is from 0 to 1; at 0 nothing is drawn. */
void progress_show(struct progress *progress, double share);
/* Wipes the bar, before anything else goes to the terminal. */
void progress_hide(struct progress *progress);
/* The width of the terminal at `fd`; 0 if it is none, or does not say. */
size_t terminal_columns(int fd);
