#include "analyze/pairing/pairer.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/prefetch.h"
#include "decode/name.h"

/* A resolver that gets no reply asks again after about this long. */
#define REPEAT_GAP_MIN (200 * MILLISECOND)
#define REPEAT_GAP_MAX (5 * SECOND)

enum {
    PORT_MDNS = 5353,
    PORT_LLMNR = 5355,
    NANOSECONDS_PER_MICROSECOND = 1000,
    /* Unmatched replies that are kept before any query is seen. Past these, it is taken to be a
     * capture of one direction, which need not pay for the table. */
    UNMATCHED_AT_START_MAX = 1024,
};

/* By how much the clocks of two capture queues may put a reply before its query. */
#define QUEUE_SKEW (MILLISECOND / 10)

/* 224.0.0.251 and ff0X::fb (RFC 6762 §3); 224.0.0.252 and ff02::1:3 (RFC 4795 §2). */
static bool is_name_group(const struct address *address)
{
    static const uint8_t mdns[14] = {[13] = 0xfb};
    static const uint8_t llmnr[14] = {[11] = 1, [13] = 3};
    const uint8_t *bytes = address->bytes;
    if (address->family == ADDRESS_V4)
        return memcmp(bytes, "\xe0\0\0", 3) == 0 && (bytes[3] == 251 || bytes[3] == 252);
    return bytes[0] == 0xff && (memcmp(bytes + 2, mdns, sizeof mdns) == 0 ||
                                memcmp(bytes + 2, llmnr, sizeof llmnr) == 0);
}

/* Replies may be sent by unicast. Ordinary servers use these ports too, so the name must fit. */
static bool is_multicast(const struct pairer_input *message, uint16_t client_port,
                         uint16_t server_port)
{
    static const uint8_t local[] = "\5local";
    const uint8_t *qname = message->peek->qname;
    if (is_name_group(&message->event->flow.destination))
        return true;
    if (server_port == PORT_MDNS)
        return qname != NULL ? name_is_within(qname, local) : client_port == PORT_MDNS;
    return server_port == PORT_LLMNR && qname != NULL && name_labels(qname) == 1 &&
           (message->peek->qtype == TYPE_A || message->peek->qtype == TYPE_AAAA);
}

static uint16_t transfer_type_of(const struct message_peek *peek)
{
    return peek->qtype == TYPE_AXFR || peek->qtype == TYPE_IXFR ? peek->qtype : 0;
}

static bool is_streamed(const struct pairer_input *message)
{
    return transport_is_stream(message->event->flow.transport);
}

static enum asked_dnssec asked_dnssec(const struct pairer_input *message)
{
    if (message->peek->edns.dnssec_ok)
        return ASKED_WITH_DO;
    return message->exchange->incomplete ? ASKED_UNKNOWN : ASKED_WITHOUT_DO;
}

static struct query_form form_of(const struct pairer *pairer, const struct pairer_input *query)
{
    const bool is_wanted = !pairer->ignores_rivals && !query->exchange->incomplete;
    return is_wanted ? query_form_read(query->peek) : (struct query_form){0};
}

/* A retry over TCP has a port and an ID of its own, so a TC response is filed without them. */
static uint64_t truncation_key(const struct pairer_input *message, uint64_t question)
{
    return hash_number(question, message->hosts);
}

static void note_truncation(struct pairer *pairer, const struct pairer_input *reply,
                            uint64_t question)
{
    query_table_add(&pairer->queries, truncation_key(reply, question), question, reply->event->time)
        ->truncated_frame = reply->event->frame;
}

static frame_id take_truncation(struct pairer *pairer, const struct pairer_input *message)
{
    struct query *note =
        query_table_find(&pairer->queries, truncation_key(message, message->question),
                         message->question, message->event->time);
    if (note == NULL || note->truncated_frame == FRAME_NONE)
        return FRAME_NONE;
    const frame_id frame = note->truncated_frame;
    note->truncated_frame = FRAME_NONE;
    pairer->counts.tcp_after_truncation++;
    return frame;
}

static void refer_to(struct pairing *pairing, const struct query *query)
{
    pairing->retries = (uint16_t)MIN_OF(query->sent - query->copies - 1, UINT16_MAX);
    pairing->query_frame = query->frame;
    pairing->query_time = query->time;
    pairing->truncated_frame = query->truncated_frame;
}

