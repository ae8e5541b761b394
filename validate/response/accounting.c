/* The last word on `secure`: every record of the answer section must be accounted for (RFC 4035
 * §3.2.3). Whatever the steps before have overlooked, nothing unproven gets past this one. */
#include "validate/chain/data.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

static bool all_parts_are_secure(const struct validation *validation)
{
    for (size_t i = 0; i < validation->part_count; i++) {
        if (validation->parts[i]->verdict != VERDICT_SECURE)
            return false;
    }
    return validation->part_count > 0;
}

/* An RRset that the question does not lead to does no harm if it is secure in itself. An expanded
 * wildcard is not, since it needs a proof too. */
static bool is_secure_in_itself(struct judged_message *judged, const struct rrset *rrset)
{
    if (rrset->rclass != CLASS_IN || rrset->signature_count == 0)
        return false;
    const struct proof_link *link = judged_judge_rrset(judged, rrset);
    return link->verdict == VERDICT_SECURE && data_wildcard_encloser(link) == NULL;
}

/* A CNAME that matches its DNAME has a link like any other RRset. Signatures are in no RRset, and
 * need no account: they are not data. */
static bool is_accounted_for(struct judged_message *judged, const struct rrset_status *status)
{
    if (status->link != NULL)
        return status->link->verdict == VERDICT_SECURE;
    return status->exempt || is_secure_in_itself(judged, status->rrset);
}

/* Not bogus, since resolvers drop such a record and accept the rest. */
static void add_stray(struct judged_message *judged, const struct rrset *rrset)
{
    struct judge *judge = judged->judge;
    struct proof_link *link =
        link_create(judge, LINK_RRSET, rrset->owner, rrset->type, NULL, judge->origin);
    link->rrset = rrset;
    struct finding_site site = on_link(judge, link);
    site.server = &judged->exchange->server;
    finding_raise(site, FINDING_ANSWER_STRAY,
                  "%s is in the answer section, but is neither asked for nor secure",
                  phrase_rrset(judge, rrset->owner, rrset->type));
    judged_add_part(judged, link);
}

void accounting_check(struct judged_message *judged)
{
    if (!all_parts_are_secure(judged->validation))
        return;
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        const struct rrset_status *status = &judged->statuses[i];
        if (status->rrset->section == SECTION_ANSWER && !is_accounted_for(judged, status)) {
            add_stray(judged, status->rrset);
            return;
        }
    }
}
