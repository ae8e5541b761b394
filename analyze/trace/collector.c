#include "analyze/trace/collector.h"

#include <stdlib.h>

#include "analyze/history/reply.h"
#include "analyze/trace/goals.h"
#include "base/memory.h"

/* Queries are kept from this long before the subject's: a client may join a lookup that is under
 * way, and an upstream query may be a late retry. */
#define LEAD (30 * SECOND)
/* A reply that comes after the client's is still shown, if it is no later than this. */
#define LATE_REPLY_WAIT (2 * SECOND)

enum {
    LEAD_MAX = CANDIDATES_MAX / 4,
    FOREIGN_MAX = CANDIDATES_MAX / 4,
};

struct collector *collector_create(const struct traced_exchange *subject)
{
    struct collector *collector = memory_zeroed(1, sizeof *collector);
    collector->subject = *subject;
    collector->has_client = subject->recursive;
    known_names_add(&collector->names, subject->qname);
    return collector;
}

void collector_destroy(struct collector *collector)
{
    known_names_free(&collector->names);
    arena_free(&collector->arena);
    free(collector->candidates);
    free(collector);
}

static bool answers(const struct observation *reply, const struct traced_exchange *exchange)
{
    return exchange->frame == FRAME_NONE && reply->message.id == exchange->id &&
           reply->pairing.query_frame == exchange->query_frame;
}

bool collector_await_reply(struct collector *collector, const struct observation *message)
{
    struct traced_exchange *subject = &collector->subject;
    if (observation_is_response(message) && answers(message, subject)) {
        traced_exchange_end(subject, message, &collector->arena);
        known_names_learn_answer(&collector->names, message);
    }
    return subject->frame == FRAME_NONE && message->event.time - subject->asked < LOOKUP_LIFE;
}

timestamp collector_start(const struct collector *collector)
{
    return collector->subject.asked - LEAD;
}

/* The latest time at which a query can have been sent for the subject. */
static timestamp end_of(const struct collector *collector)
{
    const struct traced_exchange *subject = &collector->subject;
    return collector->has_client && subject->frame != FRAME_NONE ? subject->replied
                                                                 : subject->asked + LOOKUP_LIFE;
}

bool collector_wants(const struct collector *collector, timestamp time)
{
    return time <= end_of(collector) + LATE_REPLY_WAIT;
}

bool asks_same_resolver(const struct traced_exchange *exchange,
                        const struct traced_exchange *lookup)
{
    /* A log may have no addresses, but it says which side an exchange is on. */
    if (exchange->logged_upstream && !lookup->logged_upstream)
        return false;
    /* A resolver may forward to another port of its own address. */
    return address_equal(&exchange->server, &lookup->server) &&
           (exchange->server_port == lookup->server_port ||
            !address_equal(&exchange->client, &lookup->server));
}

static bool is_loopback(const struct address *address)
{
    static const struct address v6 = {.bytes[15] = 1, .family = ADDRESS_V6};
    return address->family == ADDRESS_V4 ? address->bytes[0] == 127 : address_equal(address, &v6);
}

/* Whether it looks like a resolver's own query. A stub on loopback asks from another address. */
static bool is_upstream(const struct traced_exchange *query, const struct traced_exchange *subject)
{
    return !asks_same_resolver(query, subject) &&
           (!query->recursive || query->logged_upstream ||
            address_equal(&query->client, &subject->server) ||
            (is_loopback(&subject->server) && !is_loopback(&query->client)));
}

static void weigh_rival(struct candidate *candidate, const struct traced_exchange *lookup,
                        const struct traced_exchange *subject)
{
    const struct traced_exchange *query = &candidate->exchange;
    const enum goal_fit fit = goal_fit(query, lookup->qname, lookup->qtype);
    if (fit == FIT_NONE || lookup->query_frame == subject->query_frame ||
        query->asked - lookup->asked > LOOKUP_LIFE)
        return;
    candidate->for_own_client |= address_equal(&lookup->server, &query->client);
    /* What a resolver forwards is no other client's lookup, and one walk serves all the clients
     * that ask the same. */
    if (address_equal(&lookup->client, &subject->server) && !asks_same_resolver(lookup, subject))
        return;
    if (asks_same_resolver(query, lookup) || candidate->rival_is_exact ||
        traced_exchange_asks(lookup, subject->qname, subject->qtype))
        return;
    candidate->rival = lookup->query_frame;
    candidate->rival_is_exact = fit == FIT_EXACT;
}

