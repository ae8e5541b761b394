/* Keeps the queries of other lookups out. A query for the very question is ours. One for an
 * ancestor or for keys is ours too, unless a rival, another client's open lookup, could have led
 * to it as well. */
#include "analyze/trace/hop.h"

/* Whether the resolver went on to ask for an address of the servers in this goal's group. */
static bool is_pursued(const struct hop *hop, const struct hop_query *query)
{
    for (size_t i = 0; i < hop->count; i++) {
        const struct hop_query *other = &hop->queries[i];
        if (other->match.fit == FIT_EXACT && other->match.goal->purpose == PURPOSE_SERVER_ADDRESS &&
            name_is_within(other->match.goal->name, goal_name_of(query->exchange)))
            return true;
    }
    return false;
}

/* Whether the walk to the goal had got past this name before the query was sent. */
static bool is_passed(const struct hop *hop, const struct hop_query *query)
{
    const uint8_t *name = goal_name_of(query->exchange);
    for (const struct hop_query *earlier = hop->queries; earlier < query; earlier++) {
        const struct traced_exchange *exchange = earlier->exchange;
        if (earlier->match.goal == query->match.goal && exchange->kind == REPLY_REFERRAL &&
            exchange->replied <= query->exchange->asked && name_is_within(exchange->target, name) &&
            !name_equal(name, query->match.goal->name))
            return true;
    }
    return false;
}

static bool was_waited_for(const struct hop *hop, const struct traced_exchange *exchange)
{
    const struct traced_exchange *lookup = hop->lookup;
    return !hop->has_client || traced_exchange_went_wrong(lookup) ||
           (exchange->frame != FRAME_NONE && exchange->replied <= lookup->replied);
}

/* A referral for an ancestor helps every lookup below it. Any other reply helps only its own. */
static bool is_rivals_own(const struct hop_query *query)
{
    return query->candidate->rival_is_exact &&
           (query->exchange->kind != REPLY_REFERRAL ||
            name_equal(query->exchange->qname, query->match.goal->name));
}

static bool is_ours(const struct hop *hop, struct hop_query *query, const void *context)
{
    (void)context;
    const struct goal *goal = query->match.goal;
    const bool contested = query->candidate->rival != FRAME_NONE;
    const bool minimised = query->match.fit == FIT_MINIMISED;
    if (query->match.fit == FIT_EXACT && goal->purpose != PURPOSE_PRIMING)
        return true;
    /* The addresses of most servers come as glue, or from the cache. */
    if (goal->purpose == PURPOSE_SERVER_ADDRESS && (contested || goal->optional) &&
        !is_pursued(hop, query))
        return false;
    const bool passed = minimised && is_passed(hop, query);
    if (contested &&
        (passed || (minimised && is_rivals_own(query)) || !was_waited_for(hop, query->exchange)))
        return false;
    /* Without the clients' side, rivals cannot be seen. */
    query->doubtful |= contested || (passed && !hop->has_client);
    return true;
}

void hop_drop_others_queries(struct hop *hop)
{
    hop_filter(hop, is_ours, NULL);
    /* An answer with nothing certain behind it came from the cache. */
    for (size_t i = 0; i < hop->count; i++) {
        if (!hop->queries[i].doubtful || hop->queries[i].match.fit == FIT_EXACT)
            return;
    }
    if (traced_exchange_is_final(hop->lookup))
        hop->count = 0;
}
