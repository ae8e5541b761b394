/* What differs between a capture that works and one that does not. */
#pragma once

#include "analyze/diff/facts.h"
#include "analyze/summary/summary.h"

/* One capture, read to its end. */
struct diff_side {
    const struct facts *facts;
    const struct summary *summary;
};

struct difference {
    const char *kind;
    const uint8_t *zone; /* or NULL */
    const char *subject; /* "the DS of example.", or for a fault its finding's code */
    const char *good;    /* what each capture shows */
    const char *bad;
    frame_id good_frame; /* or FRAME_NONE */
    frame_id bad_frame;
    uint64_t alike; /* further questions or names in the zone that differ in the same way */
};

struct diff {
    const struct difference *differences; /* the likeliest cause first */
    size_t count;
    uint64_t questions_compared; /* that both captures have an outcome for */
};

/* The result lives in `arena`, and points into both sides. */
struct diff diff_compare(struct diff_side good, struct diff_side bad, struct arena *arena);
