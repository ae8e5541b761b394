#include "analyze/diagnosis/troubles.h"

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
    /* A resolver that minimises names may ask for "_.zone" in the zone's stead. */
    if (message->qname[0] == 1 && message->qname[1] == '_')
        name = name_key(name_parent(message->qname));
    return (struct attempt){
        .name = name,
        .client = response ? flow->destination : flow->source,
        .server = response ? flow->source : flow->destination,
        .server_port = response ? flow->source_port : flow->destination_port,
        .type = message->qtype,
        .udp_size = !response && flow->transport == TRANSPORT_UDP ? message->edns.udp_size : 0,
        .recursion_desired = (message->flags & FLAG_RD) != 0,
    };
}

bool attempt_equal(const struct attempt *a, const struct attempt *b)
{
    return a->name == b->name && a->type == b->type && address_equal(&a->client, &b->client) &&
           address_equal(&a->server, &b->server);
}

timestamp time_of_asking(const struct observation *response)
{
    const struct pairing *pairing = &response->pairing;
    return pairing->query_frame != FRAME_NONE ? pairing->query_time
                                              : response->event.time - RESOLUTION_TIME;
}

/* The resolver's outside address may differ from its inside one, so an iterative query from any
 * address may be its own. A recursive one may as well be another client's. */
bool attempt_may_be_behind(const struct attempt *attempt, timestamp time,
                           const struct observation *response)
{
    const struct flow *flow = &response->event.flow;
    if (address_equal(&attempt->server, &flow->source) && attempt->server_port == flow->source_port)
        return false;
    if (address_equal(&attempt->client, &flow->source) || !attempt->recursion_desired)
        return true;
    return time >= time_of_asking(response) &&
           !address_equal(&attempt->client, &flow->destination) &&
           !address_equal(&attempt->server, &flow->destination);
}

struct trouble *troubles_of(struct troubles *troubles, uint64_t name)
{
    return troubles->sets[name % TROUBLE_SETS];
}

static void add_frame(struct trouble *trouble, frame_id frame)
{
    for (size_t i = 0; i < trouble->frame_count; i++) {
        if (trouble->frames[i] == frame)
            return;
    }
    if (trouble->frame_count == TROUBLE_FRAMES_MAX)
        memmove(trouble->frames, trouble->frames + 1, --trouble->frame_count * sizeof frame);
    trouble->frames[trouble->frame_count++] = frame;
}

static void repeat(struct trouble *trouble, const struct trouble *news)
{
    if (news->last > trouble->last + RETRY_GAP_MAX) {
        *trouble = *news;
        return;
    }
    for (size_t i = 0; i < news->frame_count; i++)
        add_frame(trouble, news->frames[i]);
    trouble->first = MIN_OF(trouble->first, news->first);
    trouble->last = MAX_OF(trouble->last, news->last);
    trouble->attempt.udp_size = MAX_OF(trouble->attempt.udp_size, news->attempt.udp_size);
    trouble->any_type = news->any_type;
    trouble->rcode = news->rcode;
    trouble->ede = news->ede;
    trouble->symptom = news->symptom;
}

/* What is evicted first: an empty place, then the oldest, with a broken zone outliving a name. */
static timestamp worth(const struct trouble *trouble)
{
    if (trouble->kind == TROUBLE_NONE)
        return -1;
    return trouble->last + (trouble->covers ? TROUBLE_LIFE : 0);
}

void troubles_add(struct troubles *troubles, const struct trouble *news)
{
    struct trouble *set = troubles_of(troubles, news->attempt.name);
    struct trouble *victim = set;
    troubles->latest[news->kind] = MAX_OF(troubles->latest[news->kind], news->last);
    for (struct trouble *each = set; each < set + TROUBLE_WAYS; each++) {
        if (each->kind == news->kind && each->covers == news->covers &&
            attempt_equal(&each->attempt, &news->attempt)) {
            repeat(each, news);
            return;
        }
        if (worth(each) < worth(victim))
            victim = each;
    }
    troubles->dropped += victim->kind != TROUBLE_NONE && victim->last + TROUBLE_LIFE > news->last;
    *victim = *news;
}

static void give_up_on(struct troubles *troubles, const struct pending_query *query)
{
    troubles_add(troubles, &(struct trouble){.attempt = query->attempt,
                                             .kind = TROUBLE_UNANSWERED,
                                             .first = query->time,
                                             .last = query->time,
                                             .frames = {query->frame},
                                             .frame_count = 1});
}

static uint64_t bit_of(size_t slot)
{
    return UINT64_C(1) << slot % 64;
}

void troubles_prefetch(const struct troubles *troubles, const struct observation *query)
{
    prefetch_to_write(&troubles->pending[query->event.frame % PENDING_SLOTS],
                      sizeof(struct pending_query));
}

void troubles_note_query(struct troubles *troubles, const struct observation *query)
{
    const size_t slot = query->event.frame % PENDING_SLOTS;
    if (troubles->waiting[slot / 64] & bit_of(slot))
        give_up_on(troubles, &troubles->pending[slot]);
    troubles->waiting[slot / 64] |= bit_of(slot);
    troubles->pending[slot] = (struct pending_query){
        attempt_of(query, name_key(query->message.qname)), query->event.frame, query->event.time};
}

void troubles_settle(struct troubles *troubles)
{
    for (size_t word = 0; word < COUNT_OF(troubles->waiting); word++) {
        for (uint64_t bits = troubles->waiting[word]; bits != 0; bits &= bits - 1)
            give_up_on(troubles, &troubles->pending[word * 64 + (size_t)__builtin_ctzll(bits)]);
        troubles->waiting[word] = 0;
    }
}

static void take_back(struct troubles *troubles, const struct reply *reply, enum trouble_kind kind)
{
    if (reply->observation->message.qname == NULL)
        return;
    const struct attempt attempt = attempt_of(reply->observation, reply->name);
    struct trouble *set = troubles_of(troubles, attempt.name);
    for (struct trouble *each = set; each < set + TROUBLE_WAYS; each++) {
        if (each->kind == kind && attempt_equal(&each->attempt, &attempt))
            each->kind = TROUBLE_NONE;
    }
}

static bool stop_waiting(struct troubles *troubles, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const size_t slot = observation->pairing.query_frame % PENDING_SLOTS;
    const struct pending_query *query = &troubles->pending[slot];
    /* One TCP segment may hold many queries. */
    const bool same =
        query->frame == observation->pairing.query_frame &&
        (observation->event.flow.transport == TRANSPORT_UDP ||
         (query->attempt.name == reply->name && query->attempt.type == observation->message.qtype));
    if (!same || !(troubles->waiting[slot / 64] & bit_of(slot)))
        return false;
    troubles->waiting[slot / 64] &= ~bit_of(slot);
    return true;
}

void troubles_note_reply(struct troubles *troubles, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    /* A datagram that lacks a fragment here most likely lacked it at the client too. */
    if (observation->pairing.state != PAIRING_MATCHED || observation->event.loss == LOSS_FRAGMENT)
        return;
    const bool stopped = stop_waiting(troubles, reply);
    if (observation->pairing.retries > 0)
        troubles_settle(troubles);
    if (!stopped || observation->pairing.retries > 0)
        take_back(troubles, reply, TROUBLE_UNANSWERED);
    if (observation->event.flow.transport == TRANSPORT_TCP)
        take_back(troubles, reply, TROUBLE_TRUNCATED);
}
