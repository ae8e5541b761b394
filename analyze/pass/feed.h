/* Frames in, batches of events out. */
#pragma once

#include <stdbool.h>

#include "analyze/analysis.h"
#include "analyze/pass/batch.h"
#include "capture/source/source.h"

enum feed_state {
    FEED_MORE,
    FEED_IDLE, /* the source has nothing for now */
    FEED_END,
};

struct feed;

/* Takes over `source`. `options` must outlive the result. */
struct feed *feed_create(struct source *source, const struct read_options *options, bool is_live);
void feed_destroy(struct feed *feed);

/* Fills an empty batch until that is full, a block of the file ends, a bounded number of frames has
 * been read, or, when live, a moment of capture time has passed. */
enum feed_state feed_fill(struct feed *feed, struct batch *batch);
/* Reads no more: what is still held comes with the next calls of feed_fill. */
void feed_finish(struct feed *feed);

/* Of the last frame read. */
timestamp feed_time(const struct feed *feed);
/* After FEED_END. */
enum analysis_status feed_outcome(const struct feed *feed, struct error *error);
