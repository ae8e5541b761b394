#include "analyze/history/attempt.h"

/* How long a resolver is taken to have worked on a query that was not captured. */
#define RESOLUTION_TIME (10 * SECOND)

struct attempt attempt_of_query(const struct observation *query)
{
    const struct flow *flow = &query->event.flow;
    const struct message *message = &query->message;
    return (struct attempt){
        .client = flow->source,
        .server = flow->destination,
        .server_port = flow->destination_port,
        .type = message->qtype,
        .udp_size = transport_is_stream(flow->transport) ? 0 : message->edns.udp_size,
        .recursion_desired = (message->flags & FLAG_RD) != 0,
        .checking_disabled = (message->flags & FLAG_CD) != 0,
        .dnssec_ok = message->edns.dnssec_ok,
        .log = event_log_note(&query->event),
    };
}

struct attempt attempt_of_reply(const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct flow *flow = &observation->event.flow;
    const struct message *message = &observation->message;
    const uint16_t flags =
        observation->exchange.matched ? observation->exchange.query_flags : message->flags;
    return (struct attempt){
        .name = attempt_key(message->qname, reply->name),
        .client = flow->destination,
        .server = flow->source,
        .server_port = flow->source_port,
        .type = message->qtype,
        .recursion_desired = (message->flags & FLAG_RD) != 0,
        .checking_disabled = (flags & FLAG_CD) != 0,
        .dnssec_ok = reply_had_do(reply),
        .log = event_log_note(&observation->event),
    };
}

struct lookup lookup_of_reply(const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct pairing *pairing = &observation->pairing;
    return (struct lookup){
        .attempt = attempt_of_reply(reply),
        .name = observation->message.qname,
        .asked = pairing->query_frame != FRAME_NONE ? pairing->query_time
                                                    : reply->time - RESOLUTION_TIME,
        .now = reply->time,
        .frame = observation->event.frame,
        .reply = reply,
        .arena = reply->arena,
    };
}

bool attempt_equal(const struct attempt *a, const struct attempt *b)
{
    return a->name == b->name && a->type == b->type && address_equal(&a->client, &b->client) &&
           address_equal(&a->server, &b->server) && a->log.role == b->log.role;
}

static bool is_logged_as_upstream(const struct attempt *attempt, const struct lookup *lookup)
{
    return log_role_is_upstream(attempt->log.role) && lookup->attempt.log.role == LOG_ROLE_CLIENT;
}

/* Where a log lacks the resolver's address, the types of the two messages must do. */
bool attempt_is_resolvers(const struct attempt *attempt, const struct lookup *lookup)
{
    const struct address *resolver = &lookup->attempt.server;
    return address_equal(&attempt->client, resolver) ||
           (is_logged_as_upstream(attempt, lookup) &&
            !(address_is_known(&attempt->client) && address_is_known(resolver)));
}

/* The resolver's outside address may differ from its inside one, so an iterative query from any
 * address may be its own. A recursive one may as well be another client's. */
bool attempt_may_be_behind(const struct attempt *attempt, timestamp time,
                           const struct lookup *lookup)
{
    const struct attempt *asked = &lookup->attempt;
    if (address_equal(&attempt->server, &asked->server) &&
        attempt->server_port == asked->server_port &&
        (address_is_known(&attempt->server) || !is_logged_as_upstream(attempt, lookup)))
        return false;
    if (attempt_is_resolvers(attempt, lookup) || !attempt->recursion_desired)
        return true;
    return time >= lookup->asked && !address_equal(&attempt->client, &asked->client) &&
           !address_equal(&attempt->server, &asked->client);
}
