#include "analyze/trace/hop.h"

#include <stdlib.h>

void hop_filter(struct hop *hop,
                bool (*keeps)(const struct hop *hop, struct hop_query *query, const void *context),
                const void *context)
{
    bool kept[CANDIDATES_MAX];
    const size_t count = hop->count;
    for (size_t i = 0; i < count; i++)
        kept[i] = keeps(hop, &hop->queries[i], context);
    hop->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept[i])
            hop->queries[hop->count++] = hop->queries[i];
    }
}

static int compare_queries(const void *a, const void *b)
{
    const struct hop_query *first = a;
    const struct hop_query *second = b;
    const int by_time = COMPARE(first->exchange->asked, second->exchange->asked);
    return by_time != 0 ? by_time : COMPARE(first->candidate, second->candidate);
}

static void gather_queries(struct hop *hop, struct collector *collector)
{
    for (size_t i = 0; i < collector->count; i++) {
        struct candidate *candidate = &collector->candidates[i];
        const struct traced_exchange *exchange = &candidate->exchange;
        if (candidate->taken || exchange->asked < hop->from || exchange->asked > hop->until ||
            (hop->has_client && asks_same_resolver(exchange, hop->lookup)))
            continue;
        const struct goal_match match = goals_match(&hop->goals, exchange);
        if (match.goal != NULL)
            hop->queries[hop->count++] = (struct hop_query){
                candidate, exchange, match,
                .doubtful = hop->has_client && !shows_clients_query(hop->lookup)};
    }
    qsort(hop->queries, hop->count, sizeof *hop->queries, compare_queries);
}

struct hop *hop_find(struct collector *collector, const struct traced_exchange *lookup,
                     timestamp until)
{
    struct hop *hop = arena_zeroed(&collector->arena, 1, sizeof *hop);
    hop->lookup = lookup;
    hop->has_client = lookup->recursive;
    hop->from = shows_clients_query(lookup) ? lookup->asked : collector_start(collector);
    hop->until = hop->has_client && lookup->frame != FRAME_NONE ? lookup->replied : until;
    hop->queries = arena_zeroed(&collector->arena, collector->count + 1, sizeof *hop->queries);
    goals_derive(&hop->goals, &collector->names, lookup, hop->from);
    gather_queries(hop, collector);
    hop_keep_own_senders(hop);
    hop_keep_span(hop);
    hop_drop_others_queries(hop);
    return hop;
}
