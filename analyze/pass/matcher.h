/* The stage that pairs the messages of each batch, and in a first pass fills in the survey. */
#pragma once

#include "analyze/pass/batch.h"
#include "analyze/survey.h"

enum pass_purpose {
    PASS_GATHER, /* fills in the survey; marks what may hold evidence, and pairs only that */
    PASS_KEYS,   /* as PASS_GATHER, for --keys, where any signed RRset may lend its signatures */
    PASS_REPORT, /* pairs batches that have been parsed, and only reads the survey */
    PASS_LIVE,   /* as PASS_GATHER, but pairs all */
};

struct matcher;

struct matcher *matcher_create(enum pass_purpose purpose, struct survey *survey);
void matcher_destroy(struct matcher *matcher);

/* Takes each filled batch in turn. */
void matcher_take(struct matcher *matcher, struct batch *batch);
