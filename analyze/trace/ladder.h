/* Makes a trace of what a collector has kept. */
#pragma once

#include "analyze/trace/collector.h"
#include "analyze/trace/trace.h"

enum {
    LADDER_HOPS_MAX = 4,
    LADDER_HOP_SEARCHES_MAX = 64, /* forwarded queries that are followed to the next resolver */
};

/* Once for each collector. The result shares no memory with it. */
struct trace *ladder_build(struct collector *collector, struct arena *arena);
