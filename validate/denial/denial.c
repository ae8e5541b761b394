#include "validate/denial/denial.h"

#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/chain/signer.h"
#include "validate/denial/outcome.h"
#include "validate/denial/prover.h"

/* The denial RRsets of one zone, each judged. */
struct supports {
    const struct proof_link **links;
    size_t count;
    struct span spans[LIMIT_DENIAL_RECORDS]; /* those that may be used */
    size_t span_count;
};

static bool is_about_cut(const struct denial_request *request)
{
    return request->goal == GOAL_UNSIGNED || request->goal == GOAL_CUT;
}

static enum link_kind kind_of(const struct denial_request *request)
{
    return is_about_cut(request) ? LINK_NO_DS : LINK_DENIAL;
}

static enum denied denied_by(const struct denial_request *request)
{
    if (request->goal == GOAL_NXDOMAIN)
        return DENIED_NAME;
    return request->goal == GOAL_WILDCARD ? DENIED_CLOSER_NAME : DENIED_TYPE;
}

/* The name whose zone can make the denial. The root has no parent to deny its DS. */
static const uint8_t *home_of(const struct denial_request *request)
{
    const bool parent_side = request->type == TYPE_DS && request->goal != GOAL_WILDCARD;
    return parent_side && request->name[0] != 0 ? name_parent(request->name) : request->name;
}

/* A record that was expanded from a wildcard speaks only for the wildcard (CVE-2017-15105). */
static struct span span_of(struct prover *prover, const struct proof_link *link, size_t index)
{
    const uint8_t *encloser = data_wildcard_encloser(link);
    return (struct span){link->rrset->records[index],
                         encloser != NULL ? prover_wildcard(prover, encloser) : link->name, link};
}

static void judge_supports(struct prover *prover, struct signer signer,
                           const struct proof_link *keys, struct supports *supports)
{
    const struct denial_request *request = prover->request;
    supports->links = arena_alloc(prover->judge->arena, request->rrset_count * sizeof(void *));
    supports->count = supports->span_count = 0;
    prover->too_many = request->rrset_count > LIMIT_DENIAL_RECORDS;
    for (size_t i = 0; i < MIN_OF(request->rrset_count, LIMIT_DENIAL_RECORDS); i++) {
        const struct rrset *rrset = request->rrsets[i];
        if (!name_is_within(rrset->owner, signer.name) ||
            (rrset->signature_count > 0 && !rrset_is_signed_by(rrset, signer.name)))
            continue;
        struct proof_link *link =
            data_judge_under(prover->judge, rrset, signer, keys, request->origin);
        if (request->of_response && link->status == LINK_BROKEN)
            signer_check_delegation(prover->judge, link);
        supports->links[supports->count++] = link;
        /* Without a chain the proof is still worked through, to be shown. */
        if (link->verdict != VERDICT_SECURE && keys->verdict == VERDICT_SECURE)
            continue;
        const size_t room = LIMIT_DENIAL_RECORDS - supports->span_count;
        prover->too_many |= rrset->record_count > room;
        for (size_t j = 0; j < MIN_OF(rrset->record_count, room); j++)
            supports->spans[supports->span_count++] = span_of(prover, link, j);
    }
}

static enum proof_result prove(struct prover *prover)
{
    size_t hashed = 0;
    for (size_t i = 0; i < prover->span_count; i++)
        hashed += prover->spans[i].record->type == TYPE_NSEC3;
    const enum proof_result result = hashed < prover->span_count ? nsec_prove(prover) : PROOF_FAILS;
    if (result != PROOF_FAILS || hashed == 0)
        return result;
    prover->step_count = 0;
    return nsec3_prove(prover);
}

static bool is_used(const struct prover *prover, const struct proof_link *link)
{
    for (size_t i = 0; i < link->rrset->record_count; i++) {
        const struct record *record = link->rrset->records[i];
        for (size_t j = 0; j < prover->step_count; j++) {
            if (prover->steps[j].record == record)
                return true;
        }
        if (prover->decisive == record)
            return true;
    }
    return false;
}

/* A proof that holds keeps only the supports that it uses; one that fails keeps all. */
static void attach(struct prover *prover, struct proof_link *link, enum proof_result result,
                   const struct proof_link **supports, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (result != PROOF_FAILS && !is_used(prover, supports[i]))
            continue;
        link->lifetime = MIN_OF(link->lifetime, supports[i]->lifetime);
        supports[kept++] = supports[i];
    }
    const struct denial_proof proof = {prover->steps, prover->step_count, supports, kept};
    link->denial = arena_copy(prover->judge->arena, &proof, sizeof proof);
}

/* An anchor that is a key may vouch for every record of a proof, though the key set is missing. */
static const struct proof_link *trust_behind(const struct prover *prover,
                                             const struct supports *supports,
                                             const struct proof_link *keys)
{
    const struct proof_link *anchor = keys;
    for (size_t i = 0; i < supports->count; i++) {
        if (!is_used(prover, supports->links[i]))
            continue;
        if (supports->links[i]->verdict != VERDICT_SECURE)
            return keys;
        anchor = supports->links[i]->above;
    }
    return anchor;
}

