#include "analyze/checks/ede_disagrees.h"

#include "analyze/checks/check.h"

/* Resolvers use the other codes loosely, so only a claim about dates is held to the letter. */
static bool ede_fits(int32_t ede, const struct symptom *cause)
{
    const bool about_dates = ede == finding_kind(FINDING_RRSIG_EXPIRED)->ede ||
                             ede == finding_kind(FINDING_RRSIG_NOT_YET_VALID)->ede;
    return cause != NULL && (!about_dates || finding_kind(cause->code)->ede == ede);
}

void ede_compare(const struct reply *reply, const struct symptom *cause, frame_id frame)
{
    if (reply->ede == EDE_NONE || ede_fits(reply->ede, cause))
        return;
    const char *claim =
        arena_printf(reply->arena, "with %s, but %s shows: %s",
                     ede_string(reply->arena, reply->ede), sentence_frame(reply->arena, frame),
                     cause ? finding_kind(cause->code)->brief : "a secure answer");
    finding_add_frame(reply_accuse(reply, FINDING_EDE_DISAGREES, claim), frame);
}

void check_ede_disagrees(struct reply *reply, struct history *history)
{
    (void)history;
    ede_compare(reply, NULL, reply->observation->event.frame);
}
