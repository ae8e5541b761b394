/* From the judged parts to the verdict, `signatures` and one list of findings. */
#include "decode/name.h"
#include "validate/chain/signature_findings.h"
#include "validate/phrase.h"
#include "validate/response/inquiry.h"
#include "validate/response/lacking.h"

static void report(struct inquiry *inquiry, const struct finding *finding)
{
    struct finding_list *findings = &inquiry->validation->findings;
    /* A link that was judged earlier may carry a hazard that has passed. */
    if (finding->code == FINDING_CACHE_HAZARD && finding->date <= inquiry->judge->origin.seen)
        return;
    if (findings->count < LIMIT_FINDINGS ||
        (finding->severity == SEVERITY_ERROR && findings->count < 2U * LIMIT_FINDINGS))
        finding_list_add(findings, inquiry->judge->arena, finding);
}

static void report_list(struct inquiry *inquiry, const struct finding_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        report(inquiry, list->items[i]);
}

/* From the anchor down, so that the root cause comes before its symptoms. */
static void report_chain(struct inquiry *inquiry, const struct proof_link *link,
                         const struct proof_link *done)
{
    if (!link->quiet_above && link->above != NULL && link->above != done)
        report_chain(inquiry, link->above, done);
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        report_list(inquiry, &link->denial->supports[i]->findings);
    report_list(inquiry, &link->findings);
}

static void report_parts(struct inquiry *inquiry, bool decisive)
{
    const struct validation *validation = inquiry->validation;
    const struct proof_link *done = NULL;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        if ((part->verdict == validation->verdict) != decisive)
            continue;
        /* Without DO, what the chain above lacks or suffers says nothing of an unsigned answer. */
        const bool unrelated = inquiry->judge->unrequested &&
                               part->verdict == VERDICT_INDETERMINATE &&
                               part->check.signature == NULL && part->denial == NULL;
        report_chain(inquiry, part, unrelated ? part->above : done);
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
static void report_aside(struct inquiry *inquiry, const struct rrset_status *status)
{
    struct rrsig sig;
    if (!rrsig_read(status->check.signature, &sig))
        return;
    struct judge *judge = inquiry->judge;
    struct proof_link *link = link_create(judge, LINK_RRSET, status->rrset->owner,
                                          status->rrset->type, NULL, judge->origin);
    link->rrset = status->rrset;
    link->zone = sig.signer;
    link->check = status->check;
    link->verdict = VERDICT_INSECURE; /* which makes its errors warnings */
    link_note_untrusted(judge, link);
    for (size_t i = 0; i < link->findings.count; i++) {
        if (!has_like(&inquiry->validation->findings, link->findings.items[i]))
            report(inquiry, link->findings.items[i]);
    }
}

static void check_signatures(struct inquiry *inquiry, struct rrset_status *status)
{
    const struct proof_link *link = status->link;
    const struct rrset *rrset = status->rrset;
    /* A cut message or a transfer may hold only part of an RRset. */
    const bool partial =
        inquiry->validation->shape == SHAPE_OTHER ||
        (inquiry->validation->shape == SHAPE_TRANSFER && (!link || !link->check.signature));
    if (link != NULL && link->check.outcome == CHECK_VALID && link->check.signature != NULL) {
        status->check = link->check;
        status->signatures = SIGNATURES_VALID;
        return;
    }
    status->check = signatures_check_untrusted(inquiry->judge, rrset, &status->signatures);
    if (partial && status->check.outcome == CHECK_INVALID)
        status->signatures = SIGNATURES_UNVERIFIED;
    if (status->signatures == SIGNATURES_INVALID && (link == NULL || link->status != LINK_BROKEN))
        report_aside(inquiry, status);
}

static void check_all_signatures(struct inquiry *inquiry)
{
    struct validation *validation = inquiry->validation;
    const struct rrset *legacy = NULL;
    for (size_t i = 0; i < inquiry->rrsets.count; i++) {
        struct rrset_status *status = &inquiry->statuses[i];
        if (status->rrset->signature_count == 0)
            continue;
        check_signatures(inquiry, status);
        if (status->rrset->section != SECTION_ADDITIONAL)
            validation->signatures = MAX_OF(validation->signatures, status->signatures);
        if (status->rrset->signatures[0]->type == TYPE_SIG && legacy == NULL)
            legacy = status->rrset;
    }
    if (legacy != NULL && inquiry->judge->evidence->settings.policy != POLICY_LEGACY)
        inquiry_remark(inquiry, FINDING_LEGACY_RECORDS, NULL,
                       "%s is signed with SIG, which builds a chain only under --policy legacy",
                       phrase_rrset(inquiry->judge, legacy->owner, legacy->type));
}

static void settle_verdict(struct inquiry *inquiry)
{
    struct validation *validation = inquiry->validation;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        validation->verdict = MAX_OF(validation->verdict, part->verdict);
        if (part->verdict != VERDICT_INDETERMINATE)
            validation->anchor = MAX_OF(validation->anchor, part->anchor);
        if (part->zone != NULL && validation->final_name != NULL &&
            (validation->part_count == 1 || name_is_within(validation->final_name, part->zone)))
            validation->zone = part->zone;
    }
    if (validation->verdict == VERDICT_BOGUS && inquiry->judge->unrequested)
        validation->verdict = VERDICT_INDETERMINATE;
    if (validation->verdict == VERDICT_INDETERMINATE)
        validation->anchor = ANCHOR_NONE;
}

static void explain_indeterminate(struct inquiry *inquiry)
{
    const struct exchange *exchange = inquiry->exchange;
    if (inquiry->judge->unrequested)
        report(inquiry,
               finding_from(inquiry->judge->arena, FINDING_DNSSEC_NOT_REQUESTED, NULL,
                            exchange->frame,
                            exchange->matched
                                ? "the query did not set DO"
                                : "the response does not echo DO, and its query was not seen"));
    if (!inquiry->judge->unrequested || inquiry->validation->signatures != SIGNATURES_ABSENT)
        lacking_explain(inquiry);
}

/* Stable, so that within one severity the cause stays first. */
static void sort_by_severity(struct finding_list *findings)
{
    for (size_t i = 1; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        size_t place = i;
        for (; place > 0 && findings->items[place - 1]->severity < finding->severity; place--)
            findings->items[place] = findings->items[place - 1];
        findings->items[place] = finding;
    }
}

void conclusion_draw(struct inquiry *inquiry)
{
    const struct message *message = inquiry->message;
    settle_verdict(inquiry);
    report_parts(inquiry, true);
    report_parts(inquiry, false);
    if ((message->flags & FLAG_QR) != 0 && message->opcode == OPCODE_QUERY)
        check_all_signatures(inquiry);
    if (inquiry->validation->verdict == VERDICT_INDETERMINATE)
        explain_indeterminate(inquiry);
    report_list(inquiry, &inquiry->remarks);
    sort_by_severity(&inquiry->validation->findings);
}