struct proof_link *denial_judge_under(struct judge *judge, const struct denial_request *request,
                                      struct signer signer, const struct proof_link *keys)
{
    struct prover prover = {.judge = judge, .request = request, .zone = signer.name};
    struct supports supports;
    judge_supports(&prover, signer, keys, &supports);
    prover.spans = supports.spans;
    prover.span_count = supports.span_count;
    const enum proof_result result = prove(&prover);
    if (keys->status == LINK_MISSING && result != PROOF_FAILS)
        keys = trust_behind(&prover, &supports, keys);

    struct proof_link *link =
        link_create(judge, kind_of(request), request->name, request->type, keys, request->origin);
    link->zone = signer.name;
    link->denied = denied_by(request);
    attach(&prover, link, result, supports.links, supports.count);
    if (keys->verdict == VERDICT_SECURE)
        outcome_apply(&prover, link, result);
    else if (keys->verdict == VERDICT_INDETERMINATE && result == PROOF_FAILS)
        outcome_fail_untrusted(&prover, link);
    return link;
}

const struct proof_link *denial_from_spans(struct judge *judge,
                                           const struct denial_request *request,
                                           const struct proof_link *const *spans, size_t count)
{
    const struct proof_link *first = spans[0];
    struct span records[LIMIT_DENIAL_RECORDS];
    struct prover prover = {
        .judge = judge, .request = request, .zone = first->zone, .spans = records};
    for (; prover.span_count < count; prover.span_count++)
        records[prover.span_count] = span_of(&prover, spans[prover.span_count], 0);
    const enum proof_result result = prove(&prover);
    if (result == PROOF_FAILS || result > PROOF_OPT_OUT)
        return NULL;
    struct proof_link *link = link_create(judge, kind_of(request), request->name, request->type,
                                          first->above, (struct origin){first->frame, first->seen});
    link->zone = first->zone;
    link->denied = denied_by(request);
    for (size_t i = 0; i < count; i++) {
        link->stale |= spans[i]->stale;
        link->out_of_force |= spans[i]->out_of_force;
    }
    attach(&prover, link, result, arena_copy(judge->arena, spans, count * sizeof(void *)), count);
    outcome_apply(&prover, link, result);
    return link;
}

static const struct proof_link *locate_unsigned(struct judge *judge,
                                                const struct denial_request *request)
{
    /* The proof that a referral lacks may have come another way. */
    if (request->goal == GOAL_UNSIGNED) {
        const struct proof_link *child = chain_locate(judge, request->name);
        if (child->verdict == VERDICT_INSECURE)
            return child;
    }
    return chain_locate(judge, home_of(request));
}

static struct proof_link *judge_unsigned(struct judge *judge, const struct denial_request *request)
{
    struct proof_link *link = data_unsigned(judge, kind_of(request), request->name, request->type,
                                            locate_unsigned(judge, request), request->origin);
    link->denied = denied_by(request);
    if (link->verdict != VERDICT_SECURE)
        return link;
    /* RFC 4035 B.8: the child was asked about its DS. Its answer is true, and proves nothing. */
    if (request->type == TYPE_DS && request->goal == GOAL_NODATA && request->soa != NULL &&
        name_equal(request->soa->owner, request->name) && request->name[0] != 0)
        return link_missing(judge, LINK_DS, request->name, TYPE_DS, link->above);
    outcome_no_proof(judge, request, link);
    return link;
}

/* A negative anchor below the signer overrules it, unless it proves that the name is not there. */
static bool is_excused(const struct judge *judge, const struct denial_request *request,
                       const struct proof_link *link)
{
    const bool absent = request->goal == GOAL_NXDOMAIN && link->verdict == VERDICT_SECURE;
    return link->verdict != VERDICT_INSECURE && !absent &&
           anchors_excuse(&judge->evidence->anchors, home_of(request));
}

/* Without a chain, the signer whose proof works out is the better. */
static struct proof_link *better_denial(struct proof_link *held, struct proof_link *other)
{
    const bool mends = held != NULL && held->status == LINK_BROKEN &&
                       other->status == LINK_UNTRUSTED && other->verdict == held->verdict;
    return mends ? other : link_better(held, other);
}

struct proof_link *denial_judge(struct judge *judge, const struct denial_request *request)
{
    const uint8_t *home = home_of(request);
    const uint8_t *highest = request->soa != NULL ? request->soa->owner : NULL;
    struct signers signers = {.count = 0};
    if (request->soa != NULL)
        signers_collect(&signers, judge, request->soa, home, highest);
    for (size_t i = 0; i < request->rrset_count; i++)
        signers_collect(&signers, judge, request->rrsets[i], home, highest);

    struct proof_link *best = NULL;
    for (size_t i = 0; i < signers.count && (best == NULL || !link_is_authentic(best)); i++) {
        const struct signer signer = signers.items[i];
        const struct proof_link *keys = chain_keys(judge, signer);
        /* RFC 6840 §5.10: no zone above a nested anchor can make a name below it insecure. */
        const bool nested = chain_has_closer_anchor(judge, home, signer.name);
        if (nested && keys->verdict != VERDICT_SECURE)
            continue;
        struct proof_link *link = denial_judge_under(judge, request, signer, keys);
        if (!nested || link->verdict != VERDICT_INSECURE)
            best = better_denial(best, link);
    }
    if (best == NULL || is_excused(judge, request, best))
        best = judge_unsigned(judge, request);
    if (signers.too_many)
        link_spare_for_untried_signers(judge, best);
    return best;
}
