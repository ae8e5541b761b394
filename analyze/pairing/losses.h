/* The DNSKEY and DS responses that a capture holds only a part of. A zeroed table is empty. */
#pragma once

#include <stdint.h>

#include "base/arena.h"
#include "base/map.h"
#include "capture/net/dissector.h"

enum {
    MAX_LOSSES = 8192,
};

struct loss {
    const uint8_t *name;
    uint16_t type;
    enum loss_cause cause;
    frame_id frame;
};

struct loss_table {
    struct map map;
    struct arena arena;
};

/* Takes any event that has a loss, and keeps the first for each question. */
void loss_table_add(struct loss_table *table, const struct event *event);
const struct loss *loss_table_find(const struct loss_table *table, const uint8_t *name,
                                   uint16_t type);
void loss_table_free(struct loss_table *table);
