/* One thing worth saying about a message, with the actual values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/arena.h"
#include "base/frame.h"
#include "base/timestamp.h"
#include "validate/finding_table.h"

enum {
    FINDING_FRAMES_MAX = 4,
    KEY_TAG_NONE = -1,
};

struct finding {
    enum finding_code code;
    enum severity severity;
    const char *message; /* one sentence of printable ASCII, with no full stop */
    const char *hint;
    const uint8_t *zone;   /* the zone at fault, or NULL */
    struct address server; /* the server at fault, or none */
    frame_id frames[FINDING_FRAMES_MAX];
    uint8_t frame_count;

    /* What it is about, where that applies. */
    uint16_t type;
    int32_t key_tag;
    const uint8_t *owner;
    /* The date that matters, or 0: the expiration or inception that was missed or is near, or when
     * a cache hazard ends. */
    timestamp date;
};

/* A zeroed list is empty. */
struct finding_list {
    const struct finding **items;
    size_t count;
};

/* With the severity and the hint from the table. Keeps `zone` itself, not a copy. */
struct finding *finding_create(struct arena *arena, enum finding_code code, const uint8_t *zone,
                               frame_id frame, const char *format, ...) PRINTF_LIKE(5, 6);
struct finding *finding_vcreate(struct arena *arena, enum finding_code code, const uint8_t *zone,
                                frame_id frame, const char *format, va_list args) PRINTF_LIKE(5, 0);
/* Keeps `message` itself too. */
struct finding *finding_from(struct arena *arena, enum finding_code code, const uint8_t *zone,
                             frame_id frame, const char *message);
/* Ignores FRAME_NONE, a repeat, and frames beyond the bound. */
void finding_add_frame(struct finding *finding, frame_id frame);

/* Ignores a finding that the list already has in the same words. */
void finding_list_add(struct finding_list *list, struct arena *arena,
                      const struct finding *finding);
/* The first with this code, or NULL. */
const struct finding *finding_list_find(const struct finding_list *list, enum finding_code code);
