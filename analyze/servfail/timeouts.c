#include "analyze/servfail/timeouts.h"

#include "analyze/servfail/outages.h"
#include "analyze/servfail/servfail.h"
#include "base/reader.h"
#include "capture/net/icmp.h"

/* Where files were joined, time may step back by more than this. What was open then is dropped. */
#define STEP_BACK_MAX (30 * SECOND)

static struct lookup lookup_of_query(const struct open_query *query, timestamp now,
                                     struct arena *arena)
{
    return (struct lookup){query->attempt, query->name, query->time, now,
                           query->frame,   NULL,        arena};
}

static void mark_overdue(const struct failure_context *context, struct open_query *fresh,
                         timestamp now, struct arena *arena)
{
    struct history *history = context->history;
    const struct open_query *query = open_queries_mark_overdue(&history->queries, fresh);
    const struct lookup lookup = lookup_of_query(query, now, arena);
    const struct failed_exchange failure = failure_of(&lookup, FAILURE_UNANSWERED);
    history->health.overdue_queries++;
    if (!history->health.has_replies) {
        const struct failed_exchange *earlier =
            failed_exchanges_find(&history->failures, &query->attempt, FAILURE_UNANSWERED);
        history->health.overdue_repeats +=
            earlier != NULL && earlier->last + 2 * CLIENT_PATIENCE > query->time;
    }
    if (query->attempt.recursion_desired)
        failed_exchanges_add(&history->failures, &failure);
    else
        outages_note_failure(context, &lookup, &failure, query->outlived_a_lookup);
}

/* The oldest query of the table, if it has waited this long. */
static struct open_query *next_due(struct recent_table *table, timestamp wait, timestamp now)
{
    struct open_query *query = recent_oldest(table);
    for (; query != NULL && query->time > now + STEP_BACK_MAX; query = recent_oldest(table))
        recent_remove(table, &query->row);
    return query != NULL && query->time + wait <= now ? query : NULL;
}

void timeouts_advance(const struct failure_context *context, timestamp now, struct arena *arena)
{
    struct open_queries *queries = &context->history->queries;
    for (struct open_query *query; (query = next_due(&queries->fresh, OVERDUE_AFTER, now)) != NULL;)
        mark_overdue(context, query, now, arena);
    for (struct open_query *query;
         (query = next_due(&queries->overdue, CLIENT_PATIENCE, now)) != NULL;) {
        const struct lookup lookup = lookup_of_query(query, now, arena);
        if (query->attempt.recursion_desired && !timeout_explain(context, &lookup))
            outages_note_ignored(context, &lookup);
        recent_remove(&queries->overdue, &query->row);
    }
}

/* As from a cache. Nothing could then look at the open query, so it need not be kept. */
static bool is_answered_at_once(const struct observation *query, const struct observation *next)
{
    return next != NULL && next->event.kind == EVENT_MESSAGE && next->pairing.is_first_reply &&
           next->pairing.query_frame == query->event.frame &&
           next->message.id == query->message.id && next->message.qtype == query->message.qtype &&
           next->event.origin != ORIGIN_LOG &&
           (uint64_t)(next->event.time - query->event.time) < OVERDUE_AFTER;
}

void timeouts_note_query(const struct failure_context *context, const struct observation *query,
                         const struct observation *next, struct arena *arena)
{
    struct open_queries *queries = &context->history->queries;
    if (query->pairing.reply_unlogged)
        return;
    if (recent_is_full(&queries->fresh))
        mark_overdue(context, recent_oldest(&queries->fresh), query->event.time, arena);
    if (is_answered_at_once(query, next))
        queries->has_one_unkept = true;
    else
        open_queries_add(queries, query);
    context->history->health.has_clients |= (query->message.flags & FLAG_RD) != 0;
}

static struct sign *note_sign(struct history *history, const struct open_query *query,
                              enum stand_in kind, const struct event *event)
{
    const struct attempt *attempt = &query->attempt;
    struct path *path = recent_put(&history->paths, path_key(&attempt->client, &attempt->server));
    const uint64_t name = attempt_key(query->name, name_key(query->name));
    path->signs[kind] = (struct sign){.time = event->time,
                                      .frame = event->frame,
                                      .question = question_key(name, attempt->type),
                                      .sender = event->flow.source};
    return &path->signs[kind];
}

/* A resolver drops a reply that is right in all but its source (RFC 2181 §4.1, RFC 5452 §9.1). */
static void note_wrong_source(struct history *history, const struct reply *reply)
{
    const struct event *event = &reply->observation->event;
    const struct message *message = &reply->observation->message;
    const struct open_query *query =
        open_queries_find(&history->queries, &event->flow.destination, event->flow.destination_port,
                          message->id, NULL);
    if (query == NULL || message->qname == NULL || query->attempt.type != message->qtype ||
        !name_equal(query->name, message->qname) ||
        address_equal(&query->attempt.server, &event->flow.source))
        return;
    note_sign(history, query, STAND_IN_WRONG_SOURCE, event);
    struct finding_site site = on_reply(reply, NULL);
    site.harmless = true;
    finding_add_frame(finding_raise(site, FINDING_REPLY_WRONG_SOURCE,
                                    "this answers the query in %s, which was sent to %s",
                                    sentence_frame(reply->arena, query->frame),
                                    sentence_address(reply->arena, &query->attempt.server)),
                      query->frame);
}

void timeouts_note_reply(const struct failure_context *context, const struct reply *reply)
{
    struct history *history = context->history;
    const struct observation *observation = reply->observation;
    if (observation->pairing.state == PAIRING_UNSOLICITED)
        note_wrong_source(history, reply);
    if (reply_is_doubtful(reply))
        return;
    const bool in_time = open_queries_close(&history->queries, reply);
    const bool follows_truncation =
        (reply->traits & TRAIT_TCP) && history->failures.latest[FAILURE_TRUNCATED] != 0;
    if ((in_time && !follows_truncation) || observation->message.qname == NULL)
        return;
    const struct attempt attempt = attempt_of_reply(reply);
    if (!in_time)
        failed_exchanges_withdraw(&history->failures, &attempt, FAILURE_UNANSWERED);
    if (follows_truncation)
        failed_exchanges_withdraw(&history->failures, &attempt, FAILURE_TRUNCATED);
}

/* An error that quotes no open query is old, or forged. One that does ends the wait at once. */
static void note_icmp_error(const struct failure_context *context, const struct event *event,
                            struct arena *arena)
{
    struct history *history = context->history;
    const struct flow *flow = &event->flow;
    struct icmp_error error;
    memcpy(&error, event->data, sizeof error);
    struct open_query *query =
        error.has_id ? open_queries_find(&history->queries, &flow->source, flow->source_port,
                                         error.id, &flow->destination)
                     : open_queries_find_on(&history->queries, flow);
    if (query == NULL)
        return;
    struct sign *sign = note_sign(history, query, STAND_IN_ICMP, event);
    sign->sender = error.reporter;
    sign->icmp_reason = error.reason;
    if (!query->is_overdue)
        mark_overdue(context, query, event->time, arena);
}

void timeouts_note_stand_in(const struct failure_context *context, const struct event *event,
                            struct arena *arena)
{
    if (event->kind == EVENT_ICMP_ERROR) {
        note_icmp_error(context, event, arena);
        return;
    }
    struct reader header = reader_over(event->data, event->size);
    const struct flow *flow = &event->flow;
    const struct open_query *query =
        open_queries_find(&context->history->queries, &flow->destination, flow->destination_port,
                          reader_u16(&header), &flow->source);
    if (query != NULL)
        note_sign(context->history, query, STAND_IN_FRAGMENT, event);
}