static void add_retry(struct pairer *pairer, const struct pairer_input *message,
                      struct query *query)
{
    const bool is_copy = llabs(message->event->time - query->latest) <= COPY_WINDOW &&
                         query->copies / COPIES_MAX < query->sent - query->copies;
    /* A copy counts as sent all the same: if it was a very quick retry, it may get its own reply.
     */
    query->sent += query->sent < UINT32_MAX;
    query->copies += is_copy;
    query->latest = message->event->time;
    if (query->dnssec != asked_dnssec(message))
        query->dnssec = ASKED_UNKNOWN;
    const struct query_form form = form_of(pairer, message);
    if (!query_form_equal(&query->form, &form))
        query->form = (struct query_form){0};
    refer_to(message->pairing, query);
    message->pairing->state = is_copy ? PAIRING_DUPLICATE : PAIRING_RETRY;
    message->pairing->is_copy = is_copy;
    pairer->counts.retries += !is_copy;
}

static void count_answer(struct pairing_counts *counts, timestamp rtt)
{
    const uint64_t microseconds = (uint64_t)MAX_OF(rtt, 0) / NANOSECONDS_PER_MICROSECOND;
    counts->answered++;
    counts->rtt_total_us += microseconds;
    counts->rtt_max_us = MAX_OF(counts->rtt_max_us, microseconds);
}

static void pair_early_reply(struct pairer *pairer, const struct pairer_input *message,
                             struct query *query, const struct query *reply)
{
    if (query->replies++ == 0)
        count_answer(&pairer->counts, reply->time - query->time);
    query->first_reply = reply->frame;
    query->first_reply_hash = reply->first_reply_hash;
    query_table_await(&pairer->queries, query, false);
    pairer->counts.unsolicited_replies -= reply->unsolicited;
    message->pairing->answered_early = true;
    const bool dnssec_ok =
        (query->dnssec == ASKED_UNKNOWN ? reply->dnssec : query->dnssec) == ASKED_WITH_DO;
    if (pairer->early != NULL)
        early_replies_add(pairer->early,
                          &(struct early_reply){reply->frame, query->frame, query->time,
                                                message->peek->id, query->flags, dnssec_ok});
}

/* A reply that is stored before this query, but was not captured before it, is its reply. */
static void find_early_replies(struct pairer *pairer, const struct pairer_input *message,
                               struct query *query)
{
    struct query *reply = NULL;
    while ((reply = query_table_find(&pairer->unmatched, message->key, message->question,
                                     query->time)) != NULL &&
           query->time <= reply->time + QUEUE_SKEW) {
        pair_early_reply(pairer, message, query, reply);
        reply->key = ~reply->key; /* so that it is not found again */
    }
}

/* Whether a resolver has just put the same question to the same server, under any ID. */
static bool repeats_question(struct pairer *pairer, const struct pairer_input *message)
{
    const struct event *event = message->event;
    const uint64_t key =
        hash_number(event->log.zone_labels, truncation_key(message, message->question));
    const struct query *note =
        query_table_find(&pairer->queries, key, message->question, event->time);
    const timestamp gap = note != NULL ? event->time - note->time : 0;
    query_table_add(&pairer->queries, key, message->question, event->time);
    return gap >= REPEAT_GAP_MIN && gap <= REPEAT_GAP_MAX;
}

/* Each type of message can be left out of a log. Until it shows a response in the query's role,
 * only a repeat is a sign that none came. */
NOT_INLINED static bool is_reply_unlogged(struct pairer *pairer, const struct pairer_input *message)
{
    const enum log_role role = message->event->log.role;
    return (pairer->answered_roles >> role & 1) == 0 &&
           !(log_role_is_upstream(role) && repeats_question(pairer, message));
}

static bool is_logged(const struct pairer_input *message)
{
    return message->event->origin == ORIGIN_LOG;
}

static void add_query(struct pairer *pairer, const struct pairer_input *message)
{
    const struct event *event = message->event;
    message->pairing->reply_unlogged =
        event->flow.is_one_sided || (is_logged(message) && is_reply_unlogged(pairer, message));
    struct query *query =
        query_table_find(&pairer->queries, message->key, message->question, event->time);
    if (query != NULL && query->replies == 0 && query->question == message->question) {
        add_retry(pairer, message, query);
        return;
    }
    if (is_streamed(message))
        message->pairing->truncated_frame = take_truncation(pairer, message);
    query = query_table_add(&pairer->queries, message->key, message->question, event->time);
    query->frame = event->frame;
    query->truncated_frame = message->pairing->truncated_frame;
    query->sent = 1;
    query->reply_unlogged = message->pairing->reply_unlogged;
    query->flags = message->peek->flags;
    query->transfer_type = transfer_type_of(message->peek);
    query->dnssec = (uint8_t)asked_dnssec(message);
    query->form = form_of(pairer, message);
    query_table_await(&pairer->queries, query, true);
    if ((peek_has_type(message->peek, TYPE_SIG) || pairer->keeps_every_query) &&
        !message->exchange->incomplete)
        query_table_keep_wire(&pairer->queries, query, event->data, event->size);
    if (event->time <= pairer->latest_unmatched + QUEUE_SKEW)
        find_early_replies(pairer, message, query);
}

