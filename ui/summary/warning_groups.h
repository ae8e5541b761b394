/* A summary's warnings by code, for where there is no room for each. */
#pragma once

#include "analyze/summary/summary.h"

struct warning_group {
    const struct incident *first; /* the first that hurt clients, if any did */
    size_t count;
    uint64_t responses;
};

/* `groups` has room for FINDING_CODE_COUNT; returns how many there are. Those that hurt clients
 * come first, and otherwise the order is the summary's. */
size_t warnings_group(struct warning_group *groups, const struct summary *summary);
