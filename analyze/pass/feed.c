#include "analyze/pass/feed.h"

#include <stdlib.h>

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

struct feed *feed_create(struct source *source, const struct read_options *options, bool is_live)
{
    struct feed *feed = memory_zeroed(1, sizeof *feed);
    feed->messages = message_source_create(source, options, take_event, feed);
    feed->live = is_live;
    feed->outcome = ANALYSIS_COMPLETE;
    return feed;
}

void feed_destroy(struct feed *feed)
{
    if (feed == NULL)
        return;
    message_source_destroy(feed->messages);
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

/* Plain messages are not copied: the batch holds the block that they lie in. Returns how many
 * frames were read. */
FLATTEN static size_t read_run(struct feed *feed)
{
    struct batch *batch = feed->batch;
    struct packet_run run;
    message_source_next_run(feed->messages, BATCH_EVENTS - batch->count, &run);
    if (run.count == 0)
        return 0;
    if (batch->block == NULL)
        batch->block = block_hold(run.block);
    for (const struct packet *packet = run.packets; packet < run.packets + run.count; packet++) {
        if (!batch_is_full(batch) &&
            message_source_read_plain(feed->messages, packet, batch_next_event(batch)))
            batch_keep_event(batch);
        else
            message_source_read(feed->messages, packet);
    }
    feed->time = run.packets[run.count - 1].time;
    return run.count;
}

/* Returns why it stopped; SOURCE_PACKET if there are more. */
static enum source_status read_frames(struct feed *feed)
{
    timestamp start = 0;
    for (size_t count = 0; count < FRAMES_PER_FILL && !batch_is_full(feed->batch);) {
        const size_t in_run = read_run(feed);
        count += in_run;
        if (in_run > 0)
            continue;
        /* The next frame may lie in another block. */
        if (feed->batch->block != NULL)
            break;
        struct packet frame;
        const enum source_status status = message_source_next(feed->messages, &frame, &feed->error);
        if (status != SOURCE_PACKET)
            return status;
        feed->time = frame.time;
        start = count++ == 0 ? frame.time : start;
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
