/* ns-no-address: the name of a zone's server does not exist, or has neither A nor AAAA records
 * (RFC 2181 §10.3). */

#include "analyze/checks/check.h"

/* The set that names the host, if one still does. */
static const struct ns_set *set_naming(const struct delegations *delegations,
                                       const struct host *host, const struct reply *reply)
{
    for (enum zone_side side = SIDE_PARENT; side <= SIDE_CHILD; side++) {
        const struct ns_set *set = delegations_find(delegations, side, host->zone, reply->time);
        if (set != NULL && ns_set_has_name(set, reply->observation->message.qname))
            return set;
    }
    return NULL;
}

void check_ns_no_address(struct reply *reply, struct history *history)
{
    const struct message *message = &reply->observation->message;
    const struct host *host = delegations_host(&history->delegations, reply->name);
    if (host == NULL)
        return;
    const bool is_known = host->until >= reply->time;
    const bool nxdomain = message->rcode == RCODE_NXDOMAIN;
    const bool lacks_other = is_known && (message->qtype == TYPE_A ? host->no_aaaa : host->no_a);
    /* NXDOMAIN beside an address is a fault of the server that says so: nxdomain-inconsistent. */
    if ((!nxdomain && !lacks_other) || (is_known && host->address_count > 0))
        return;
    const struct ns_set *set = set_naming(&history->delegations, host, reply);
    if (set == NULL)
        return;
    struct arena *arena = reply->arena;
    struct finding_site site = on_reply(reply, set->zone);
    site.server = NULL;
    finding_add_frame(
        finding_raise(site, FINDING_NS_NO_ADDRESS, "%s, which %s names as a server of %s, %s",
                      name_string(arena, message->qname), sentence_frame(arena, set->frame),
                      name_string(arena, set->zone),
                      nxdomain ? "does not exist" : "has no address"),
        set->frame);
}
