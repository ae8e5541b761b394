#include "analyze/history/failed_exchanges.h"

#include "base/prefetch.h"
#include "decode/name.h"

/* Attempts further apart than this belong to different resolutions. */
#define RETRY_GAP_MAX (15 * SECOND)
/* How long a resolver is taken to have worked on a query that was not captured. */
#define RESOLUTION_TIME (10 * SECOND)

struct attempt attempt_of(const struct observation *observation, uint64_t name)
{
    const struct flow *flow = &observation->event.flow;
    const struct message *message = &observation->message;
    const bool response = observation_is_response(observation);
    if (is_minimised_probe(message->qname))
        name = name_key(name_parent(message->qname));
    return (struct attempt){
        .name = name,
        .client = response ? flow->destination : flow->source,
        .server = response ? flow->source : flow->destination,
        .server_port = response ? flow->source_port : flow->destination_port,
        .type = message->qtype,
        .udp_size = !response && !transport_is_stream(flow->transport) ? message->edns.udp_size : 0,
        .recursion_desired = (message->flags & FLAG_RD) != 0,
        .log = event_log_note(&observation->event),
    };
}

bool attempt_equal(const struct attempt *a, const struct attempt *b)
{
    return a->name == b->name && a->type == b->type && address_equal(&a->client, &b->client) &&
           address_equal(&a->server, &b->server) && a->log.role == b->log.role;
}

timestamp time_of_asking(const struct observation *response)
{
    const struct pairing *pairing = &response->pairing;
    return pairing->query_frame != FRAME_NONE ? pairing->query_time
                                              : response->event.time - RESOLUTION_TIME;
}

static bool is_logged_as_upstream(const struct attempt *attempt, const struct observation *response)
{
    return log_role_is_upstream(attempt->log.role) &&
           event_log_note(&response->event).role == LOG_ROLE_CLIENT;
}

/* Where a log lacks the resolver's address, the types of the two messages must do. */
bool attempt_is_senders(const struct attempt *attempt, const struct observation *response)
{
    const struct address *sender = &response->event.flow.source;
    return address_equal(&attempt->client, sender) ||
           (is_logged_as_upstream(attempt, response) &&
            !(address_is_known(&attempt->client) && address_is_known(sender)));
}

/* The resolver's outside address may differ from its inside one, so an iterative query from any
 * address may be its own. A recursive one may as well be another client's. */
bool attempt_may_be_behind(const struct attempt *attempt, timestamp time,
                           const struct observation *response)
{
    const struct flow *flow = &response->event.flow;
    if (address_equal(&attempt->server, &flow->source) &&
        attempt->server_port == flow->source_port &&
        (address_is_known(&attempt->server) || !is_logged_as_upstream(attempt, response)))
        return false;
    if (attempt_is_senders(attempt, response) || !attempt->recursion_desired)
        return true;
    return time >= time_of_asking(response) &&
           !address_equal(&attempt->client, &flow->destination) &&
           !address_equal(&attempt->server, &flow->destination);
}

const struct failed_exchange *failed_exchanges_behind(struct failed_exchanges *failures,
                                                      const struct reply *reply, uint64_t name,
                                                      enum failure_kind kind, timestamp since)
{
    const struct observation *observation = reply->observation;
    const struct failed_exchange *set = failed_exchanges_of(failures, name);
    const struct failed_exchange *latest = NULL;
    for (const struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
        if (each->kind == kind && each->attempt.name == name &&
            each->attempt.type == observation->message.qtype && each->last >= since &&
            attempt_may_be_behind(&each->attempt, each->last, observation) &&
            (latest == NULL || each->last > latest->last))
            latest = each;
    }
    return latest;
}

struct failed_exchange *failed_exchanges_of(struct failed_exchanges *failures, uint64_t name)
{
    return failures->sets[name % FAILURE_SETS];
}

static void add_frame(struct failed_exchange *failure, frame_id frame)
{
    for (size_t i = 0; i < failure->frame_count; i++) {
        if (failure->frames[i] == frame)
            return;
    }
    if (failure->frame_count == FAILURE_FRAMES_MAX)
        memmove(failure->frames, failure->frames + 1, --failure->frame_count * sizeof frame);
    failure->frames[failure->frame_count++] = frame;
}

static void merge_repeat(struct failed_exchange *failure, const struct failed_exchange *added)
{
    if (added->last > failure->last + RETRY_GAP_MAX) {
        *failure = *added;
        return;
    }
    for (size_t i = 0; i < added->frame_count; i++)
        add_frame(failure, added->frames[i]);
    failure->first = MIN_OF(failure->first, added->first);
    failure->last = MAX_OF(failure->last, added->last);
    failure->attempt.udp_size = MAX_OF(failure->attempt.udp_size, added->attempt.udp_size);
    failure->any_type = added->any_type;
    failure->rcode = added->rcode;
    failure->ede = added->ede;
    failure->symptom = added->symptom;
}

