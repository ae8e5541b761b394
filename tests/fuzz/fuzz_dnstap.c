/* The frames of a dnstap stream. Each must come out of the queue once, whatever its time. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/hash.h"
#include "capture/dnstap/frame_stream.h"
#include "capture/dnstap/log_entry.h"
#include "capture/dnstap/log_queue.h"
#include "capture/file/file_reader.h"
#include "capture/write/pcapng_writer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Writes each message, as a save would. Returns a sum over the frames' numbers. */
static uint64_t take_due(struct log_queue *queue, bool flush)
{
    struct text out = {0};
    struct pcapng_writer *writer = pcapng_writer_create(&out);
    uint64_t sum = 0;
    for (struct packet frame; log_queue_take(queue, flush, &frame);) {
        struct event event;
        if (log_entry_event(&frame, &event))
            pcapng_write_message(writer, &out, &event, log_note_type(event.log));
        if (event.time < 0 || event.time > TIMESTAMP_MAX || event.size > UINT16_MAX)
            abort();
        sum += hash_number(frame.frame, 0);
    }
    pcapng_writer_destroy(writer);
    text_free(&out);
    return sum;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct input_origin origin = {.kind = INPUT_SOCKET,
                                        .descriptor = memfd_create("dnstap", 0)};
    if (pwrite(origin.descriptor, data, size, 0) != (ssize_t)size)
        abort();
    struct input *input = input_open(origin, SMALL_READ_BUFFER);
    struct log_queue queue = {0};
    struct error error;
    uint64_t balance = 0;
    for (struct reader frame; frame_stream_next(input, -1, &frame, &error) == READ_OK;) {
        log_queue_add(&queue, frame);
        balance += hash_number(queue.frame, 0) - take_due(&queue, false);
    }
    if (balance != take_due(&queue, true) || queue.bytes != 0)
        abort();
    log_queue_free(&queue);
    input_close(input);
    return 0;
}
