/* A socket to which running servers write dnstap. They may come and go. */
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "capture/dnstap/frame_stream.h"
#include "capture/dnstap/log_queue.h"
#include "capture/file/file_reader.h"
#include "capture/source/listener.h"
#include "capture/source/source_kind.h"

enum {
    MAX_WRITERS = 256,     /* PowerDNS and Knot Resolver connect once for each worker */
    FRAMES_PER_TURN = 256, /* of one writer, so that none holds up the rest */
};

struct writer {
    int descriptor;
    struct input *input;
    bool has_more; /* its turn ended early, so frames may wait in `input` */
};

struct collector {
    struct listener listener;
    struct writer writers[MAX_WRITERS];
    size_t count;
    uint64_t broken_writers;
    struct log_queue queue;
};

static void admit_writer(struct collector *collector)
{
    const int descriptor =
        accept4(collector->listener.descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0)
        return;
    if (collector->count == MAX_WRITERS) {
        collector->broken_writers++;
        close(descriptor);
        return;
    }
    const struct input_origin origin = {.kind = INPUT_SOCKET, .descriptor = descriptor};
    collector->writers[collector->count++] =
        (struct writer){.descriptor = descriptor, .input = input_open(origin, LARGE_READ_BUFFER)};
}

/* False once the writer is done with. */
static bool give_turn(struct collector *collector, struct writer *writer)
{
    struct error error;
    enum read_status status = READ_OK;
    for (size_t i = 0; i < FRAMES_PER_TURN && status == READ_OK; i++) {
        struct reader frame;
        status = frame_stream_next(writer->input, writer->descriptor, &frame, &error);
        if (status == READ_OK)
            log_queue_add(&collector->queue, frame);
    }
    writer->has_more = status == READ_OK;
    collector->broken_writers += status == READ_DAMAGED || status == READ_REFUSED;
    return status == READ_OK || status == READ_WAIT;
}

/* Waits a little, and reads from each writer that has something. */
static void collect(struct collector *collector)
{
    struct pollfd wanted[MAX_WRITERS + 1];
    const size_t count = collector->count;
    int wait = IDLE_MILLISECONDS;
    for (size_t i = 0; i < count; i++) {
        wanted[i] = (struct pollfd){.fd = collector->writers[i].descriptor, .events = POLLIN};
        wait = collector->writers[i].has_more ? 0 : wait;
    }
    wanted[count] = (struct pollfd){.fd = collector->listener.descriptor, .events = POLLIN};
    (void)poll(wanted, count + 1, wait);
    log_queue_idle(&collector->queue);

    collector->count = 0;
    for (size_t i = 0; i < count; i++) {
        struct writer writer = collector->writers[i];
        if ((wanted[i].revents == 0 && !writer.has_more) || give_turn(collector, &writer))
            collector->writers[collector->count++] = writer;
        else
            input_close(writer.input);
    }
    if (wanted[count].revents != 0)
        admit_writer(collector);
}

static enum source_status next_entry(void *state, struct packet *packet, struct error *error)
{
    struct collector *collector = state;
    (void)error;
    if (log_queue_take(&collector->queue, false, packet))
        return SOURCE_PACKET;
    collect(collector);
    return log_queue_take(&collector->queue, false, packet) ? SOURCE_PACKET : SOURCE_IDLE;
}

static bool drain(void *state, struct packet *packet)
{
    struct collector *collector = state;
    return log_queue_take(&collector->queue, true, packet);
}

static void close_collector(void *state)
{
    struct collector *collector = state;
    listener_close(&collector->listener);
    for (size_t i = 0; i < collector->count; i++)
        input_close(collector->writers[i].input);
    log_queue_free(&collector->queue);
    free(collector);
}

static void count_losses(void *state, struct capture_counts *counts)
{
    const struct collector *collector = state;
    counts->broken_dnstap_writers = collector->broken_writers;
}

struct source *source_open_dnstap(const char *path, const struct read_options *options,
                                  struct error *error)
{
    static const struct source_kind kind = {
        .next = next_entry, .drain = drain, .close = close_collector, .count = count_losses};
    struct collector *collector = memory_zeroed(1, sizeof *collector);
    if (listener_open(&collector->listener, path, error))
        return source_create(&kind, collector, options->filter, error);
    error_prefix(error, "%s", path);
    free(collector);
    return NULL;
}
