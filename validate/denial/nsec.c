/* Denial by NSEC (RFC 4035 §5.4, RFC 6840 §4) and by NXT (RFC 2535 §5). */
#include "decode/name.h"
#include "validate/denial/prover.h"
#include "validate/phrase.h"

struct found {
    const struct record *record; /* NULL if there is none */
    struct nsec fields;
    size_t encloser_labels; /* of the closest name above that the span shows to exist */
    const struct span *cut; /* a span that would cover it, but for a cut or DNAME at its owner */
};

/* A span that ends outside its zone belongs to no sound chain. */
static bool read_span(const struct prover *prover, const struct span *span, struct nsec *fields)
{
    return span->record->type != TYPE_NSEC3 && nsec_read(span->record, fields) &&
           name_is_within(fields->next, prover->zone);
}

static struct found find_match(const struct prover *prover, const uint8_t *name)
{
    struct found found = {0};
    for (size_t i = 0; i < prover->span_count && found.record == NULL; i++) {
        if (name_equal(prover->spans[i].owner, name) &&
            read_span(prover, &prover->spans[i], &found.fields))
            found.record = prover->spans[i].record;
    }
    return found;
}

/* The last record of a zone points back to the apex. */
static bool lies_between(const uint8_t *owner, const uint8_t *name, const uint8_t *next)
{
    if (name_compare(owner, name) >= 0)
        return false;
    return name_compare(name, next) < 0 ||
           (name_compare(next, owner) <= 0 && name_is_below(name, next));
}

static struct found find_cover(const struct prover *prover, const uint8_t *name)
{
    struct found found = {0};
    for (size_t i = 0; i < prover->span_count; i++) {
        const struct span *span = &prover->spans[i];
        struct nsec fields;
        if (!read_span(prover, span, &fields) || !lies_between(span->owner, name, fields.next))
            continue;
        /* RFC 6840 §4.1: what lies below a delegation or a DNAME is not this zone's to deny. */
        if (name_is_below(name, span->owner) &&
            (types_show_delegation(&fields.types) || type_bitmap_has(&fields.types, TYPE_DNAME))) {
            found.cut = span;
            continue;
        }
        const size_t labels =
            MAX_OF(name_common_labels(name, span->owner), name_common_labels(name, fields.next));
        if (found.record == NULL || labels > found.encloser_labels)
            found = (struct found){span->record, fields, labels, NULL};
    }
    return found;
}

/* A span that ends below the name shows that it exists, though it has no records. */
static bool is_empty_non_terminal(const struct found *cover, const uint8_t *name)
{
    return cover->record != NULL && cover->encloser_labels == name_labels(name);
}

static enum proof_result fail_uncovered(struct prover *prover, const struct found *cover,
                                        const char *what, const uint8_t *name)
{
    struct judge *judge = prover->judge;
    const char *type = phrase_type(judge, prover->spans[0].record->type);
    if (cover->cut != NULL)
        return prover_fail(
            prover, "the %s at %s is at a delegation or DNAME, and cannot deny %s%s below it", type,
            phrase_name(judge, cover->cut->owner), what, phrase_name(judge, name));
    if (cover->record != NULL)
        return prover_fail(prover, "the %s span ends at %s, which shows that %s%s exists", type,
                           phrase_name(judge, cover->fields.next), what, phrase_name(judge, name));
    return prover_fail(prover, "no %s covers %s%s", type, what, phrase_name(judge, name));
}

static enum proof_result prove_wildcard_absent(struct prover *prover, const uint8_t *wildcard)
{
    const struct found cover = find_cover(prover, wildcard);
    prover_step(prover, CLAIM_WILDCARD_ABSENT, wildcard, cover.record);
    if (cover.record == NULL || is_empty_non_terminal(&cover, wildcard))
        return fail_uncovered(prover, &cover, "the wildcard ", wildcard);
    return PROOF_HOLDS;
}

static enum proof_result prove_wildcard_nodata(struct prover *prover, const uint8_t *wildcard)
{
    const struct found match = find_match(prover, wildcard);
    if (match.record != NULL) {
        prover_step(prover, CLAIM_WILDCARD_TYPE_ABSENT, wildcard, match.record);
        return prover_read_types(prover, wildcard, match.record, &match.fields.types);
    }
    const struct found cover = find_cover(prover, wildcard);
    if (is_empty_non_terminal(&cover, wildcard)) {
        prover_step(prover, CLAIM_EMPTY_NON_TERMINAL, wildcard, cover.record);
        return PROOF_HOLDS;
    }
    prover_step(prover, CLAIM_WILDCARD_TYPE_ABSENT, wildcard, NULL);
    return prover_fail(prover, "no %s matches %s or the wildcard %s",
                       phrase_type(prover->judge, prover->spans[0].record->type),
                       phrase_name(prover->judge, prover->request->name),
                       phrase_name(prover->judge, wildcard));
}

/* The name is known not to exist, and `encloser` is the closest that does. */
static enum proof_result prove_beyond_name(struct prover *prover, const uint8_t *encloser)
{
    const struct denial_request *request = prover->request;
    struct judge *judge = prover->judge;
    switch (request->goal) {
    case GOAL_NXDOMAIN:
        return prove_wildcard_absent(prover, prover_wildcard(prover, encloser));
    case GOAL_NODATA:
        return prove_wildcard_nodata(prover, prover_wildcard(prover, encloser));
    case GOAL_WILDCARD:
        if (name_equal(encloser, request->encloser))
            return PROOF_HOLDS;
        return prover_fail(prover, "the closest encloser is %s, but the wildcard is below %s",
                           phrase_name(judge, encloser), phrase_name(judge, request->encloser));
    case GOAL_UNSIGNED:
        return prover_fail(prover, "the span shows that %s does not exist",
                           phrase_name(judge, request->name));
    case GOAL_CUT:
        break;
    }
    return PROOF_NOTHING_BELOW;
}

enum proof_result nsec_prove(struct prover *prover)
{
    const enum denial_goal goal = prover->request->goal;
    const uint8_t *name = prover->request->name;
    const struct found match = find_match(prover, name);
    if (match.record != NULL && goal != GOAL_WILDCARD) {
        prover_step(prover, goal == GOAL_NXDOMAIN ? CLAIM_NAME_ABSENT : CLAIM_TYPE_ABSENT, name,
                    match.record);
        return prover_read_types(prover, name, match.record, &match.fields.types);
    }
    const struct found cover = find_cover(prover, name);
    const bool empty = is_empty_non_terminal(&cover, name);
    if (empty && (goal == GOAL_NODATA || goal == GOAL_CUT)) {
        prover_step(prover, CLAIM_EMPTY_NON_TERMINAL, name, cover.record);
        return PROOF_HOLDS;
    }
    prover_step(prover, CLAIM_NAME_ABSENT, name, cover.record);
    if (cover.record == NULL || empty)
        return fail_uncovered(prover, &cover, "", name);
    return prove_beyond_name(prover, name_suffix(name, cover.encloser_labels));
}
