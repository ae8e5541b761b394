#include "validate/judge.h"

#include <stddef.h>

#include "decode/algorithm.h"
#include "decode/name.h"
#include "validate/phrase.h"

void judge_begin(struct judge *judge, struct validator *validator, struct arena *arena,
                 struct origin origin)
{
    memset(judge, 0, offsetof(struct judge, recalls));
    judge->validator = validator;
    judge->evidence = validator->evidence;
    judge->arena = arena;
    judge->origin = origin;
    judge->date = settings_date(&validator->evidence->settings, origin.seen);
}

void judge_begin_sighting(struct judge *judge, struct validator *validator, struct origin origin)
{
    judge_begin(judge, validator, &validator->workspace->arena, origin);
    judge->is_sighting = true;
}

static void copy_work(struct judge *to, const struct judge *from)
{
    to->verification_cost = from->verification_cost;
    to->failed_verifications = from->failed_verifications;
    to->ds_digests = from->ds_digests;
    to->nsec3_hashes = from->nsec3_hashes;
    to->chain_steps = from->chain_steps;
}

void judge_begin_aside(struct judge *aside, const struct judge *judge, struct origin origin)
{
    judge_begin(aside, judge->validator, judge->arena, origin);
    copy_work(aside, judge);
}

void judge_end_aside(const struct judge *aside, struct judge *judge)
{
    copy_work(judge, aside);
}

const struct proof_link *judge_recall(const struct judge *judge, const uint8_t *name,
                                      enum role role)
{
    for (size_t i = 0; i < judge->recall_count; i++) {
        if (judge->recalls[i].role == role && name_equal(judge->recalls[i].name, name))
            return judge->recalls[i].link;
    }
    return NULL;
}

const struct proof_link *judge_remember(struct judge *judge, const uint8_t *name, enum role role,
                                        const struct proof_link *link)
{
    const size_t slot = MIN_OF(judge->recall_count, JUDGE_RECALLS - 1U);
    judge->recalls[slot] = (struct recall){name, link, role};
    judge->recall_count = slot + 1;
    return link;
}

const struct rrset *judge_unpack(const struct judge *judge, const struct version *version,
                                 size_t index)
{
    const struct validator *validator = judge->validator;
    return workspace_unpack(validator->workspace, version->rrsets[index],
                            verifier_hasher(validator->verifier));
}

static bool policy_allows(const struct judge *judge, enum standing standing)
{
    const bool legacy = judge->evidence->settings.policy == POLICY_LEGACY;
    return standing >= (legacy ? STANDING_RETIRED : STANDING_DEPRECATED);
}

bool judge_trusts_algorithm(const struct judge *judge, uint8_t algorithm)
{
    return policy_allows(judge, algorithm_find(algorithm)->standing) &&
           verifier_supports(judge->validator->verifier, algorithm);
}

bool judge_trusts_digest(const struct judge *judge, uint8_t digest_type)
{
    const struct digest *digest = digest_find(digest_type);
    return policy_allows(judge, digest->standing) &&
           hasher_find(verifier_hasher(judge->validator->verifier), digest->hash) != NULL;
}

struct proof_link *link_create(struct judge *judge, enum link_kind kind, const uint8_t *name,
                               uint16_t type, const struct proof_link *above, struct origin origin)
{
    struct proof_link *link = arena_alloc(judge->arena, sizeof *link);
    *link = (struct proof_link){.above = above,
                                .name = name,
                                .frame = origin.frame,
                                .seen = origin.seen,
                                .date = judge->date,
                                .lifetime = UINT32_MAX,
                                .kind = kind,
                                .status = LINK_UNTRUSTED,
                                .verdict = VERDICT_INDETERMINATE,
                                .type = type,
                                .quiet_above = true};
    if (above != NULL) {
        link->status = above->verdict == VERDICT_SECURE ? LINK_HOLDS : LINK_UNTRUSTED;
        link->verdict = above->verdict;
        link->anchor = above->anchor;
        link->stale = above->stale;
        link->ds_changes_above =
            above->ds_changes_above || (above->kind == LINK_DS && above->has_rivals);
        link->quiet_above =
            above->quiet_above && above->findings.count == 0 && above->denial == NULL;
    }
    return link;
}

struct proof_link *link_missing(struct judge *judge, enum link_kind kind, const uint8_t *name,
                                uint16_t type, const struct proof_link *above)
{
    struct proof_link *link = link_create(judge, kind, name, type, above, (struct origin){0});
    link_leave_open(link);
    link->status = LINK_MISSING;
    return link;
}

struct proof_link *link_copy(struct judge *judge, const struct proof_link *link)
{
    struct proof_link *copy = arena_copy(judge->arena, link, sizeof *link);
    copy->findings = (struct finding_list){0};
    for (size_t i = 0; i < link->findings.count; i++)
        finding_list_add(&copy->findings, judge->arena, link->findings.items[i]);
    return copy;
}

const struct proof_link *link_out_of_force(struct judge *judge, const struct proof_link *link)
{
    struct proof_link *copy = link_copy(judge, link);
    copy->stale = copy->out_of_force = true;
    return copy;
}

void link_break(struct proof_link *link)
{
    link->status = LINK_BROKEN;
    if (link->verdict == VERDICT_SECURE)
        link->verdict = link->stale ? VERDICT_INDETERMINATE : VERDICT_BOGUS;
}

void link_end_trust(struct proof_link *link)
{
    if (link->verdict == VERDICT_SECURE) {
        link->status = LINK_ENDS_TRUST;
        link->verdict = VERDICT_INSECURE;
    }
}

void link_leave_open(struct proof_link *link)
{
    link->status = LINK_UNTRUSTED;
    if (link->verdict == VERDICT_SECURE)
        link->verdict = VERDICT_INDETERMINATE;
}

void link_hit_limit(struct judge *judge, struct proof_link *link, uint32_t limit, const char *what)
{
    link_leave_open(link);
    finding_raise(on_link(judge, link), FINDING_WORK_LIMIT, "%s would take more than %u %s",
                  phrase_rrset(judge, link->name, link->type), limit, what);
}

struct finding_site on_link(struct judge *judge, struct proof_link *link)
{
    return (struct finding_site){.arena = judge->arena,
                                 .list = &link->findings,
                                 .zone = link->zone,
                                 .frame = link->frame,
                                 .owner = link->name,
                                 .type = link->type,
                                 /* Below a proven break in trust nothing has to verify. */
                                 .harmless = link->verdict == VERDICT_INSECURE,
                                 .stale = link->stale /* rule 9 of docs/verdicts.md */};
}

struct proof_link *link_better(struct proof_link *held, struct proof_link *other)
{
    return held == NULL || other->verdict < held->verdict ? other : held;
}
