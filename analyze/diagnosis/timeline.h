/* Verdicts over time. The buckets depend only on the first and the last time, so timelines merge
 * into just what one run would give. A zeroed one is empty. */
#pragma once

#include "analyze/summary.h"

/* The counts of the bucket that holds `time`, which may widen all buckets. */
uint64_t *timeline_bucket(struct timeline *timeline, timestamp time);
void timeline_merge(struct timeline *timeline, const struct timeline *part);
