#include "analyze/pass/matcher.h"

#include <stdlib.h>

#include "analyze/pairing/ledger.h"
#include "analyze/pairing/pairer.h"
#include "base/memory.h"

struct matcher {
    enum pass_purpose purpose;
    struct survey *survey;
    struct ledger ledger;
    struct pairer pairer;
};

static bool only_gathers(enum pass_purpose purpose)
{
    return purpose == PASS_GATHER || purpose == PASS_KEYS;
}

struct matcher *matcher_create(enum pass_purpose purpose, struct survey *survey)
{
    struct matcher *matcher = memory_zeroed(1, sizeof *matcher);
    matcher->purpose = purpose;
    matcher->survey = survey;
    matcher->pairer.clients = &survey->clients;
    matcher->pairer.early = purpose != PASS_REPORT ? &survey->early_replies : NULL;
    matcher->pairer.ignores_rivals = only_gathers(purpose);
    matcher->pairer.keeps_every_query = purpose == PASS_REPORT && survey->has_sig_in_reply;
    return matcher;
}

void matcher_destroy(struct matcher *matcher)
{
    if (matcher == NULL)
        return;
    ledger_free(&matcher->ledger);
    pairer_finish(&matcher->pairer);
    free(matcher);
}

static struct pairer_input input_of(struct batch_item *item, const struct message_peek *peek)
{
    struct observation *observation = &item->observation;
    return (struct pairer_input){&observation->event, peek, &observation->exchange,
                                 &observation->pairing, message_key_of(&observation->event, peek)};
}

static void pair(struct matcher *matcher, const struct pairer_input *message, struct batch *batch)
{
    struct exchange *exchange = message->exchange;
    pairer_add(&matcher->pairer, message);
    if (exchange->query_wire != NULL) {
        exchange->query_wire =
            arena_copy(&batch->arena, exchange->query_wire, exchange->query_size);
        batch->bytes += exchange->query_size;
    }
}

/* Not inlined, since a first pass has few messages for it. */
NOT_INLINED static void pair_aside(struct matcher *matcher, const struct pairer_input *message,
                                   struct batch *batch)
{
    pair(matcher, message, batch);
}

static bool may_hold_evidence(const struct matcher *matcher, const struct message_peek *peek)
{
    return evidence_may_hold(peek) ||
           (matcher->purpose == PASS_KEYS && peek_has_type(peek, TYPE_RRSIG));
}

static void survey_message(struct matcher *matcher, const struct pairer_input *message,
                           struct batch_item *item, struct batch *batch)
{
    const struct event *event = message->event;
    const struct message_peek *peek = message->peek;
    const bool entered = only_gathers(matcher->purpose) && ledger_takes(event, peek);
    item->may_hold_evidence = may_hold_evidence(matcher, peek);
    if (entered && item->may_hold_evidence) {
        exchange_begin(message->exchange, event, peek);
        if (peek_is_response(peek))
            ledger_match(&matcher->ledger, event, peek, &message->key, message->exchange);
    }
    if (entered)
        ledger_enter(&matcher->ledger, event, peek, &message->key, matcher->pairer.early);
    /* Without a question, it may belong to an exchange of either. */
    if (!entered || message->key.question == QUESTION_UNKNOWN) {
        pair_aside(matcher, message, batch);
        item->may_hold_evidence |= message->exchange->transfer_id != 0;
    }
    survey_note_message(matcher->survey, event, peek, !entered && message->exchange->multicast);
    if (matcher->purpose == PASS_LIVE)
        matcher->pairer.keeps_every_query = matcher->survey->has_sig_in_reply;
}

FLATTEN static void survey_group(struct matcher *matcher, struct batch *batch,
                                 struct batch_item *items, size_t count)
{
    struct message_peek peeks[PREFETCH_GROUP];
    struct pairer_input messages[PREFETCH_GROUP];
    for (size_t i = 0; i < count; i++) {
        const struct event *event = &items[i].observation.event;
        if (event->kind != EVENT_MESSAGE)
            continue;
        message_peek(&peeks[i], event->data, event->size);
        messages[i] = input_of(&items[i], &peeks[i]);
        if (matcher->purpose == PASS_LIVE)
            pairer_prefetch(&matcher->pairer, &messages[i]);
        else
            ledger_prefetch(&matcher->ledger, &messages[i].key);
    }
    for (size_t i = 0; i < count; i++) {
        const struct event *event = &items[i].observation.event;
        if (event->kind == EVENT_MESSAGE)
            survey_message(matcher, &messages[i], &items[i], batch);
        else
            survey_note_other(matcher->survey, event);
    }
}

FLATTEN static void pair_group(struct matcher *matcher, struct batch *batch,
                               struct batch_item *items, size_t count)
{
    struct message_peek peeks[PREFETCH_GROUP];
    struct pairer_input messages[PREFETCH_GROUP];
    size_t message_count = 0;
    for (struct batch_item *item = items; item < items + count; item++) {
        if (item->observation.event.kind != EVENT_MESSAGE)
            continue;
        message_peek_parsed(&peeks[message_count], &item->observation.message);
        messages[message_count] = input_of(item, &peeks[message_count]);
        pairer_prefetch(&matcher->pairer, &messages[message_count++]);
    }
    for (size_t i = 0; i < message_count; i++)
        pair(matcher, &messages[i], batch);
}

void matcher_take(struct matcher *matcher, struct batch *batch)
{
    for (size_t start = 0; start < batch->count; start += PREFETCH_GROUP) {
        (matcher->purpose == PASS_REPORT ? pair_group : survey_group)(
            matcher, batch, batch->items + start, batch_group_size(batch, start));
    }
    if (batch->last)
        pairer_finish(&matcher->pairer);
    batch->counts.pairing = pairer_counts(&matcher->pairer);
}
