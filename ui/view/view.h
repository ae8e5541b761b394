/* The terminal viewer. */
#pragma once

#include <stdbool.h>

#include "analyze/analysis.h"
#include "base/error.h"
#include "ui/filter.h"

/* Opens the analysis, shows it until the user quits, and closes it. Standard output must be a
 * terminal; keys come from /dev/tty if standard input is not one.
 *
 * The viewer has its own `stop` flag, in place of the one in `options`, and its own handlers for
 * the signals that end a program: after any of them but SIGINT, it restores the terminal and dies
 * of that signal. To quit before the end of the capture is ANALYSIS_COMPLETE. ANALYSIS_DAMAGED and
 * ANALYSIS_FAILED set `error`, for the caller to print. */
enum analysis_status view_run(const struct analysis_options *options, const struct filter *filter,
                              bool color, struct error *error);

/* "ncurses 6.4.20221231". */
const char *view_library_version(void);
