#include "analyze/pass/feed.h"

#include <stdlib.h>

#include "analyze/pairing/pairer.h"
#include "base/memory.h"
#include "capture/source/message_source.h"

#define LIVE_MOMENT (200 * MILLISECOND)

enum {
    FRAMES_PER_FILL = 8192,
};

/* Events that found the batch full: one packet, or the end of the capture, can set many free. */
struct overflow {
    struct event *events;
    size_t count;
    size_t capacity;
    size_t taken;
    struct arena arena;
};

struct feed {
    struct message_source *messages;
    bool live;
    struct batch *batch; /* during feed_fill */
    struct overflow overflow;
    timestamp time;
    bool finished;
    enum analysis_status outcome;
    struct error error;
    /* For feed_pair, in other cache lines than the above. */
    struct pairer pairer;
    bool keeps_signed;
    struct survey *survey; /* NULL if it is complete */
};

NOT_INLINED static void overflow_add(struct overflow *overflow, const struct event *event)
{
    overflow->events =
        memory_grow(overflow->events, &overflow->capacity, overflow->count + 1, sizeof *event);
    event_copy(&overflow->events[overflow->count++], event, &overflow->arena);
}

static void take_event(void *context, const struct event *event)
{
    struct feed *feed = context;
    if (feed->batch == NULL || batch_is_full(feed->batch))
        overflow_add(&feed->overflow, event);
    else
        batch_add(feed->batch, event);
}

static void take_overflow(struct feed *feed)
{
    struct overflow *overflow = &feed->overflow;
    while (overflow->taken < overflow->count && !batch_is_full(feed->batch))
        batch_add(feed->batch, &overflow->events[overflow->taken++]);
    if (overflow->taken == overflow->count) {
        overflow->taken = overflow->count = 0;
        arena_reset(&overflow->arena);
    }
}

struct feed *feed_create(struct source *source, enum feed_purpose purpose, struct survey *survey,
                         const struct read_options *options)
{
    struct feed *feed = memory_zeroed(1, sizeof *feed);
    if (source != NULL)
        feed->messages = message_source_create(source, options, take_event, feed);
    feed->pairer.clients = &survey->clients;
    feed->pairer.early = purpose != FEED_REPORT ? &survey->early_replies : NULL;
    feed->pairer.ignores_rivals = purpose == FEED_GATHER || purpose == FEED_KEYS;
    feed->keeps_signed = purpose == FEED_KEYS;
    feed->pairer.keeps_every_query = purpose == FEED_REPORT && survey->has_sig_in_reply;
    feed->survey = purpose != FEED_REPORT ? survey : NULL;
    feed->live = purpose == FEED_LIVE;
    feed->outcome = ANALYSIS_COMPLETE;
    return feed;
}

void feed_destroy(struct feed *feed)
{
    if (feed == NULL)
        return;
    message_source_destroy(feed->messages);
    pairer_finish(&feed->pairer);
    free(feed->overflow.events);
    arena_free(&feed->overflow.arena);
    free(feed);
}

void feed_finish(struct feed *feed)
{
    if (!feed->finished)
        message_source_finish(feed->messages);
    feed->finished = true;
}

/* Returns why it stopped; SOURCE_PACKET if there are more. */
static enum source_status read_frames(struct feed *feed)
{
    timestamp start = 0;
    for (size_t count = 0; count < FRAMES_PER_FILL && !batch_is_full(feed->batch); count++) {
        struct packet frame;
        const enum source_status status = message_source_next(feed->messages, &frame, &feed->error);
        if (status != SOURCE_PACKET)
            return status;
        feed->time = frame.time;
        start = count == 0 ? frame.time : start;
        if (feed->live && llabs(frame.time - start) >= LIVE_MOMENT)
            break;
    }
    return SOURCE_PACKET;
}

static enum feed_state fill(struct feed *feed)
{
    take_overflow(feed);
    if (!feed->finished) {
        const enum source_status status = read_frames(feed);
        if (status == SOURCE_PACKET || status == SOURCE_IDLE)
            return status == SOURCE_IDLE ? FEED_IDLE : FEED_MORE;
        if (status != SOURCE_END)
            feed->outcome = status == SOURCE_DAMAGED ? ANALYSIS_DAMAGED : ANALYSIS_FAILED;
        feed_finish(feed);
    }
    return feed->overflow.count > 0 ? FEED_MORE : FEED_END;
}

