/* Tells a flood of made-up names from the many lookups of a popular zone. */
#pragma once

#include "analyze/servfail/charge.h"

/* Takes a lookup that failed in `zone`, which may be NULL, and counts it for name-flood if it is a
 * part of one. */
void floods_note_failure(const struct failure_context *context, const struct lookup *lookup,
                         const uint8_t *zone);
