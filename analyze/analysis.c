#include "analyze/analysis.h"

#include <stdlib.h>

#include "analyze/mask/client_mask.h"
#include "analyze/pass/files.h"
#include "analyze/pass/key_files.h"
#include "analyze/pass/live.h"
#include "analyze/pass/state.h"
#include "base/memory.h"
#include "capture/tls/secrets.h"

static bool read_key_logs(const struct analysis_options *options, struct error *error)
{
    return options->reading.secrets == NULL ||
           secrets_read_logs(options->reading.secrets, options->keylog_paths,
                             options->keylog_path_count,
                             options->interface != NULL || options->follow, error);
}

static bool read_key_files(struct analysis *analysis, struct error *error)
{
    const struct analysis_options *options = analysis->options;
    struct record_list anchors = {0};
    for (size_t i = 0; i < options->anchor_path_count; i++) {
        if (!key_files_read_anchors(options->anchor_paths[i], &analysis->anchor_arena, &anchors,
                                    error))
            return false;
    }
    if (anchors.count > 0) {
        analysis->settings.anchors = anchors.items;
        analysis->settings.anchor_count = anchors.count;
    }
    analysis->evidence = evidence_create(&analysis->settings);
    for (size_t i = 0; i < options->key_path_count; i++) {
        if (!key_files_read_evidence(options->key_paths[i], options, analysis->evidence,
                                     &analysis->key_survey, error))
            return false;
    }
    return true;
}

static struct source *open_source(struct analysis *analysis, struct error *error)
{
    const struct analysis_options *options = analysis->options;
    if (options->interface != NULL)
        return source_open_live(options->interface, &options->reading, error);
    if (options->dnstap_socket != NULL)
        return source_open_dnstap(options->dnstap_socket, &options->reading, error);
    if (options->follow)
        return source_open_stream(options->paths[0], &options->reading, error);
    analysis->files = capture_files_open(options->paths, options->path_count, error);
    if (analysis->files == NULL ||
        (options->mask != NULL && !client_mask_find_servers(options->mask, analysis->files, error)))
        return NULL;
    return source_open_files(analysis->files, &options->reading, error);
}

struct analysis *analysis_open(const struct analysis_options *options, struct error *error)
{
    if (!validator_can_work(error))
        return NULL;
    struct analysis *analysis = memory_zeroed(1, sizeof *analysis);
    analysis->options = options;
    analysis->settings = options->settings;
    analysis->trust_captured = options->settings.trust_captured;
    pthread_mutex_init(&analysis->lock, NULL);
    /* The key files first: opening an interface gives up the right to read them. */
    struct source *source = read_key_logs(options, error) && read_key_files(analysis, error)
                                ? open_source(analysis, error)
                                : NULL;
    if (source == NULL) {
        analysis_close(analysis);
        return NULL;
    }
    const bool live = analysis->files == NULL;
    analysis->feed = feed_create(source, &options->reading, live);
    analysis->matcher = matcher_create(live ? PASS_LIVE : PASS_GATHER, &analysis->survey);
    analysis->diagnosis = diagnosis_create(&analysis->settings, &analysis->survey);
    if (live)
        state_seal(analysis);
    return analysis;
}

void analysis_close(struct analysis *analysis)
{
    if (analysis == NULL)
        return;
    if (analysis->summary != NULL)
        summary_destroy(analysis->summary);
    if (analysis->diagnosis != NULL)
        diagnosis_destroy(analysis->diagnosis);
    validator_destroy(analysis->viewer_validator);
    evidence_destroy(analysis->evidence);
    feed_destroy(analysis->feed);
    matcher_destroy(analysis->matcher);
    batch_spool_destroy(analysis->spool);
    if (analysis->files != NULL)
        capture_files_close(analysis->files);
    survey_free(&analysis->survey);
    survey_free(&analysis->key_survey);
    arena_free(&analysis->anchor_arena);
    pthread_mutex_destroy(&analysis->lock);
    free(analysis);
}

enum analysis_status analysis_gather(struct analysis *analysis, const struct sink *sink,
                                     struct error *error)
{
    const struct sink quiet = {.context = sink->context, .progress = sink->progress};
    return analysis->files != NULL ? files_gather(analysis, &quiet, false, error)
                                   : live_run(analysis, &quiet, error);
}

static void begin_diagnosis(struct analysis *analysis)
{
    pthread_mutex_lock(&analysis->lock);
    diagnosis_destroy(analysis->diagnosis);
    analysis->diagnosis = diagnosis_create(&analysis->settings, &analysis->survey);
    analysis->counts = (struct run_counts){0};
    pthread_mutex_unlock(&analysis->lock);
}

static enum analysis_status run_files(struct analysis *analysis, const struct sink *sink,
                                      struct error *error)
{
    const enum analysis_status status = files_gather(analysis, sink, true, error);
    if (status == ANALYSIS_STOPPED || status == ANALYSIS_FAILED)
        return status;
    begin_diagnosis(analysis);
    return files_report(analysis, sink, error);
}

enum analysis_status analysis_run(struct analysis *analysis, const struct sink *sink,
                                  struct error *error)
{
    const enum analysis_status status = analysis->files != NULL ? run_files(analysis, sink, error)
                                                                : live_run(analysis, sink, error);
    if (analysis->summary != NULL)
        summary_destroy(analysis->summary);
    analysis->summary = analysis_snapshot(analysis);
    return status;
}

void analysis_replay(struct analysis *analysis, const struct sink *sink)
{
    struct error error; /* the run has met it too, and reported it */
    if (analysis->files != NULL)
        run_files(analysis, sink, &error);
}

const struct summary *analysis_summary(const struct analysis *analysis)
{
    return analysis->summary;
}

const struct evidence *analysis_evidence(const struct analysis *analysis)
{
    return analysis->evidence;
}

const struct capture_files *analysis_files(const struct analysis *analysis)
{
    return analysis->files;
}

bool analysis_judge(struct analysis *analysis, struct observation *observation, struct arena *arena)
{
    message_parse(&observation->message, observation->event.data, observation->event.size, arena);
    if (!analysis->gathered)
        return false;
    if (analysis->viewer_validator == NULL)
        analysis->viewer_validator = validator_create(analysis->evidence);
    validator_judge(analysis->viewer_validator, &observation->message, &observation->exchange,
                    arena, &observation->validation);
    return true;
}

void analysis_hold(struct analysis *analysis)
{
    pthread_mutex_lock(&analysis->lock);
}

void analysis_release(struct analysis *analysis)
{
    pthread_mutex_unlock(&analysis->lock);
}

struct summary *analysis_snapshot(struct analysis *analysis)
{
    pthread_mutex_lock(&analysis->lock);
    const struct evidence *evidence = analysis->gathered ? analysis->evidence : NULL;
    if (evidence != NULL)
        analysis->counts.evidence = evidence_counts(evidence);
    struct summary *summary = diagnosis_summarise(analysis->diagnosis, evidence, &analysis->counts);
    pthread_mutex_unlock(&analysis->lock);
    return summary;
}

void analysis_set_trust_captured(struct analysis *analysis, bool trust_captured)
{
    analysis->trust_captured = trust_captured;
}
