/* A resolver's answer to a query without DO, against the secure one that it was given. */
#include "analyze/checks/check.h"
#include "decode/name.h"

void check_unlike_lender(struct reply *reply, struct history *history)
{
    const struct rewrite *rewrite = &reply->observation->rewrite;
    (void)history;
    if (rewrite->given == FRAME_NONE || reply_find(reply, FINDING_DNS64) != NULL ||
        reply_find(reply, FINDING_LOCAL_ANSWER) != NULL ||
        reply_find(reply, FINDING_ANSWER_REWRITTEN) != NULL)
        return;
    const sentence claim = arena_printf(
        reply->arena, "with other data for %s than the secure answer that it was given in %s",
        name_string(reply->arena, rewrite->name), sentence_frame(reply->arena, rewrite->given));
    reply_point_upstream(reply, reply_accuse(reply, FINDING_ANSWER_REWRITTEN, claim),
                         rewrite->given);
}
