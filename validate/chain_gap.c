#include "validate/chain_gap.h"

#include "validate/chain/chain.h"

static bool is_askable(const struct proof_link *link)
{
    return link->kind != LINK_ANCHOR && link->kind != LINK_NEGATIVE_ANCHOR;
}

struct chain_gap chain_gap_find(struct validator *validator, const uint8_t *name, timestamp time,
                                bool fails_below, struct arena *arena)
{
    struct judge judge;
    judge_begin(&judge, validator, arena, (struct origin){FRAME_NONE, time});
    const struct proof_link *link = chain_enter(&judge, chain_locate(&judge, name));
    struct chain_gap gap = {.verdict = link->verdict};
    if (gap.verdict == VERDICT_BOGUS || gap.verdict == VERDICT_INSECURE)
        return gap;
    for (; link != NULL; link = link->above) {
        const bool lacks = link->status == LINK_MISSING || (fails_below && link->out_of_force);
        if (lacks && is_askable(link))
            gap.lacking =
                (struct lacking){link->name, link->kind == LINK_KEYS ? link->type : TYPE_DS};
        else if (lacks && link->status == LINK_MISSING)
            gap.lacking.name = NULL; /* no reply can stand in for an anchor */
        fails_below |= link->status == LINK_BROKEN;
        gap.anchor = link->name;
    }
    return gap;
}

bool evidence_has(const struct evidence *evidence, const struct lacking *rrset)
{
    const enum role role = rrset->type == TYPE_DS ? ROLE_CUT : ROLE_DNSKEY;
    return store_log(evidence, rrset->name, role) != NULL;
}
