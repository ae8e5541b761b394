#include "analyze/pass/files.h"

#include <sched.h>
#include <stdlib.h>

#include "analyze/pass/pipeline.h"
#include "analyze/pass/state.h"
#include "base/clock.h"
#include "base/memory.h"
#include "capture/tls/secrets.h"
#include "validate/bounds.h"

#define GATHER_SHARE 0.25 /* of a typical run's time */

enum {
    BATCHES_PER_THREAD = 2, /* so that each has work while one waits for its turn */
};

struct pass {
    struct analysis *analysis;
    const struct sink *sink;
    struct feed *feed;
    struct matcher *matcher;
    struct validator *validators[MAX_THREADS];
    struct lenders *lenders; /* NULL if no response could borrow */
    uint64_t spool_offset;
    enum analysis_status outcome; /* once `read_to_end` */
    struct error error;
    double gather_share;
    timestamp progress_due;
    bool read_to_end;
    bool judges;
    bool verifies_ahead; /* since one thread unpacks, and the others would only wait for it */
    bool pausing;        /* so that the validators can forget their links */
    atomic_bool refused; /* by the sink */
};

static uint32_t thread_count(const struct analysis_options *options)
{
    cpu_set_t cores;
    uint32_t count = options->threads;
    if (count == 0)
        count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint32_t)CPU_COUNT(&cores) : 1;
    return MIN_OF(count, MAX_THREADS);
}

static bool reads_on(struct pass *pass)
{
    if (pass->read_to_end || state_is_stopping(pass->analysis))
        return false;
    pass->pausing = pass->judges && evidence_has_many_links(pass->analysis->evidence);
    return !pass->pausing;
}

static bool read_stage(void *context, void *item, uint32_t worker)
{
    struct pass *pass = context;
    struct batch *batch = item;
    (void)worker;
    const timestamp start = clock_now();
    batch_reset(batch);
    pass->read_to_end = feed_fill(pass->feed, batch) == FEED_END;
    batch->reading_time = clock_now() - start;
    if (pass->read_to_end)
        pass->outcome = feed_outcome(pass->feed, &pass->error);
    return reads_on(pass);
}

static bool unspool_stage(void *context, void *item, uint32_t worker)
{
    struct pass *pass = context;
    struct batch *batch = item;
    (void)worker;
    batch_reset(batch);
    if (!batch_spool_read(pass->analysis->spool, &pass->spool_offset, batch, &pass->error)) {
        pass->outcome = ANALYSIS_FAILED;
        batch->last = true;
    }
    pass->read_to_end = batch->last;
    return reads_on(pass);
}

static bool spool_stage(void *context, void *batch, uint32_t worker)
{
    struct analysis *analysis = ((struct pass *)context)->analysis;
    (void)worker;
    if (analysis->spool != NULL && !batch_spool_add(analysis->spool, batch)) {
        batch_spool_destroy(analysis->spool);
        analysis->spool = NULL;
    }
    return true;
}

static bool parse_stage(void *context, void *batch, uint32_t worker)
{
    (void)context;
    (void)worker;
    batch_parse(batch);
    return true;
}

static bool pair_stage(void *context, void *batch, uint32_t worker)
{
    struct pass *pass = context;
    (void)worker;
    matcher_take(pass->matcher, batch);
    return true;
}

static struct validator *validator_of(struct pass *pass, uint32_t worker)
{
    if (pass->validators[worker] == NULL)
        pass->validators[worker] = validator_create(pass->analysis->evidence);
    return pass->validators[worker];
}

static bool gather_stage(void *context, void *item, uint32_t worker)
{
    struct pass *pass = context;
    struct batch *batch = item;
    batch_gather(batch, pass->analysis->evidence);
    /* For less time than a batch takes to unpack, so that the unpacking never waits. */
    if (pass->verifies_ahead)
        batch_verify_ahead(batch, validator_of(pass, worker), batch->reading_time * 2 / 3);
    state_show_progress(pass->sink, batch->share * pass->gather_share, &pass->progress_due);
    return true;
}

static bool judge_stage(void *context, void *batch, uint32_t worker)
{
    struct pass *pass = context;
    batch_judge(batch, validator_of(pass, worker), &pass->analysis->survey);
    return true;
}

static bool lend_stage(void *context, void *batch, uint32_t worker)
{
    struct pass *pass = context;
    (void)worker;
    if (pass->lenders != NULL)
        batch_lend(batch, pass->lenders);
    return true;
}

static bool borrow_stage(void *context, void *batch, uint32_t worker)
{
    struct pass *pass = context;
    if (pass->lenders != NULL)
        batch_judge_borrowers(batch, validator_of(pass, worker), &pass->analysis->survey);
    return true;
}

static bool heed_sink(struct pass *pass, bool goes_on)
{
    if (!goes_on)
        pass->refused = true;
    return goes_on;
}

static bool observe_stage(void *context, void *batch, uint32_t worker)
{
    struct pass *pass = context;
    (void)worker;
    return heed_sink(pass, state_observe(pass->analysis, batch, pass->sink));
}

static bool render_stage(void *context, void *batch, uint32_t worker)
{
    const struct pass *pass = context;
    (void)worker;
    batch_render(batch, pass->sink);
    return true;
}

static bool write_stage(void *context, void *item, uint32_t worker)
{
    struct pass *pass = context;
    const struct batch *batch = item;
    (void)worker;
    const bool written = batch_write(batch, pass->sink);
    state_show_progress(pass->sink, GATHER_SHARE + batch->share * (1 - GATHER_SHARE),
                        &pass->progress_due);
    return heed_sink(pass, written);
}

