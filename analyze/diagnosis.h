/* What takes more than one message to see: the causes of SERVFAILs, disagreements, incidents and
 * the totals. */
#pragma once

#include "analyze/observation.h"
#include "analyze/survey.h"
#include "base/arena.h"
#include "validate/evidence.h"
#include "validate/settings.h"

struct summary;

/* What the pairing of queries and responses counts. */
struct pairing_counts {
    uint64_t answered;
    uint64_t unanswered;
    uint64_t retries;
    uint64_t duplicate_replies;
    uint64_t rival_replies;
    uint64_t unsolicited_replies;
    uint64_t tcp_after_truncation;
    uint64_t dropped_queries; /* evicted from the full table before their time */
    uint64_t rtt_total_us;    /* over the answered */
    uint64_t rtt_max_us;
};

/* What the passes know, and the diagnosis cannot count for itself. */
struct run_counts {
    struct capture_counts capture;
    struct pairing_counts pairing;
    struct evidence_counts evidence;
    uint64_t dropped_lenders;
    uint64_t judged_early; /* live: responses that awaited evidence, and found no room to wait */
};

struct diagnosis;

struct diagnosis *diagnosis_create(const struct validation_settings *settings,
                                   const struct survey *survey);
void diagnosis_destroy(struct diagnosis *diagnosis);

/* Takes every event in capture order, after validation, up to PREFETCH_GROUP at a time. May add
 * findings and `upstream`, from `arena`. Keeps no pointer into the observations. */
void diagnosis_observe(struct diagnosis *diagnosis, struct observation *const *group, size_t count,
                       struct arena *arena);

/* The summary of all that has been observed so far. The caller frees it with summary_destroy. */
struct summary *diagnosis_summarise(const struct diagnosis *diagnosis,
                                    const struct evidence *evidence,
                                    const struct run_counts *counts);
void summary_destroy(struct summary *summary);
