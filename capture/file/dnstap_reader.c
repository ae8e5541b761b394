/* A dnstap file. It may end after any whole frame, as it does while it is being written. */
#include <stdlib.h>

#include "base/memory.h"
#include "capture/dnstap/frame_stream.h"
#include "capture/dnstap/log_queue.h"
#include "capture/file/format.h"

struct dnstap_reader {
    struct input *input;
    enum read_status status; /* an end waits here while the frames before it are given out */
    struct error error;
    struct log_queue queue;
};

static void *open_reader(struct input *input)
{
    struct dnstap_reader *reader = memory_zeroed(1, sizeof *reader);
    reader->input = input;
    return reader;
}

static void close_reader(void *state)
{
    struct dnstap_reader *reader = state;
    log_queue_free(&reader->queue);
    free(reader);
}

static enum read_status next_entry(void *state, struct packet *packet, struct error *error)
{
    struct dnstap_reader *reader = state;
    struct log_queue *queue = &reader->queue;
    if (queue->frame == FRAME_NONE)
        queue->frame = packet->frame;
    while (!log_queue_take(queue, reader->status != READ_OK, packet)) {
        if (reader->status != READ_OK) {
            packet->frame = queue->frame;
            *error = reader->error;
            return reader->status;
        }
        struct reader frame;
        const enum read_status status =
            frame_stream_next(reader->input, -1, &frame, &reader->error);
        if (status == READ_WAIT) {
            log_queue_idle(queue);
            return READ_WAIT;
        }
        if (status == READ_OK)
            log_queue_add(queue, frame);
        reader->status = status;
    }
    return READ_OK;
}

static bool drain(void *state, struct packet *packet)
{
    struct dnstap_reader *reader = state;
    return log_queue_take(&reader->queue, true, packet);
}

const struct format format_dnstap = {.recognise = frame_stream_recognise,
                                     .open = open_reader,
                                     .next = next_entry,
                                     .drain = drain,
                                     .close = close_reader};
