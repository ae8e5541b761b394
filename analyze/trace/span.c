/* When a lookup began and ended, if the capture lacks the client's query or its response. A
 * resolver sends its next query as soon as it has a reply, so the lookup is the unbroken run of
 * exchanges around the one that is known. */
#include "analyze/trace/hop.h"

/* The longest that a resolver is taken to think between a reply and its next query. */
#define THINKING_TIME (50 * MILLISECOND)

static timestamp next_due(const struct traced_exchange *exchange)
{
    return traced_exchange_went_wrong(exchange) ? exchange->asked + RETRY_WAIT
                                                : exchange->replied + THINKING_TIME;
}

static bool asks_the_question(const struct hop *hop, const struct hop_query *query)
{
    return query->match.goal == &hop->goals.items[0] && query->match.fit == FIT_EXACT;
}

static timestamp find_start(const struct hop *hop)
{
    timestamp start = hop->lookup->asked;
    bool answered = !hop->has_client; /* a client's reply follows the answer that it passes on */
    for (size_t i = hop->count; i-- > 0;) {
        const struct hop_query *query = &hop->queries[i];
        const struct traced_exchange *exchange = query->exchange;
        if (exchange->asked >= start || (query->match.fit == FIT_KEYS && answered))
            continue;
        /* An earlier answer to the same question ended the lookup before this one. */
        const bool answer = asks_the_question(hop, query) && traced_exchange_is_final(exchange);
        if (answer && answered)
            break;
        answered = answered || answer;
        if (next_due(exchange) >= start)
            start = exchange->asked;
    }
    return start;
}

static timestamp find_end(const struct hop *hop)
{
    timestamp end = hop->lookup->asked;
    timestamp due = hop->lookup->asked + (hop->has_client ? RETRY_WAIT : 0);
    bool answered = false;
    for (size_t i = 0; i < hop->count; i++) {
        const struct hop_query *query = &hop->queries[i];
        const struct traced_exchange *exchange = query->exchange;
        if (exchange->asked < hop->from)
            continue;
        if (exchange->asked > due || (answered && asks_the_question(hop, query)))
            break;
        if (asks_the_question(hop, query) && traced_exchange_is_final(exchange) &&
            exchange->verdict != VERDICT_BOGUS) {
            answered = true;
            due = 0; /* no earlier failure is retried now */
        }
        due = MAX_OF(due, next_due(exchange));
        end = MAX_OF(end, exchange->asked);
    }
    return end;
}

static bool is_in_span(const struct hop *hop, struct hop_query *query, const void *context)
{
    (void)context;
    return query->exchange->asked >= hop->from && query->exchange->asked <= hop->until;
}

void hop_keep_span(struct hop *hop)
{
    if (!shows_clients_query(hop->lookup))
        hop->from = find_start(hop);
    if (!hop->has_client || hop->lookup->frame == FRAME_NONE)
        hop->until = MIN_OF(hop->until, find_end(hop));
    hop_filter(hop, is_in_span, NULL);
}
