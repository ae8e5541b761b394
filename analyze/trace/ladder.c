#include "analyze/trace/ladder.h"

#include <stdlib.h>

#include "analyze/trace/hop.h"
#include "analyze/trace/outcome.h"

/* The ladder as a tree. Children are added in the order of time, and so stay in it. */
struct branch {
    struct trace_rung rung;
    struct trace_step step; /* if it is no heading */
    size_t order;           /* of the step's query in the capture */
    struct branch *first_child;
    struct branch *last_child;
    struct branch *next;
};

struct builder {
    struct collector *collector;
    struct arena *arena;      /* of the result */
    struct branch **branches; /* those that are steps */
    size_t step_count;
    size_t rung_count;
    size_t hop_searches;
};

static struct traced_exchange *copy_exchange(struct arena *arena,
                                             const struct traced_exchange *exchange)
{
    struct traced_exchange *copy = arena_copy(arena, exchange, sizeof *exchange);
    if (copy->error != NULL)
        copy->error = arena_copy_string(arena, copy->error);
    return copy;
}

static struct branch *add_branch(struct builder *builder, struct branch *parent,
                                 enum step_purpose purpose)
{
    struct branch *branch = arena_zeroed(&builder->collector->arena, 1, sizeof *branch);
    branch->rung.purpose = purpose;
    *(parent->last_child != NULL ? &parent->last_child->next : &parent->first_child) = branch;
    parent->last_child = branch;
    builder->rung_count++;
    return branch;
}

static bool is_heading(const struct branch *branch)
{
    return branch->step.exchange == NULL;
}

/* Looks only among the groups of one hop. */
static struct branch *find_group(const struct branch *parent, enum step_purpose purpose,
                                 const uint8_t *name)
{
    for (struct branch *child = parent->first_child; child != NULL; child = child->next) {
        if (!is_heading(child))
            continue;
        if (child->rung.purpose == purpose && name_equal(child->rung.name, name))
            return child;
        struct branch *deeper = find_group(child, purpose, name);
        if (deeper != NULL)
            return deeper;
    }
    return NULL;
}

/* The lookup of a server's address stands within the walk that it held up. */
static struct branch *group_for(struct builder *builder, struct branch *top,
                                const struct goal_match *match)
{
    const struct goal *goal = match->goal;
    const bool keys = match->fit == FIT_KEYS;
    const enum step_purpose purpose = keys ? PURPOSE_KEYS : goal->purpose;
    const uint8_t *name = keys ? name_root : goal->heading;
    struct branch *group = find_group(top, purpose, name);
    if (group != NULL)
        return group;
    struct branch *parent = NULL;
    if (!keys && goal->parent != NULL)
        parent = find_group(top, goal->parent->purpose, goal->parent->heading);
    group = add_branch(builder, parent != NULL ? parent : top, purpose);
    group->rung.name = name_copy(builder->arena, name);
    return group;
}

/* The latest attempt of a step, which is the step itself until it is retried. */
static const struct traced_exchange *last_attempt(const struct branch *branch)
{
    return (branch->last_child != NULL ? branch->last_child : branch)->step.exchange;
}

/* The step that this query tries again, or NULL. A bogus answer is asked for again too. */
static struct branch *retried_by(const struct branch *group, const struct traced_exchange *query)
{
    struct branch *latest = NULL;
    for (struct branch *child = group->first_child; child != NULL; child = child->next) {
        if (!is_heading(child) &&
            traced_exchange_asks(child->step.exchange, query->qname, query->qtype))
            latest = child;
    }
    if (latest == NULL)
        return NULL;
    const struct traced_exchange *last = last_attempt(latest);
    const bool overdue = last->replied > query->asked;
    const bool bogus = last->verdict == VERDICT_BOGUS && last->kind != REPLY_REFERRAL;
    return traced_exchange_went_wrong(last) || overdue || bogus ? latest : NULL;
}

/* The reply says which zone spoke if it is signed or negative. Failing that, it is the closest zone
 * that was delegated to this server. A referral and a DS come from above the zone that they name.
 */
static const uint8_t *zone_of(const struct known_names *names, const struct traced_exchange *step)
{
    if (step->recursive)
        return NULL;
    if (step->zone_labels != ZONE_NOT_SHOWN)
        return name_suffix(step->qname, step->zone_labels);
    const uint8_t *name = step->qname;
    const bool refers = step->kind == REPLY_REFERRAL && !traced_exchange_went_wrong(step);
    if (refers)
        name = name_suffix(name, name_labels(step->target) - 1);
    else if (step->qtype == TYPE_DS && *name != 0)
        name = name_parent(name);
    if (*name == 0)
        return name;
    for (; name != NULL; name = name_parent(name)) {
        const struct known_name *zone = known_names_find(names, name);
        if (zone != NULL && zone->server_count > 0 &&
            known_name_may_be_served_by(zone, &step->server))
            return name;
    }
    return NULL;
}

/* An A query after the answer to the AAAA question is for DNS64, and hides nothing. */
static bool is_minimised(const struct branch *group, const struct hop_query *query)
{
    const struct goal *goal = query->match.goal;
    for (const struct branch *child = group->first_child; child != NULL; child = child->next) {
        const struct traced_exchange *earlier = child->step.exchange;
        if (earlier != NULL && traced_exchange_asks(earlier, goal->name, goal->type) &&
            earlier->kind == REPLY_NODATA && name_equal(query->exchange->qname, goal->name))
            return false;
    }
    return query->match.fit == FIT_MINIMISED && !query->exchange->recursive;
}

