/* Aliases that lead back to a name already passed (RFC 1034 §3.6.2), within one response or across
 * several. */
#pragma once

#include "analyze/history/history.h"
#include "validate/bounds.h"

struct alias_loop {
    const uint8_t *names[LIMIT_ALIASES]; /* in the order of the loop, from the least name on */
    frame_id frames[LIMIT_ALIASES];      /* that gave the alias at each */
    size_t count;
};

/* Follows the question through the response's own aliases, and on through those of the history. The
 * names live until the next reply is noted. */
bool alias_loop_find(struct alias_loop *loop, const struct aliases *aliases,
                     const struct reply *reply);
/* Blames the zone of the least name, so that a loop is one incident wherever a lookup enters it. */
struct finding *alias_loop_raise(const struct alias_loop *loop, const struct history *history,
                                 const struct reply *reply);
