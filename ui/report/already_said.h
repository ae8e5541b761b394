/* Remembers what the text report has said, so that it says it in full only once. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/map.h"
#include "validate/finding.h"

enum {
    ALREADY_SAID_MAX = 65536, /* past it, what is new counts as new every time */
};

/* A zeroed one has seen nothing. */
struct already_said {
    struct map seen;
    struct arena arena;
};

/* Whether no finding of this code has yet blamed this zone or server, key and type. */
bool finding_is_new(struct already_said *already_said, const struct finding *finding);
bool hint_is_new(struct already_said *already_said, const struct finding *finding);
void already_said_free(struct already_said *already_said);
