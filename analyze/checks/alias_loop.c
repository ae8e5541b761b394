/* alias-loop: this response's aliases, alone or with those of earlier ones, lead in a circle. */

#include "analyze/history/alias_loop.h"
#include "analyze/checks/check.h"

/* Most answers with an alias end in data, and need no walk. */
static bool holds_only_aliases(const struct validation *validation)
{
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->section == SECTION_ANSWER && rrset->type != TYPE_CNAME &&
            rrset->type != TYPE_DNAME)
            return false;
    }
    return true;
}

void check_alias_loop(struct reply *reply, struct history *history)
{
    struct alias_loop loop;
    if (!holds_only_aliases(&reply->observation->validation) ||
        !alias_loop_find(&loop, &history->aliases, reply))
        return;
    struct finding *finding = alias_loop_raise(&loop, history, reply);
    /* The resolver has not failed the lookup, and its cache may mix aliases of different times. */
    if ((reply->traits & (TRAIT_RESOLVER | TRAIT_AA)) == TRAIT_RESOLVER)
        finding->severity = SEVERITY_WARNING;
}
