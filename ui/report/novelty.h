/* Remembers what the text report has said, so that it says it in full only once. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/map.h"
#include "validate/finding.h"

enum {
    NOVELTY_MAX = 65536, /* past it, what is new counts as new every time */
};

/* A zeroed one has seen nothing. */
struct novelty {
    struct map seen;
    struct arena arena;
};

/* Whether no finding of this code has yet blamed this zone or server, key and type. */
bool novelty_of_finding(struct novelty *novelty, const struct finding *finding);
bool novelty_of_hint(struct novelty *novelty, const struct finding *finding);
void novelty_free(struct novelty *novelty);
