/* A check looks at one response, beside the history of those before it, and raises findings. */
#pragma once

#include "analyze/history/history.h"

/* Which responses a check wants, as sets of enum trait. An empty set asks for nothing. */
struct wanted {
    uint32_t all;
    uint32_t any;
    uint32_t none;
};

static inline bool reply_is_wanted(const struct reply *reply, struct wanted wanted)
{
    return (reply->traits & (wanted.all | wanted.none)) == wanted.all &&
           (wanted.any == 0 || (reply->traits & wanted.any) != 0);
}

#define CHECK(function, ...) void function(struct reply *reply, struct history *history);
#include "analyze/checks/check_table.def"
#undef CHECK

/* Runs the checks that want this response, in the order of the table. */
void checks_run(struct reply *reply, struct history *history);
