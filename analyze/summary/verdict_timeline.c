#include "analyze/summary/verdict_timeline.h"

#include "analyze/summary/counters.h"

/* Each width is a multiple of the one before, so that no bucket is ever split. */
static timestamp wider(timestamp width)
{
    static const int64_t milliseconds[] = {2, 10, 20, 100, 200};
    static const int64_t seconds[] = {1, 2, 10, 30, 60, 120, 600, 1800, 3600, 7200, 21600, 86400};
    for (size_t i = 0; i < COUNT_OF(milliseconds); i++) {
        if (milliseconds[i] * MILLISECOND > width)
            return milliseconds[i] * MILLISECOND;
    }
    for (size_t i = 0; i < COUNT_OF(seconds); i++) {
        if (seconds[i] * SECOND > width)
            return seconds[i] * SECOND;
    }
    return 2 * width;
}

static timestamp bucket_start(const struct verdict_timeline *timeline, size_t index)
{
    return timeline->start + (timestamp)index * timeline->width;
}

/* Makes it reach `time`, with buckets of at least `least_width`. */
static void stretch(struct verdict_timeline *timeline, timestamp time, timestamp least_width)
{
    const struct verdict_timeline old = *timeline;
    const timestamp first = old.count > 0 ? MIN_OF(old.start, time) : time;
    const timestamp last = old.count > 0 ? MAX_OF(bucket_start(&old, old.count - 1), time) : time;
    timestamp width = MAX_OF(old.width, MILLISECOND);
    while (width < least_width || last / width - first / width >= SUMMARY_BUCKETS_MAX)
        width = wider(width);

    *timeline = (struct verdict_timeline){.start = first - first % width,
                                          .width = width,
                                          .count = (size_t)(last / width - first / width) + 1};
    for (size_t i = 0; i < old.count; i++) {
        const timestamp index = (bucket_start(&old, i) - timeline->start) / width;
        counts_add(timeline->buckets[index], old.buckets[i], VERDICT_COUNT);
    }
}

uint64_t *timeline_bucket(struct verdict_timeline *timeline, timestamp time)
{
    if (time < timeline->start || timeline->count == 0 ||
        (time - timeline->start) / SUMMARY_BUCKETS_MAX >= timeline->width)
        stretch(timeline, time, 0);
    const timestamp last = bucket_start(timeline, timeline->count - 1);
    if (time >= last && time - last < timeline->width)
        return timeline->buckets[timeline->count - 1];
    const size_t index = (size_t)((time - timeline->start) / timeline->width);
    timeline->count = MAX_OF(timeline->count, index + 1);
    return timeline->buckets[index];
}

void timeline_widen(struct verdict_timeline *timeline, timestamp least_width)
{
    if (timeline->count > 0)
        stretch(timeline, timeline->start, least_width);
}

void timeline_merge(struct verdict_timeline *timeline, const struct verdict_timeline *part)
{
    if (part->count > 0)
        stretch(timeline, part->start, part->width);
    for (size_t i = 0; i < part->count; i++)
        counts_add(timeline_bucket(timeline, bucket_start(part, i)), part->buckets[i],
                   VERDICT_COUNT);
}
