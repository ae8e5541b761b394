#include "capture/quic/waiting.h"

#include <string.h>

#include "base/memory.h"

struct waiting_packet *waiting_packet_create(const struct sent_packet *sent,
                                             enum quic_opening obstacle)
{
    const struct frame_span frames = sent->arrival.frames;
    const struct reader bytes = sent->packet.bytes;
    const size_t frames_size = frames.count * sizeof *frames.items;
    const size_t memory = sizeof(struct waiting_packet) + frames_size + bytes.size;
    struct waiting_packet *copy = memory_alloc(memory);
    *copy = (struct waiting_packet){.sent = *sent, .obstacle = obstacle, .memory = memory};
    copy->sent.arrival.frames.items = memcpy(copy->frames, frames.items, frames_size);
    copy->sent.packet.bytes.data = memcpy(copy->frames + frames.count, bytes.data, bytes.size);
    return copy;
}

void waiting_append(struct waiting_list *list, struct waiting_packet *packet)
{
    struct waiting_packet **link = &list->first;
    while (*link != NULL)
        link = &(*link)->next;
    *link = packet;
    packet->next = NULL;
    list->count++;
    list->memory += packet->memory;
}

struct waiting_packet *waiting_take(struct waiting_list *list)
{
    struct waiting_packet *packet = list->first;
    if (packet != NULL) {
        list->first = packet->next;
        list->count--;
        list->memory -= packet->memory;
    }
    return packet;
}

bool waiting_is_over_bounds(const struct waiting_list *list, timestamp now)
{
    return list->first != NULL &&
           (list->count > MAX_QUIC_WAITING_PACKETS || list->memory > MAX_QUIC_WAITING_BYTES ||
            now - list->first->sent.arrival.time > QUIC_WAIT_SECONDS * SECOND);
}
