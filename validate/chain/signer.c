#include "validate/chain/signer.h"

#include "decode/name.h"
#include "validate/chain/sighting.h"
#include "validate/phrase.h"

/* A delegation's own DS and NSEC are the parent's. */
static bool is_parents(const struct rrset *rrset)
{
    return rrset->type == TYPE_DS ||
           (rrset_is_denial(rrset) && !record_is_apex_nsec(rrset->records[0]));
}

/* The DS of the closest signed zone between the RRset and its signer, or NULL. */
static const struct proof_link *cut_below_signer(struct judge *judge, const struct proof_link *link)
{
    const uint8_t *name = is_parents(link->rrset) ? name_parent(link->name) : link->name;
    for (size_t labels = name ? name_labels(name) : 0, apex = name_labels(link->zone);
         labels > apex; labels--, name = name_parent(name)) {
        const struct sighting_log *log = store_log(judge->evidence, name, ROLE_CUT);
        const struct proof_link *cut = log ? sightings_weigh(judge, log).authentic.link : NULL;
        if (cut != NULL && cut->kind == LINK_DS)
            return cut;
    }
    return NULL;
}

void signer_check_delegation(struct judge *judge, struct proof_link *link)
{
    const bool names_no_key = link->status == LINK_BROKEN && link->check.signature != NULL &&
                              link->check.outcome == CHECK_NO_KEY && link->check.key == NULL;
    if (link->verdict != VERDICT_SECURE && !names_no_key)
        return;
    const struct proof_link *cut = cut_below_signer(judge, link);
    if (cut == NULL)
        return;
    if (names_no_key) {
        link->findings = (struct finding_list){0};
        link->check.outcome = CHECK_BAD_SIGNER;
    }
    struct finding *finding = finding_raise(
        on_link(judge, link), FINDING_RRSIG_BAD_SIGNER,
        "%s is signed by %s, which has delegated %s", phrase_rrset(judge, link->name, link->type),
        phrase_name(judge, link->zone), phrase_name(judge, cut->name));
    finding_add_frame(finding, cut->frame);
    if (names_no_key)
        finding->zone = cut->name;
    else
        finding->severity = SEVERITY_WARNING;
}
