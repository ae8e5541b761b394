#include "validate/denial/outcome.h"

#include "decode/name.h"
#include "validate/phrase.h"

enum {
    /* BIND's limit since its releases of 2024. */
    STRICT_ITERATIONS = 50,
    /* The end of a bit map's second window. */
    LAST_COMMON_TYPE = 511,
};

static const char *claim_of(struct judge *judge, const struct denial_request *request)
{
    const char *name = phrase_name(judge, request->name);
    switch (request->goal) {
    case GOAL_NXDOMAIN:
        return arena_printf(judge->arena, "the NXDOMAIN for %s", name);
    case GOAL_NODATA:
        return arena_printf(judge->arena, "the empty answer for %s %s", name,
                            phrase_type(judge, request->type));
    case GOAL_WILDCARD:
        return arena_printf(judge->arena, "the wildcard answer for %s", name);
    case GOAL_UNSIGNED:
    case GOAL_CUT:
        break;
    }
    return arena_printf(judge->arena, "the claim that %s has no DS", name);
}

void outcome_no_proof(struct judge *judge, const struct denial_request *request,
                      struct proof_link *link)
{
    if (judge->unrequested) {
        link_leave_open(link);
        return;
    }
    link_break(link);
    finding_raise(on_link(judge, link), FINDING_DENIAL_MISSING,
                  "%s comes with no NSEC or NSEC3 signed by %s, which is a signed zone",
                  claim_of(judge, request), phrase_name(judge, link->zone));
}

static void note_not_proved(struct prover *prover, struct proof_link *link)
{
    finding_raise(on_link(prover->judge, link), FINDING_DENIAL_INVALID, "%s is not proved: %s",
                  claim_of(prover->judge, prover->request), prover->reason);
}

/* Rule 8e: a resolver need not keep the proofs of a zone that it holds to be insecure, and without
 * a DS in the capture, this may be such a zone. */
static bool may_have_dropped_proof(const struct prover *prover, const struct proof_link *link)
{
    if (!prover->judge->unvouched || !prover->request->of_response)
        return false;
    while (link != NULL && link->kind != LINK_DS && link->kind != LINK_ANCHOR)
        link = link->above;
    return link == NULL || link->rrset == NULL || !name_equal(link->name, prover->zone);
}

void outcome_fail_untrusted(struct prover *prover, struct proof_link *link)
{
    if (prover->too_many || prover->judge->unrequested || may_have_dropped_proof(prover, link))
        return;
    if (link->denial->support_count == 0) {
        outcome_no_proof(prover->judge, prover->request, link);
        return;
    }
    link_break(link);
    note_not_proved(prover, link);
}

static void fail(struct prover *prover, struct proof_link *link)
{
    struct judge *judge = prover->judge;
    const struct denial_proof *proof = link->denial;
    bool broken_support = false;
    for (size_t i = 0; i < proof->support_count; i++) {
        /* What could not be checked might have completed the proof. */
        if (proof->supports[i]->status == LINK_UNTRUSTED) {
            link_leave_open(link);
            return;
        }
        broken_support |= proof->supports[i]->status == LINK_BROKEN;
    }
    if (prover->too_many) {
        link_hit_limit(judge, link, LIMIT_DENIAL_RECORDS, "NSEC or NSEC3 records");
    } else if (proof->support_count == 0) {
        outcome_no_proof(judge, prover->request, link);
    } else {
        link_break(link);
        /* A support's own finding is then the cause. */
        if (!broken_support)
            note_not_proved(prover, link);
    }
}

static void note_parameters(struct prover *prover, struct proof_link *link,
                            const struct record *record)
{
    struct judge *judge = prover->judge;
    struct nsec3 fields;
    if (record == NULL || record->type != TYPE_NSEC3 || !nsec3_read(record, &fields) ||
        (fields.iterations == 0 && fields.salt_size == 0))
        return;
    const char *zone = phrase_name(judge, prover->zone);
    const bool excessive = fields.iterations > LIMIT_NSEC3_ITERATIONS;
    if (fields.iterations > 0)
        finding_raise(on_link(judge, link), FINDING_NSEC3_ITERATIONS,
                      "the NSEC3 chain of %s has %u extra iteration%s%s", zone, fields.iterations,
                      fields.iterations == 1 ? "" : "s",
                      excessive ? ", so many that its denials count as insecure" : "");
    if (fields.iterations > STRICT_ITERATIONS && !excessive)
        finding_raise(
            on_link(judge, link), FINDING_RESOLVERS_DIFFER,
            "with %u NSEC3 iterations, the denials of %s are secure for Unbound and insecure "
            "for BIND, whose limit is %d",
            fields.iterations, zone, STRICT_ITERATIONS);
    if (fields.salt_size > 0)
        finding_raise(on_link(judge, link), FINDING_NSEC3_SALT,
                      "the NSEC3 chain of %s has the salt %s", zone,
                      phrase_hex(judge, fields.salt, fields.salt_size));
}

