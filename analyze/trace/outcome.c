#include "analyze/trace/outcome.h"

#include "analyze/trace/hop.h"
#include "decode/edns.h"

/* A resolver answers from its cache in less than this, even when it is busy. */
#define CACHE_HIT_TIME_MAX (100 * MILLISECOND)

/* How well a step accounts for a failed lookup, from the least to the most. */
enum step_fault {
    FAULT_NONE,
    FAULT_PASSED_ON, /* a resolver further on failed */
    FAULT_DEAD_END,  /* a referral that nothing followed */
    FAULT_ALIAS_LOOP,
    FAULT_NO_SERVER, /* no address came for a server */
    FAULT_NO_USABLE_REPLY,
    FAULT_BOGUS,
    FAULT_BROKEN_LINK, /* it holds the record that makes the others bogus */
};

static bool is_mended(const struct trace *trace, const struct trace_step *step)
{
    for (const struct trace_step *later = step + 1; later < trace->steps + trace->step_count;
         later++) {
        const struct traced_exchange *exchange = later->exchange;
        /* After a minimised name fails, resolvers try the whole one (RFC 9156 §2.3). */
        const bool same =
            step->minimised
                ? later->purpose == step->purpose &&
                      name_is_within(exchange->qname, goal_name_of(step->exchange))
                : traced_exchange_asks(exchange, step->exchange->qname, step->exchange->qtype);
        /* A referral only takes the resolver back to the servers that failed. */
        const bool progress = traced_exchange_is_final(exchange) ||
                              (!traced_exchange_went_wrong(exchange) && step->zone != NULL &&
                               name_is_below(exchange->target, step->zone));
        if (later->hop == step->hop && same && progress && exchange->verdict != VERDICT_BOGUS)
            return true;
    }
    return false;
}

static bool breaks_another(const struct trace *trace, const struct trace_step *step)
{
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct traced_exchange *other = trace->steps[i].exchange;
        if (other->verdict == VERDICT_BOGUS && other->error_frame == step->exchange->frame)
            return true;
    }
    return false;
}

static bool is_followed(const struct trace *trace, const struct trace_step *referral)
{
    for (size_t i = 0; i < trace->step_count; i++) {
        const uint8_t *zone = trace->steps[i].zone;
        if (zone != NULL && name_is_within(zone, referral->exchange->target))
            return true;
    }
    return false;
}

/* Whether its CNAME leads back to a name that the lookup has passed through. */
static bool closes_loop(const struct trace *trace, const struct trace_step *step)
{
    for (const struct trace_step *earlier = trace->steps; earlier <= step; earlier++) {
        if (earlier->exchange->kind == REPLY_ALIAS &&
            name_equal(earlier->exchange->qname, step->exchange->target))
            return true;
    }
    return false;
}

static enum step_fault fault_of(const struct trace *trace, const struct trace_step *step)
{
    const struct traced_exchange *exchange = step->exchange;
    const bool for_server = step->purpose == PURPOSE_SERVER_ADDRESS;
    if (exchange->kind == REPLY_ALIAS && closes_loop(trace, step))
        return FAULT_ALIAS_LOOP;
    if (is_mended(trace, step))
        return FAULT_NONE;
    if (exchange->verdict == VERDICT_BOGUS)
        return breaks_another(trace, step) ? FAULT_BROKEN_LINK : FAULT_BOGUS;
    if (traced_exchange_went_wrong(exchange)) {
        if (for_server || step->purpose == PURPOSE_PRIMING)
            return FAULT_NO_SERVER;
        return exchange->recursive ? FAULT_PASSED_ON : FAULT_NO_USABLE_REPLY;
    }
    if (for_server && exchange->kind == REPLY_NXDOMAIN)
        return FAULT_NO_SERVER;
    return exchange->kind == REPLY_REFERRAL && !is_followed(trace, step) ? FAULT_DEAD_END
                                                                         : FAULT_NONE;
}

/* The first of the worst, at the resolver that is nearest to the fault. Of dead ends it is the
 * last, on which the earlier ones waited. */
static const struct trace_step *find_failed_step(const struct trace *trace, enum step_fault *worst)
{
    const struct trace_step *failed = NULL;
    *worst = FAULT_NONE;
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct trace_step *step = &trace->steps[i];
        const enum step_fault fault = fault_of(trace, step);
        const bool nearer = failed != NULL && (step->hop > failed->hop || fault == FAULT_DEAD_END);
        if (fault > *worst || (fault == *worst && nearer)) {
            *worst = fault;
            failed = step;
        }
    }
    return failed;
}

/* The step that the diagnosis names for the client's failure, or NULL. */
static const struct trace_step *diagnosed_step(const struct trace *trace)
{
    for (size_t i = 0; trace->client != NULL && i < trace->step_count; i++) {
        if (traced_exchange_last_frame(trace->steps[i].exchange) == trace->client->upstream_frame)
            return &trace->steps[i];
    }
    return NULL;
}

static void settle_failure(struct trace *trace)
{
    enum step_fault worst = FAULT_NONE;
    const struct trace_step *step = find_failed_step(trace, &worst);
    const struct traced_exchange *client = trace->client;
    if (client != NULL)
        trace->failed = (traced_exchange_went_wrong(client) && client->kind != REPLY_TRUNCATED) ||
                        client->verdict == VERDICT_BOGUS;
    else
        trace->failed = worst >= FAULT_NO_USABLE_REPLY;
    if (trace->failed)
        trace->failed_step = step != NULL ? step : diagnosed_step(trace);
}

