#include "analyze/pass/live.h"

#include <stdlib.h>

#include "analyze/pass/state.h"
#include "base/clock.h"
#include "base/memory.h"
#include "validate/bounds.h"

enum {
    ARENA_STEP = 64 * 1024, /* by which a batch's memory grows */
};

struct held {
    struct batch batch;
    timestamp time;  /* of the capture, when it was filled */
    timestamp clock; /* likewise */
    size_t bytes;
    struct held *next;
};

struct live {
    struct analysis *analysis;
    const struct sink *sink;
    struct validator *validator;
    struct lenders *lenders;
    struct held *oldest;
    struct held *newest;
    struct held *ungathered; /* the first whose evidence has not been taken */
    struct held *spare;
    size_t bytes;
    struct run_counts counts;
};

static void free_list(struct held *held)
{
    while (held != NULL) {
        struct held *next = held->next;
        batch_free(&held->batch);
        free(held);
        held = next;
    }
}

static void enqueue(struct live *live, struct held *held)
{
    held->time = feed_time(live->analysis->feed);
    held->clock = clock_now();
    held->bytes = (held->batch.bytes / ARENA_STEP + 1) * ARENA_STEP +
                  held->batch.capacity * sizeof(struct batch_item);
    live->bytes += held->bytes;
    *(live->oldest != NULL ? &live->newest->next : &live->oldest) = held;
    live->newest = held;
    if (live->ungathered == NULL)
        live->ungathered = held;
}

static enum feed_state read_more(struct live *live)
{
    if (live->spare == NULL)
        live->spare = memory_zeroed(1, sizeof *live->spare);
    struct held *held = live->spare;
    const enum feed_state state = feed_fill(live->analysis->feed, &held->batch);
    feed_pair(live->analysis->feed, &held->batch);
    live->counts = held->batch.counts;
    if (held->batch.count > 0) {
        live->spare = NULL;
        enqueue(live, held);
    }
    return state;
}

/* Takes the evidence of all that is held. That is left until a batch is due, so that the viewer
 * never finds the store unsealed, and so that sealing is rare. */
static void gather(struct live *live)
{
    struct analysis *analysis = live->analysis;
    if (live->ungathered == NULL && analysis->settings.trust_captured == analysis->trust_captured)
        return;
    pthread_mutex_lock(&analysis->lock);
    for (; live->ungathered != NULL; live->ungathered = live->ungathered->next)
        batch_gather(&live->ungathered->batch, analysis->evidence);
    evidence_trim(analysis->evidence, live->oldest->time, LIVE_EVIDENCE_BYTES);
    state_seal(analysis);
    pthread_mutex_unlock(&analysis->lock);
}

/* False if the sink ends the run. */
static bool release_oldest(struct live *live)
{
    gather(live);
    struct held *held = live->oldest;
    struct batch *batch = &held->batch;
    live->oldest = held->next;
    live->bytes -= held->bytes;
    batch->counts = live->counts;
    batch_judge(batch, live->validator, &live->analysis->survey);
    batch_lend(batch, live->lenders);
    batch_judge_borrowers(batch, live->validator, &live->analysis->survey);
    const bool observed = state_observe(live->analysis, batch, live->sink);
    batch_render(batch, live->sink);
    const bool written = batch_write(batch, live->sink);

    batch_reset(batch);
    held->next = NULL;
    free_list(live->spare);
    live->spare = held;
    return observed && written;
}

/* The clock counts only while nothing arrives, so that a capture that is read as fast as it can be
 * gives the same result on any machine. */
static bool is_due(const struct live *live, enum feed_state state)
{
    const struct held *held = live->oldest;
    return state == FEED_END || live->bytes > LIVE_QUEUE_BYTES ||
           llabs(feed_time(live->analysis->feed) - held->time) >= LIVE_HOLD_BACK ||
           (state == FEED_IDLE && clock_now() - held->clock >= LIVE_HOLD_BACK);
}

static void publish_counts(const struct live *live)
{
    pthread_mutex_lock(&live->analysis->lock);
    live->analysis->counts = live->counts;
    live->analysis->counts.dropped_lenders = lenders_dropped(live->lenders);
    pthread_mutex_unlock(&live->analysis->lock);
}

enum analysis_status live_run(struct analysis *analysis, const struct sink *sink,
                              struct error *error)
{
    struct live live = {.analysis = analysis,
                        .sink = sink,
                        .validator = validator_create(analysis->evidence),
                        .lenders = lenders_create(LIMIT_LENDER_BYTES)};
    timestamp progress_due = 0;
    bool goes_on = true;
    for (enum feed_state state = FEED_MORE; goes_on && state != FEED_END;) {
        if (state_is_stopping(analysis))
            feed_finish(analysis->feed);
        state = read_more(&live);
        while (goes_on && live.oldest != NULL && is_due(&live, state))
            goes_on = release_oldest(&live);
        publish_counts(&live);
        state_show_progress(sink, 0, &progress_due);
    }
    validator_destroy(live.validator);
    lenders_destroy(live.lenders);
    free_list(live.oldest);
    free_list(live.spare);
    return goes_on ? feed_outcome(analysis->feed, error) : ANALYSIS_STOPPED;
}
