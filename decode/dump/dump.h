/* Records from a text of any size: a cache dump, a lookup tool's output, or a zone file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "decode/dump/lines.h"
#include "decode/record.h"

struct dump_sink {
    void *context;
    /* A group holds whole RRsets with their signatures. It is valid during the call only. */
    void (*take)(void *context, const struct record *records, size_t count);
};

/* What could not be read. A zeroed one has none. */
struct dump_faults {
    uint64_t count;
    uint32_t line; /* of the first */
    struct error first;
};

void dump_fault(struct dump_faults *faults, uint32_t line, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* A fault in a program's output costs only that record. One in text that a person may have written
 * ends the reading: the result is then false, and `faults` has that one alone. */
bool dump_read(struct byte_source source, const struct dump_sink *sink, struct dump_faults *faults);
