/* Puts a failed upstream exchange into words. */
#pragma once

#include "analyze/servfail/charge.h"

/* A failed exchange, with what its row does not hold. */
struct failed_step {
    const struct failed_exchange *failure;
    const uint8_t *name;
    const uint8_t *zone; /* at fault, or NULL */
    sentence remark;     /* to end the sentence with, or "" */
};

/* "www.example. A", or "a name in example.". */
const char *step_question(const struct failed_step *step, struct arena *arena);

/* The upstream-* finding or the like, which says what happened and not why. It is as yet without
 * frames, and in no list. */
struct finding *step_describe(const struct history *history, const struct failed_step *step,
                              const struct lookup *lookup);
