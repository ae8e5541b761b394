/* Makes an incident or a warning of the symptoms of one root cause. */
#pragma once

#include "analyze/incident/blame.h"

struct cause {
    const struct symptom **symptoms; /* the result keeps this array */
    size_t count;
    enum blame blame;
};

/* `summary` holds a copy of `tables`, and the result's memory. */
struct incident describe_cause(const struct cause *cause, const struct summary_tables *tables,
                               struct summary *summary);
