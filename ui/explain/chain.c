#include "ui/explain/chain.h"

#include "decode/name.h"
#include "ui/explain/denial.h"
#include "ui/explain/key_tag.h"
#include "ui/explain/signature.h"

enum {
    BRIEF_STEPS_MAX = 40, /* a zone transfer has hundreds */
};

/* How much a step says. */
enum depth {
    DEPTH_BRIEF,
    DEPTH_VALUES, /* adds the records, a key set's digest, and a denial's spans */
    DEPTH_FULL,   /* adds the working of the signature */
};

static void explain_records(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    if (link->rrset == NULL)
        return;
    if (depth == DEPTH_FULL) {
        explain_signature(lesson, link);
        return;
    }
    if (depth == DEPTH_VALUES)
        lesson_show_records(lesson, link->rrset->records, link->rrset->record_count);
    else
        explain_key_list(lesson, link->rrset);
    explain_signature_briefly(lesson, link);
}

static void explain_anchor(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    static const char *const origins[] = {
        [ANCHOR_NONE] = "There is none for this name",
        [ANCHOR_BUILT_IN] = "This one is IANA's, and is built in",
        [ANCHOR_FILE] = "This one was given with --anchor",
        [ANCHOR_CAPTURED] = "Under --trust-captured it is only as good as the capture",
    };
    lesson_say(lesson,
               "Trust starts at an anchor, which is believed without proof (RFC 4035 §4.4). %s.",
               origins[link->anchor]);
    if (link->rrset == NULL)
        return;
    if (depth == DEPTH_BRIEF)
        explain_key_list(lesson, link->rrset);
    else
        lesson_show_records(lesson, link->rrset->records, link->rrset->record_count);
}

static void explain_negative_anchor(struct lesson *lesson, const struct proof_link *link,
                                    enum depth depth)
{
    (void)depth;
    lesson_say(lesson, "--insecure turns validation off at %s and below (RFC 7646).",
               lesson_name(lesson, link->name));
}

static void explain_ds(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    if (lesson_is_new(lesson, TOPIC_DS))
        lesson_say(lesson, "A parent zone vouches for its child's key by signing a DS record, "
                           "which holds a digest of that key (RFC 4035 §5.2).");
    explain_records(lesson, link, depth);
}

static void explain_keys(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    if (link->rrset == NULL)
        return;
    if (lesson_is_new(lesson, TOPIC_KEYS))
        lesson_say(lesson, "A zone's keys are trusted once a key that the step above names has "
                           "signed the whole set (RFC 4035 §5.2).");
    if (depth != DEPTH_FULL)
        explain_records(lesson, link, DEPTH_BRIEF);
    if (depth != DEPTH_BRIEF && explain_key_entry(lesson, link) && depth == DEPTH_FULL)
        explain_signature(lesson, link);
}

static void explain_proof(struct lesson *lesson, const struct proof_link *link)
{
    if (link->denial != NULL && link->denial->support_count > 0)
        explain_denial(lesson, link);
    else if (link->status != LINK_MISSING)
        lesson_say(lesson, "No such proof by this zone was sent.");
}

static void explain_no_ds(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    (void)depth;
    lesson_say(lesson,
               "A delegation with no DS ends the chain, and all below it is insecure. The parent "
               "must prove that %s has none, or anyone could turn DNSSEC off by dropping the DS "
               "(RFC 4035 §5.2, RFC 6840 §4.4).",
               lesson_name(lesson, link->name));
    explain_proof(lesson, link);
}

static void explain_no_cut(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    lesson_say(lesson,
               "No new zone starts at %s, so the zone above must have signed what is there (RFC "
               "6840 §4.4).",
               lesson_name(lesson, link->name));
    if (link->denial != NULL && depth != DEPTH_BRIEF)
        explain_denial(lesson, link);
}

