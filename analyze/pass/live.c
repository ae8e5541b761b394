#include "analyze/pass/live.h"

#include <stdlib.h>

#include "analyze/pass/held.h"
#include "analyze/pass/state.h"
#include "base/clock.h"
#include "base/memory.h"
#include "validate/bounds.h"

/* Each seal discards the chains that were worked out, so evidence is taken in only this often. */
#define GATHER_INTERVAL (100 * MILLISECOND)

/* An interface that is read this late has packets waiting. */
#define LAG_MAX (150 * MILLISECOND)

enum {
    GATHER_BATCHES = 32, /* or after so many */
    /* A backlog is worked off between reads, or the kernel's buffer would overflow meanwhile. */
    RELEASES_PER_READ = 3,
    PACKING_BYTES = LIVE_QUEUE_BYTES / 8 * 9,
};

struct live {
    struct analysis *analysis;
    const struct sink *sink;
    struct validator *validator;
    struct lenders *lenders;
    struct held *oldest;
    struct held *newest;
    struct held *ungathered; /* the first whose evidence has not been taken */
    size_t ungathered_count;
    struct held *spare;
    size_t bytes;
    size_t backlog; /* the bound on `bytes` */
    bool blocked;   /* the oldest awaits evidence, and none has been taken since it was tried */
    uint64_t judged_early;
    struct run_counts counts;
};

static void weigh(struct live *live, struct held *held)
{
    live->bytes -= held->bytes;
    held->bytes = held_size(held);
    live->bytes += held->bytes;
}

static void enqueue(struct live *live, struct held *held)
{
    held->time = feed_time(live->analysis->feed);
    held->clock = clock_now();
    weigh(live, held);
    *(live->oldest != NULL ? &live->newest->next : &live->oldest) = held;
    live->newest = held;
    if (live->ungathered == NULL)
        live->ungathered = held;
    live->ungathered_count++;
}

static enum feed_state read_more(struct live *live)
{
    if (live->spare == NULL)
        live->spare = memory_zeroed(1, sizeof *live->spare);
    struct held *held = live->spare;
    const enum feed_state state = feed_fill(live->analysis->feed, &held->batch);
    matcher_take(live->analysis->matcher, &held->batch);
    live->counts = held->batch.counts;
    if (held->batch.count > 0) {
        live->spare = NULL;
        enqueue(live, held);
    }
    return state;
}

static bool has_aged(const struct live *live, const struct held *held, timestamp age)
{
    return llabs(feed_time(live->analysis->feed) - held->time) >= age;
}

static bool must_gather(const struct live *live, enum feed_state state)
{
    if (live->analysis->settings.trust_captured != live->analysis->trust_captured)
        return true;
    return live->ungathered != NULL && (state != FEED_MORE || live->ungathered == live->oldest ||
                                        live->ungathered_count >= GATHER_BATCHES ||
                                        has_aged(live, live->ungathered, GATHER_INTERVAL));
}

/* Takes the evidence of all that is held. That is left until a batch is to be judged, so that the
 * viewer never finds the store unsealed, and so that sealing is rare. */
static void gather(struct live *live)
{
    struct analysis *analysis = live->analysis;
    pthread_mutex_lock(&analysis->lock);
    for (; live->ungathered != NULL; live->ungathered = live->ungathered->next) {
        batch_gather(&live->ungathered->batch, analysis->evidence);
        if (live->bytes > PACKING_BYTES) {
            held_pack(live->ungathered);
            weigh(live, live->ungathered);
        }
    }
    evidence_trim(analysis->evidence, live->oldest->time, LIVE_EVIDENCE_BYTES);
    state_seal(analysis);
    pthread_mutex_unlock(&analysis->lock);
    live->ungathered_count = 0;
    live->blocked = false;
}

/* Its signature was tried under the trusted key that made it, and has failed. */
static bool fails_under_its_key(const struct proof_link *link)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++) {
        if (fails_under_its_key(link->denial->supports[i]))
            return true;
    }
    return link->kind == LINK_RRSET && link->verdict == VERDICT_BOGUS && link->check.key != NULL &&
           link->above->verdict == VERDICT_SECURE;
}

static bool rests_on_stale_evidence(const struct validation *validation)
{
    for (size_t i = 0; i < validation->part_count; i++) {
        if (validation->parts[i]->stale)
            return true;
    }
    return false;
}

/* Whether evidence that is yet to come could well change the verdict. It could for a bogus one too:
 * the first answer under a new key comes before the key set that holds it. */
static bool awaits_evidence(const struct batch_item *item)
{
    const struct validation *validation = &item->observation.validation;
    if (item->observation.event.kind != EVENT_MESSAGE)
        return false;
    if (validation->verdict != VERDICT_BOGUS)
        return rests_on_stale_evidence(validation) ||
               (validation->verdict == VERDICT_INDETERMINATE && validation->lacking_count > 0);
    for (size_t i = 0; i < validation->part_count; i++) {
        if (fails_under_its_key(validation->parts[i]))
            return false;
    }
    return true;
}

/* A truncated reply waits too, since its finding says whether the client got on over TCP. */
static bool must_wait(const struct batch *batch, size_t start, size_t end)
{
    for (const struct batch_item *item = &batch->items[start]; item < &batch->items[end]; item++) {
        const struct observation *observation = &item->observation;
        if (awaits_evidence(item) ||
            (observation->event.kind == EVENT_MESSAGE && (observation->message.flags & FLAG_TC)))
            return true;
    }
    return false;
}

