#include "capture/dnstap/log_queue.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "capture/dnstap/log_entry.h"

/* No queue of a writer is this far behind another. */
#define LEAP_BACK (60 * SECOND)

struct queued_entry {
    struct log_place place;
    frame_id frame;
    struct log_entry *entry;
};

static bool comes_before(const struct log_place *a, const struct log_place *b)
{
    if (a->era != b->era)
        return a->era < b->era;
    if (a->time != b->time)
        return a->time < b->time;
    return a->stage != b->stage ? a->stage < b->stage : a->turn < b->turn;
}

static void push(struct log_queue *queue, struct queued_entry added)
{
    queue->heap = memory_grow(queue->heap, &queue->capacity, queue->count + 1, sizeof added);
    size_t at = queue->count++;
    for (; at > 0 && comes_before(&added.place, &queue->heap[(at - 1) / 2].place);
         at = (at - 1) / 2)
        queue->heap[at] = queue->heap[(at - 1) / 2];
    queue->heap[at] = added;
    queue->bytes += sizeof added + log_entry_size(added.entry);
}

static struct queued_entry pop(struct log_queue *queue)
{
    struct queued_entry *heap = queue->heap;
    const struct queued_entry top = heap[0];
    const struct queued_entry moved = heap[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
        if (child + 1 < queue->count && comes_before(&heap[child + 1].place, &heap[child].place))
            child++;
        if (!comes_before(&heap[child].place, &moved.place))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    queue->bytes -= sizeof top + log_entry_size(top.entry);
    return top;
}

/* BIND's clock ticks every few milliseconds, so a whole lookup may bear one time. Within a tick,
 * clients ask first and are answered last. */
static uint8_t stage_of(struct log_note note)
{
    if (note.role != LOG_ROLE_CLIENT)
        return 1;
    return note.is_response ? 2 : 0;
}

/* The rest keep the order of the log, except that a query goes before its response. */
static struct log_place place_of(struct log_queue *queue, const struct log_entry *entry)
{
    const struct log_place place = {queue->last.era + (entry->time + LEAP_BACK < queue->last.time),
                                    entry->time, stage_of(entry->note),
                                    2 * frame_number(queue->frame)};
    struct reader header = reader_over(entry->message, entry->size);
    struct log_place *response = &queue->responses[reader_u16(&header) % LOG_QUEUE_RESPONSES];
    if (entry->note.is_response)
        *response = place;
    else if (response->turn > 0 && response->time == place.time && response->stage == place.stage)
        return (struct log_place){place.era, place.time, place.stage, response->turn - 1};
    return place;
}

void log_queue_add(struct log_queue *queue, struct reader frame)
{
    struct log_entry *entry = log_entry_decode(frame, queue->last.time, &queue->scratch);
    queue->frame++;
    queue->last = place_of(queue, entry);
    queue->idle_since = queue->idle = 0;
    push(queue, (struct queued_entry){queue->last, queue->frame, entry});
}

void log_queue_idle(struct log_queue *queue)
{
    const timestamp now = clock_now();
    queue->idle_since = queue->idle_since != 0 ? queue->idle_since : now;
    queue->idle = now - queue->idle_since;
}

/* The wait is measured against the last entry and not the latest, so that one wild time does no
 * lasting harm. */
static bool is_due(const struct log_queue *queue, const struct log_place *top)
{
    return top->era != queue->last.era || queue->bytes > LOG_QUEUE_BYTES ||
           queue->last.time - top->time >= LOG_QUEUE_WAIT - queue->idle;
}

bool log_queue_take(struct log_queue *queue, bool flush, struct packet *packet)
{
    if (queue->count == 0 || !(flush || is_due(queue, &queue->heap[0].place)))
        return false;
    const struct queued_entry top = pop(queue);
    const uint32_t size = (uint32_t)log_entry_size(top.entry);
    free(queue->lent);
    queue->lent = top.entry;
    *packet = (struct packet){.frame = top.frame,
                              .time = top.entry->time,
                              .link_type = LINK_LOG_ENTRY,
                              .size = size,
                              .wire_size = size,
                              .data = (const uint8_t *)top.entry};
    return true;
}

void log_queue_free(struct log_queue *queue)
{
    for (size_t i = 0; i < queue->count; i++)
        free(queue->heap[i].entry);
    free(queue->heap);
    free(queue->lent);
    arena_free(&queue->scratch);
}
