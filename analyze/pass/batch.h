/* A run of consecutive events, which goes through the stages as one. A zeroed batch is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/analysis.h"
#include "analyze/diagnosis.h"
#include "analyze/observation.h"
#include "analyze/survey.h"
#include "base/arena.h"
#include "base/block.h"
#include "base/prefetch.h"
#include "base/text.h"

/* Small enough to stay in a processor's cache from the first stage to the last. */
enum {
    BATCH_EVENTS = 1024,
    BATCH_BYTES = 256 * 1024,
};

struct batch_item {
    uint64_t note;
    bool may_hold_evidence;
    struct observation observation;
};

struct batch {
    struct batch_item *items;
    size_t count;
    size_t capacity;
    size_t bytes;        /* of the messages */
    struct block *block; /* of the input, if any of them lie there */
    struct arena arena;
    struct text output;
    /* How the reading stood when the batch was filled. */
    struct run_counts counts;
    timestamp reading_time; /* by the clock */
    double share;
    bool last;
};

static inline bool batch_is_full(const struct batch *batch)
{
    return batch->count >= BATCH_EVENTS || batch->bytes >= BATCH_BYTES;
}

/* Of the group that begins at item `start`. */
static inline size_t batch_group_size(const struct batch *batch, size_t start)
{
    return MIN_OF(batch->count - start, PREFETCH_GROUP);
}

/* Appends a copy of the event. */
void batch_add(struct batch *batch, const struct event *event);
/* Or, for an event whose bytes last as long as the batch: write it where the first says, and then
 * call the second. */
struct event *batch_next_event(struct batch *batch);
void batch_keep_event(struct batch *batch);
void batch_reset(struct batch *batch);
void batch_free(struct batch *batch);

/* With its bytes and parts. */
void event_copy(struct event *copy, const struct event *event, struct arena *arena);

/* The first pass's stage after pairing. */
void batch_gather(struct batch *batch, struct evidence *evidence);
/* With validator_verify_ahead, for about this long by the clock. */
void batch_verify_ahead(struct batch *batch, struct validator *validator, timestamp span);

/* The second pass's, in their order. Pairing comes after the first. */
void batch_parse(struct batch *batch);
void batch_judge(struct batch *batch, struct validator *validator, const struct survey *survey);
/* The same for the items from `start` to before `end`. */
void batch_judge_part(struct batch *batch, size_t start, size_t end, struct validator *validator,
                      const struct survey *survey);
/* Rule 7 of docs/verdicts.md. The first keeps what is secure and finds lenders, one batch at a time
 * and in order; the second judges again the responses that got any. */
void batch_lend(struct batch *batch, struct lenders *lenders);
void batch_judge_borrowers(struct batch *batch, struct validator *validator,
                           const struct survey *survey);
void batch_diagnose(struct batch *batch, struct diagnosis *diagnosis);
/* If the sink ends the run, returns false and drops the rest of the batch. */
bool batch_observe(struct batch *batch, const struct sink *sink);
void batch_render(struct batch *batch, const struct sink *sink);
bool batch_write(const struct batch *batch, const struct sink *sink);
