/* The one pass over an interface or a stream. A resolver asks for keys after the answer that needs
 * them, so a response that lacks evidence is held back. Messages always leave in capture order, on
 * which the diagnosis and the viewer depend, so those behind it wait too. */
#pragma once

#include "analyze/analysis.h"

#define LIVE_HOLD_BACK (5 * SECOND)
/* Every message waits this long, for a query that was queued behind its reply. */
#define LIVE_SETTLE (200 * MILLISECOND)

enum {
    LIVE_QUEUE_BYTES = 32 << 20,    /* past it, messages are not left to settle */
    LIVE_BACKLOG_BYTES = 320 << 20, /* past it, a response that lacks evidence is judged early */
    LIVE_EVIDENCE_BYTES = 64 << 20,
};

enum analysis_status live_run(struct analysis *analysis, const struct sink *sink,
                              struct error *error);
