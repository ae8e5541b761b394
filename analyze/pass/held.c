#include "analyze/pass/held.h"

#include <stdlib.h>

#include "base/memory.h"

enum {
    ARENA_STEP = 64 * 1024, /* by which a batch's memory grows */
};

struct packed_item {
    struct event event;
    struct exchange exchange;
    struct pairing pairing;
};

size_t held_size(const struct held *held)
{
    return (held->batch.bytes / ARENA_STEP + 1) * ARENA_STEP +
           held->batch.capacity * sizeof(struct batch_item) +
           held->packed_count * sizeof(struct packed_item);
}

void held_pack(struct held *held)
{
    struct batch *batch = &held->batch;
    /* A new arena, since gathering left parsed records in the old one. */
    struct arena arena = {0};
    held->packed = arena_alloc(&arena, batch->count * sizeof *held->packed);
    held->packed_count = batch->count;
    for (size_t i = 0; i < batch->count; i++) {
        const struct observation *observation = &batch->items[i].observation;
        const struct exchange *exchange = &observation->exchange;
        struct packed_item *item = &held->packed[i];
        event_copy(&item->event, &observation->event, &arena);
        item->exchange = *exchange;
        item->pairing = observation->pairing;
        if (exchange->query_wire != NULL)
            item->exchange.query_wire =
                arena_copy(&arena, exchange->query_wire, exchange->query_size);
    }
    batch_free(batch);
    *batch = (struct batch){.bytes = batch->bytes, .arena = arena, .last = batch->last};
}

void held_unpack(struct held *held)
{
    struct batch *batch = &held->batch;
    if (held->packed == NULL)
        return;
    batch->count = batch->capacity = held->packed_count;
    batch->items = memory_resize(NULL, batch->count, sizeof *batch->items);
    for (size_t i = 0; i < batch->count; i++) {
        const struct packed_item *item = &held->packed[i];
        batch->items[i] = (struct batch_item){.observation = {.event = item->event,
                                                              .exchange = item->exchange,
                                                              .pairing = item->pairing}};
    }
    held->packed = NULL;
    held->packed_count = 0;
}

void held_free(struct held *held)
{
    while (held != NULL) {
        struct held *next = held->next;
        batch_free(&held->batch);
        free(held);
        held = next;
    }
}
