/* edns-intolerant: a server rejects a query for its EDNS. It must ignore an option that it does not
 * know (RFC 6891 §6.1.2). It may lack EDNS altogether (§7), but not if it serves a signed zone
 * (RFC 4035 §3). */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

void check_edns_intolerant(struct reply *reply, struct history *history)
{
    const struct message *message = &reply->observation->message;
    const struct query_form *query = &reply->observation->exchange.query_form;
    const uint16_t rcode = message->rcode;
    if ((rcode != RCODE_FORMERR && rcode != RCODE_NOTIMP && rcode != RCODE_BADVERS) ||
        !query->edns || query->version != 0 || query->bad_cookie || message->qtype >= TYPE_TKEY)
        return;
    const struct ns_set *set = history_delegation_to_sender(history, reply);
    const char *fault = NULL;
    /* NOTIMP with an OPT record is about the question's type. */
    if (message->edns.present && query->has_options && rcode != RCODE_NOTIMP)
        fault = "for a query with EDNS options, which it should ignore if it does not know them";
    else if (!message->edns.present && set != NULL && set->has_ds)
        fault = "and no OPT record, though its zone is signed, which takes EDNS";
    else
        return;
    const char *name = rcode == RCODE_FORMERR  ? "FORMERR"
                       : rcode == RCODE_NOTIMP ? "NOTIMP"
                                               : "BADVERS";
    reply_accuse_zone(reply, FINDING_EDNS_INTOLERANT, set != NULL ? set->zone : NULL,
                      arena_printf(reply->arena, "with %s %s", name, fault));
}