static void explain_rrset(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    if (link->type == TYPE_CNAME && link->above != NULL && link->above->type == TYPE_DNAME) {
        lesson_show_records(lesson, link->rrset->records, link->rrset->record_count);
        lesson_say(
            lesson,
            "The server made this CNAME from the DNAME, so it has no signature. It must point to "
            "the same name with %s replaced by the DNAME's target (RFC 6672 §2.2, §5.3.1).",
            lesson_name(lesson, link->above->name));
        return;
    }
    const bool alias = link->type == TYPE_CNAME || link->type == TYPE_DNAME;
    if (alias && lesson_is_new(lesson, TOPIC_ALIAS))
        lesson_say(lesson, "An alias passes the question on to another name. Each RRset on the way "
                           "is checked by itself, and the weakest decides (RFC 6672 §5.3.3).");
    explain_records(lesson, link, MAX_OF(depth, DEPTH_VALUES));
}

static void explain_absence(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    (void)depth;
    if (link->denial == NULL && link->verdict == VERDICT_INSECURE) {
        lesson_say(lesson, "It has no proof, and needs none where trust has ended.");
        return;
    }
    if (link->denied == DENIED_CLOSER_NAME)
        lesson_say(lesson, "A wildcard's signature fits any name below it, so the response must "
                           "prove that no closer name exists (RFC 4035 §5.3.4).");
    else
        lesson_say(lesson, "Nothing signs an rcode or an empty section, so a denial must be proved "
                           "by signed records that rule the data out (RFC 4033 §3.2).");
    explain_proof(lesson, link);
}

static void (*const explainers[])(struct lesson *, const struct proof_link *, enum depth) = {
    [LINK_ANCHOR] = explain_anchor, [LINK_NEGATIVE_ANCHOR] = explain_negative_anchor,
    [LINK_DS] = explain_ds,         [LINK_KEYS] = explain_keys,
    [LINK_NO_DS] = explain_no_ds,   [LINK_NO_CUT] = explain_no_cut,
    [LINK_RRSET] = explain_rrset,   [LINK_DENIAL] = explain_absence,
};

/* The steps that the lesson dwells on. Each may be NULL. */
struct focus {
    const struct proof_link *broken;
    const struct proof_link *answer;      /* the first signed RRset of the response's own */
    const struct proof_link *answer_keys; /* the nearest trusted key set before it */
};

static bool has_error(const struct proof_link *link)
{
    for (size_t i = 0; i < link->findings.count; i++) {
        if (link->findings.items[i]->severity == SEVERITY_ERROR)
            return true;
    }
    return false;
}

size_t explain_deciding_step(const struct lesson *lesson)
{
    const struct validation *validation = &lesson->observation->validation;
    const enum verdict verdict = validation->verdict;
    /* A query without DO got no signatures, so no missing link is to blame. */
    if (verdict == VERDICT_INDETERMINATE &&
        finding_list_find(&validation->findings, FINDING_DNSSEC_NOT_REQUESTED) != NULL)
        return 0;
    for (size_t i = 0; i < lesson->step_count; i++) {
        const struct proof_link *link = lesson->steps[i].link;
        if (link->verdict != verdict)
            continue;
        /* A denial with a badly signed record is broken too, but the fault is the record's. */
        if ((verdict == VERDICT_BOGUS && link->status == LINK_BROKEN && has_error(link)) ||
            (verdict == VERDICT_INSECURE && link->status == LINK_ENDS_TRUST) ||
            (verdict == VERDICT_INDETERMINATE && link->status == LINK_MISSING))
            return i + 1;
    }
    return 0;
}

static bool is_own_signed_rrset(const struct lesson *lesson, const struct proof_link *link)
{
    const struct validation *validation = &lesson->observation->validation;
    const bool asked_for = link->type != TYPE_SOA || validation->shape == SHAPE_ANSWER;
    for (size_t i = 0; asked_for && i < validation->rrset_count; i++) {
        if (validation->rrsets[i].rrset == link->rrset || validation->rrsets[i].link == link)
            return link->rrset != NULL && link->rrset->signature_count > 0;
    }
    return false;
}

