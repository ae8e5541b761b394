#include "analyze/history/sender_zone.h"

#define DELEGATION_FRESH (300 * SECOND)

const struct ns_set *history_delegation_to_sender(const struct history *history,
                                                  const struct reply *reply)
{
    const struct delegations *delegations = &history->delegations;
    const struct ns_set *set =
        delegations_closest(delegations, SIDE_PARENT, reply_home(reply), reply->time);
    return set != NULL && delegations_name_of(delegations, set, &reply->node.address) ? set : NULL;
}

const uint8_t *history_zone_of(const struct history *history, const struct reply *reply)
{
    const struct ns_set *set = history_delegation_to_sender(history, reply);
    /* After an alias, the validator's zone is the target's. */
    const bool holds_question =
        reply->zone != NULL && name_is_within(reply_home(reply), reply->zone);
    if (holds_question && (set == NULL || name_is_below(reply->zone, set->zone)))
        return reply->zone;
    return set != NULL ? set->zone : NULL;
}

const struct ns_set *history_fresh_delegation(const struct history *history,
                                              const struct reply *reply, const uint8_t *zone)
{
    const struct ns_set *set =
        delegations_find(&history->delegations, SIDE_PARENT, zone, reply->time);
    return set != NULL && reply->time - set->time <= DELEGATION_FRESH ? set : NULL;
}
