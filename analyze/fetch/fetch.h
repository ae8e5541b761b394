/* Asks a resolver for the evidence that a capture lacks. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analyze/analysis.h"
#include "analyze/fetch/plan.h"
#include "analyze/fetch/stub.h"
#include "capture/write/replay.h"

enum {
    FETCH_DEFAULT_RATE = 1000,
};

struct fetch_options {
    struct endpoint server; /* with no address, the system's resolver */
    uint32_t rate;          /* questions a second; 0 for the default */
    bool answers;           /* also ask what was answered without DO */
    bool dry_run;
};

struct fetch_sink {
    void *context;
    /* Before the first packet is sent, with the name of the server. */
    void (*begin)(void *context, const char *server);
    /* Each exchange that is evidence, in time order, numbered from 0. */
    void (*keep)(void *context, const struct replay *exchange, size_t number);
    void (*progress)(void *context, double share);
};

struct fetch_counts {
    uint64_t asked;
    uint64_t kept;   /* replies */
    uint64_t failed; /* questions that got an error, or no reply */
    struct plan_counts chains;
};

/* Asks until every chain of the plan is whole or cannot be, and adds the replies to the evidence of
 * `analysis`, which must have been run. ANALYSIS_FAILED is a server that is dead, refuses or strips
 * DNSSEC records; what it did send has gone to the sink. */
enum analysis_status fetch_run(struct analysis *analysis, struct plan *plan,
                               const struct fetch_options *options, const struct fetch_sink *sink,
                               struct fetch_counts *counts, struct error *error);
/* Sends nothing, and leaves in the plan's queue every question that may be needed. */
void fetch_foresee(struct analysis *analysis, struct plan *plan);
