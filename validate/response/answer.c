/* Follows the question through aliases to an answer, a denial or a referral. */
#include "decode/name.h"
#include "validate/borrow/borrow.h"
#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/denial/denial.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"
#include "validate/shape.h"

static struct denial_request request_for(struct judged_message *judged, enum denial_goal goal,
                                         const uint8_t *name, uint16_t type)
{
    const struct rrset_selection denials = response_denials(&judged->rrsets, judged->judge->arena);
    return (struct denial_request){.goal = goal,
                                   .name = name,
                                   .type = type,
                                   .rrsets = denials.items,
                                   .rrset_count = denials.count,
                                   .origin = judged->judge->origin,
                                   .of_response = true};
}

static bool is_judged(const struct judged_message *judged, const struct rrset *rrset)
{
    return judged_status(judged, rrset)->link != NULL;
}

/* RFC 4035 §5.3.4: a wildcard's signature fits any name, so the name must be shown absent. */
static void add_wildcard_proof(struct judged_message *judged, const struct proof_link *link,
                               const uint8_t *encloser)
{
    struct judge *judge = judged->judge;
    struct denial_request request = request_for(judged, GOAL_WILDCARD, link->name, link->type);
    request.encloser = encloser;
    const enum role role = link->check.signature->type == TYPE_SIG ? ROLE_KEY : ROLE_DNSKEY;
    const struct proof_link *proof =
        denial_judge_under(judge, &request, (struct signer){link->zone, role}, link->above);
    /* An opt-out span above a nested anchor proves nothing of the name (RFC 6840 §5.10). */
    if (proof->verdict == VERDICT_INSECURE &&
        chain_has_closer_anchor(judge, link->name, link->zone)) {
        request.rrset_count = 0;
        proof = denial_judge(judge, &request);
    }
    judged_add_part(judged, proof);
}

/* Rule 7: a part that is open only because the query lacked DO. */
static bool may_borrow(const struct judged_message *judged, const struct proof_link *link)
{
    return judged->judge->unrequested && link->verdict == VERDICT_INDETERMINATE &&
           proof_link_is_unsigned(link);
}

static const struct proof_link *add_rrset(struct judged_message *judged, const struct rrset *rrset)
{
    if (is_judged(judged, rrset))
        return judged_status(judged, rrset)->link;
    const struct proof_link *link = judged_judge_rrset(judged, rrset);
    const struct proof_link *lent = may_borrow(judged, link) ? borrow_rrset(judged, rrset) : NULL;
    if (lent != NULL)
        return lent;
    judged_add_part(judged, link);
    const uint8_t *encloser = link->status != LINK_BROKEN ? data_wildcard_encloser(link) : NULL;
    if (encloser != NULL && link->verdict != VERDICT_INSECURE)
        add_wildcard_proof(judged, link, encloser);
    return link;
}

/* A DNAME or CNAME has one record, and that is a name. */
static const uint8_t *target_of(const struct rrset *alias)
{
    const struct record *record = alias->records[0];
    return record->rdata_size > 0 && (record->defects & DEFECT_RDATA) == 0 ? record->rdata : NULL;
}

/* RFC 6840 §5.10: a name below a nested anchor must validate, whatever an unsigned zone above that
 * anchor says. */
static void hold_to_anchor(struct judged_message *judged, const uint8_t *name,
                           const struct proof_link *dname)
{
    struct judge *judge = judged->judge;
    if (dname->verdict != VERDICT_INSECURE || !chain_has_closer_anchor(judge, name, dname->name))
        return;
    struct proof_link *link = data_unsigned(judge, LINK_RRSET, name, TYPE_CNAME,
                                            chain_locate(judge, name), judge->origin);
    if (link->verdict == VERDICT_SECURE) {
        link_break(link);
        finding_raise(
            on_link(judge, link), FINDING_RRSIG_MISSING,
            "the DNAME at %s is insecure, and cannot redirect %s, which is below an anchor",
            phrase_name(judge, dname->name), phrase_name(judge, name));
    }
    judged_add_part(judged, link);
}

/* Returns the name that the DNAME leads to (RFC 6672 §2.2), or NULL if there is none. */
static const uint8_t *follow_dname(struct judged_message *judged, const uint8_t *name,
                                   const struct rrset *dname, const struct rrset *cname)
{
    struct judge *judge = judged->judge;
    const struct proof_link *above = add_rrset(judged, dname);
    hold_to_anchor(judged, name, above);
    const uint8_t *base = target_of(dname);
    const uint8_t *target = base ? name_substitute(judge->arena, name, dname->owner, base) : NULL;
    if (cname == NULL)
        return target;
    /* The CNAME is unsigned, and as good as the DNAME if it matches (RFC 6672 §5.3.1). */
    struct proof_link *link =
        link_create(judge, LINK_RRSET, name, TYPE_CNAME, above, judge->origin);
    link->rrset = cname;
    link->zone = above->zone;
    const uint8_t *claimed = target_of(cname);
    if (cname->record_count > 1 || !target || !claimed || !name_equal(target, claimed)) {
        link_break(link);
        finding_raise(on_link(judge, link), FINDING_DNAME_MISMATCH,
                      "the CNAME of %s leads to %s, but the DNAME at %s to %s",
                      phrase_name(judge, name), claimed ? phrase_name(judge, claimed) : "no name",
                      phrase_name(judge, dname->owner),
                      target ? phrase_name(judge, target) : "no name");
        if (cname->signature_count == 0 && above->verdict == VERDICT_SECURE && !judge->unrequested)
            finding_raise(on_link(judge, link), FINDING_RRSIG_MISSING,
                          "%s has no RRSIG, and no DNAME vouches for it",
                          phrase_rrset(judge, name, TYPE_CNAME));
    }
    judged_add_part(judged, link);
    return target;
}

