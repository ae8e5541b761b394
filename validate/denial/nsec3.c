/* Denial by NSEC3 (RFC 5155 §8). */
#include "base/encoding.h"
#include "decode/name.h"
#include "validate/denial/prover.h"
#include "validate/phrase.h"

struct hashed_span {
    const struct record *record;
    struct nsec3 fields;
    uint8_t owner[NSEC3_HASH_SIZE];
};

struct hashed_prover {
    struct prover *prover;
    struct hashed_span spans[LIMIT_DENIAL_RECORDS];
    size_t count;
    enum proof_result stopped; /* PROOF_FAILS unless a hash could not be had */
};

/* Where one name falls among the spans. */
struct lookup {
    const uint8_t *name;
    uint8_t hash[NSEC3_HASH_SIZE];
    const struct hashed_span *match;
    const struct hashed_span *cover;
};

/* RFC 5155 §8.1, §8.2: records with an unknown hash or unknown flags are ignored. */
static bool read_span(const struct prover *prover, const struct span *span, struct hashed_span *out)
{
    if (span->record->type != TYPE_NSEC3 || !nsec3_read(span->record, &out->fields) ||
        out->fields.algorithm != NSEC3_ALGORITHM_SHA1 || out->fields.flags > NSEC3_FLAG_OPT_OUT ||
        out->fields.next_size != NSEC3_HASH_SIZE || span->owner[0] == 0 ||
        !name_equal(name_parent(span->owner), prover->zone))
        return false;
    struct text *hash = phrase_begin(prover->judge);
    if (!base32hex_decode(hash, (const char *)span->owner + 1, span->owner[0]) ||
        hash->size != NSEC3_HASH_SIZE)
        return false;
    memcpy(out->owner, hash->data, NSEC3_HASH_SIZE);
    out->record = span->record;
    return true;
}

bool nsec3_same_parameters(const struct nsec3 *a, const struct nsec3 *b)
{
    return a->algorithm == b->algorithm && a->iterations == b->iterations &&
           a->salt_size == b->salt_size &&
           (a->salt_size == 0 || memcmp(a->salt, b->salt, a->salt_size) == 0);
}

static bool covers(const struct hashed_span *span, const uint8_t *hash)
{
    const bool after_owner = memcmp(span->owner, hash, NSEC3_HASH_SIZE) < 0;
    const bool before_next = memcmp(hash, span->fields.next, NSEC3_HASH_SIZE) < 0;
    const bool wraps = memcmp(span->fields.next, span->owner, NSEC3_HASH_SIZE) <= 0;
    return wraps ? after_owner || before_next : after_owner && before_next;
}

static bool is_opt_out(const struct hashed_span *span)
{
    return (span->fields.flags & NSEC3_FLAG_OPT_OUT) != 0;
}

static struct lookup look_up(struct hashed_prover *hashed, const uint8_t *name)
{
    struct judge *judge = hashed->prover->judge;
    struct lookup lookup = {.name = name};
    uint8_t hash[NSEC3_HASH_SIZE];
    for (size_t i = 0; i < hashed->count && hashed->stopped == PROOF_FAILS && !lookup.match; i++) {
        const struct hashed_span *span = &hashed->spans[i];
        if (i == 0 || !nsec3_same_parameters(&span->fields, &span[-1].fields)) {
            if (judge->nsec3_hashes++ >= LIMIT_NSEC3_HASHES)
                hashed->stopped = PROOF_TOO_MANY_HASHES;
            else if (!hasher_nsec3(verifier_hasher(judge->validator->verifier), name, &span->fields,
                                   hash))
                hashed->stopped = PROOF_NO_HASH;
            if (hashed->stopped != PROOF_FAILS)
                break;
        }
        if (memcmp(span->owner, hash, sizeof hash) == 0) {
            lookup.match = span;
            lookup.cover = NULL;
        } else if (covers(span, hash) && (lookup.cover == NULL || is_opt_out(span))) {
            lookup.cover = span;
        } else if (i > 0) {
            continue;
        }
        memcpy(lookup.hash, hash, sizeof hash);
    }
    return lookup;
}

static void add_step(struct hashed_prover *hashed, enum denial_claim claim,
                     const struct lookup *lookup, const struct hashed_span *span)
{
    struct denial_step *step =
        prover_step(hashed->prover, claim, lookup->name, span != NULL ? span->record : NULL);
    step->hashed = true;
    memcpy(step->hash, lookup->hash, sizeof step->hash);
}

static enum proof_result fail(struct hashed_prover *hashed, const char *what,
                              const struct lookup *lookup)
{
    struct judge *judge = hashed->prover->judge;
    const char *name = phrase_name(judge, lookup->name);
    base32hex_encode(phrase_begin(judge), lookup->hash, sizeof lookup->hash);
    return prover_fail(hashed->prover, "%s %s (hash %s)", what, name, phrase_end(judge));
}

/* Holds, or rests on an opt-out span. */
static enum proof_result deny_next_closer(struct hashed_prover *hashed, const struct lookup *next)
{
    add_step(hashed, CLAIM_NEXT_CLOSER_ABSENT, next,
             next->match != NULL ? next->match : next->cover);
    if (next->cover == NULL)
        return fail(hashed,
                    next->match != NULL ? "an NSEC3 shows that there is a closer name,"
                                        : "no NSEC3 covers the next closer name",
                    next);
    hashed->prover->decisive = next->cover->record;
    return is_opt_out(next->cover) ? PROOF_OPT_OUT : PROOF_HOLDS;
}

