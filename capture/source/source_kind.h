/* What each kind of source provides. */
#pragma once

#include <stdint.h>

#include "capture/source/source.h"

/* `progress` and `drops` may be NULL. */
struct source_kind {
    enum source_status (*next)(void *state, struct packet *packet, struct error *error);
    void (*close)(void *state);
    double (*progress)(const void *state);
    uint64_t (*drops)(void *state);
};

/* Takes over `state`, and closes it if `filter` is wrong. */
struct source *source_create(const struct source_kind *kind, void *state, const char *filter,
                             struct error *error);