/* Adds all that answers the question at `name`, apart from `alias`, which may be NULL. */
static bool add_answers(struct judged_message *judged, const uint8_t *name,
                        const struct rrset *alias)
{
    const uint16_t qtype = judged->message->qtype;
    bool found = false;
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        const struct rrset *rrset = &judged->rrsets.items[i];
        if (rrset != alias && rrset->section == SECTION_ANSWER && rrset->rclass == CLASS_IN &&
            (rrset->type == qtype || qtype == TYPE_ANY) && name_equal(rrset->owner, name)) {
            add_rrset(judged, rrset);
            found = true;
        }
    }
    return found;
}

enum progress {
    PROGRESS_ANSWERED,
    PROGRESS_ALIAS,
    PROGRESS_NOTHING,
};

/* One step of RFC 1034 §4.3.2: judges the answer at `*name`, or the alias there, and then moves
 * `*name` to its target. */
static enum progress advance(struct judged_message *judged, const uint8_t **name)
{
    const struct rrset_list *rrsets = &judged->rrsets;
    const uint16_t qtype = judged->message->qtype;
    const uint8_t *parent = name_parent(*name);
    const struct rrset *cname = rrsets_find(rrsets, SECTION_ANSWER, *name, TYPE_CNAME);
    const struct rrset *dname =
        parent != NULL ? rrsets_find_enclosing(rrsets, SECTION_ANSWER, parent, TYPE_DNAME) : NULL;
    /* The aliases loop, and each has been judged. */
    if (cname != NULL && is_judged(judged, cname))
        return PROGRESS_ANSWERED;
    /* NXDOMAIN is about the end of the aliases, even if the question was for one (RFC 6604 §3). */
    const bool follow =
        cname != NULL && (dname != NULL || judged->message->rcode == RCODE_NXDOMAIN);
    /* Where an alias and an answer stand side by side, a client might take either. */
    if (add_answers(judged, *name, follow ? cname : NULL) && !follow) {
        if (cname != NULL)
            add_rrset(judged, cname);
        else if (dname != NULL)
            hold_to_anchor(judged, *name, add_rrset(judged, dname));
        return PROGRESS_ANSWERED;
    }
    if (dname == NULL && cname == NULL)
        return PROGRESS_NOTHING;
    if (dname == NULL)
        add_rrset(judged, cname);
    const uint8_t *target = dname ? follow_dname(judged, *name, dname, cname) : target_of(cname);
    if (target == NULL)
        return PROGRESS_ANSWERED;
    /* RFC 1034 §3.6.2: a question for the alias itself does not follow it. */
    const bool asked_for_alias = qtype == TYPE_CNAME || qtype == TYPE_ANY;
    if (asked_for_alias && judged->message->rcode == RCODE_NOERROR)
        return PROGRESS_ANSWERED;
    *name = target;
    return PROGRESS_ALIAS;
}

static bool has_expanded_answer(const struct rrset_list *rrsets)
{
    for (const struct rrset *rrset = rrsets->items; rrset < rrsets->items + rrsets->count;
         rrset++) {
        for (size_t i = 0; rrset->section == SECTION_ANSWER && i < rrset->signature_count; i++) {
            struct rrsig sig;
            if (rrsig_read(rrset->signatures[i], &sig) && sig.labels < rrset_owner_labels(rrset))
                return true;
        }
    }
    return false;
}

/* Whether the NSEC or NSEC3 records after an alias were meant to deny its target, and so count when
 * they fail. They may instead prove a wildcard, or an unsigned delegation, which may come without
 * its NS RRset. */
static bool denies_target(struct judged_message *judged, const struct proof_link *denial)
{
    if (denial->denial == NULL || denial->denial->support_count == 0 ||
        has_expanded_answer(&judged->rrsets))
        return false;
    const struct rrset *ns =
        rrsets_find_enclosing(&judged->rrsets, SECTION_AUTHORITY, denial->name, TYPE_NS);
    if (ns != NULL && name_is_below(ns->owner, denial->zone))
        return false;
    return !chain_has_closer_anchor(judged->judge, denial->name, denial->zone) &&
           chain_locate(judged->judge, denial->name)->verdict != VERDICT_INSECURE;
}

