/* negative-soa: an authoritative NXDOMAIN or NODATA lacks its zone's SOA, which says for how long
 * it may be cached (RFC 2308 §3). Some resolvers take a server that sends another SOA for lame. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

static const struct rrset *soa_of(const struct validation *validation)
{
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->type == TYPE_SOA && rrset->section == SECTION_AUTHORITY)
            return rrset;
    }
    return NULL;
}

static void report(const struct reply *reply, const uint8_t *zone, sentence fault)
{
    const bool nxdomain = reply->observation->message.rcode == RCODE_NXDOMAIN;
    reply_accuse_zone(
        reply, FINDING_NEGATIVE_SOA, zone,
        arena_printf(reply->arena, "with %s and %s", nxdomain ? "NXDOMAIN" : "no data", fault));
}

/* Whether the sender was named for a zone that lies between `owner` and the question's name. */
static bool is_above_senders_zone(const struct reply *reply, const struct history *history,
                                  const uint8_t *owner)
{
    const uint8_t *name = reply_home(reply);
    for (size_t labels = name_labels(name); labels > name_labels(owner);
         labels--, name = name_parent(name)) {
        const struct ns_set *set =
            delegations_find(&history->delegations, SIDE_PARENT, name, reply->time);
        if (set != NULL)
            return delegations_name_of(&history->delegations, set, &reply->node.address) != NULL;
    }
    return false;
}

void check_negative_soa(struct reply *reply, struct history *history)
{
    const uint8_t *qname = reply->observation->message.qname;
    const struct rrset *soa = soa_of(&reply->observation->validation);
    if (soa == NULL) {
        if (!reply_find(reply, FINDING_REFERRAL_INVALID))
            report(reply, history_zone_of(history, reply), "no SOA");
        return;
    }
    if (!name_is_within(qname, soa->owner) || is_above_senders_zone(reply, history, soa->owner))
        report(reply, history_zone_of(history, reply),
               arena_printf(reply->arena, "the SOA of %s, which is not its zone",
                            name_string(reply->arena, soa->owner)));
}
