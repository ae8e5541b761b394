/* A batch is a block: its head, and then its events. Only this process reads the file, so structs
 * are stored as they lie in memory. */
#include "analyze/pass/batch_spool.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/reader.h"
#include "base/temporary.h"
#include "capture/file/spool.h"

enum {
    SHARE_OF_FREE_SPACE = 4,
    V4_SIZE = 4,
};

struct batch_spool {
    int descriptor;
    uint64_t room;
    struct text block;
};

struct block_head {
    size_t size; /* of the events */
    struct capture_counts counts;
    double share;
    bool last;
};

/* All that an ordinary message needs, before its addresses and its bytes. Any other event has one
 * with no family, and then the whole struct event, its bytes and its parts. */
struct brief {
    frame_id frame;
    timestamp time;
    uint16_t source_port;
    uint16_t destination_port;
    uint16_t size;
    uint8_t transport;
    uint8_t family;
};

/* A write beyond the process's limit on file sizes would end the process. */
static uint64_t room_in(int descriptor)
{
    struct statvfs disk;
    struct rlimit file_size;
    if (fstatvfs(descriptor, &disk) != 0 || getrlimit(RLIMIT_FSIZE, &file_size) != 0)
        return 0;
    return MIN_OF((uint64_t)disk.f_bavail * disk.f_frsize / SHARE_OF_FREE_SPACE,
                  (uint64_t)file_size.rlim_cur);
}

struct batch_spool *batch_spool_create(uint64_t limit)
{
    struct batch_spool spool = {.descriptor = temporary_open()};
    if (spool.descriptor < 0)
        return NULL;
    const uint64_t room = room_in(spool.descriptor);
    spool.room = MIN_OF(limit, room);
    return memory_copy(&spool, sizeof spool);
}

void batch_spool_destroy(struct batch_spool *spool)
{
    if (spool == NULL)
        return;
    close(spool->descriptor);
    text_free(&spool->block);
    free(spool);
}

static bool is_ordinary(const struct event *event)
{
    const struct flow *flow = &event->flow;
    return event->kind == EVENT_MESSAGE && event->origin == ORIGIN_PACKETS &&
           event->loss == LOSS_NONE && event->data != NULL && event->size <= UINT16_MAX &&
           event->wire_size == event->size && event->part_count == 0 && !event->after_gap &&
           !flow->is_one_sided && flow->stream_id == 0 && flow->source.family != ADDRESS_NONE &&
           flow->source.family == flow->destination.family;
}

static size_t address_size(uint8_t family)
{
    return family == ADDRESS_V4 ? V4_SIZE : sizeof((struct address *)NULL)->bytes;
}

static void put_event(struct text *block, const struct event *event)
{
    const struct flow *flow = &event->flow;
    struct brief brief = {0};
    if (is_ordinary(event)) {
        brief =
            (struct brief){event->frame,           event->time,           flow->source_port,
                           flow->destination_port, (uint16_t)event->size, (uint8_t)flow->transport,
                           flow->source.family};
    }
    text_append(block, &brief, sizeof brief);
    if (brief.family == ADDRESS_NONE) {
        text_append(block, event, sizeof *event);
    } else {
        text_append(block, flow->source.bytes, address_size(brief.family));
        text_append(block, flow->destination.bytes, address_size(brief.family));
    }
    if (event->data != NULL)
        text_append(block, event->data, event->size);
    text_append(block, event->parts, event->part_count * sizeof *event->parts);
}

bool batch_spool_add(struct batch_spool *spool, const struct batch *batch)
{
    struct text *block = &spool->block;
    struct block_head head = {0, batch->counts.capture, batch->share, batch->last};
    text_clear(block);
    text_append(block, &head, sizeof head);
    for (size_t i = 0; i < batch->count; i++)
        put_event(block, &batch->items[i].observation.event);
    head.size = block->size - sizeof head;
    memcpy(block->data, &head, sizeof head);
    if (block->size > spool->room)
        return false;
    spool->room -= block->size;
    return spool_write(spool->descriptor, (const uint8_t *)block->data, block->size);
}

ALWAYS_INLINE void take(struct reader *block, void *to, size_t size)
{
    const uint8_t *bytes = reader_bytes(block, size);
    if (bytes != NULL)
        memcpy(to, bytes, size);
}

static void take_address(struct reader *block, uint8_t family, struct address *address)
{
    address->family = family;
    if (family == ADDRESS_V4)
        take(block, address->bytes, V4_SIZE);
    else
        take(block, address->bytes, sizeof address->bytes);
}

RARE static void take_other(struct reader *block, struct event *event, struct arena *arena)
{
    take(block, event, sizeof *event);
    if (event->data != NULL)
        event->data = reader_bytes(block, event->size);
    const size_t size = event->part_count * sizeof *event->parts;
    frame_id *parts = size > 0 ? arena_alloc(arena, size) : NULL;
    if (parts != NULL)
        take(block, parts, size);
    event->parts = parts;
}

static void take_event(struct reader *block, struct batch *batch)
{
    struct brief brief = {0};
    take(block, &brief, sizeof brief);
    struct event *event = batch_next_event(batch);
    if (brief.family == ADDRESS_NONE) {
        take_other(block, event, &batch->arena);
    } else {
        CLEAR(event);
        event->frame = brief.frame;
        event->time = brief.time;
        event->flow.source_port = brief.source_port;
        event->flow.destination_port = brief.destination_port;
        event->flow.transport = (enum transport)brief.transport;
        event->size = event->wire_size = brief.size;
        take_address(block, brief.family, &event->flow.source);
        take_address(block, brief.family, &event->flow.destination);
        event->data = reader_bytes(block, brief.size);
    }
    if (!block->failed)
        batch_keep_event(batch);
}

static bool read_whole(const struct batch_spool *spool, uint64_t *offset, void *to, size_t size,
                       struct error *error)
{
    const ssize_t count = pread(spool->descriptor, to, size, (off_t)*offset);
    *offset += size;
    return (count >= 0 && (size_t)count == size) ||
           error_set(error, "cannot read the unpacked copy of the capture in %s: %s",
                     temporary_directory(), count < 0 ? strerror(errno) : "it ends early");
}

bool batch_spool_read(struct batch_spool *spool, uint64_t *offset, struct batch *batch,
                      struct error *error)
{
    struct block_head head;
    if (!read_whole(spool, offset, &head, sizeof head, error))
        return false;
    uint8_t *bytes = arena_alloc(&batch->arena, head.size);
    if (!read_whole(spool, offset, bytes, head.size, error))
        return false;
    for (struct reader block = reader_over(bytes, head.size); reader_left(&block) > 0;)
        take_event(&block, batch);
    batch->counts.capture = head.counts;
    batch->share = head.share;
    batch->last = head.last;
    return true;
}
