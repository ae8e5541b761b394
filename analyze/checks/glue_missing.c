/* glue-missing: a referral gives no address for a server whose name lies inside the child, where a
 * resolver could learn it only from the child's own servers (RFC 9471 §3.1). */

#include "analyze/checks/check.h"

enum {
    PLAIN_UDP_SIZE = 512,
    GLUE_RECORD_SIZE = 28, /* an AAAA with a compressed owner */
};

static bool has_address(const struct validation *validation, const uint8_t *name)
{
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if ((rrset->type == TYPE_A || rrset->type == TYPE_AAAA) && name_equal(rrset->owner, name))
            return true;
    }
    return false;
}

/* Servers from before RFC 9471 leave out the glue that does not fit, and set no TC. The fault is
 * then not the zone's. */
static bool is_full(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct query_form *query = &reply->observation->exchange.query_form;
    const size_t offered = query->known ? query->udp_size : message->edns.udp_size;
    const size_t room = MAX_OF(MIN_OF(offered, message->edns.udp_size), PLAIN_UDP_SIZE);
    return !(reply->traits & TRAIT_TCP) && message->size + GLUE_RECORD_SIZE > room;
}

void check_glue_missing(struct reply *reply, struct history *history)
{
    (void)history;
    const struct validation *validation = &reply->observation->validation;
    const struct rrset *ns = reply_ns_set(reply);
    if (ns == NULL || ns->owner[0] == 0 || (reply->observation->message.flags & FLAG_RA) ||
        is_full(reply) || reply_find(reply, FINDING_LAME_DELEGATION))
        return;
    for (size_t i = 0; i < MIN_OF(ns->record_count, NS_SET_NAMES_MAX); i++) {
        const uint8_t *name = ns->records[i]->rdata;
        if (!record_has_data(ns->records[i]) || !name_is_within(name, ns->owner) ||
            has_address(validation, name))
            continue;
        finding_raise(on_reply(reply, ns->owner), FINDING_GLUE_MISSING,
                      "the referral to %s gives no address for its server %s, which lies inside it",
                      name_string(reply->arena, ns->owner), name_string(reply->arena, name));
        return;
    }
}
