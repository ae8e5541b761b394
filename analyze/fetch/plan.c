#include "analyze/fetch/plan.h"

#include "base/hash.h"
#include "decode/name.h"
#include "validate/chain_gap.h"

void plan_free(struct plan *plan)
{
    map_free(&plan->targets);
    map_free(&plan->questions);
    arena_free(&plan->arena);
    arena_free(&plan->scratch);
}

static void make_ready(struct plan *plan, struct target *target)
{
    target->next = NULL;
    *(plan->ready != NULL ? &plan->last_ready->next : &plan->ready) = target;
    plan->last_ready = target;
}

static struct target *take_ready(struct plan *plan)
{
    struct target *target = plan->ready;
    plan->ready = target != NULL ? target->next : NULL;
    arena_reset(&plan->scratch);
    return target;
}

/* False if there is nothing to wait for. */
static bool wait_for(struct target *target, struct question *question)
{
    if (question == NULL || question->settled)
        return false;
    target->next = question->waiters;
    question->waiters = target;
    return true;
}

static bool target_matches(const void *target, const void *name)
{
    return name_equal(((const struct target *)target)->name, name);
}

struct target *plan_find_target(const struct plan *plan, const uint8_t *name)
{
    return map_find(&plan->targets, name_hash(name), target_matches, name);
}

struct target *plan_target(struct plan *plan, const uint8_t *name, timestamp time,
                           struct question *after)
{
    struct target *target = plan_find_target(plan, name);
    if (target == NULL && plan->targets.count == PLAN_TARGETS_MAX) {
        plan->counts.dropped++;
        return NULL;
    }
    if (target == NULL) {
        target = arena_zeroed(&plan->arena, 1, sizeof *target + name_size(name));
        name_lower(target->name, name);
        target->first = time;
        plan->unfinished++;
        map_insert(&plan->targets, name_hash(name), target);
        if (!wait_for(target, after))
            make_ready(plan, target);
    }
    target->first = MIN_OF(target->first, time);
    target->last = MAX_OF(target->last, time);
    return target;
}

static bool question_matches(const void *item, const void *key)
{
    const struct question *question = item;
    const struct lacking *rrset = key;
    return question->type == rrset->type && name_equal(question->name, rrset->name);
}

struct question *plan_question(struct plan *plan, const uint8_t *name, uint16_t type)
{
    const uint64_t hash = hash_number(type, name_hash(name));
    struct question *question =
        map_find(&plan->questions, hash, question_matches, &(struct lacking){name, type});
    if (question != NULL)
        return question;
    if (plan->questions.count == PLAN_QUESTIONS_MAX) {
        plan->counts.dropped++;
        return NULL;
    }
    question = arena_zeroed(&plan->arena, 1, sizeof *question + name_size(name));
    name_lower(question->name, name);
    question->type = type;
    map_insert(&plan->questions, hash, question);
    plan_enqueue(plan, question);
    return question;
}

void plan_enqueue(struct plan *plan, struct question *question)
{
    question->next = NULL;
    *(plan->queue != NULL ? &plan->last_queued->next : &plan->queue) = question;
    plan->last_queued = question;
}

void plan_enqueue_first(struct plan *plan, struct question *question)
{
    question->next = plan->queue;
    plan->last_queued = plan->queue != NULL ? plan->last_queued : question;
    plan->queue = question;
}

struct question *plan_dequeue(struct plan *plan)
{
    struct question *question = plan->queue;
    plan->queue = question != NULL ? question->next : NULL;
    return question;
}

void plan_settle(struct plan *plan, struct question *question)
{
    question->settled = true;
    while (question->waiters != NULL) {
        struct target *target = question->waiters;
        question->waiters = target->next;
        make_ready(plan, target);
    }
}

static bool is_whole(const struct chain_gap *gap)
{
    return gap->verdict != VERDICT_INDETERMINATE && gap->lacking.name == NULL;
}

/* The chain as the responses saw it, and as a reply would find it. */
struct outlook {
    struct chain_gap then;
    struct chain_gap now;
    bool wants_more;
};

