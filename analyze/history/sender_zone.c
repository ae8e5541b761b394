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
    /* After an alias the validator's zone is the target's, and without signatures it may be a
     * guess. */
    const uint8_t *known =
        reply->zone && name_is_within(reply_home(reply), reply->zone) ? reply->zone : NULL;
    const bool is_signer = known != NULL && !(reply->traits & TRAIT_UNSIGNED);
    return set != NULL && !(is_signer && name_is_below(known, set->zone)) ? set->zone : known;
}

const struct ns_set *history_fresh_delegation(const struct history *history,
                                              const struct reply *reply, const uint8_t *zone)
{
    const struct ns_set *set =
        delegations_find(&history->delegations, SIDE_PARENT, zone, reply->time);
    return set != NULL && reply->time - set->time <= DELEGATION_FRESH ? set : NULL;
}
