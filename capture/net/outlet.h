/* Where the parts of the dissector hand in their events and counts. */
#pragma once

#include <stddef.h>

#include "capture/net/dissector.h"

enum {
    MAX_MESSAGE_FRAMES = 1024, /* further frames of one message are read, but not listed */
};

struct outlet {
    event_handler *handler;
    void *context;
    struct capture_counts counts;
    struct secrets *secrets;         /* may be NULL */
    struct decrypter *decrypter;     /* see outlet_decrypter */
    struct proxied_clients *proxied; /* see proxy.h */
};

struct frame_span {
    const frame_id *items;
    size_t count;
};

/* A zeroed list is empty. Release `items` with free(). */
struct frame_list {
    frame_id *items;
    size_t count;
    size_t capacity;
};

/* When some bytes became whole, and every frame that brought them. */
struct arrival {
    frame_id frame;
    timestamp time;
    struct frame_span frames;
    bool after_gap; /* as in struct event */
};

void frame_list_add(struct frame_list *list, struct frame_span frames);

static inline struct frame_span frame_list_span(const struct frame_list *list)
{
    return (struct frame_span){list->items, list->count};
}

/* The one that all connections share. It is made when first needed. */
struct decrypter *outlet_decrypter(struct outlet *outlet);

/* Fills in the event's frame, time, parts and origin, and hands it on. */
void outlet_emit(struct outlet *outlet, struct event *event, const struct arrival *arrival);
/* Likewise for a message of which the snap length left `size` of `wire_size` bytes. */
void outlet_emit_cut(struct outlet *outlet, struct event *event, const struct arrival *arrival);
