/* The one pass over an interface or a stream. A resolver asks for keys after the answer that needs
 * them, so messages are held back while evidence comes in. They always leave in capture order, on
 * which the diagnosis and the viewer depend. */
#pragma once

#include "analyze/analysis.h"

#define LIVE_HOLD_BACK (5 * SECOND)

enum {
    LIVE_QUEUE_BYTES = 32 << 20,    /* past it, the queue waits only for a response that needs to */
    LIVE_BACKLOG_BYTES = 320 << 20, /* past it, even that is judged early */
    LIVE_EVIDENCE_BYTES = 64 << 20,
};

enum analysis_status live_run(struct analysis *analysis, const struct sink *sink,
                              struct error *error);
