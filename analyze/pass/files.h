/* The two passes over files. */
#pragma once

#include "analyze/analysis.h"

#define GATHER_SHARE 0.25 /* of a typical run's time */

enum {
    MAX_THREADS = 256,
};

/* The first: gathers the evidence and seals it, unless that is done. Uses only the sink's
 * `progress`, which goes from 0 to `share`. */
enum analysis_status files_gather(struct analysis *analysis, const struct sink *sink, double share,
                                  struct error *error);
/* The second: validates, diagnoses and reports. */
enum analysis_status files_report(struct analysis *analysis, const struct sink *sink,
                                  struct error *error);
