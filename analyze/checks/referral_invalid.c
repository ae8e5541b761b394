/* referral-invalid: a referral claims authority, which the parent lacks below a cut (RFC 1034
 * §4.3.2); or it answers a DS question, which only the parent can (RFC 4035 §3.1.4.1). */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

/* With AA set and no proof from the parent, a referral reads as a NODATA that has its zone's NS set
 * for a SOA. It is one if the sender was named for a zone above. Returns the child, or NULL. */
static const uint8_t *child_in_disguise(const struct reply *reply, const struct history *history,
                                        const uint8_t **parent)
{
    const struct validation *validation = &reply->observation->validation;
    const struct rrset *first = validation->rrset_count > 0 ? validation->rrsets[0].rrset : NULL;
    if (validation->shape != SHAPE_NODATA || first == NULL || first->type != TYPE_NS ||
        !name_is_within(reply->observation->message.qname, first->owner))
        return NULL;
    for (size_t i = 1; i < validation->rrset_count; i++) {
        if (validation->rrsets[i].rrset->type == TYPE_SOA)
            return NULL;
    }
    const struct ns_set *set = history_delegation_to_sender(history, reply);
    *parent = set != NULL ? set->zone : NULL;
    return set != NULL && name_is_below(first->owner, set->zone) ? first->owner : NULL;
}

void check_referral_invalid(struct reply *reply, struct history *history)
{
    const struct message *message = &reply->observation->message;
    const bool is_referral = (reply->traits & TRAIT_REFERRAL) != 0;
    const uint8_t *parent = reply->zone;
    if ((!(reply->traits & TRAIT_AA) && message->qtype != TYPE_DS) || (message->flags & FLAG_RA))
        return;
    const uint8_t *child = is_referral ? reply->observation->validation.final_name
                                       : child_in_disguise(reply, history, &parent);
    if (child == NULL || child[0] == 0 || reply_find(reply, FINDING_LAME_DELEGATION))
        return;
    const bool hides_ds = message->qtype == TYPE_DS && name_equal(message->qname, child);
    if (!hides_ds && !(reply->traits & TRAIT_AA))
        return;
    reply_accuse_zone(reply, FINDING_REFERRAL_INVALID,
                      parent != NULL ? parent : history_zone_of(history, reply),
                      hides_ds ? "with a referral to that zone, though the DS is the parent's"
                               : arena_printf(reply->arena, "with a referral to %s that has AA set",
                                              name_string(reply->arena, child)));
}
