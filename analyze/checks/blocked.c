/* blocked: a resolver withheld the zone's answer on purpose (RFC 8914 §4.16 to §4.18). */
#include "analyze/checks/check.h"
#include "analyze/checks/own_answer.h"

void check_blocked(struct reply *reply, struct history *history)
{
    (void)history;
    own_answer_charge_resolver(reply, CERTAINTY_SHOWN);
    if (!reply_find(reply, FINDING_BLOCKED))
        reply_accuse(reply, FINDING_BLOCKED,
                     arena_printf(reply->arena, "with %s: the answer is its own, not the zone's",
                                  ede_string(reply->arena, reply->block)));
}

/* A forwarder may drop the EDE of the resolver behind it, or fail the unsigned answer. */
void check_blocked_upstream(struct reply *reply, struct history *history)
{
    const timestamp since = reply->time - FAILURE_LIFE;
    const bool unproved = reply->answers && (reply->traits & (TRAIT_INDETERMINATE | TRAIT_BOGUS));
    if (history->failures.latest[FAILURE_BLOCKED] < since ||
        !(unproved || (reply->traits & TRAIT_SERVFAIL)))
        return;
    const struct failed_exchange *block =
        failed_exchanges_behind(&history->failures, reply, reply->name, FAILURE_BLOCKED, since);
    if (block == NULL)
        return;
    reply->block = block->ede;
    own_answer_charge_resolver(reply, CERTAINTY_SHOWN);
    const sentence server = sentence_address(reply->arena, &block->attempt.server);
    struct finding *finding =
        block->ede != EDE_NONE
            ? reply_accuse(reply, FINDING_BLOCKED,
                           arena_printf(reply->arena, "after %s had blocked it with %s", server,
                                        ede_string(reply->arena, reply->block)))
            : reply_accuse(
                  reply, FINDING_ANSWER_REWRITTEN,
                  arena_printf(reply->arena, "after %s had given an answer of its own", server));
    reply_point_upstream(reply, finding, failure_last_frame(block));
}
