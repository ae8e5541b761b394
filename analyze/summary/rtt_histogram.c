#include "analyze/summary/rtt_histogram.h"

uint32_t rtt_of_bucket(size_t bucket)
{
    const size_t shift = MAX_OF(bucket >> RTT_STEP_BITS, 1) - 1;
    const size_t start = (bucket - (shift << RTT_STEP_BITS)) << shift;
    return (uint32_t)(start + ((size_t)1 << shift) / 2);
}

void rtt_merge(struct rtt_histogram *histogram, const struct rtt_histogram *other)
{
    for (size_t i = 0; i < RTT_BUCKETS; i++)
        rtt_add(histogram, rtt_of_bucket(i), other->buckets[i]);
}

uint64_t rtt_count(const struct rtt_histogram *histogram)
{
    uint64_t count = 0;
    for (size_t i = 0; i < RTT_BUCKETS; i++)
        count += histogram->buckets[i];
    return count;
}

uint32_t rtt_percentile(const struct rtt_histogram *histogram, unsigned percent)
{
    const uint64_t place = (rtt_count(histogram) * percent + 99) / 100;
    size_t bucket = 0;
    for (uint64_t seen = histogram->buckets[0]; seen < place;)
        seen += histogram->buckets[++bucket];
    return rtt_of_bucket(bucket);
}
