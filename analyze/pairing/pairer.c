#include "analyze/pairing/pairer.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/prefetch.h"
#include "decode/name.h"

/* A resolver that gets no reply asks again after about this long. */
#define REPEAT_GAP_MIN (200 * MILLISECOND)
#define REPEAT_GAP_MAX (5 * SECOND)

enum {
    NANOSECONDS_PER_MICROSECOND = 1000,
    /* Unmatched replies that are kept before any query is seen. Past these, it is taken to be a
     * capture of one direction, which need not pay for the table. */
    UNMATCHED_AT_START_MAX = 1024,
};

static uint16_t transfer_type_of(const struct message_peek *peek)
{
    return peek->qtype == TYPE_AXFR || peek->qtype == TYPE_IXFR ? peek->qtype : 0;
}

static bool is_streamed(const struct pairer_input *message)
{
    return transport_is_stream(message->event->flow.transport);
}

static enum asked_dnssec dnssec_of(const struct pairer_input *message)
{
    return asked_dnssec(message->event, message->peek);
}

static struct query_form form_of(const struct pairer *pairer, const struct pairer_input *query)
{
    const bool is_wanted = !pairer->ignores_rivals && !query->exchange->incomplete;
    return is_wanted ? query_form_read(query->peek) : (struct query_form){0};
}

/* A retry over TCP has a port and an ID of its own, so a TC response is filed without them. */
static uint64_t truncation_key(const struct pairer_input *message, uint64_t question)
{
    return hash_number(question, message->key.hosts);
}

NOT_INLINED static void note_truncation(struct pairer *pairer, const struct pairer_input *reply,
                                        uint64_t question)
{
    query_table_add(&pairer->queries, truncation_key(reply, question), question, reply->event->time)
        ->truncated_frame = reply->event->frame;
}

