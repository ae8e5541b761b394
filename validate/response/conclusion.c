/* From the judged parts to the verdict, `signatures` and one list of findings. */
#include "decode/name.h"
#include "validate/borrow/borrow.h"
#include "validate/chain/signature_findings.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"
#include "validate/response/lacking.h"

static void report(struct judged_message *judged, const struct finding *finding)
{
    struct finding_list *findings = &judged->validation->findings;
    /* A link that was judged earlier may carry a hazard that has passed. */
    if (finding_kind(finding->code)->dating == DATING_ENDS &&
        finding->date <= judged->judge->origin.seen)
        return;
    if (findings->count < LIMIT_FINDINGS ||
        (finding->severity == SEVERITY_ERROR && findings->count < 2U * LIMIT_FINDINGS))
        finding_list_insert(findings, judged->judge->arena, finding);
}

static void report_list(struct judged_message *judged, const struct finding_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        report(judged, list->items[i]);
}

/* From the anchor down, so that the root cause comes before its symptoms. */
static void report_chain(struct judged_message *judged, const struct proof_link *link,
                         const struct proof_link *done)
{
    if (!link->quiet_above && link->above != NULL && link->above != done)
        report_chain(judged, link->above, done);
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        report_list(judged, &link->denial->supports[i]->findings);
    report_list(judged, &link->findings);
}

static void report_parts(struct judged_message *judged, bool decisive)
{
    const struct validation *validation = judged->validation;
    const struct proof_link *done = NULL;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        if ((part->verdict == validation->verdict) != decisive)
            continue;
        /* Without DO, what the chain above lacks or suffers says nothing of an unsigned answer. */
        const bool unrelated = judged->judge->unrequested &&
                               part->verdict == VERDICT_INDETERMINATE &&
                               part->check.signature == NULL && part->denial == NULL;
        report_chain(judged, part, unrelated ? part->above : done);
        done = unrelated ? done : part->above;
    }
}

static bool has_like(const struct finding_list *findings, const struct finding *other)
{
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        if (finding->code == other->code && finding->zone != NULL &&
            name_equal(finding->zone, other->zone))
            return true;
    }
    return false;
}

/* A bad signature on an RRset that the verdict does not rest on. */
static void report_aside(struct judged_message *judged, const struct rrset_status *status)
{
    struct rrsig sig;
    /* A signature that a CDN copied from another name says nothing of its signer's zone. */
    if (!rrsig_read(status->check.signature, &sig) ||
        !name_is_within(status->rrset->owner, sig.signer))
        return;
    struct judge *judge = judged->judge;
    struct proof_link *link = link_create(judge, LINK_RRSET, status->rrset->owner,
                                          status->rrset->type, NULL, judge->origin);
    link->rrset = status->rrset;
    link->zone = sig.signer;
    link->check = status->check;
    link->verdict = VERDICT_INSECURE; /* which makes its errors warnings */
    link_explain_untrusted(judge, link);
    for (size_t i = 0; i < link->findings.count; i++) {
        if (!has_like(&judged->validation->findings, link->findings.items[i]))
            report(judged, link->findings.items[i]);
    }
}

static void check_signatures(struct judged_message *judged, struct rrset_status *status)
{
    const struct proof_link *link = status->link;
    const struct rrset *rrset = status->rrset;
    /* A cut message or a transfer may hold only part of an RRset. */
    const bool partial =
        judged->validation->shape == SHAPE_OTHER ||
        (judged->validation->shape == SHAPE_TRANSFER && (!link || !link->check.signature));
    if (link != NULL && link->check.outcome == CHECK_VALID && link->check.signature != NULL) {
        status->check = link->check;
        status->signatures = SIGNATURES_VALID;
        return;
    }
    status->check = signatures_check_untrusted(judged->judge, rrset, &status->signatures);
    if (partial && status->check.outcome == CHECK_INVALID)
        status->signatures = SIGNATURES_UNVERIFIED;
    if (status->signatures == SIGNATURES_INVALID && (link == NULL || link->status != LINK_BROKEN))
        report_aside(judged, status);
}

static void check_all_signatures(struct judged_message *judged)
{
    struct validation *validation = judged->validation;
    const struct rrset *legacy = NULL;
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        struct rrset_status *status = &judged->statuses[i];
        if (status->rrset->signature_count == 0)
            continue;
        check_signatures(judged, status);
        if (status->rrset->section != SECTION_ADDITIONAL)
            validation->signatures = MAX_OF(validation->signatures, status->signatures);
        if (status->rrset->signatures[0]->type == TYPE_SIG && legacy == NULL)
            legacy = status->rrset;
    }
    if (legacy != NULL && judged->judge->evidence->settings.policy != POLICY_LEGACY)
        finding_raise(on_message(judged, NULL), FINDING_LEGACY_RECORDS,
                      "%s is signed with SIG, which builds a chain only under --policy legacy",
                      phrase_rrset(judged->judge, legacy->owner, legacy->type));
}

static void settle_verdict(struct judged_message *judged)
{
    struct validation *validation = judged->validation;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        validation->verdict = MAX_OF(validation->verdict, part->verdict);
        if (part->verdict != VERDICT_INDETERMINATE)
            validation->anchor = MAX_OF(validation->anchor, part->anchor);
        if (part->zone != NULL && validation->final_name != NULL &&
            (validation->part_count == 1 || name_is_within(validation->final_name, part->zone)))
            validation->zone = part->zone;
    }
    if (validation->verdict == VERDICT_BOGUS && judged->judge->unrequested)
        validation->verdict = VERDICT_INDETERMINATE;
    if (validation->verdict == VERDICT_INDETERMINATE)
        validation->anchor = ANCHOR_NONE;
}

static void explain_indeterminate(struct judged_message *judged)
{
    const struct exchange *exchange = judged->exchange;
    const struct finding_site site = {.arena = judged->judge->arena, .frame = exchange->frame};
    if (judged->judge->unrequested)
        report(judged,
               finding_raise(site, FINDING_DNSSEC_NOT_REQUESTED, "%s",
                             exchange->matched
                                 ? "the query did not set DO"
                                 : "the response does not echo DO, and its query was not seen"));
    if (!judged->judge->unrequested || judged->validation->signatures != SIGNATURES_ABSENT)
        lacking_explain(judged);
}

void conclusion_draw(struct judged_message *judged)
{
    const struct message *message = judged->message;
    settle_verdict(judged);
    report_parts(judged, true);
    report_parts(judged, false);
    if ((message->flags & FLAG_QR) != 0 && message->opcode == OPCODE_QUERY)
        check_all_signatures(judged);
    if (judged->validation->verdict == VERDICT_INDETERMINATE)
        explain_indeterminate(judged);
    borrow_explain(judged);
    report_list(judged, &judged->remarks);
}
