/* lame-delegation: a server that the parent names does not serve the zone (RFC 1912 §2.8). It is a
 * warning here, and becomes the cause of a SERVFAIL if no other server answers. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

/* Servers of a zone may well refuse a transfer, ANY or RRSIG (RFC 8482), or another class. */
static bool is_ordinary_question(const struct message *message)
{
    return message->qclass == CLASS_IN && message->qtype < TYPE_TKEY &&
           message->qtype != TYPE_RRSIG;
}

/* Completes "answered with"; NULL if the reply is what a server of `zone` may send. */
static const char *sign_of_lameness(const struct reply *reply, const uint8_t *zone)
{
    const uint16_t rcode = reply->observation->message.rcode;
    if (rcode == RCODE_REFUSED || rcode == RCODE_NOTAUTH)
        return rcode == RCODE_REFUSED ? "REFUSED" : "NOTAUTH";
    if (reply->traits & TRAIT_REFERRAL)
        return name_is_below(reply->observation->validation.final_name, zone)
                   ? NULL
                   : "a referral that leads no closer";
    /* Asked with RD, a server of the zone may answer as a cache. */
    const uint16_t flags = reply->observation->message.flags;
    return reply->answers && !(flags & (FLAG_AA | FLAG_RD)) ? "AA clear" : NULL;
}

void check_lame_delegation(struct reply *reply, struct history *history)
{
    if (!is_ordinary_question(&reply->observation->message))
        return;
    const struct ns_set *set = history_delegation_to_sender(history, reply);
    const char *sign = set != NULL ? sign_of_lameness(reply, set->zone) : NULL;
    if (sign == NULL)
        return;
    struct arena *arena = reply->arena;
    const uint8_t *name = delegations_name_of(&history->delegations, set, &reply->node.address);
    sentence claim = arena_printf(arena, "with %s, though %s delegates %s to it, as %s", sign,
                                  sentence_frame(arena, set->frame), name_string(arena, set->zone),
                                  name_string(arena, name));
    finding_add_frame(reply_accuse_zone(reply, FINDING_LAME_DELEGATION, set->zone, claim),
                      set->frame);
}