static void add_step(struct builder *builder, struct branch *top, const struct hop_query *query,
                     uint8_t hop)
{
    const struct traced_exchange *exchange = copy_exchange(builder->arena, query->exchange);
    struct branch *group = group_for(builder, top, &query->match);
    struct branch *retried = retried_by(group, exchange);
    enum step_attempt attempt = retried != NULL ? ATTEMPT_RETRY : ATTEMPT_FIRST;
    if (retried != NULL && transport_is_stream(exchange->transport) &&
        last_attempt(retried)->kind == REPLY_TRUNCATED)
        attempt = ATTEMPT_FALLBACK;
    /* A retry is for the same lookup as the first attempt. */
    const bool doubtful =
        retried != NULL && address_equal(&retried->step.exchange->client, &exchange->client)
            ? retried->step.doubtful
            : query->doubtful;
    struct branch *branch =
        add_branch(builder, retried != NULL ? retried : group, group->rung.purpose);
    branch->step = (struct trace_step){
        .exchange = exchange,
        .zone = zone_of(&builder->collector->names, exchange),
        .purpose = group->rung.purpose,
        .attempt = attempt,
        .hop = hop,
        .minimised = is_minimised(group, query),
        .doubtful = doubtful,
        .other_lookup = doubtful ? query->candidate->rival : FRAME_NONE,
    };
    branch->order = (size_t)(query->candidate - builder->collector->candidates);
    query->candidate->taken = true;
    builder->branches[builder->step_count++] = branch;
}

static void add_hop(struct builder *builder, struct branch *top,
                    const struct traced_exchange *lookup, timestamp until, uint8_t number)
{
    const struct hop *hop = hop_find(builder->collector, lookup, until);
    const size_t first = builder->step_count;
    for (size_t i = 0; i < hop->count; i++)
        add_step(builder, top, &hop->queries[i], number);
    for (size_t i = first; i < first + hop->count && number + 1 < LADDER_HOPS_MAX; i++) {
        struct branch *branch = builder->branches[i];
        if (branch->step.exchange->recursive && builder->hop_searches++ < LADDER_HOP_SEARCHES_MAX)
            add_hop(builder, branch, branch->step.exchange, until, (uint8_t)(number + 1));
    }
}

static int compare_steps(const void *a, const void *b)
{
    const struct branch *first = *(const struct branch *const *)a;
    const struct branch *second = *(const struct branch *const *)b;
    const int by_time = COMPARE(first->step.exchange->asked, second->step.exchange->asked);
    return by_time != 0 ? by_time : COMPARE(first->order, second->order);
}

static void list_steps(struct builder *builder, struct trace *trace)
{
    qsort((void *)builder->branches, builder->step_count, sizeof(struct branch *), compare_steps);
    trace->steps = arena_zeroed(builder->arena, builder->step_count + 1, sizeof *trace->steps);
    for (size_t i = 0; i < builder->step_count; i++) {
        trace->steps[i] = builder->branches[i]->step;
        builder->branches[i]->rung.step = &trace->steps[i];
    }
    trace->step_count = builder->step_count;
}

/* Resolvers prime and fetch keys alongside the walk. Those go before and after it, so that the walk
 * reads without a break. */
enum rung_place {
    PLACE_PRIMING,
    PLACE_WALK,
    PLACE_KEYS,
    PLACE_RETRY, /* follows all that a forwarded first attempt led to */
    PLACE_COUNT,
};

static enum rung_place place_of(const struct branch *branch)
{
    if (!is_heading(branch))
        return branch->step.attempt == ATTEMPT_FIRST ? PLACE_WALK : PLACE_RETRY;
    if (branch->rung.purpose == PURPOSE_PRIMING)
        return PLACE_PRIMING;
    return branch->rung.purpose == PURPOSE_KEYS ? PLACE_KEYS : PLACE_WALK;
}

static void list_rungs(struct trace *trace, const struct branch *parent, uint16_t depth)
{
    for (enum rung_place place = 0; place < PLACE_COUNT; place++) {
        for (const struct branch *child = parent->first_child; child != NULL; child = child->next) {
            if (place_of(child) != place)
                continue;
            trace->rungs[trace->rung_count] = child->rung;
            trace->rungs[trace->rung_count++].depth = depth;
            list_rungs(trace, child, (uint16_t)(depth + 1));
        }
    }
}

struct trace *ladder_build(struct collector *collector, struct arena *arena)
{
    struct trace *trace = arena_zeroed(arena, 1, sizeof *trace);
    const struct traced_exchange *subject = copy_exchange(arena, &collector->subject);
    trace->subject = subject;
    trace->client = collector->has_client ? subject : NULL;
    struct builder builder = {.collector = collector, .arena = arena};
    builder.branches = (struct branch **)arena_zeroed(&collector->arena, collector->count + 1,
                                                      sizeof(struct branch *));
    struct branch top = {0};
    const bool answered = trace->client != NULL && subject->frame != FRAME_NONE;
    add_hop(&builder, &top, subject, answered ? subject->replied : subject->asked + LOOKUP_LIFE, 0);
    list_steps(&builder, trace);
    trace->rungs = arena_zeroed(arena, builder.rung_count + 1, sizeof *trace->rungs);
    list_rungs(trace, &top, 0);
    trace->cut =
        collector->cut || collector->names.full || builder.hop_searches > LADDER_HOP_SEARCHES_MAX;
    outcome_settle(trace, collector);
    return trace;
}