NOT_INLINED static frame_id take_truncation(struct pairer *pairer,
                                            const struct pairer_input *message)
{
    struct query *note =
        query_table_find(&pairer->queries, truncation_key(message, message->key.question),
                         message->key.question, message->event->time);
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

NOT_INLINED static void add_retry(struct pairer *pairer, const struct pairer_input *message,
                                  struct query *query)
{
    const bool is_copy = llabs(message->event->time - query->latest) <= COPY_WINDOW &&
                         query->copies / COPIES_MAX < query->sent - query->copies;
    /* A copy counts as sent all the same: if it was a very quick retry, it may get its own reply.
     */
    query->sent += query->sent < UINT32_MAX;
    query->copies += is_copy;
    query->latest = message->event->time;
    if (query->dnssec != dnssec_of(message))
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
    const bool dnssec_ok = asked_with_do(query->dnssec, reply->dnssec);
    if (pairer->early != NULL)
        early_replies_add(pairer->early,
                          &(struct early_reply){reply->frame, query->frame, query->time,
                                                message->peek->id, query->flags, dnssec_ok});
}

/* A reply that is stored before this query, but was not captured before it, is its reply. */
NOT_INLINED static void find_early_replies(struct pairer *pairer,
                                           const struct pairer_input *message, struct query *query)
{
    struct query *reply = NULL;
    while ((reply = query_table_find(&pairer->unmatched, message->key.flow, message->key.question,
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
        hash_number(event->log.zone_labels, truncation_key(message, message->key.question));
    const struct query *note =
        query_table_find(&pairer->queries, key, message->key.question, event->time);
    const timestamp gap = note != NULL ? event->time - note->time : 0;
    query_table_add(&pairer->queries, key, message->key.question, event->time);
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
        query_table_find(&pairer->queries, message->key.flow, message->key.question, event->time);
    if (query != NULL && query->replies == 0 && query->question == message->key.question) {
        add_retry(pairer, message, query);
        return;
    }
    if (is_streamed(message))
        message->pairing->truncated_frame = take_truncation(pairer, message);
    query =
        query_table_add(&pairer->queries, message->key.flow, message->key.question, event->time);
    query->frame = event->frame;
    query->truncated_frame = message->pairing->truncated_frame;
    query->sent = 1;
    query->reply_unlogged = message->pairing->reply_unlogged;
    query->flags = message->peek->flags;
    query->transfer_type = transfer_type_of(message->peek);
    query->dnssec = (uint8_t)dnssec_of(message);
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
    exchange->query_dnssec_ok = asked_with_do(query->dnssec, dnssec_of(reply));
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

NOT_INLINED static void add_unmatched_reply(struct pairer *pairer, const struct pairer_input *reply)
{
    if (!is_logged(reply) && !reply->event->flow.is_one_sided &&
        address_set_has(pairer->clients, &reply->exchange->client) &&
        !query_table_dropped_lately(&pairer->queries, reply->event->time)) {
        reply->pairing->state = PAIRING_UNSOLICITED;
        pairer->counts.unsolicited_replies++;
    } else if (is_streamed(reply)) {
        reply->pairing->truncated_frame = take_truncation(pairer, reply);
    }
}

NOT_INLINED static void await_query(struct pairer *pairer, const struct pairer_input *reply,
                                    uint64_t hash)
{
    const struct event *event = reply->event;
    if (pairer->queries.capacity == 0 && pairer->unmatched.count >= UNMATCHED_AT_START_MAX)
        return;
    struct query *note =
        query_table_add(&pairer->unmatched, reply->key.flow, reply->key.question, event->time);
    note->frame = event->frame;
    note->first_reply_hash = hash;
    note->dnssec = (uint8_t)dnssec_of(reply);
    note->unsolicited = reply->pairing->state == PAIRING_UNSOLICITED;
    pairer->latest_unmatched = MAX_OF(pairer->latest_unmatched, event->time);
}

/* Only the first message of a transfer need say what it is (RFC 5936 §2.2.1). */
NOT_INLINED static void note_unmatched_transfer(struct pairer *pairer,
                                                const struct pairer_input *reply)
{
    struct query *note =
        query_table_add(&pairer->queries, reply->key.flow, reply->key.question, reply->event->time);
    note->transfer_type = reply->exchange->transfer_type;
    note->frame = reply->event->frame;
    note->replies = 1;
    query_table_await(&pairer->queries, note, true);
}

/* A log does not say whether it has left messages out. */
NOT_INLINED static void identify_transfer(const struct pairer_input *reply, frame_id start)
{
    reply->exchange->transfer_id = hash_number(start, reply->key.flow) | 1;
    reply->exchange->after_gap = reply->event->after_gap || reply->event->origin == ORIGIN_LOG;
}

static void add_reply(struct pairer *pairer, const struct pairer_input *reply)
{
    struct query *query = query_table_find(&pairer->queries, reply->key.flow, reply->key.question,
                                           reply->event->time);
    if (is_logged(reply))
        pairer->answered_roles |= 1U << reply->event->log.role;
    const struct event *event = reply->event;
    const uint64_t hash = pairer->ignores_rivals ? 0 : hash_bytes(event->data, event->size, 0);
    reply->pairing->is_copy = !pairer->ignores_rivals &&
                              recent_responses_note(&pairer->recent, event, reply->peek->id, hash);
    const uint64_t question = query != NULL ? query->question : reply->key.question;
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

void pairer_prefetch(const struct pairer *pairer, const struct pairer_input *message)
{
    query_table_prefetch(&pairer->queries, message->key.flow);
    if (peek_is_response(message->peek))
        prefetch_to_write(&pairer->recent.slots[message->peek->id % COPY_SLOTS],
                          sizeof(struct recent_response));
}

void pairer_add(struct pairer *pairer, const struct pairer_input *message)
{
    *message->pairing = (struct pairing){.name = message->key.name};
    exchange_begin(message->exchange, message->event, message->peek);
    if (message->event->size < MESSAGE_HEADER_SIZE || message->exchange->multicast)
        return;
    if (peek_is_response(message->peek))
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
