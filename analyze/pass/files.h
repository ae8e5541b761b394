/* The two passes over files. */
#pragma once

#include "analyze/analysis.h"

enum {
    MAX_THREADS = 256,
};

/* The first: gathers the evidence and seals it, unless that is done. Uses only the sink's
 * `progress`. */
enum analysis_status files_gather(struct analysis *analysis, const struct sink *sink,
                                  bool report_follows, struct error *error);
/* The second: validates, diagnoses and reports. */
enum analysis_status files_report(struct analysis *analysis, const struct sink *sink,
                                  struct error *error);
