/* Bytes of a stream that must wait for more, and the cutting of ordered bytes into a consumer's
 * units. Everywhere, NULL stands for nothing held. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/stream/consumer.h"

struct held_bytes {
    uint8_t *data;
    size_t size;
    size_t capacity;
    struct frame_list frames;
    timestamp time; /* of the last of `frames` */
};

/* Consumes `bytes`, which follow those that are held. Each unit that they complete goes to the
 * consumer, and an unfinished one stays held. `frames` brought them. */
void held_bytes_feed(struct held_bytes **held, struct reader bytes, struct frame_span frames,
                     const struct delivery *delivery);
/* Holds all of `bytes`. */
void held_bytes_append(struct held_bytes **held, struct reader bytes, struct frame_span frames,
                       timestamp now);
/* How many more would finish the unit, or its header if that is not whole yet. */
size_t held_bytes_lacking(const struct held_bytes *held, const struct delivery *delivery);
void held_bytes_drop(struct held_bytes **held);
size_t held_bytes_memory(const struct held_bytes *held);

static inline size_t held_bytes_size(const struct held_bytes *held)
{
    return held != NULL ? held->size : 0;
}

static inline struct reader held_bytes_reader(const struct held_bytes *held)
{
    return reader_over(held != NULL ? held->data : NULL, held_bytes_size(held));
}

/* The packet being read, as the one that completes what `frames` brought. */
static inline struct arrival arrival_with_frames(const struct arrival *arrival,
                                                 struct frame_span frames)
{
    return (struct arrival){arrival->frame, arrival->time, frames, arrival->after_gap};
}