/* The server of an unsigned child may send any SOA, even its parent's. */
static bool may_have_any_soa(const struct proof_link *denial, const struct rrset *soa)
{
    return denial->denial == NULL &&
           (denial->verdict == VERDICT_INSECURE ||
            (denial->verdict == VERDICT_INDETERMINATE && soa->signature_count == 0));
}

static void judge_denial(struct judged_message *judged, const uint8_t *name, bool after_alias)
{
    const bool nxdomain = judged->message->rcode == RCODE_NXDOMAIN;
    const struct rrset *soa =
        rrsets_find_enclosing(&judged->rrsets, SECTION_AUTHORITY, name, TYPE_SOA);
    struct denial_request request =
        request_for(judged, nxdomain ? GOAL_NXDOMAIN : GOAL_NODATA, name, judged->message->qtype);
    request.soa = soa;
    /* An alias alone is no NODATA: the server may not hold the target. */
    const bool optional = after_alias && !nxdomain && soa == NULL;
    if (optional && request.rrset_count == 0)
        return;
    const struct proof_link *denial = denial_judge(judged->judge, &request);
    if (optional && denial->verdict != VERDICT_SECURE &&
        (denial->verdict != VERDICT_BOGUS || !denies_target(judged, denial)))
        return;
    /* With no SOA to say whose they are, records that fail may be meant for something else. The
     * NXDOMAIN then came without a proof, which is a fault only if its zone is known as signed. */
    if (after_alias && soa == NULL && denial->status == LINK_BROKEN &&
        !denies_target(judged, denial)) {
        request.rrset_count = 0;
        denial = denial_judge(judged->judge, &request);
    }
    judged->validation->shape = nxdomain ? SHAPE_NXDOMAIN : SHAPE_NODATA;
    /* A resolver's own denial of a local name is that (rule 8a), even if the root agrees. */
    const bool borrows = may_borrow(judged, denial) && !local_answer_covers(judged, denial);
    const struct proof_link *lent = borrows ? borrow_denial(judged, &request) : NULL;
    if (lent != NULL)
        denial = lent;
    else
        judged_add_part(judged, denial);
    if (soa != NULL && !may_have_any_soa(denial, soa))
        add_rrset(judged, soa);
}

/* RFC 4035 §5.2: a referral must hold a signed DS, or the proof that there is none. Its NS RRset
 * and glue are never signed (§2.2). */
static void judge_referral(struct judged_message *judged, const struct rrset *ns)
{
    struct judge *judge = judged->judge;
    judged->validation->shape = SHAPE_REFERRAL;
    judged->validation->final_name = ns->owner;
    const struct rrset *ds = rrsets_find(&judged->rrsets, SECTION_AUTHORITY, ns->owner, TYPE_DS);
    if (ns->owner[0] == 0) {
        judged_add_part(judged,
                        link_create(judge, LINK_RRSET, ns->owner, TYPE_NS, NULL, judge->origin));
        finding_raise(on_message(judged, NULL), FINDING_REFERRAL_UPWARD,
                      "asked for %s, the server refers back to the root",
                      phrase_name(judge, judged->message->qname));
    } else if (ds != NULL) {
        add_rrset(judged, ds);
    } else {
        const struct denial_request request =
            request_for(judged, GOAL_UNSIGNED, ns->owner, TYPE_DS);
        const struct proof_link *link = denial_judge(judge, &request);
        /* Only the child signs its NS RRset, so this comes from a cache, which owes no DS. */
        if (link->status == LINK_BROKEN && request.rrset_count == 0 &&
            rrset_is_signed_by(ns, ns->owner))
            link = link_missing(judge, LINK_DS, ns->owner, TYPE_DS, link->above);
        judged_add_part(judged, link);
    }
}

void answer_judge(struct judged_message *judged)
{
    const struct rrset *ns = response_referral(judged->message, &judged->rrsets);
    if (ns != NULL) {
        judge_referral(judged, ns);
        return;
    }
    struct validation *validation = judged->validation;
    validation->shape = SHAPE_ANSWER;
    size_t aliases = 0;
    enum progress progress = advance(judged, &validation->final_name);
    while (progress == PROGRESS_ALIAS && ++aliases <= LIMIT_ALIASES)
        progress = advance(judged, &validation->final_name);

    if (progress == PROGRESS_ALIAS) {
        struct proof_link *link = link_create(judged->judge, LINK_RRSET, validation->final_name,
                                              judged->message->qtype, NULL, judged->judge->origin);
        link_hit_limit(judged->judge, link, LIMIT_ALIASES, "aliases");
        judged_add_part(judged, link);
    } else if (progress == PROGRESS_NOTHING || judged->message->rcode == RCODE_NXDOMAIN) {
        /* The rcode is not signed: beside an answer, NXDOMAIN is still a claim to be proved. */
        judge_denial(judged, validation->final_name, aliases > 0);
    }
}
