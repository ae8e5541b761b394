#include "analyze/pass/state.h"

#include "base/clock.h"

#define PROGRESS_INTERVAL (100 * MILLISECOND)

bool state_is_stopping(const struct analysis *analysis)
{
    return analysis->options->stop != NULL && *analysis->options->stop;
}

/* In doubt, yes: then a reply that matches no query cannot make anything bogus. */
static bool may_show_queries(const struct client_set *clients, const struct address *client)
{
    return clients->overflowed || client_set_has(clients, client);
}

static bool shows_queries(void *context, const struct address *client)
{
    const struct analysis *analysis = context;
    return may_show_queries(&analysis->survey.clients, client) ||
           may_show_queries(&analysis->key_survey.clients, client);
}

void state_seal(struct analysis *analysis)
{
    analysis->settings.trust_captured = analysis->trust_captured;
    evidence_set_trust_captured(analysis->evidence, analysis->settings.trust_captured);
    evidence_seal(analysis->evidence, shows_queries, analysis);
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
