#include "ui/explain/chain.h"

#include "decode/name.h"
#include "ui/explain/denial.h"
#include "ui/explain/keys.h"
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
    explain_signature_briefly(lesson, link);
}

static void explain_anchor(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    static const char *const origins[] = {
        [ANCHOR_NONE] = "There is none for this name",
        [ANCHOR_BUILT_IN] = "This one is IANA's, and is built in",
        [ANCHOR_FILE] = "This one was given with --anchor",
        [ANCHOR_CAPTURED] = "This one is a key set from the capture, under --trust-captured, so "
                            "whoever could forge the capture could forge it too",
    };
    lesson_say(lesson,
               "Trust starts at an anchor, which is believed without proof (RFC 4035 §4.4). %s.",
               origins[link->anchor]);
    if (link->rrset != NULL && depth != DEPTH_BRIEF)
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
    if (*lesson_once(lesson, TOPIC_DS, "first") != '\0')
        lesson_say(lesson, "A parent zone vouches for its child's key by signing a DS record, "
                           "which holds a digest of that key (RFC 4035 §5.2).");
    explain_records(lesson, link, depth);
}

static void explain_keys(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    if (link->rrset == NULL)
        return;
    if (*lesson_once(lesson, TOPIC_KEYS, "first") != '\0')
        lesson_say(lesson, "A zone's keys are trusted once a key that the step above names has "
                           "signed the whole set (RFC 4035 §5.2).");
    if (depth != DEPTH_BRIEF)
        explain_key_entry(lesson, link);
    /* Where no key is the way in, the fault is not in any signature. */
    const bool no_entry = link->status == LINK_BROKEN && link->check.signature == NULL;
    if (no_entry)
        lesson_show_records(lesson, link->rrset->records, link->rrset->record_count);
    else
        explain_records(lesson, link, depth == DEPTH_VALUES ? DEPTH_BRIEF : depth);
}

static void explain_no_ds(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    (void)depth;
    lesson_say(lesson,
               "A delegation with no DS ends the chain, and all below it is insecure. The parent "
               "must prove that %s has none, or anyone could turn DNSSEC off by dropping the DS "
               "(RFC 4035 §5.2, RFC 6840 §4.4).",
               lesson_name(lesson, link->name));
    if (link->denial != NULL)
        explain_denial(lesson, link);
}

static void explain_no_cut(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    lesson_say(lesson,
               "No new zone starts at %s, so the zone above must have signed what is there "
               "(RFC 6840 §4.4).",
               lesson_name(lesson, link->name));
    if (link->denial != NULL && depth != DEPTH_BRIEF)
        explain_denial(lesson, link);
}

static void explain_alias(struct lesson *lesson, const struct proof_link *link)
{
    if (link->type == TYPE_DNAME) {
        lesson_say(lesson,
                   "A DNAME moves every name below %s. The CNAME that the server makes from it is "
                   "not signed; it must equal the substitution (RFC 6672 §2.2, §5.3.1).",
                   lesson_name(lesson, link->name));
    } else if (link->type == TYPE_CNAME && *lesson_once(lesson, TOPIC_CNAME, "first") != '\0') {
        lesson_say(lesson, "A CNAME passes the question on to another name. Each RRset along the "
                           "way is checked by itself, and the weakest decides (RFC 6672 §5.3.3).");
    }
}

static void explain_rrset(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    explain_alias(lesson, link);
    explain_records(lesson, link, MAX_OF(depth, DEPTH_VALUES));
    if (link->denial != NULL)
        explain_denial(lesson, link);
}

static void explain_absence(struct lesson *lesson, const struct proof_link *link, enum depth depth)
{
    (void)depth;
    if (lesson->observation->validation.shape == SHAPE_ANSWER)
        lesson_say(lesson, "A wildcard's signature fits any name below it, so the response must "
                           "prove that no closer name exists (RFC 4035 §5.3.4).");
    else
        lesson_say(lesson, "The header, with its rcode, is not signed, so a denial needs signed "
                           "records that rule the data out (RFC 4033 §3.2).");
    if (link->denial != NULL)
        explain_denial(lesson, link);
}

