/* nxdomain-inconsistent: a server says NXDOMAIN where it means that the name lacks one type. A
 * cache then denies every type of the name (RFC 4074 §4.2). The later response gets the finding. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"
#include "decode/mnemonic.h"

static const struct server_claim *opposite(const struct server_claims *claims,
                                           const struct reply *reply)
{
    if (reply->said != SAID_NXDOMAIN)
        return server_claims_for_other_type(claims, reply, SAID_NXDOMAIN, reply->said);
    const struct server_claim *data =
        server_claims_for_other_type(claims, reply, SAID_DATA, SAID_NXDOMAIN);
    return data != NULL ? data
                        : server_claims_for_other_type(claims, reply, SAID_CNAME, SAID_NXDOMAIN);
}

void check_nxdomain_inconsistent(struct reply *reply, struct history *history)
{
    const struct server_claim *earlier = opposite(&history->servers_said, reply);
    if (earlier == NULL)
        return;
    struct arena *arena = reply->arena;
    const char *claim =
        arena_printf(arena,
                     reply->said == SAID_NXDOMAIN ? "with NXDOMAIN, but its %s with data in %s"
                                                  : "with data, but its %s with NXDOMAIN in %s",
                     type_string(arena, earlier->type), sentence_frame(arena, earlier->frame));
    finding_add_frame(reply_accuse_zone(reply, FINDING_NXDOMAIN_INCONSISTENT,
                                        history_zone_of(history, reply), claim),
                      earlier->frame);
}