/* RFC 5155 §8.3. `next` is the name itself, which has no match. */
static enum proof_result prove_closest_encloser(struct hashed_prover *hashed, struct lookup next,
                                                const uint8_t **encloser)
{
    struct prover *prover = hashed->prover;
    const struct lookup asked = next;
    struct lookup closest = {0};
    while (closest.match == NULL && name_is_below(next.name, prover->zone)) {
        closest = look_up(hashed, name_suffix(next.name, name_labels(next.name) - 1));
        if (closest.match == NULL)
            next = closest;
    }
    if (closest.match == NULL) {
        add_step(hashed, CLAIM_CLOSEST_ENCLOSER, &next, NULL);
        return fail(hashed, "no NSEC3 matches the name or any ancestor of", &asked);
    }
    add_step(hashed, CLAIM_CLOSEST_ENCLOSER, &closest, closest.match);
    const struct type_bitmap *types = &closest.match->fields.types;
    if (type_bitmap_has(types, TYPE_DNAME))
        return fail(hashed, "there is a DNAME at the closest encloser", &closest);
    if (types_show_delegation(types)) {
        prover->decisive = closest.match->record;
        return type_bitmap_has(types, TYPE_DS)
                   ? fail(hashed, "there is a signed delegation at the closest encloser", &closest)
                   : PROOF_UNSIGNED;
    }
    *encloser = closest.name;
    return deny_next_closer(hashed, &next);
}

/* `so_far` is what the closest encloser proof gave. */
static enum proof_result prove_at_wildcard(struct hashed_prover *hashed, const uint8_t *encloser,
                                           enum proof_result so_far)
{
    struct prover *prover = hashed->prover;
    const struct lookup wildcard = look_up(hashed, prover_wildcard(prover, encloser));
    if (prover->request->goal == GOAL_NXDOMAIN) {
        add_step(hashed, CLAIM_WILDCARD_ABSENT, &wildcard,
                 wildcard.match ? wildcard.match : wildcard.cover);
        if (wildcard.cover != NULL)
            return so_far;
        return fail(hashed,
                    wildcard.match != NULL ? "an NSEC3 shows that there is a wildcard,"
                                           : "no NSEC3 covers the wildcard",
                    &wildcard);
    }
    /* Erratum 3441: an empty non-terminal in an opt-out span has no record of its own. */
    if (wildcard.match == NULL && so_far == PROOF_OPT_OUT)
        return so_far;
    add_step(hashed, CLAIM_WILDCARD_TYPE_ABSENT, &wildcard, wildcard.match);
    if (wildcard.match == NULL)
        return fail(hashed, "no NSEC3 matches the name or the wildcard", &wildcard);
    const struct type_bitmap *types = &wildcard.match->fields.types;
    if (types_show_delegation(types))
        return fail(hashed, "there is a delegation at the wildcard", &wildcard);
    const enum proof_result result =
        prover_read_types(prover, wildcard.name, wildcard.match->record, types);
    return result == PROOF_HOLDS ? so_far : result;
}

static enum proof_result prove(struct hashed_prover *hashed)
{
    struct prover *prover = hashed->prover;
    const struct denial_request *request = prover->request;
    if (request->goal == GOAL_WILDCARD) {
        const struct lookup next =
            look_up(hashed, name_suffix(request->name, name_labels(request->encloser) + 1));
        return deny_next_closer(hashed, &next);
    }
    const struct lookup asked = look_up(hashed, request->name);
    if (asked.match != NULL) {
        add_step(hashed, request->goal == GOAL_NXDOMAIN ? CLAIM_NAME_ABSENT : CLAIM_TYPE_ABSENT,
                 &asked, asked.match);
        return prover_read_types(prover, asked.name, asked.match->record,
                                 &asked.match->fields.types);
    }
    const uint8_t *encloser = request->encloser;
    const enum proof_result result = encloser != NULL
                                         ? deny_next_closer(hashed, &asked)
                                         : prove_closest_encloser(hashed, asked, &encloser);
    if (result != PROOF_HOLDS && result != PROOF_OPT_OUT)
        return result;
    /* RFC 5155 §8.6, §8.9: an unsigned delegation may lie in the span, out of a wildcard's reach.
     */
    if (result == PROOF_OPT_OUT && request->type == TYPE_DS && request->goal != GOAL_NXDOMAIN)
        return result;
    if (request->goal == GOAL_NXDOMAIN || request->goal == GOAL_NODATA)
        return prove_at_wildcard(hashed, encloser, result);
    if (request->goal == GOAL_CUT)
        return PROOF_NOTHING_BELOW;
    return fail(hashed, "the span is not opt-out, so it denies the delegation", &asked);
}

enum proof_result nsec3_prove(struct prover *prover)
{
    struct hashed_prover hashed;
    hashed.prover = prover;
    hashed.count = 0;
    hashed.stopped = PROOF_FAILS;
    const struct record *costly = NULL;
    for (size_t i = 0; i < prover->span_count; i++) {
        struct hashed_span *span = &hashed.spans[hashed.count];
        if (!read_span(prover, &prover->spans[i], span))
            continue;
        if (span->fields.iterations > LIMIT_NSEC3_ITERATIONS)
            costly = span->record;
        else
            hashed.count++;
    }
    const enum proof_result result =
        hashed.count > 0
            ? prove(&hashed)
            : prover_fail(prover, "no NSEC3 has a known hash algorithm, known flags and "
                                  "a well-formed owner");
    if (hashed.stopped != PROOF_FAILS)
        return hashed.stopped;
    if (result != PROOF_FAILS || costly == NULL)
        return result;
    prover->step_count = 0;
    prover->decisive = costly;
    return PROOF_ITERATIONS;
}