static void forget_links(struct analysis *analysis, bool more_follow)
{
    pthread_mutex_lock(&analysis->lock);
    evidence_forget_links(analysis->evidence, more_follow);
    pthread_mutex_unlock(&analysis->lock);
}

static enum analysis_status run_pass(struct pass *pass, const struct stage *stages,
                                     size_t stage_count, uint32_t threads, struct error *error)
{
    const size_t count = threads > 1 ? (size_t)threads * BATCHES_PER_THREAD : 1;
    struct batch *batches = memory_zeroed(count, sizeof *batches);
    do {
        pass->pausing = false;
        pipeline_run(&(struct pipeline_plan){stages, stage_count, pass, batches, count,
                                             sizeof *batches, threads, pass->verifies_ahead});
        forget_links(pass->analysis, pass->pausing);
    } while (pass->pausing && !pass->refused);
    for (size_t i = 0; i < count; i++)
        batch_free(&batches[i]);
    free(batches);
    for (uint32_t i = 0; i < threads; i++)
        validator_destroy(pass->validators[i]);
    if (!pass->read_to_end || pass->refused)
        return ANALYSIS_STOPPED;
    if (pass->outcome != ANALYSIS_COMPLETE)
        *error = pass->error;
    return pass->outcome;
}

/* A plain file is quicker to read again than to copy. */
static void begin_gathering(struct analysis *analysis, bool report_follows)
{
    batch_spool_destroy(analysis->spool);
    analysis->spool = report_follows && capture_files_are_packed(analysis->files)
                          ? batch_spool_create(MAX_BATCH_SPOOL_BYTES)
                          : NULL;
    analysis->gather_begun = true;
}

/* A pcapng file may hold its secrets after the packets that need them. Those packets are then
 * gathered in one more pass. NULL if there is no need. */
static struct feed *feed_for_late_secrets(struct analysis *analysis)
{
    const struct read_options *reading = &analysis->options->reading;
    if (!secrets_take_late(reading->secrets))
        return NULL;
    struct error error;
    struct source *source = source_open_files(analysis->files, reading, &error);
    return source != NULL ? feed_create(source, reading, false) : NULL;
}

enum analysis_status files_gather(struct analysis *analysis, const struct sink *sink,
                                  bool report_follows, struct error *error)
{
    static const struct stage stages[] = {
        {read_stage, true}, {pair_stage, true}, {gather_stage, true}, {spool_stage, true}};
    while (analysis->feed != NULL) {
        if (!analysis->gather_begun)
            begin_gathering(analysis, report_follows);
        struct pass pass = {.analysis = analysis,
                            .sink = sink,
                            .feed = analysis->feed,
                            .matcher = analysis->matcher,
                            .gather_share = report_follows ? GATHER_SHARE : 1};
        const uint32_t threads = MIN_OF(thread_count(analysis->options), COUNT_OF(stages));
        pass.verifies_ahead =
            report_follows && threads > 1 && capture_files_are_packed(analysis->files);
        analysis->gather_status =
            run_pass(&pass, stages, COUNT_OF(stages), threads, &analysis->gather_error);
        if (analysis->gather_status == ANALYSIS_STOPPED)
            return ANALYSIS_STOPPED;
        feed_destroy(analysis->feed);
        matcher_destroy(analysis->matcher);
        analysis->feed = feed_for_late_secrets(analysis);
        analysis->matcher =
            analysis->feed != NULL ? matcher_create(PASS_GATHER, &analysis->survey) : NULL;
        analysis->gather_begun = false;
        memory_give_back();
    }
    pthread_mutex_lock(&analysis->lock);
    if (!analysis->gathered || analysis->settings.trust_captured != analysis->trust_captured)
        state_seal(analysis);
    pthread_mutex_unlock(&analysis->lock);
    if (analysis->gather_status != ANALYSIS_COMPLETE)
        *error = analysis->gather_error;
    return analysis->gather_status;
}

enum analysis_status files_report(struct analysis *analysis, const struct sink *sink,
                                  struct error *error)
{
    const bool spooled = analysis->spool != NULL;
    const struct stage stages[] = {{spooled ? unspool_stage : read_stage, true},
                                   {parse_stage, false},
                                   {pair_stage, true},
                                   {judge_stage, false},
                                   {lend_stage, true},
                                   {borrow_stage, false},
                                   {observe_stage, true},
                                   {render_stage, false},
                                   {write_stage, true}};
    const struct analysis_options *options = analysis->options;
    struct source *source =
        spooled ? NULL : source_open_files(analysis->files, &options->reading, error);
    if (!spooled && source == NULL)
        return ANALYSIS_FAILED;
    struct pass pass = {.analysis = analysis,
                        .sink = sink,
                        .judges = true,
                        .outcome = analysis->gather_status,
                        .error = analysis->gather_error,
                        .feed = spooled ? NULL : feed_create(source, &options->reading, false),
                        .matcher = matcher_create(PASS_REPORT, &analysis->survey)};
    if (analysis->survey.has_message_without_do)
        pass.lenders = lenders_create(LIMIT_LENDER_BYTES);
    const enum analysis_status status =
        run_pass(&pass, stages, COUNT_OF(stages), thread_count(options), error);
    lenders_destroy(pass.lenders);
    feed_destroy(pass.feed);
    matcher_destroy(pass.matcher);
    if (options->runs_once)
        evidence_forget_verifications(analysis->evidence);
    memory_give_back();
    return status;
}