enum feed_state feed_fill(struct feed *feed, struct batch *batch)
{
    feed->batch = batch;
    const enum feed_state state = fill(feed);
    feed->batch = NULL;
    batch->counts.capture = message_source_counts(feed->messages);
    batch->last = state == FEED_END;
    batch->share = message_source_progress(feed->messages);
    return state;
}

static void pair_message(struct feed *feed, const struct pairer_input *message,
                         struct batch_item *item, struct batch *batch)
{
    const uint16_t vouches = FLAG_QR | FLAG_RA | FLAG_AD;
    struct exchange *exchange = message->exchange;
    pairer_add(&feed->pairer, message);
    if (exchange->query_wire != NULL) {
        exchange->query_wire =
            arena_copy(&batch->arena, exchange->query_wire, exchange->query_size);
        batch->bytes += exchange->query_size;
    }
    if (feed->survey == NULL || message->event->size < MESSAGE_HEADER_SIZE)
        return;
    if ((message->peek->flags & FLAG_QR) == 0 && !exchange->multicast &&
        message->event->origin != ORIGIN_LOG)
        client_set_add(&feed->survey->clients, &message->event->flow.source);
    if ((message->peek->flags & FLAG_QR) != 0 && peek_has_type(message->peek, TYPE_SIG)) {
        feed->survey->has_sig_in_reply = true;
        feed->pairer.keeps_every_query = feed->live;
    }
    if ((message->peek->flags & FLAG_QR) != 0 &&
        !(exchange->matched ? exchange->query_dnssec_ok : message->peek->edns.dnssec_ok))
        feed->survey->has_reply_without_do = true;
    if ((message->peek->flags & vouches) == vouches && peek_has_type(message->peek, TYPE_RRSIG))
        client_set_add(&feed->survey->validating_resolvers, &exchange->server);
    item->may_hold_evidence = (feed->keeps_signed && peek_has_type(message->peek, TYPE_RRSIG)) ||
                              exchange->transfer_id != 0 || evidence_may_hold(message->peek);
}

static void pair_group(struct feed *feed, struct batch *batch, struct batch_item *items,
                       size_t count)
{
    struct message_peek peeks[PREFETCH_GROUP];
    struct pairer_input messages[PREFETCH_GROUP];
    for (size_t i = 0; i < count; i++) {
        struct observation *observation = &items[i].observation;
        const struct event *event = &observation->event;
        if (event->kind != EVENT_MESSAGE)
            continue;
        message_peek(&peeks[i], event->data, event->size);
        messages[i] = (struct pairer_input){.event = event,
                                            .peek = &peeks[i],
                                            .exchange = &observation->exchange,
                                            .pairing = &observation->pairing};
        pairer_prepare(&feed->pairer, &messages[i]);
    }
    for (size_t i = 0; i < count; i++) {
        const struct event *event = &items[i].observation.event;
        if (event->loss != LOSS_NONE && feed->survey != NULL)
            loss_table_add(&feed->survey->losses, event);
        if (feed->survey != NULL)
            outlook_note(&feed->survey->outlook, event,
                         event->kind == EVENT_MESSAGE ? &peeks[i] : NULL);
        if (event->kind == EVENT_MESSAGE)
            pair_message(feed, &messages[i], &items[i], batch);
    }
}

void feed_pair(struct feed *feed, struct batch *batch)
{
    for (size_t start = 0; start < batch->count; start += PREFETCH_GROUP)
        pair_group(feed, batch, batch->items + start, batch_group_size(batch, start));
    if (batch->last)
        pairer_finish(&feed->pairer);
    batch->counts.pairing = pairer_counts(&feed->pairer);
}

timestamp feed_time(const struct feed *feed)
{
    return feed->time;
}

enum analysis_status feed_outcome(const struct feed *feed, struct error *error)
{
    if (feed->outcome != ANALYSIS_COMPLETE)
        *error = feed->error;
    return feed->outcome;
}
