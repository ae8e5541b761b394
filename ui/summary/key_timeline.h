/* When each key of a zone was published, named by a DS and signing, as lanes over one span of time.
 * The HTML and the viewer both draw it. */
#pragma once

#include "analyze/summary/summary.h"

struct lane_bar {
    timestamp first;
    timestamp last;  /* when it was last seen to be so */
    timestamp until; /* when it was first seen not to be; or else the end of the timeline */
};

enum lane_kind {
    LANE_PUBLISHED,
    LANE_NAMED_BY_DS,
    LANE_SIGNING,
    LANE_INCIDENT,
};

struct lane {
    enum lane_kind kind;
    const char *subject; /* "ZSK 12345", in the first lane of a key; else "" */
    const char *label;   /* "published", or the incident's few words */
    const struct lane_bar *bars;
    size_t bar_count;
};

struct key_timeline {
    timestamp start;
    timestamp end;
    const struct lane *lanes; /* incidents come last */
    size_t count;
};

/* Whether its key set or DS set changes, or one key takes over the signing from another. */
bool key_timeline_changes(const struct summary *summary, const struct zone_summary *zone);
struct key_timeline key_timeline_of(const struct summary *summary, const struct zone_summary *zone,
                                    struct arena *arena);
/* From 0 at the start to 1 at the end. */
double key_timeline_place(const struct key_timeline *timeline, timestamp time);
/* The time of day, with the date or the milliseconds if the span calls for them. */
void key_timeline_print_time(struct text *out, const struct key_timeline *timeline, timestamp time);
