/* Puts the frames of a log in time order.
 *
 * Each thread of a server has its own queue of frames, and these are written out in turns, about
 * once a second. So a response to a client may be logged before the exchanges that led to it. A
 * zeroed queue is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/reader.h"
#include "capture/packet.h"

#define LOG_QUEUE_WAIT (3 * SECOND)

enum {
    LOG_QUEUE_BYTES = 64 << 20,
    LOG_QUEUE_RESPONSES = 1024,
};

/* Where an entry goes. The fields are in the order of their weight. */
struct log_place {
    uint32_t era; /* counts the leaps back in time, as between logs that were joined */
    timestamp time;
    uint8_t stage;
    uint64_t turn;
};

struct log_queue {
    struct queued_entry *heap; /* the earliest on top */
    size_t count;
    size_t capacity;
    size_t bytes;
    frame_id frame;         /* of the last entry added; set it to choose the file's index */
    struct log_place last;  /* likewise */
    timestamp idle_since;   /* by the clock; 0 while frames come */
    timestamp idle;         /* for how long none has come */
    struct log_entry *lent; /* to the caller of log_queue_take */
    struct arena scratch;
    struct log_place responses[LOG_QUEUE_RESPONSES]; /* the latest, by message ID */
};

void log_queue_add(struct log_queue *queue, struct reader frame);
/* Says that no frame is to be had for now, which lets the clock run for those that are held. */
void log_queue_idle(struct log_queue *queue);

/* Gives the earliest entry, valid until the next call, if it has waited long enough or `flush` is
 * set. */
bool log_queue_take(struct log_queue *queue, bool flush, struct packet *packet);
void log_queue_free(struct log_queue *queue);