/* A popular name has more queries before the lookup, and from other hosts, than there is room for.
 * Neither may crowd out the resolver's own. */
static bool make_room(struct collector *collector, const struct traced_exchange *query)
{
    const bool leads = query->asked < collector->subject.asked;
    const bool foreign = !is_upstream(query, &collector->subject) && query->recursive;
    if (foreign && leads)
        return false;
    if (leads && collector->count >= LEAD_MAX) {
        collector->count = LEAD_MAX / 2;
        memmove(collector->candidates, collector->candidates + LEAD_MAX / 2,
                collector->count * sizeof *collector->candidates);
    }
    if (foreign && collector->foreign_count++ >= FOREIGN_MAX)
        return false;
    collector->cut |= collector->count == CANDIDATES_MAX;
    return collector->count < CANDIDATES_MAX;
}

static struct candidate *add_query(struct collector *collector, const struct observation *message,
                                   const struct open_lookups *lookups)
{
    const struct traced_exchange *subject = &collector->subject;
    struct traced_exchange query;
    traced_exchange_begin(&query, message);
    const bool upstream = is_upstream(&query, subject);
    collector->shows_upstream |= upstream;
    if (query.asked < collector_start(collector) || query.asked > end_of(collector) ||
        (collector->has_client && asks_same_resolver(&query, subject)))
        return NULL;
    collector->upstream_queries += upstream && query.asked >= subject->asked;
    if (known_names_find(&collector->names, goal_name_of(&query)) == NULL ||
        !make_room(collector, &query))
        return NULL;
    collector->candidates = memory_grow(collector->candidates, &collector->capacity,
                                        collector->count + 1, sizeof *collector->candidates);
    struct candidate *candidate = &collector->candidates[collector->count++];
    *candidate = (struct candidate){.exchange = query};
    const struct open_lookup *lookup;
    if (query.asked >= subject->asked || !shows_clients_query(subject))
        TAILQ_FOREACH(lookup, &lookups->list, link)
    weigh_rival(candidate, &lookup->exchange, subject);
    return candidate;
}

/* The latest query that it fits. A retry with the same ID and port has a frame of its own, and a
 * stray reply fits all but the server. */
static struct candidate *query_of(struct collector *collector, const struct observation *reply)
{
    const bool stray = reply->pairing.state == PAIRING_UNSOLICITED;
    for (size_t i = collector->count; i-- > 0;) {
        struct candidate *candidate = &collector->candidates[i];
        const struct traced_exchange *query = &candidate->exchange;
        if (query->id == reply->message.id && query->frame == FRAME_NONE &&
            query->transport == reply->event.flow.transport &&
            address_equal(&query->client, &reply->exchange.client) &&
            (stray || address_equal(&query->server, &reply->exchange.server)) &&
            (reply->message.qname == NULL ||
             traced_exchange_asks(query, reply->message.qname, reply->message.qtype)))
            return candidate;
    }
    return NULL;
}

static void add_reply(struct collector *collector, const struct observation *reply,
                      const struct open_lookups *lookups)
{
    const enum pairing_state state = reply->pairing.state;
    if (state == PAIRING_DUPLICATE || state == PAIRING_RIVAL)
        return;
    struct candidate *candidate = query_of(collector, reply);
    if (state == PAIRING_UNSOLICITED) {
        if (candidate != NULL)
            candidate->exchange.stray_frame = reply->event.frame;
        return;
    }
    if (candidate == NULL && state == PAIRING_NONE && is_lookup(reply))
        candidate = add_query(collector, reply, lookups);
    if (candidate != NULL)
        traced_exchange_end(&candidate->exchange, reply, &collector->arena);
    if (reply->event.time <= end_of(collector))
        known_names_learn(&collector->names, reply);
}

void collector_add(struct collector *collector, const struct observation *message,
                   const struct open_lookups *lookups)
{
    if (message->message.opcode != OPCODE_QUERY || message->exchange.multicast)
        return;
    if (observation_is_response(message))
        add_reply(collector, message, lookups);
    else if (is_lookup(message))
        add_query(collector, message, lookups);
}