/* What is evicted first: an empty place, then the oldest, with a broken zone outliving a name. */
static timestamp eviction_order(const struct failed_exchange *failure)
{
    if (failure->kind == FAILURE_NONE)
        return -1;
    return failure->last + (failure->whole_zone ? FAILURE_LIFE : 0);
}

void failed_exchanges_add(struct failed_exchanges *failures, const struct failed_exchange *added)
{
    struct failed_exchange *set = failed_exchanges_of(failures, added->attempt.name);
    struct failed_exchange *victim = set;
    failures->latest[added->kind] = MAX_OF(failures->latest[added->kind], added->last);
    for (struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
        if (each->kind == added->kind && each->whole_zone == added->whole_zone &&
            attempt_equal(&each->attempt, &added->attempt)) {
            merge_repeat(each, added);
            return;
        }
        if (eviction_order(each) < eviction_order(victim))
            victim = each;
    }
    failures->dropped += victim->kind != FAILURE_NONE && victim->last + FAILURE_LIFE > added->last;
    *victim = *added;
}

void failed_exchanges_add_for_zone(struct failed_exchanges *failures,
                                   const struct failed_exchange *failure, const uint8_t *zone)
{
    struct failed_exchange wider = *failure;
    wider.attempt.name = name_key(zone);
    wider.attempt.type = 0;
    wider.whole_zone = true;
    failed_exchanges_add(failures, &wider);
}

static void note_unanswered(struct failed_exchanges *failures, const struct pending_query *query)
{
    failed_exchanges_add(failures, &(struct failed_exchange){.attempt = query->attempt,
                                                             .kind = FAILURE_UNANSWERED,
                                                             .first = query->time,
                                                             .last = query->time,
                                                             .frames = {query->frame},
                                                             .frame_count = 1});
}

static uint64_t bit_of(size_t slot)
{
    return UINT64_C(1) << slot % 64;
}

void failed_exchanges_prefetch(const struct failed_exchanges *failures,
                               const struct observation *query)
{
    prefetch_to_write(&failures->pending[query->event.frame % PENDING_SLOTS],
                      sizeof(struct pending_query));
}

void failed_exchanges_note_query(struct failed_exchanges *failures, const struct observation *query)
{
    if (query->pairing.reply_unlogged)
        return;
    const size_t slot = query->event.frame % PENDING_SLOTS;
    if (failures->waiting[slot / 64] & bit_of(slot))
        note_unanswered(failures, &failures->pending[slot]);
    failures->waiting[slot / 64] |= bit_of(slot);
    failures->pending[slot] = (struct pending_query){
        attempt_of(query, name_key(query->message.qname)), query->event.frame, query->event.time};
}

void failed_exchanges_settle(struct failed_exchanges *failures)
{
    for (size_t word = 0; word < COUNT_OF(failures->waiting); word++) {
        for (uint64_t bits = failures->waiting[word]; bits != 0; bits &= bits - 1)
            note_unanswered(failures,
                            &failures->pending[word * 64 + (size_t)__builtin_ctzll(bits)]);
        failures->waiting[word] = 0;
    }
}

static void withdraw(struct failed_exchanges *failures, const struct reply *reply,
                     enum failure_kind kind)
{
    if (reply->observation->message.qname == NULL)
        return;
    const struct attempt attempt = attempt_of(reply->observation, reply->name);
    struct failed_exchange *set = failed_exchanges_of(failures, attempt.name);
    for (struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
        if (each->kind == kind && attempt_equal(&each->attempt, &attempt))
            each->kind = FAILURE_NONE;
    }
}

static bool stop_waiting(struct failed_exchanges *failures, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const size_t slot = observation->pairing.query_frame % PENDING_SLOTS;
    const struct pending_query *query = &failures->pending[slot];
    /* One TCP segment may hold many queries. */
    const bool same =
        query->frame == observation->pairing.query_frame &&
        (!transport_is_stream(observation->event.flow.transport) ||
         (query->attempt.name == reply->name && query->attempt.type == observation->message.qtype));
    if (!same || !(failures->waiting[slot / 64] & bit_of(slot)))
        return false;
    failures->waiting[slot / 64] &= ~bit_of(slot);
    return true;
}

void failed_exchanges_note_reply(struct failed_exchanges *failures, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    /* A datagram that lacks a fragment here most likely lacked it at the client too. */
    if (observation->pairing.state != PAIRING_MATCHED || observation->event.loss == LOSS_FRAGMENT)
        return;
    const bool stopped = stop_waiting(failures, reply);
    if (observation->pairing.retries > 0)
        failed_exchanges_settle(failures);
    if (!stopped || observation->pairing.retries > 0)
        withdraw(failures, reply, FAILURE_UNANSWERED);
    if (transport_is_stream(observation->event.flow.transport))
        withdraw(failures, reply, FAILURE_TRUNCATED);
}
