/* Verdicts over time. The buckets depend only on the first and the last time, so timelines merge
 * into just what one run would give. A zeroed one is empty. */
#pragma once

#include "analyze/summary/summary.h"

/* The counts of the bucket that holds `time`, which may widen all buckets. */
uint64_t *timeline_bucket(struct verdict_timeline *timeline, timestamp time);
void timeline_widen(struct verdict_timeline *timeline, timestamp least_width);
void timeline_merge(struct verdict_timeline *timeline, const struct verdict_timeline *part);
