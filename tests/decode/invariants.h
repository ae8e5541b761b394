/* What must hold for any input, for the property tests and the fuzz targets. Each prints what is
 * wrong, and aborts. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "decode/record.h"

/* Its text is printable, and in both forms reads back as the same RDATA. */
void invariants_of_record(const struct record *record);
/* The same for each record; and parsing, peeking and the wire view agree with one another. */
void invariants_of_message(const uint8_t *wire, size_t size);