static void (*const explainers[])(struct lesson *, const struct proof_link *, enum depth) = {
    [LINK_ANCHOR] = explain_anchor, [LINK_NEGATIVE_ANCHOR] = explain_negative_anchor,
    [LINK_DS] = explain_ds,         [LINK_KEYS] = explain_keys,
    [LINK_NO_DS] = explain_no_ds,   [LINK_NO_CUT] = explain_no_cut,
    [LINK_RRSET] = explain_rrset,   [LINK_DENIAL] = explain_absence,
};

static bool is_signed(const struct proof_link *link)
{
    return link->rrset != NULL && link->rrset->signature_count > 0;
}

/* The one sound signature that is worked through: the answer's, or else the proof's. */
static const struct proof_link *worked_example(const struct validation *validation)
{
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        if (is_signed(part) && part->type != TYPE_SOA)
            return part;
        for (size_t k = 0; part->denial != NULL && k < part->denial->support_count; k++) {
            if (is_signed(part->denial->supports[k]) && part->denial->supports[k]->type != TYPE_SOA)
                return part->denial->supports[k];
        }
    }
    return validation->part_count > 0 ? validation->parts[0] : NULL;
}

/* The nearest key set at or above `link`, or NULL. */
static const struct proof_link *keys_over(const struct proof_link *link)
{
    while (link != NULL && link->kind != LINK_KEYS)
        link = link->above;
    return link;
}

static const struct proof_link *first_broken(const struct lesson *lesson)
{
    for (size_t i = 0; i < lesson->step_count; i++) {
        if (lesson->steps[i].link->status == LINK_BROKEN)
            return lesson->steps[i].link;
    }
    return NULL;
}

static enum depth depth_of(const struct lesson *lesson, const struct proof_link *link,
                           const struct proof_link *example, const struct proof_link *broken)
{
    if (lesson->options.verbose || link == broken || (link == example && broken == NULL))
        return DEPTH_FULL;
    const bool leads_to_broken_keys =
        broken != NULL && broken->kind == LINK_KEYS && broken->above == link;
    if (link->status != LINK_HOLDS || link == example || leads_to_broken_keys ||
        (broken == NULL && link == keys_over(example)))
        return DEPTH_VALUES;
    return DEPTH_BRIEF;
}

static void print_heading(struct lesson *lesson, size_t number, const struct proof_link *link)
{
    proof_link_print_title(&lesson->scratch, link);
    const char *title = lesson_take(lesson);
    const char *place = "";
    if (link->frame != FRAME_NONE)
        place = arena_printf(&lesson->arena, " (%s)", lesson_frames(lesson, &link->frame, 1));
    else if (link->rrset != NULL && link->kind != LINK_ANCHOR)
        place = " (from --keys)";
    text_char(lesson->out, '\n');
    lesson_heading(lesson, "Step %zu. %s%s: %s", number, title, place,
                   link_status_name(link->status));
}

static void explain_standing(struct lesson *lesson, const struct proof_link *link)
{
    if (link->status == LINK_MISSING) {
        lesson_say(lesson, "The capture does not hold this link. That is no fault of the zone, but "
                           "without it the chain cannot be followed (RFC 4035 §4.3).");
    } else if (link->stale && (link->above == NULL || !link->above->stale)) {
        lesson_say(lesson, "No copy of this was within its TTL at the time, so one from elsewhere "
                           "stands in. It can make the response secure, but never bogus.");
    }
}

void explain_chain(struct lesson *lesson)
{
    const struct proof_link *example = worked_example(&lesson->observation->validation);
    const struct proof_link *broken = first_broken(lesson);
    size_t skipped = 0;
    for (size_t i = 0; i < lesson->step_count; i++) {
        const struct proof_link *link = lesson->steps[i].link;
        const enum depth depth = depth_of(lesson, link, example, broken);
        if (i >= BRIEF_STEPS_MAX && depth != DEPTH_FULL) {
            skipped++;
            continue;
        }
        print_heading(lesson, i + 1, link);
        explainers[link->kind](lesson, link, depth);
        explain_standing(lesson, link);
        lesson_show_findings(lesson, &link->findings);
    }
    if (skipped > 0) {
        text_char(lesson->out, '\n');
        lesson_heading(lesson, "%zu more step%s: see -v", skipped, lesson_plural(skipped));
    }
}
