/* ent-nxdomain: a server says NXDOMAIN for an empty non-terminal, a name that has no records but
 * has names below it. NXDOMAIN denies those too (RFC 8020 §2), so a resolver that asks label by
 * label may stop there. The later response gets the finding. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

static void report(const struct reply *reply, const struct history *history,
                   const struct server_claim *earlier, sentence claim)
{
    finding_add_frame(
        reply_accuse_zone(reply, FINDING_ENT_NXDOMAIN, history_zone_of(history, reply), claim),
        earlier->frame);
}

static void check_denial(const struct reply *reply, const struct history *history)
{
    const struct server_claim *below =
        server_claims_find(&history->servers_said, reply, reply->name, SAID_BELOW);
    if (below != NULL)
        report(reply, history, below,
               arena_printf(reply->arena, "with NXDOMAIN, but a name below it with data in %s",
                            sentence_frame(reply->arena, below->frame)));
}

static void check_answer(const struct reply *reply, const struct history *history)
{
    const struct server_claims *claims = &history->servers_said;
    size_t count = 0;
    const uint8_t *name = claim_ancestors(reply, &count);
    for (; count > 0; count--, name = name_parent(name)) {
        const struct server_claim *denial =
            server_claims_find(claims, reply, name_key(name), SAID_NXDOMAIN);
        if (denial == NULL)
            continue;
        /* If the name itself was denied too, it is new. */
        if (server_claims_find(claims, reply, reply->name, SAID_NXDOMAIN) == NULL)
            report(reply, history, denial,
                   arena_printf(reply->arena, "with data, but %s with NXDOMAIN in %s",
                                name_string(reply->arena, name),
                                sentence_frame(reply->arena, denial->frame)));
        return;
    }
}

void check_ent_nxdomain(struct reply *reply, struct history *history)
{
    (reply->said == SAID_NXDOMAIN ? check_denial : check_answer)(reply, history);
}
