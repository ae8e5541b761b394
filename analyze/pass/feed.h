/* Frames in, batches of paired messages out. */
#pragma once

#include <stdbool.h>

#include "analyze/analysis.h"
#include "analyze/pass/batch.h"
#include "capture/source/source.h"

enum feed_purpose {
    FEED_GATHER, /* fills in the survey, and marks what may hold evidence */
    FEED_KEYS,   /* as FEED_GATHER, for --keys, where any signed RRset may lend its signatures */
    FEED_REPORT, /* only reads the survey */
    FEED_LIVE,   /* as FEED_GATHER, with all that a report needs too */
};

enum feed_state {
    FEED_MORE,
    FEED_IDLE, /* the source has nothing for now */
    FEED_END,
};

struct feed;

/* Takes over `source`; with none, it only pairs batches that were filled elsewhere. `options` must
 * outlive the result. */
struct feed *feed_create(struct source *source, enum feed_purpose purpose, struct survey *survey,
                         const struct read_options *options);
void feed_destroy(struct feed *feed);

/* Adds to the batch until that is full, a bounded number of frames has been read, or, when live, a
 * moment of capture time has passed. */
enum feed_state feed_fill(struct feed *feed, struct batch *batch);
/* Takes each filled batch in turn, and pairs its messages. One thread may do this while another
 * fills the next. */
void feed_pair(struct feed *feed, struct batch *batch);
/* Reads no more: what is still held comes with the next calls of feed_fill. */
void feed_finish(struct feed *feed);

/* Of the last frame read. */
timestamp feed_time(const struct feed *feed);
/* After FEED_END. */
enum analysis_status feed_outcome(const struct feed *feed, struct error *error);
