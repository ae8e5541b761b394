/* What each kind of source provides. */
#pragma once

#include <stdint.h>

#include "capture/net/dissector.h"
#include "capture/source/source.h"

/* `next_run`, `drain`, `progress` and `count` may be NULL. */
struct source_kind {
    enum source_status (*next)(void *state, struct packet *packet, struct error *error);
    void (*next_run)(void *state, size_t most, struct packet_run *run);
    bool (*drain)(void *state, struct packet *packet);
    void (*close)(void *state);
    double (*progress)(const void *state);
    void (*count)(void *state, struct capture_counts *counts);
};

/* Takes over `state`, and closes it if `filter` is wrong. */
struct source *source_create(const struct source_kind *kind, void *state, const char *filter,
                             struct error *error);
