/* local-answer, on a SERVFAIL: a validating resolver was given a local answer, and refused it for
 * want of a signature. Its clients do fail, but no zone can mend that. */
#include "analyze/checks/check.h"

/* How long a resolver holds a failure to validate. */
#define REFUSAL_LIFE (60 * SECOND)

void check_local_answer_refused(struct reply *reply, struct history *history)
{
    const struct observation *observation = reply->observation;
    const struct good_answer *answer =
        good_answers_find(&history->answers, reply->name, observation->message.qtype);
    /* Without an EDE of validation, an earlier answer does not rule out a timeout since. */
    const timestamp since =
        reply->ede != EDE_NONE ? reply->time - REFUSAL_LIFE : lookup_of_reply(reply).asked;
    if (answer == NULL || !answer->is_local || answer->time < since ||
        answer->node == (uint32_t)node_key(&reply->node))
        return;
    reply->traits |= TRAIT_BLOCKED;
    struct finding *finding = reply_accuse(
        reply, FINDING_LOCAL_ANSWER,
        arena_printf(reply->arena,
                     "with SERVFAIL, after it was given the unsigned local answer in %s",
                     sentence_frame(reply->arena, answer->frame)));
    finding->severity = SEVERITY_WARNING;
    finding->hint = "If its clients need this name, the resolver's operator must exempt it from "
                    "validation.";
    reply_point_upstream(reply, finding, answer->frame);
}