static size_t count_awaiting(const struct batch *batch)
{
    size_t count = 0;
    for (size_t i = 0; i < batch->count; i++)
        count += awaits_evidence(&batch->items[i]);
    return count;
}

/* Judges the oldest batch, unless it comes to a response that awaits evidence. The next try then
 * begins there, so that a long wait costs little. */
static bool judge_unless_awaiting(struct live *live)
{
    struct held *held = live->oldest;
    struct batch *batch = &held->batch;
    const size_t judged_before = held->settled;
    while (!live->blocked && held->settled < batch->count) {
        const size_t end = held->settled + batch_group_size(batch, held->settled);
        batch_judge_part(batch, held->settled, end, live->validator, &live->analysis->survey);
        live->blocked = must_wait(batch, held->settled, end);
        held->settled = live->blocked ? held->settled : end;
    }
    /* The results of earlier tries ended with their seal. */
    if (!live->blocked)
        batch_judge_part(batch, 0, judged_before, live->validator, &live->analysis->survey);
    return !live->blocked;
}

/* The clock counts only while nothing arrives, so that a capture that is read as fast as it can be
 * gives the same result on any machine. */
static bool has_waited(const struct live *live, enum feed_state state, timestamp span)
{
    const struct held *held = live->oldest;
    return state == FEED_END || has_aged(live, held, span + GATHER_INTERVAL) ||
           (state == FEED_IDLE && clock_now() - held->clock >= span);
}

/* False if the oldest batch is to wait. */
static bool judge_oldest(struct live *live, enum feed_state state)
{
    const bool due = has_waited(live, state, LIVE_HOLD_BACK);
    if (!has_waited(live, state, LIVE_SETTLE) &&
        live->bytes <= MIN_OF(LIVE_QUEUE_BYTES, live->backlog))
        return false;
    if (must_gather(live, state))
        gather(live);
    held_unpack(live->oldest);
    if (!live->oldest->is_parsed)
        batch_parse(&live->oldest->batch);
    live->oldest->is_parsed = true;
    if (!due && live->bytes <= live->backlog)
        return judge_unless_awaiting(live);
    struct batch *batch = &live->oldest->batch;
    batch_judge(batch, live->validator, &live->analysis->survey);
    live->judged_early += due ? 0 : count_awaiting(batch);
    return true;
}

/* False if the sink ends the run. */
static bool release_oldest(struct live *live)
{
    struct held *held = live->oldest;
    struct batch *batch = &held->batch;
    live->oldest = held->next;
    live->bytes -= held->bytes;
    live->blocked = false;
    batch->counts = live->counts;
    batch->counts.judged_early = live->judged_early;
    batch_lend(batch, live->lenders);
    batch_judge_borrowers(batch, live->validator, &live->analysis->survey);
    const bool observed = state_observe(live->analysis, batch, live->sink);
    batch_render(batch, live->sink);
    const bool written = batch_write(batch, live->sink);

    batch_reset(batch);
    *held = (struct held){.batch = *batch};
    held_free(live->spare);
    live->spare = held;
    return observed && written;
}

/* Our queue holds more than the kernel's, so a burst of new signatures waits here. */
static bool must_read_first(const struct live *live, enum feed_state state)
{
    return state == FEED_MORE && live->analysis->options->interface != NULL &&
           live->bytes <= live->backlog && clock_date() - feed_time(live->analysis->feed) > LAG_MAX;
}

/* False if the sink ends the run. */
static bool release_some(struct live *live, enum feed_state state)
{
    size_t left = state == FEED_MORE ? RELEASES_PER_READ : SIZE_MAX;
    if (must_read_first(live, state))
        return true;
    for (; left > 0 && live->oldest != NULL && judge_oldest(live, state); left--) {
        if (!release_oldest(live))
            return false;
    }
    return true;
}

static void publish_counts(const struct live *live)
{
    pthread_mutex_lock(&live->analysis->lock);
    live->analysis->counts = live->counts;
    live->analysis->counts.judged_early = live->judged_early;
    live->analysis->counts.dropped_lenders = lenders_dropped(live->lenders);
    pthread_mutex_unlock(&live->analysis->lock);
}

enum analysis_status live_run(struct analysis *analysis, const struct sink *sink,
                              struct error *error)
{
    const size_t backlog = analysis->live_backlog;
    struct live live = {.analysis = analysis,
                        .sink = sink,
                        .backlog = backlog > 0 ? backlog : LIVE_BACKLOG_BYTES,
                        .validator = validator_create(analysis->evidence),
                        .lenders = lenders_create(LIMIT_LENDER_BYTES)};
    timestamp progress_due = 0;
    bool goes_on = true;
    for (enum feed_state state = FEED_MORE; goes_on && state != FEED_END;) {
        if (state_is_stopping(analysis))
            feed_finish(analysis->feed);
        state = read_more(&live);
        goes_on = release_some(&live, state);
        publish_counts(&live);
        state_show_progress(sink, 0, &progress_due);
    }
    validator_destroy(live.validator);
    lenders_destroy(live.lenders);
    held_free(live.oldest);
    held_free(live.spare);
    return goes_on ? feed_outcome(analysis->feed, error) : ANALYSIS_STOPPED;
}
