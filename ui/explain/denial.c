#include "ui/explain/denial.h"

#include <strings.h>

#include "base/encoding.h"
#include "decode/dnssec.h"
#include "decode/name.h"

/* Each phrase follows a name. */
static const struct claim {
    const char *words;
    bool of_type; /* the type's name follows */
    const char *why;
    const char *nsec_rfc;
    const char *nsec3_rfc;
} claims[] = {
    [CLAIM_NAME_ABSENT] = {"does not exist", false, "", "RFC 4035 §5.4", "RFC 5155 §8.4"},
    [CLAIM_TYPE_ABSENT] = {"has no ", true, "", "RFC 4035 §5.4", "RFC 5155 §8.5"},
    [CLAIM_EMPTY_NON_TERMINAL] = {"has no records of its own", false,
                                  ", and exists only because a name lies below it",
                                  "RFC 4035 §3.1.3.2", "RFC 5155 §8.5"},
    [CLAIM_CLOSEST_ENCLOSER] = {"exists", false,
                                ", and is the closest encloser: the nearest ancestor that does",
                                "RFC 4035 §5.4", "RFC 5155 §8.3"},
    [CLAIM_NEXT_CLOSER_ABSENT] =
        {"does not exist", false,
         "; it is the next closer name, one label below the closest encloser", "RFC 4035 §5.3.4",
         "RFC 5155 §8.3"},
    [CLAIM_WILDCARD_ABSENT] = {"does not exist", false, ", so no wildcard could have answered",
                               "RFC 4035 §5.4", "RFC 5155 §8.4"},
    [CLAIM_WILDCARD_TYPE_ABSENT] = {"has no ", true, ", though it is the wildcard that matches",
                                    "RFC 4035 §3.1.3.4", "RFC 5155 §8.7"},
};

/* An NSEC, NXT or NSEC3 record, with its ends as they are printed. */
struct span {
    const char *owner;
    const char *next;
    struct type_bitmap types;
    bool wraps;
    bool opt_out;
};

static const char *hash_string(struct lesson *lesson, const uint8_t *hash, size_t size)
{
    base32hex_encode(&lesson->scratch, hash, size);
    return lesson_take(lesson);
}

static bool read_hashed_span(struct lesson *lesson, const struct record *record, struct span *span)
{
    struct nsec3 nsec3;
    struct text owner = {0};
    const bool sound = nsec3_read(record, &nsec3) &&
                       base32hex_decode(&owner, (const char *)record->owner + 1, record->owner[0]);
    if (sound) {
        span->owner = hash_string(lesson, (const uint8_t *)text_string(&owner), owner.size);
        span->next = hash_string(lesson, nsec3.next, nsec3.next_size);
        span->types = nsec3.types;
        span->wraps = strcmp(span->next, span->owner) <= 0;
        span->opt_out = (nsec3.flags & NSEC3_FLAG_OPT_OUT) != 0;
    }
    text_free(&owner);
    return sound;
}

static bool read_span(struct lesson *lesson, const struct record *record, struct span *span)
{
    struct nsec nsec;
    if (record->type == TYPE_NSEC3)
        return read_hashed_span(lesson, record, span);
    if ((record->type != TYPE_NSEC && record->type != TYPE_NXT) || !nsec_read(record, &nsec))
        return false;
    *span = (struct span){.owner = name_string(&lesson->arena, record->owner),
                          .next = name_string(&lesson->arena, nsec.next),
                          .types = nsec.types,
                          .wraps = name_compare(nsec.next, record->owner) <= 0};
    return true;
}

/* Any of the proof's NSEC, NXT or NSEC3 records, to tell which kind it uses; or NULL. */
static const struct record *sample_record(const struct denial_proof *denial)
{
    for (size_t i = 0; i < denial->step_count; i++) {
        if (denial->steps[i].record != NULL)
            return denial->steps[i].record;
    }
    for (size_t i = 0; i < denial->support_count; i++) {
        const struct rrset *rrset = denial->supports[i]->rrset;
        if (rrset != NULL && rrset->type != TYPE_SOA)
            return rrset->records[0];
    }
    return NULL;
}

static void explain_method(struct lesson *lesson, const struct record *sample)
{
    struct nsec3 nsec3;
    if (sample->type == TYPE_NSEC3 && nsec3_read(sample, &nsec3)) {
        lesson_say(
            lesson,
            "%sA name's hash is SHA-1 of its wire form in lower case, with %s%s and %u extra "
            "iteration%s (RFC 5155 §5).",
            lesson_once(lesson, TOPIC_SPANS,
                        "The zone sorts the hashes of its names. Each NSEC3 record lists the types "
                        "at one hash and gives the next, so no name has a hash between the two. "),
            nsec3.salt_size > 0 ? "the salt " : "no salt",
            lesson_hex(lesson, nsec3.salt, nsec3.salt_size), nsec3.iterations,
            lesson_plural(nsec3.iterations));
    } else if (lesson_is_new(lesson, TOPIC_SPANS)) {
        lesson_say(
            lesson,
            "The zone sorts its names, label by label from the right (%s). Each %s record lists "
            "the types at one name and gives the next name, so nothing lies between the two.",
            sample->type == TYPE_NXT ? "RFC 2535 §8.2" : "RFC 4034 §6.1",
            lesson_type(lesson, sample->type));
    }
}

