#include "analyze/pass/state.h"

#include "base/clock.h"

#define PROGRESS_INTERVAL (100 * MILLISECOND)

bool state_is_stopping(const struct analysis *analysis)
{
    return analysis->options->stop != NULL && *analysis->options->stop;
}

/* In doubt, the client's queries are shown: then its reply cannot make anything bogus. */
static bool is_unsolicited_in(const struct survey *survey, uint64_t client, frame_id frame)
{
    return (survey->clients.overflowed || address_set_may_have(&survey->clients, client)) &&
           !early_replies_may_hold(&survey->early_replies, frame);
}

static bool is_unsolicited(void *context, uint64_t client, frame_id frame)
{
    const struct analysis *analysis = context;
    return is_unsolicited_in(&analysis->survey, client, frame) ||
           is_unsolicited_in(&analysis->key_survey, client, frame);
}

void state_seal(struct analysis *analysis)
{
    analysis->settings.trust_captured = analysis->trust_captured;
    evidence_set_trust_captured(analysis->evidence, analysis->settings.trust_captured);
    evidence_seal(analysis->evidence, is_unsolicited, analysis);
    analysis->gathered = true;
}

bool state_observe(struct analysis *analysis, struct batch *batch, const struct sink *sink)
{
    pthread_mutex_lock(&analysis->lock);
    batch_diagnose(batch, analysis->diagnosis);
    analysis->counts = batch->counts;
    pthread_mutex_unlock(&analysis->lock);
    return batch_observe(batch, sink);
}

void state_show_progress(const struct sink *sink, double share, timestamp *due)
{
    if (sink->progress == NULL)
        return;
    const timestamp now = clock_now();
    if (now < *due)
        return;
    *due = now + PROGRESS_INTERVAL;
    sink->progress(sink->context, share);
}
