/* Round-trip times, in microseconds. Each doubling of time has 16 buckets, so a percentile is right
 * to within 1/32 of its value. The order of adding and merging changes nothing. A zeroed one is
 * empty. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/util.h"

enum {
    RTT_STEP_BITS = 4,
    RTT_BITS = 25,
    RTT_MAX = (1 << RTT_BITS) - 1, /* 33 s: no query is held for longer */
    RTT_BUCKETS = (RTT_BITS - RTT_STEP_BITS + 1) << RTT_STEP_BITS,
};

struct rtt_histogram {
    uint32_t buckets[RTT_BUCKETS]; /* each stops at UINT32_MAX */
};

static inline size_t rtt_bucket(uint64_t microseconds)
{
    const uint32_t time = (uint32_t)MIN_OF(microseconds, RTT_MAX);
    const int shift = 31 - RTT_STEP_BITS - __builtin_clz(time | 1 << RTT_STEP_BITS);
    return ((size_t)shift << RTT_STEP_BITS) + (time >> shift);
}

static inline void rtt_add(struct rtt_histogram *histogram, uint64_t microseconds, uint32_t count)
{
    uint32_t *bucket = &histogram->buckets[rtt_bucket(microseconds)];
    *bucket += MIN_OF(count, UINT32_MAX - *bucket);
}

/* The time that stands for a bucket: its middle. */
uint32_t rtt_of_bucket(size_t bucket);
void rtt_merge(struct rtt_histogram *histogram, const struct rtt_histogram *other);
uint64_t rtt_count(const struct rtt_histogram *histogram);
/* The least time that `percent` of all do not exceed; 0 if there are none. */
uint32_t rtt_percentile(const struct rtt_histogram *histogram, unsigned percent);
