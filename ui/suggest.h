/* "Did you mean": the known word that is nearest to a mistyped one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* Start with only `typed` set. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL while no word is near enough */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *word);
/* Appends "; did you mean 'PREFIXbest'?" to the error, or else "; " and `otherwise`. Returns
 * false. */
bool suggestion_append(const struct suggestion *suggestion, const char *prefix,
                       const char *otherwise, struct error *error);
