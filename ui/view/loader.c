#include "ui/view/loader.h"

#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analyze/mask/client_mask.h"
#include "base/clock.h"
#include "base/memory.h"
#include "ui/notice.h"

#define SNAPSHOT_INTERVAL (250 * MILLISECOND)

enum {
    SNAPSHOT_REST = 10, /* a slow snapshot is followed by a rest this many times as long */
};

/* The screen stays the shell's until a pipe has ended, as ssh may be asking for a password. */
static void announce_pipes(const struct analysis_options *options)
{
    for (size_t i = 0; i < options->path_count; i++) {
        const bool standard = strcmp(options->paths[i], "-") == 0;
        struct stat status;
        if ((standard ? fstat(STDIN_FILENO, &status) : stat(options->paths[i], &status)) == 0 &&
            S_ISFIFO(status.st_mode)) {
            notice("waiting for the end of the pipe; --follow shows packets as they come");
            return;
        }
    }
}

bool loader_open(struct loader *loader, const struct analysis_options *options, struct error *error)
{
    static const struct index_bounds ring = {INDEX_LIVE_ROWS_MAX, INDEX_LIVE_BYTES_MAX};
    loader->options = *options;
    loader->options.stop = &loader->stop;
    loader->live = analysis_is_live(options);
    loader->trust_captured = options->settings.trust_captured;
    if (!loader->live)
        announce_pipes(options);
    loader->analysis = analysis_open(&loader->options, error);
    client_mask_shorten_paths(&loader->options);
    if (loader->analysis != NULL)
        loader->index = index_create(loader->live ? &ring : NULL, error);
    return loader->index != NULL;
}

void loader_close(struct loader *loader)
{
    if (loader->summary != NULL)
        summary_destroy(loader->summary);
    if (loader->analysis != NULL)
        analysis_close(loader->analysis);
    index_destroy(loader->index);
}

static void encode(const void *context, const struct observation *observation, uint64_t note,
                   struct text *out)
{
    (void)context;
    (void)note;
    index_encode(out, observation);
}

static bool append(void *context, const char *bytes, size_t size)
{
    struct loader *loader = context;
    loader->spool_failed |= !index_append(loader->index, bytes, size, &loader->spool_error);
    return !loader->spool_failed;
}

static void note_progress(void *context, double share)
{
    struct loader *loader = context;
    loader->share = share;
}

static void *run(void *context)
{
    struct loader *loader = context;
    const struct sink sink = {
        .context = loader, .render = encode, .write = append, .progress = note_progress};
    loader->status = analysis_run(loader->analysis, &sink, &loader->error);
    if (loader->spool_failed) {
        loader->status = ANALYSIS_FAILED;
        loader->error = loader->spool_error;
    }
    loader->ended = true;
    return NULL;
}

void loader_start(struct loader *loader)
{
    loader->stop = false;
    loader->ended = false;
    loader->share = 0;
    loader->spool_failed = false;
    loader->running = true;
    loader->next_snapshot = 0;

    /* The handlers of curses may run only on the thread that draws. */
    sigset_t blocked;
    sigset_t before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTSTP);
    sigaddset(&blocked, SIGWINCH);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    if (pthread_create(&loader->thread, NULL, run, loader) != 0)
        memory_exhausted();
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void loader_stop(struct loader *loader)
{
    if (!loader->running)
        return;
    loader->stop = true;
    pthread_join(loader->thread, NULL);
    loader->running = false;
}

void loader_switch_trust(struct loader *loader)
{
    loader->trust_captured = !loader->trust_captured;
    if (!loader->live)
        loader_stop(loader);
    analysis_set_trust_captured(loader->analysis, loader->trust_captured);
    if (!loader->live) {
        index_clear(loader->index);
        loader_start(loader);
    }
}

bool loader_poll(struct loader *loader)
{
    const timestamp start = clock_now();
    if (!loader->running || (!loader->ended && start < loader->next_snapshot))
        return false;
    if (loader->ended)
        loader_stop(loader);
    if (loader->summary != NULL)
        summary_destroy(loader->summary);
    loader->summary = analysis_snapshot(loader->analysis);
    loader->next_snapshot =
        start + MAX_OF(SNAPSHOT_INTERVAL, SNAPSHOT_REST * (clock_now() - start));
    return true;
}

bool loader_is_loading(const struct loader *loader)
{
    return loader->running && !loader->live;
}