static void note_unsigned(struct prover *prover, struct proof_link *link, bool opt_out)
{
    struct judge *judge = prover->judge;
    const uint8_t *name = opt_out ? link->name : prover->steps[prover->step_count - 1].name;
    finding_raise(on_link(judge, link), FINDING_UNSIGNED_DELEGATION,
                  "%s has no DS for %s, as %s %s shows", phrase_name(judge, prover->zone),
                  phrase_name(judge, name), opt_out ? "an opt-out" : "its",
                  phrase_type(judge, prover->decisive->type))
        ->zone = name;
}

static void note_opt_out(struct prover *prover, struct proof_link *link)
{
    struct judge *judge = prover->judge;
    if (link->kind == LINK_NO_DS)
        note_unsigned(prover, link, true);
    finding_raise(on_link(judge, link), FINDING_NSEC3_OPT_OUT, "%s rests on the opt-out span of %s",
                  claim_of(judge, prover->request), phrase_name(judge, prover->decisive->owner));
}

/* A type that is no part of the denial itself. */
static bool lists_data(const struct type_bitmap *types)
{
    for (uint32_t type = 1; type <= LAST_COMMON_TYPE; type++) {
        const bool own = type == TYPE_SIG || type == TYPE_NXT || type == TYPE_RRSIG ||
                         type == TYPE_NSEC || type == TYPE_NXNAME;
        if (!own && type_bitmap_has(types, (uint16_t)type))
            return true;
    }
    return false;
}

/* Resolvers look only for the bits of the question's type and of CNAME, and ANY has no bit. */
static void note_listed_types(struct prover *prover, struct proof_link *link)
{
    struct judge *judge = prover->judge;
    if (!lists_data(&prover->listed))
        return;
    type_bitmap_print(phrase_begin(judge), &prover->listed);
    const char *types = phrase_end(judge);
    finding_raise(on_link(judge, link), FINDING_DENIAL_INVALID,
                  "%s has a proof that lists %s, though resolvers accept it",
                  claim_of(judge, prover->request), types)
        ->severity = SEVERITY_WARNING;
}

void outcome_apply(struct prover *prover, struct proof_link *link, enum proof_result result)
{
    switch (result) {
    case PROOF_FAILS:
        fail(prover, link);
        return;
    case PROOF_TOO_MANY_HASHES:
        link_hit_limit(prover->judge, link, LIMIT_NSEC3_HASHES, "NSEC3 hashes");
        return;
    case PROOF_NO_HASH:
        link_leave_open(link);
        finding_raise(on_link(prover->judge, link), FINDING_ALGORITHM_UNSUPPORTED,
                      "%s cannot be checked: OpenSSL refuses SHA-1, which NSEC3 needs",
                      claim_of(prover->judge, prover->request));
        return;
    case PROOF_HOLDS:
    case PROOF_NOTHING_BELOW:
        link->kind = link->kind == LINK_NO_DS ? LINK_NO_CUT : link->kind;
        link->closed = result == PROOF_NOTHING_BELOW;
        if (prover->request->type == TYPE_ANY)
            note_listed_types(prover, link);
        break;
    case PROOF_UNSIGNED:
        link_end_trust(link);
        note_unsigned(prover, link, false);
        break;
    case PROOF_OPT_OUT:
        link_end_trust(link);
        note_opt_out(prover, link);
        break;
    case PROOF_ITERATIONS:
        link_end_trust(link);
        break;
    }
    note_parameters(prover, link,
                    prover->step_count > 0 ? prover->steps[0].record : prover->decisive);
}
