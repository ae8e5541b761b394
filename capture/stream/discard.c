#include "capture/stream/discard.h"

static size_t measure(struct reader bytes, const struct delivery *delivery)
{
    (void)delivery;
    return reader_left(&bytes);
}

static void take(struct reader unit, const struct delivery *delivery)
{
    (void)unit;
    (void)delivery;
}

static void take_gap(const struct gap *gap, const struct delivery *delivery)
{
    (void)gap;
    (void)delivery;
}

static enum probe_result probe(struct reader bytes)
{
    (void)bytes;
    return PROBE_YES;
}

const struct consumer discard = {1, measure, take, take_gap, .probe = probe};
