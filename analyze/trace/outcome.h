/* What follows from a trace's steps: where the answer came from, the step that failed, and where
 * the time went. */
#pragma once

#include "analyze/trace/collector.h"
#include "analyze/trace/trace.h"

void outcome_settle(struct trace *trace, const struct collector *collector);