static enum pairing_state classify(struct pairer *pairer, const struct pairer_input *reply,
                                   struct query *query, uint64_t hash)
{
    const struct event *event = reply->event;
    if (query->replies == 0) {
        query->first_reply = event->frame;
        query->first_reply_hash = hash;
        reply->pairing->is_first_reply = true;
        reply->pairing->reply_unlogged = query->reply_unlogged;
        count_answer(&pairer->counts, event->time - query->time);
        return PAIRING_MATCHED;
    }
    if (is_logged(reply))
        return PAIRING_MATCHED;
    const bool same = hash == query->first_reply_hash;
    /* Each retry may get a reply of its own, with other TTLs or in another order. */
    if (!same &&
        (query->replies < query->sent || (query->transfer_type != 0 && is_streamed(reply))))
        return PAIRING_MATCHED;
    reply->pairing->first_reply = query->first_reply;
    pairer->counts.duplicate_replies += same;
    pairer->counts.rival_replies += !same;
    return same ? PAIRING_DUPLICATE : PAIRING_RIVAL;
}

static void add_matched_reply(struct pairer *pairer, const struct pairer_input *reply,
                              struct query *query, uint64_t hash)
{
    struct exchange *exchange = reply->exchange;
    exchange->matched = true;
    /* A server copies DO from the query (RFC 3225 §3). */
    exchange->query_dnssec_ok = query->dnssec == ASKED_UNKNOWN ? reply->peek->edns.dnssec_ok
                                                               : query->dnssec == ASKED_WITH_DO;
    exchange->query_flags = query->flags;
    exchange->query_form = query->form;
    exchange->query_wire = query->wire;
    exchange->query_size = query->wire_size;
    refer_to(reply->pairing, query);
    reply->pairing->state = classify(pairer, reply, query, hash);
    query->replies += query->replies < UINT32_MAX;
    query_table_await(&pairer->queries, query,
                      query->replies < query->sent ||
                          (query->transfer_type != 0 && is_streamed(reply)));
}

static void add_unmatched_reply(struct pairer *pairer, const struct pairer_input *reply)
{
    if (!is_logged(reply) && !reply->event->flow.is_one_sided &&
        client_set_has(pairer->clients, &reply->exchange->client) &&
        !query_table_dropped_lately(&pairer->queries, reply->event->time)) {
        reply->pairing->state = PAIRING_UNSOLICITED;
        pairer->counts.unsolicited_replies++;
    } else if (is_streamed(reply)) {
        reply->pairing->truncated_frame = take_truncation(pairer, reply);
    }
}

static void await_query(struct pairer *pairer, const struct pairer_input *reply, uint64_t hash)
{
    const struct event *event = reply->event;
    if (pairer->queries.capacity == 0 && pairer->unmatched.count >= UNMATCHED_AT_START_MAX)
        return;
    struct query *note =
        query_table_add(&pairer->unmatched, reply->key, reply->question, event->time);
    note->frame = event->frame;
    note->first_reply_hash = hash;
    note->dnssec = (uint8_t)asked_dnssec(reply);
    note->unsolicited = reply->pairing->state == PAIRING_UNSOLICITED;
    pairer->latest_unmatched = MAX_OF(pairer->latest_unmatched, event->time);
}

/* Only the first message of a transfer need say what it is (RFC 5936 §2.2.1). */
static void note_unmatched_transfer(struct pairer *pairer, const struct pairer_input *reply)
{
    struct query *note =
        query_table_add(&pairer->queries, reply->key, reply->question, reply->event->time);
    note->transfer_type = reply->exchange->transfer_type;
    note->frame = reply->event->frame;
    note->replies = 1;
    query_table_await(&pairer->queries, note, true);
}

/* A log does not say whether it has left messages out. */
static void identify_transfer(const struct pairer_input *reply, frame_id start)
{
    reply->exchange->transfer_id = hash_number(start, reply->key) | 1;
    reply->exchange->after_gap = reply->event->after_gap || reply->event->origin == ORIGIN_LOG;
}

