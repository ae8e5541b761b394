/* Names as they lie in a message, where they may be compressed (RFC 1035 §4.1.4). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "decode/name.h"

enum {
    POINTER_MARK = 0xc0,
    POINTER_SIZE = 2,
    /* Enough for a pointer before every label, and one to the root. */
    NAME_POINTERS_MAX = NAME_LABELS_MAX + 1,
};

struct wire_name {
    const uint8_t *start;
    const uint8_t *whole; /* where all of it lies in one piece; NULL if it must be expanded */
    size_t size;          /* when expanded */
    bool compressed;
    const char *fault; /* "has a reserved label type"; NULL too if the data merely ends */
    size_t fault_offset;
};

/* Checks the name at the reader's place and steps over it. Pointers count from the start of the
 * reader's data, and must lead backwards. On failure the reader stays at the name. */
bool wire_name_read(struct reader *message, struct wire_name *name);
/* Writes the `name->size` octets of a name that was read from `wire`. */
void wire_name_expand(const struct wire_name *name, const uint8_t *wire, uint8_t *out);
/* The target of the pointer that ends a compressed name, whose last octets these are. */
static inline size_t wire_name_target(const uint8_t *pointer)
{
    return (size_t)(pointer[0] & ~POINTER_MARK) << 8 | pointer[1];
}
/* A name that must not be compressed. NULL, with the reader failed, if there is none. */
const uint8_t *wire_name_read_plain(struct reader *reader);
