/* An observation as the bytes that the index stores. Only this process reads them, so they are in
 * its own byte order and struct layout. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "base/arena.h"
#include "base/text.h"

void index_entry_encode(struct text *out, const struct observation *observation);
/* The result points into `bytes` and `arena`. */
bool index_entry_decode(struct observation *observation, const uint8_t *bytes, size_t size,
                        struct arena *arena);
