/* The one pass over an interface or a stream. A resolver asks for keys after the answer that needs
 * them, so each message is held back while its evidence comes in. */
#pragma once

#include "analyze/analysis.h"

#define LIVE_HOLD_BACK (5 * SECOND)

enum {
    LIVE_QUEUE_BYTES = 32 << 20, /* past it, the oldest messages are judged early */
    LIVE_EVIDENCE_BYTES = 64 << 20,
};

enum analysis_status live_run(struct analysis *analysis, const struct sink *sink,
                              struct error *error);