static struct outlook look_at(struct plan *plan, struct validator *validator,
                              const struct target *target, timestamp now)
{
    struct arena *arena = &plan->scratch;
    struct outlook outlook = {
        .then = chain_gap_find(validator, target->name, target->first, target->fails, arena)};
    if (is_whole(&outlook.then) && target->last != target->first)
        outlook.then = chain_gap_find(validator, target->name, target->last, target->fails, arena);
    if (is_whole(&outlook.then))
        return outlook;
    /* If the chain is decided for the present, the resolver has nothing to add. */
    outlook.now = chain_gap_find(validator, target->name, now, target->fails, arena);
    outlook.wants_more = !is_whole(&outlook.now);
    return outlook;
}

static bool ask_for_link(struct plan *plan, struct target *target, const struct lacking *link,
                         const uint8_t *anchor)
{
    if (link->name == NULL)
        return false;
    struct question *question = plan_question(plan, link->name, link->type);
    if (question != NULL && question->anchor == NULL)
        question->anchor = name_suffix(question->name, name_labels(anchor));
    return wait_for(target, question);
}

/* From the top down, so that nothing is asked, or disclosed, below an unsigned delegation. A zone
 * that is stuck behind a name with no answer is asked for its own DS, whose signer leads on. */
static bool ask_next(struct plan *plan, struct target *target, const struct outlook *outlook)
{
    const uint8_t *anchor = outlook->then.anchor;
    const bool has_parent = target->is_zone && name_is_below(target->name, anchor);
    const bool is_stuck_above =
        has_parent && outlook->now.lacking.type == TYPE_DS && outlook->now.lacking.name != NULL;
    return ask_for_link(plan, target, &outlook->then.lacking, anchor) ||
           ask_for_link(plan, target, &outlook->now.lacking, anchor) ||
           (is_stuck_above &&
            ask_for_link(plan, target, &(struct lacking){target->name, TYPE_DS}, anchor));
}

static void count_end(struct plan_counts *counts, const struct outlook *outlook)
{
    if (outlook->now.verdict == VERDICT_BOGUS || outlook->then.verdict == VERDICT_BOGUS)
        counts->broken++;
    else if (outlook->then.verdict != VERDICT_INDETERMINATE)
        counts->whole++;
    else if (!outlook->wants_more)
        counts->too_old++;
    else
        counts->open++;
}

void plan_advance(struct plan *plan, struct validator *validator, timestamp now)
{
    for (struct target *target; (target = take_ready(plan)) != NULL;) {
        if (!target->moot || target->is_zone) {
            const struct outlook outlook = look_at(plan, validator, target, now);
            if (outlook.wants_more && ask_next(plan, target, &outlook))
                continue;
            count_end(&plan->counts, &outlook);
        }
        plan->unfinished--;
    }
}

static void foresee_link(struct plan *plan, const struct evidence *evidence, const uint8_t *name,
                         uint16_t type)
{
    if (!evidence_has(evidence, &(struct lacking){name, type}))
        plan_question(plan, name, type);
}

/* Any name below the gap may turn out to be a signed zone. */
static void foresee_below(struct plan *plan, const struct evidence *evidence, const uint8_t *name,
                          const struct lacking *gap)
{
    plan_question(plan, gap->name, gap->type);
    const size_t top = name_labels(gap->name);
    for (size_t labels = top; labels <= name_labels(name); labels++) {
        if (labels > top)
            foresee_link(plan, evidence, name_suffix(name, labels), TYPE_DS);
        foresee_link(plan, evidence, name_suffix(name, labels), TYPE_DNSKEY);
    }
}

void plan_foresee(struct plan *plan, struct validator *validator, const struct evidence *evidence,
                  timestamp now)
{
    for (struct question *question = plan->queue; question != NULL; question = question->next)
        plan_settle(plan, question);
    for (struct target *target; (target = take_ready(plan)) != NULL;) {
        const struct outlook outlook = look_at(plan, validator, target, now);
        const struct chain_gap *gap = outlook.then.lacking.name ? &outlook.then : &outlook.now;
        if (outlook.wants_more && gap->lacking.name != NULL)
            foresee_below(plan, evidence, target->name, &gap->lacking);
    }
}
