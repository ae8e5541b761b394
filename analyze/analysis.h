/* Runs a capture through the passes, and hands each message to a sink. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "base/error.h"
#include "base/text.h"
#include "capture/source/source.h"
#include "validate/evidence.h"
#include "validate/settings.h"

struct summary;

struct analysis_options {
    const char *const *paths;
    size_t path_count;
    const char *interface;     /* live capture, in place of `paths` */
    const char *dnstap_socket; /* likewise */
    bool follow;               /* treat the one path as live */
    struct read_options reading;
    const char *mask_key_path;       /* or NULL, for a random key */
    struct client_mask *mask;        /* or NULL: see analyze/mask/client_mask.h */
    const char *const *keylog_paths; /* read into `reading.secrets`, which must then be set */
    size_t keylog_path_count;
    const char *const *anchor_paths;
    size_t anchor_path_count;
    const char *const *key_paths;
    size_t key_path_count;
    struct validation_settings settings; /* its anchors are filled in from `anchor_paths` */
    uint32_t threads;                    /* 0: one for each core */
    bool runs_once; /* so what would only speed up another run or a replay need not be kept */
    /* Set from any thread or a signal handler to end the run early, in good order. May be NULL. */
    const atomic_bool *stop;
    /* Is told of a key file that could be read only in part. May be NULL. */
    void (*warn)(const char *format, ...) PRINTF_LIKE(1, 2);
};

/* The interface or socket that stands in for `paths`, or NULL. */
static inline const char *analysis_listens_on(const struct analysis_options *options)
{
    return options->interface != NULL ? options->interface : options->dnstap_socket;
}

static inline bool analysis_is_live(const struct analysis_options *options)
{
    return analysis_listens_on(options) != NULL || options->follow;
}

/* Any function may be NULL. Observations are valid during the call only. For each run of messages
 * the calls come in the order below. Those that return false end the run. */
struct sink {
    void *context;
    /* Each message in capture order, from one thread at a time. May leave a note for `render`. */
    bool (*observe)(void *context, const struct observation *observation, uint64_t *note);
    /* Each message, from many threads at once: appends its output. */
    void (*render)(const void *context, const struct observation *observation, uint64_t note,
                   struct text *out);
    /* What was rendered, in capture order, from one thread at a time. */
    bool (*write)(void *context, const char *bytes, size_t size);
    /* Some times a second, from one thread at a time and never during `write`: the share of the
     * whole run that is done, or 0 when live. */
    void (*progress)(void *context, double share);
};

enum analysis_status {
    ANALYSIS_COMPLETE, /* also when a live run is ended by `stop` */
    ANALYSIS_STOPPED,  /* by the sink or by `stop` */
    ANALYSIS_DAMAGED,  /* all before the damage was reported */
    ANALYSIS_FAILED,
};

struct analysis;

/* Reads the anchor and key files and opens the inputs. `options` must outlive the result. */
struct analysis *analysis_open(const struct analysis_options *options, struct error *error);
void analysis_close(struct analysis *analysis);

/* The first pass alone, for those who want only the evidence. Uses only the sink's `progress`. If
 * it is stopped, the next call or run goes on from there. */
enum analysis_status analysis_gather(struct analysis *analysis, const struct sink *sink,
                                     struct error *error);
/* Gathers, unless that has been done, then validates and reports. Files may be run again. */
enum analysis_status analysis_run(struct analysis *analysis, const struct sink *sink,
                                  struct error *error);

/* Gives the messages of the last run to another sink, and leaves its summary as it is. Does nothing
 * when live. */
void analysis_replay(struct analysis *analysis, const struct sink *sink);

/* Of the last run; valid until the next. Not while a run is under way. */
const struct summary *analysis_summary(const struct analysis *analysis);
const struct evidence *analysis_evidence(const struct analysis *analysis);
/* For reading the packets again; NULL when live. */
const struct capture_files *analysis_files(const struct analysis *analysis);

/* The functions below may be called from another thread while a run is under way, though not from
 * a sink. */

/* Validates a message again, to get its proof. `observation` needs `event` and `exchange`; this
 * fills in `message` and `validation`, without the findings of the diagnosis. Returns false, with
 * only `message` filled in, until the evidence has been gathered. */
bool analysis_judge(struct analysis *analysis, struct observation *observation,
                    struct arena *arena);
/* Keeps the results of analysis_judge valid, by making the run wait. Hold it briefly, around every
 * such call and the use of its result, and take no snapshot meanwhile. */
void analysis_hold(struct analysis *analysis);
void analysis_release(struct analysis *analysis);
/* The summary so far, which the caller frees with summary_destroy. */
struct summary *analysis_snapshot(struct analysis *analysis);
/* For files this takes effect with the next run; when live, with the next response. */
void analysis_set_trust_captured(struct analysis *analysis, bool trust_captured);
