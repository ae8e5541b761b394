/* Which addresses are the resolver's. It need not ask from the address that it listens on, and may
 * ask over both IPv4 and IPv6, while other resolvers and clients in the capture ask the same. */
#include "analyze/trace/hop.h"

/* Another resolver, if each of its queries is explained by a lookup that was sent to it. */
static bool works_for_others(const struct hop *hop, const struct address *sender)
{
    for (size_t i = 0; i < hop->count; i++) {
        const struct hop_query *query = &hop->queries[i];
        if (address_equal(&query->exchange->client, sender) && !query->candidate->for_own_client &&
            query->match.goal->purpose == PURPOSE_NAME)
            return false;
    }
    for (size_t i = 0; i < hop->count; i++) {
        const struct hop_query *query = &hop->queries[i];
        if (address_equal(&query->exchange->client, sender) && query->candidate->for_own_client)
            return true;
    }
    return false;
}

/* A query with a PROXY header is shown as from the address and port of the balancer's client. A
 * stub that asks several resolvers from one UDP socket sends each the same ID. */
static bool is_proxied(const struct traced_exchange *query, const struct traced_exchange *lookup)
{
    return query->client_port == lookup->client_port &&
           (query->id != lookup->id || transport_is_stream(query->transport) ||
            transport_is_stream(lookup->transport));
}

static bool may_be_resolvers(const struct hop *hop, const struct traced_exchange *query)
{
    const struct traced_exchange *lookup = hop->lookup;
    if (!hop->has_client)
        return !query->recursive;
    if (address_equal(&query->client, &lookup->server) || query->logged_upstream)
        return true;
    /* The client itself, trying its other resolver. */
    if (query->recursive && address_equal(&query->client, &lookup->client) &&
        !is_proxied(query, lookup))
        return false;
    /* A resolver waits for what it forwards; another client's lookup just goes on. */
    if (query->recursive && lookup->frame != FRAME_NONE && query->replied > lookup->replied)
        return false;
    return !works_for_others(hop, &query->client);
}

/* A query from the address that the resolver is known by, or else the first that may be its own. */
static const struct traced_exchange *first_query(const struct hop *hop, bool *known)
{
    const struct address *own = hop->has_client ? &hop->lookup->server : &hop->lookup->client;
    const struct traced_exchange *first = NULL;
    for (size_t i = 0; i < hop->count; i++) {
        const struct traced_exchange *query = hop->queries[i].exchange;
        *known = address_equal(&query->client, own);
        if (*known)
            return query;
        if (first == NULL && may_be_resolvers(hop, query))
            first = query;
    }
    return first;
}

struct main_sender {
    const struct traced_exchange *query;
    bool known;
};

static bool is_resolvers(const struct hop *hop, struct hop_query *query, const void *context)
{
    const struct main_sender *sender = context;
    const struct traced_exchange *exchange = query->exchange;
    if (sender->query == NULL || !may_be_resolvers(hop, exchange))
        return false;
    if (address_equal(&exchange->client, &sender->query->client))
        return true;
    if (exchange->recursive != sender->query->recursive)
        return false;
    /* A second address is usual in the other family. In the same family it may be one of a pool,
     * but a resolver that asks from its listening address has none. */
    const bool same_family = exchange->client.family == sender->query->client.family;
    query->doubtful = same_family || exchange->recursive;
    return !same_family || !(sender->known || exchange->recursive);
}

void hop_keep_own_senders(struct hop *hop)
{
    struct main_sender sender = {0};
    sender.query = first_query(hop, &sender.known);
    hop_filter(hop, is_resolvers, &sender);
}
