/* Runs the analysis in the background, into the index. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "analyze/analysis.h"
#include "analyze/index/index.h"
#include "analyze/summary/summary.h"

struct loader {
    struct analysis_options options;
    struct analysis *analysis;
    struct index *index;
    bool live;
    bool trust_captured;
    bool running;            /* as of the last loader_poll */
    struct summary *summary; /* likewise; never NULL after the first */
    /* Of the run, once it has ended. */
    enum analysis_status status;
    struct error error;

    pthread_t thread;
    atomic_bool stop;
    atomic_bool ended;
    _Atomic double share;
    bool spool_failed;
    struct error spool_error;
    timestamp next_snapshot;
};

/* `loader` must be zeroed, and must be closed even if this fails. */
bool loader_open(struct loader *loader, const struct analysis_options *options,
                 struct error *error);
void loader_close(struct loader *loader);

void loader_start(struct loader *loader);
void loader_stop(struct loader *loader);
/* Files are read again, into an empty index. */
void loader_switch_trust(struct loader *loader);

/* Returns true if there is a new `summary`; the one before is then freed. */
bool loader_poll(struct loader *loader);
/* Whether files are still being read. A live capture never ends, so it does not count. */
bool loader_is_loading(const struct loader *loader);
