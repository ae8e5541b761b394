#include "capture/net/outlet.h"

#include "base/memory.h"
#include "capture/net/probe.h"
#include "capture/tls/cipher.h"

void frame_list_add(struct frame_list *list, struct frame_span frames)
{
    for (size_t i = 0; i < frames.count && list->count < MAX_MESSAGE_FRAMES; i++) {
        if (list->count > 0 && list->items[list->count - 1] == frames.items[i])
            continue;
        list->items =
            memory_grow(list->items, &list->capacity, list->count + 1, sizeof *list->items);
        list->items[list->count++] = frames.items[i];
    }
}

struct decrypter *outlet_decrypter(struct outlet *outlet)
{
    if (outlet->decrypter == NULL)
        outlet->decrypter = decrypter_create();
    return outlet->decrypter;
}

/* Kept out of line, so that single packets do not pay for its large stack frame. */
__attribute__((noinline)) static void emit_with_parts(struct outlet *outlet, struct event event,
                                                      struct frame_span frames)
{
    frame_id parts[MAX_MESSAGE_FRAMES];
    event.parts = parts;
    for (size_t i = 0; i < frames.count; i++) {
        if (frames.items[i] != event.frame)
            parts[event.part_count++] = frames.items[i];
    }
    outlet->handler(outlet->context, &event);
}

void outlet_emit(struct outlet *outlet, struct event *event, const struct arrival *arrival)
{
    const struct frame_span frames = arrival->frames;
    event->frame = arrival->frame;
    event->time = arrival->time;
    event->after_gap = arrival->after_gap;
    event->parts = NULL;
    event->part_count = 0;
    event->origin =
        transport_table[event->flow.transport].is_encrypted ? ORIGIN_DECRYPTED : ORIGIN_PACKETS;
    if (frames.count == 1 && frames.items[0] == event->frame)
        outlet->handler(outlet->context, event);
    else
        emit_with_parts(outlet, *event, frames);
}

void outlet_emit_cut(struct outlet *outlet, struct event *event, const struct arrival *arrival)
{
    /* Without its header, a message cannot even be called a query or a response. */
    event->kind = event->size < PROBE_HEADER_SIZE ? EVENT_LOSS : EVENT_MESSAGE;
    event->loss = LOSS_SNAP_LENGTH;
    outlet->counts.cut_messages++;
    outlet->counts.lost_bytes += event->wire_size - event->size;
    outlet_emit(outlet, event, arrival);
}