static void add_reply(struct pairer *pairer, const struct pairer_input *reply)
{
    struct query *query =
        query_table_find(&pairer->queries, reply->key, reply->question, reply->event->time);
    if (is_logged(reply))
        pairer->answered_roles |= 1U << reply->event->log.role;
    const struct event *event = reply->event;
    const uint64_t hash = pairer->ignores_rivals ? 0 : hash_bytes(event->data, event->size, 0);
    reply->pairing->is_copy = !pairer->ignores_rivals &&
                              recent_responses_note(&pairer->recent, event, reply->peek->id, hash);
    const uint64_t question = query != NULL ? query->question : reply->question;
    reply->exchange->transfer_type =
        query != NULL ? query->transfer_type : transfer_type_of(reply->peek);
    if (reply->exchange->transfer_type != 0)
        identify_transfer(reply, query != NULL ? query->frame : reply->event->frame);
    if (query == NULL) {
        add_unmatched_reply(pairer, reply);
        if (reply->exchange->transfer_type != 0 && is_streamed(reply))
            note_unmatched_transfer(pairer, reply);
        else
            await_query(pairer, reply, hash);
    } else {
        query->latest = reply->event->time;
        if (query->sent > 0)
            add_matched_reply(pairer, reply, query, hash);
    }
    /* Adding may free the bytes of the query, and a truncated reply is not validated anyway. */
    if ((reply->peek->flags & FLAG_TC) != 0 && !is_streamed(reply)) {
        reply->exchange->query_wire = NULL;
        reply->exchange->query_size = 0;
        note_truncation(pairer, reply, question);
    }
}

static uint64_t hash_hosts(const struct address *client, const struct address *server)
{
    uint64_t words[4];
    memcpy(words, client->bytes, sizeof client->bytes);
    memcpy(words + 2, server->bytes, sizeof server->bytes);
    return hash_pair(words[2], words[3], hash_pair(words[0], words[1], client->family));
}

static uint64_t hash_question(const struct message_peek *peek)
{
    /* A question that is cut off within its type shows type 0. */
    if (peek->qname == NULL || peek->qtype == 0)
        return QUESTION_UNKNOWN;
    return hash_number(peek->qtype, name_hash(peek->qname)) | 1;
}

static bool can_be_paired(const struct pairer_input *message)
{
    return message->event->size >= MESSAGE_HEADER_SIZE && !message->exchange->multicast;
}

/* The role keeps apart two records of one exchange: the logs of both its ends, or a log and a
 * capture. A resolver's own address and port are left out, as Unbound may log those of its latest
 * query with the response to an earlier one. */
NOT_INLINED static uint64_t hash_logged_hosts(const struct pairer_input *message,
                                              uint16_t *client_port)
{
    static const struct address nobody;
    const enum log_role role = message->event->log.role;
    const bool upstream = log_role_is_upstream(role);
    const struct exchange *exchange = message->exchange;
    *client_port = upstream ? 0 : *client_port;
    return hash_number(role, hash_hosts(upstream ? &nobody : &exchange->client, &exchange->server));
}

void pairer_prepare(const struct pairer *pairer, struct pairer_input *message)
{
    static const struct exchange blank;
    const struct event *event = message->event;
    const struct flow *flow = &event->flow;
    const bool response = (message->peek->flags & FLAG_QR) != 0;
    const struct address *client = response ? &flow->destination : &flow->source;
    const struct address *server = response ? &flow->source : &flow->destination;
    uint16_t client_port = response ? flow->destination_port : flow->source_port;
    const uint16_t server_port = response ? flow->source_port : flow->destination_port;
    struct exchange *exchange = message->exchange;
    *message->pairing = (struct pairing){0};
    *exchange = blank;
    exchange->frame = event->frame;
    exchange->time = event->time;
    exchange->server = *server;
    exchange->client = *client;
    exchange->multicast = is_multicast(message, client_port, server_port);
    exchange->incomplete = event->loss != LOSS_NONE;
    if (!can_be_paired(message))
        return;
    message->hosts =
        is_logged(message) ? hash_logged_hosts(message, &client_port) : hash_hosts(client, server);
    message->key = hash_number((uint64_t)flow->transport << 48 | (uint64_t)client_port << 32 |
                                   (uint64_t)server_port << 16 | message->peek->id,
                               message->hosts);
    if (flow->stream_id != 0)
        message->key = hash_number(flow->stream_id, message->key);
    message->question = hash_question(message->peek);
    query_table_prefetch(&pairer->queries, message->key);
    if (response && !pairer->ignores_rivals)
        prefetch_to_write(&pairer->recent.slots[message->peek->id % COPY_SLOTS],
                          sizeof(struct recent_response));
}

void pairer_add(struct pairer *pairer, const struct pairer_input *message)
{
    if (!can_be_paired(message))
        return;
    if ((message->peek->flags & FLAG_QR) != 0)
        add_reply(pairer, message);
    else
        add_query(pairer, message);
}

struct pairing_counts pairer_counts(const struct pairer *pairer)
{
    struct pairing_counts counts = pairer->counts;
    counts.unanswered = pairer->queries.unanswered;
    counts.dropped_queries = pairer->queries.dropped;
    return counts;
}

void pairer_finish(struct pairer *pairer)
{
    query_table_clear(&pairer->queries);
    query_table_clear(&pairer->unmatched);
}
