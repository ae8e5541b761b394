/* What the passes share with each other, and with a viewer's thread. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "analyze/analysis.h"
#include "analyze/diagnosis.h"
#include "analyze/pass/batch_spool.h"
#include "analyze/pass/feed.h"
#include "analyze/pass/matcher.h"

struct analysis {
    const struct analysis_options *options;
    struct validation_settings settings;
    struct arena anchor_arena;
    struct capture_files *files; /* NULL when live */
    struct feed *feed; /* when live; for files, the first pass, which goes on where it stopped */
    struct matcher *matcher; /* for that feed */
    bool gather_begun;
    struct batch_spool
        *spool; /* all that `feed` has given; NULL if the files are to be read again */
    struct survey survey;
    struct survey key_survey; /* of the captures among the key files */
    enum analysis_status gather_status;
    struct error gather_error;
    struct summary *summary;
    size_t live_backlog;        /* for tests: in place of LIVE_BACKLOG_BYTES, unless it is 0 */
    atomic_bool trust_captured; /* as asked for; `settings` has what is in effect */

    /* Guards all below. Once `gathered`, the evidence changes only under the lock, and is sealed
     * before that is let go. Until then, only the first pass may touch it. */
    pthread_mutex_t lock;
    bool gathered;
    struct evidence *evidence;
    struct validator *viewer_validator;
    struct diagnosis *diagnosis;
    struct run_counts counts;
};

bool state_is_stopping(const struct analysis *analysis);
/* With the lock held: puts the choice of trust into effect, and seals the evidence. */
void state_seal(struct analysis *analysis);
/* Shows a judged batch to the diagnosis, and then to the sink. False if that ends the run. */
bool state_observe(struct analysis *analysis, struct batch *batch, const struct sink *sink);

/* Calls the sink's `progress` if the clock has passed `*due`, and sets that anew. */
void state_show_progress(const struct sink *sink, double share, timestamp *due);