static void show_types(struct lesson *lesson, const struct span *span)
{
    type_bitmap_print(&lesson->scratch, &span->types);
    const char *types = lesson_take(lesson);
    types += strspn(types, " ");
    lesson_show(lesson, "types", "%s", *types != '\0' ? types : "(none)");
}

static void show_step_record(struct lesson *lesson, const struct denial_step *step,
                             const char *subject, const struct span *span)
{
    const char *label = step->hashed ? "hash" : "name";
    if (strcasecmp(subject, span->owner) == 0) {
        lesson_show(lesson, label, "%s", subject);
        lesson_show(lesson, "owner", "%s (the same)", span->owner);
        show_types(lesson, span);
        if (type_bitmap_has(&span->types, TYPE_NXNAME))
            lesson_say(lesson, "Type 128, NXNAME, means that the name does not exist at all: the "
                               "server made this record for the occasion (RFC 9824 §2).");
        return;
    }
    lesson_show(lesson, "owner", "%s", span->owner);
    lesson_show(lesson, label, "%s", subject);
    lesson_show(lesson, "next", "%s%s", span->next,
                span->wraps ? " (the last span wraps round)" : "");
    if (!step->holds)
        show_types(lesson, span);
}

/* No record bears on the claim: shows those that there are, so that the reader can see it. */
static void show_spans_at_hand(struct lesson *lesson, const struct denial_proof *denial)
{
    for (size_t i = 0; i < denial->support_count; i++) {
        const struct rrset *rrset = denial->supports[i]->rrset;
        struct span span;
        if (rrset != NULL && read_span(lesson, rrset->records[0], &span))
            lesson_show(lesson, "at hand", "%s to %s%s", span.owner, span.next,
                        denial->supports[i]->status == LINK_BROKEN
                            ? ", which fails its own check below"
                            : "");
    }
}

static const char *claim_source(const struct proof_link *link, const struct denial_step *step,
                                const struct record *sample)
{
    if (sample != NULL && sample->type == TYPE_NXT)
        return "RFC 2535 §5";
    if (!step->hashed)
        return claims[step->claim].nsec_rfc;
    const bool of_ds = step->claim == CLAIM_TYPE_ABSENT && link->type == TYPE_DS;
    return of_ds ? "RFC 5155 §8.6" : claims[step->claim].nsec3_rfc;
}

static void explain_step(struct lesson *lesson, const struct proof_link *link,
                         const struct denial_step *step, const struct record *sample)
{
    const struct claim *claim = &claims[step->claim];
    const char *subject = step->hashed ? hash_string(lesson, step->hash, sizeof step->hash)
                                       : name_string(&lesson->arena, step->name);
    struct span span;
    const bool has_span = step->record != NULL && read_span(lesson, step->record, &span);
    const bool opted_out =
        has_span && span.opt_out && step->holds && step->claim == CLAIM_NEXT_CLOSER_ABSENT;
    lesson_space(lesson);
    lesson_say(lesson, "%s: %s %s%s%s (%s).", step->holds ? "Shown" : "NOT shown",
               lesson_name(lesson, step->name), opted_out ? "is no signed name" : claim->words,
               claim->of_type ? lesson_type(lesson, link->type) : "", claim->why,
               claim_source(link, step, sample));
    if (step->hashed && lesson->options.verbose) {
        uint8_t wire[NAME_SIZE_MAX];
        lesson_show_bytes(lesson, "wire form", wire, name_lower(wire, step->name));
    }
    if (has_span) {
        show_step_record(lesson, step, subject, &span);
        if (opted_out)
            lesson_say(
                lesson,
                "This span has the opt-out flag: unsigned delegations may lie inside it with no "
                "record of their own, so the name may exist all the same (RFC 5155 §6).");
        return;
    }
    if (step->hashed)
        lesson_show(lesson, "hash", "%s", subject);
    show_spans_at_hand(lesson, link->denial);
}

void explain_denial(struct lesson *lesson, const struct proof_link *link)
{
    const struct record *sample = sample_record(link->denial);
    if (sample != NULL && link->denial->step_count == 0 && link->status == LINK_BROKEN) {
        lesson_say(lesson,
                   "None of the records in the next steps can be used, so nothing is shown.");
        return;
    }
    if (sample != NULL)
        explain_method(lesson, sample);
    for (size_t i = 0; i < link->denial->step_count; i++)
        explain_step(lesson, link, &link->denial->steps[i], sample);
}
