#include "capture/stream/held_bytes.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

void held_bytes_append(struct held_bytes **held, struct reader bytes, struct frame_span frames,
                       timestamp now)
{
    const size_t count = reader_left(&bytes);
    if (count == 0)
        return;
    if (*held == NULL)
        *held = memory_zeroed(1, sizeof **held);
    struct held_bytes *to = *held;
    to->data = memory_grow(to->data, &to->capacity, to->size + count, 1);
    memcpy(to->data + to->size, reader_bytes(&bytes, count), count);
    to->size += count;
    to->time = now;
    frame_list_add(&to->frames, frames);
}

void held_bytes_drop(struct held_bytes **held)
{
    if (*held == NULL)
        return;
    free((*held)->frames.items);
    free((*held)->data);
    free(*held);
    *held = NULL;
}

size_t held_bytes_memory(const struct held_bytes *held)
{
    if (held == NULL)
        return 0;
    return sizeof *held + held->capacity + held->frames.capacity * sizeof(frame_id);
}

/* The size of the unit at the front of `bytes`, as far as they tell. */
static size_t size_needed(struct reader bytes, const struct delivery *delivery)
{
    const struct consumer *consumer = delivery->consumer;
    if (reader_left(&bytes) < consumer->header_size)
        return consumer->header_size;
    return consumer->measure(bytes, delivery);
}

size_t held_bytes_lacking(const struct held_bytes *held, const struct delivery *delivery)
{
    return size_needed(held_bytes_reader(held), delivery) - held_bytes_size(held);
}

static void hand_over(struct reader unit, struct frame_span frames, const struct delivery *delivery)
{
    const struct arrival arrival = arrival_with_frames(delivery->arrival, frames);
    struct delivery of_unit = *delivery;
    of_unit.arrival = &arrival;
    delivery->consumer->take(unit, &of_unit);
}

static void continue_unit(struct held_bytes **held, struct reader *bytes, struct frame_span frames,
                          const struct delivery *delivery)
{
    for (size_t lacking; (lacking = held_bytes_lacking(*held, delivery)) > 0; frames.count = 0) {
        if (reader_left(bytes) == 0)
            return;
        held_bytes_append(held, reader_slice(bytes, MIN_OF(lacking, reader_left(bytes))), frames,
                          delivery->arrival->time);
    }
    hand_over(held_bytes_reader(*held), frame_list_span(&(*held)->frames), delivery);
    held_bytes_drop(held);
}

void held_bytes_feed(struct held_bytes **held, struct reader bytes, struct frame_span frames,
                     const struct delivery *delivery)
{
    if (*held != NULL)
        continue_unit(held, &bytes, frames, delivery);
    for (size_t size; (size = size_needed(bytes, delivery)) <= reader_left(&bytes);)
        hand_over(reader_slice(&bytes, size), frames, delivery);
    held_bytes_append(held, bytes, frames, delivery->arrival->time);
}