static struct focus find_focus(const struct lesson *lesson)
{
    struct focus focus = {0};
    const size_t deciding = explain_deciding_step(lesson);
    /* Without a chain a signature can fail too, though it decides nothing. */
    for (size_t i = deciding > 0 ? deciding - 1 : 0; i < lesson->step_count && focus.broken == NULL;
         i++) {
        if (lesson->steps[i].link->status == LINK_BROKEN)
            focus.broken = lesson->steps[i].link;
    }
    for (size_t i = 0; i < lesson->step_count && focus.answer == NULL; i++) {
        const struct proof_link *link = lesson->steps[i].link;
        if (link->kind == LINK_KEYS && link->status == LINK_HOLDS)
            focus.answer_keys = link;
        if (is_own_signed_rrset(lesson, link))
            focus.answer = link;
    }
    return focus;
}

static enum depth depth_of(const struct lesson *lesson, const struct proof_link *link,
                           const struct focus *focus)
{
    const struct proof_link *broken = focus->broken;
    const bool is_fault_or_end = link->status == LINK_BROKEN || link->status == LINK_ENDS_TRUST;
    const bool below_end = link->verdict == VERDICT_INSECURE && link->status == LINK_UNTRUSTED;
    if (lesson->options.verbose || link == broken)
        return DEPTH_FULL;
    if (link == focus->answer)
        return broken == NULL && !below_end ? DEPTH_FULL : DEPTH_VALUES;
    /* Of the links above, only the one that the answer or the fault hangs on is shown in detail. */
    const bool adjoins = broken == NULL ? link == focus->answer_keys
                                        : broken->kind == LINK_KEYS && broken->above == link;
    return is_fault_or_end || adjoins ? DEPTH_VALUES : DEPTH_BRIEF;
}

static void print_heading(struct lesson *lesson, size_t number, const struct proof_link *link)
{
    const char *title = proof_link_title(&lesson->arena, link);
    const char *place = "";
    if (link->frame != FRAME_NONE)
        place = arena_printf(&lesson->arena, " (%s)", lesson_frames(lesson, &link->frame, 1));
    else if (link->rrset != NULL && link->kind != LINK_ANCHOR)
        place = " (from --keys)";

    lesson_heading(lesson, "Step %zu: %s%s [%s]", number, title, place,
                   link_status_name(link->status));
}

static void explain_standing(struct lesson *lesson, const struct proof_link *link)
{
    const bool looks_sound = link->check.outcome == CHECK_VALID ||
                             (link->denial != NULL && link->denial->step_count > 0);
    if (link->status == LINK_MISSING && link->kind != LINK_ANCHOR)
        lesson_say(lesson, "The capture holds %s.%s",
                   link->kind == LINK_DS ? "neither this DS nor proof that there is none"
                                         : "no signed copy of it",
                   lesson_once(lesson, TOPIC_GAP,
                               " That is no fault of the zone: a resolver does not ask again for "
                               "what it has cached. But the chain cannot be followed without it."));
    else if (link->status == LINK_UNTRUSTED && looks_sound &&
             lesson_is_new(lesson, TOPIC_UNTRUSTED))
        lesson_say(lesson, "That is not enough: anyone can make a key and sign with it, and no "
                           "trust reaches this zone's keys from above (RFC 4035 §5.3.1).");
    if (link->out_of_force)
        lesson_say(lesson, "No copy of this was within its TTL at the time, so one from elsewhere "
                           "stands in. It can prove the response good, but never bogus.");
}

void explain_chain(struct lesson *lesson)
{
    const struct focus focus = find_focus(lesson);
    size_t skipped = 0;
    for (size_t i = 0; i < lesson->step_count; i++) {
        const struct proof_link *link = lesson->steps[i].link;
        const enum depth depth = depth_of(lesson, link, &focus);
        if (i >= BRIEF_STEPS_MAX && depth != DEPTH_FULL) {
            skipped++;
            continue;
        }
        print_heading(lesson, i + 1, link);
        explainers[link->kind](lesson, link, depth);
        explain_standing(lesson, link);
        lesson_show_findings(lesson, &link->findings);
    }
    if (skipped > 0)
        lesson_heading(lesson, "%zu more step%s: see -v", skipped, lesson_plural(skipped));
}