static bool got_reply(const struct trace *trace, const struct traced_exchange *exchange)
{
    return exchange->frame != FRAME_NONE && exchange->replied <= trace->end;
}

/* A query without a reply is waited for until the next for the same end; a truncated reply, until
 * the query over TCP. The last of either is waited for only if the lookup then fails. */
static timestamp wait_ends(const struct trace *trace, const struct trace_step *step)
{
    const struct traced_exchange *exchange = step->exchange;
    if (got_reply(trace, exchange) && exchange->kind != REPLY_TRUNCATED)
        return exchange->replied;
    for (const struct trace_step *later = step + 1; later < trace->steps + trace->step_count;
         later++) {
        if (later->hop == 0 && later->purpose == step->purpose &&
            name_is_within(later->exchange->qname, goal_name_of(exchange)))
            return later->exchange->asked;
    }
    return trace->failed ? trace->end
                         : MIN_OF(MAX_OF(exchange->asked, exchange->replied), trace->end);
}

/* The account for the moment `now`, and the time up to which it stays the same. */
static timestamp *account_at(struct trace *trace, const timestamp *ends, timestamp now,
                             timestamp *next)
{
    timestamp *account = &trace->time.in_resolver;
    int best = -1;
    *next = trace->end;
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct trace_step *step = &trace->steps[i];
        const struct traced_exchange *exchange = step->exchange;
        if (step->hop > 0 || ends[i] <= now)
            continue;
        *next = MIN_OF(*next, exchange->asked > now ? exchange->asked : ends[i]);
        const bool useful = got_reply(trace, exchange) && (exchange->kind != REPLY_TRUNCATED ||
                                                           !trace->failed || ends[i] < trace->end);
        const int rank = useful ? (int)step->purpose + 1 : 0;
        if (exchange->asked <= now && rank > best) {
            best = rank;
            account = useful ? &trace->time.on[step->purpose] : &trace->time.in_vain;
        }
    }
    return account;
}

static void settle_time(struct trace *trace)
{
    timestamp ends[CANDIDATES_MAX];
    for (size_t i = 0; i < trace->step_count; i++)
        ends[i] = wait_ends(trace, &trace->steps[i]);
    trace->time.total = trace->end - trace->start;
    for (timestamp now = trace->start, next = 0; now < trace->end; now = next) {
        timestamp *account = account_at(trace, ends, now, &next);
        *account += next - now;
    }
}

static void settle_span(struct trace *trace)
{
    const struct traced_exchange *client = trace->client;
    trace->start = trace->subject->asked;
    trace->end = MAX_OF(trace->start, trace->subject->replied);
    if (client != NULL && client->frame != FRAME_NONE && client->query_frame != FRAME_NONE)
        return;
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct traced_exchange *exchange = trace->steps[i].exchange;
        trace->start = MIN_OF(trace->start, exchange->asked);
        trace->end = MAX_OF(trace->end, MAX_OF(exchange->asked, exchange->replied));
    }
}

/* A query for the same name that is not among the steps, but was outstanding during the lookup. */
static frame_id find_under_way(const struct trace *trace, const struct collector *collector)
{
    const struct traced_exchange *client = trace->client;
    for (size_t i = collector->count; i-- > 0;) {
        const struct candidate *candidate = &collector->candidates[i];
        const struct traced_exchange *query = &candidate->exchange;
        const bool outstanding = query->frame != FRAME_NONE
                                     ? query->replied > trace->start && query->replied <= trace->end
                                     : trace->failed && trace->start - query->asked < RETRY_WAIT &&
                                           trace->time.total > CACHE_HIT_TIME_MAX;
        const enum goal_fit fit = goal_fit(query, client->qname, client->qtype);
        const bool helps = fit == FIT_EXACT || (fit != FIT_NONE && trace->step_count > 0);
        if (query->asked < trace->start && outstanding && helps && !candidate->taken)
            return query->query_frame;
    }
    return FRAME_NONE;
}

static enum answer_source source_of(const struct trace *trace, const struct collector *collector)
{
    const struct traced_exchange *client = trace->client;
    if (trace->step_count > 0 || client == NULL)
        return ANSWER_UPSTREAM;
    if (trace->under_way != FRAME_NONE)
        return ANSWER_OTHER_LOOKUP;
    if (client->authoritative ||
        (client->ede != EDE_NONE && ede_tells_of_blocking((uint16_t)client->ede)))
        return ANSWER_OWN_DATA;
    if (!collector->shows_upstream)
        return ANSWER_NOT_CAPTURED;
    const bool timed = client->frame != FRAME_NONE && client->query_frame != FRAME_NONE;
    return timed && trace->time.total <= CACHE_HIT_TIME_MAX ? ANSWER_CACHE : ANSWER_UNKNOWN;
}

void outcome_settle(struct trace *trace, const struct collector *collector)
{
    settle_span(trace);
    settle_failure(trace);
    settle_time(trace);
    if (trace->client != NULL)
        trace->under_way = find_under_way(trace, collector);
    if (trace->client != NULL && trace->client->frame != FRAME_NONE)
        trace->left_out =
            collector->upstream_queries - MIN_OF(trace->step_count, collector->upstream_queries);
    trace->source = source_of(trace, collector);
}
