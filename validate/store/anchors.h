/* Trust anchors, built in or given, and negative anchors. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/map.h"
#include "validate/crypto/hasher.h"
#include "validate/proof.h"
#include "validate/settings.h"

/* The built-in anchors that apply from one date on. */
struct anchor_era {
    timestamp from;
    const struct proof_link *link; /* NULL before the root was signed */
};

struct anchors {
    struct arena arena;
    struct map links;              /* by name */
    size_t deepest;                /* labels in the longest of those names */
    const struct proof_link *root; /* among them, or NULL */
    struct anchor_era *eras;
    size_t era_count;
};

void anchors_init(struct anchors *anchors, const struct validation_settings *settings,
                  struct hasher *hasher);
void anchors_free(struct anchors *anchors);

/* The LINK_ANCHOR or LINK_NEGATIVE_ANCHOR closest at or above `name`, or NULL. */
const struct proof_link *anchors_closest(const struct anchors *anchors, const uint8_t *name,
                                         timestamp date);
/* Whether that is a negative one. */
bool anchors_excuse(const struct anchors *anchors, const uint8_t *name);
