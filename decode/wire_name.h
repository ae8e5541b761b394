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

/* Steps over labels, and stops before the root or before what is no label. */
ALWAYS_INLINE void wire_name_skip_labels(struct reader *reader)
{
    size_t next = reader->offset;
    for (size_t length; !reader->failed && next < reader->size; next += length + 1) {
        reader->offset = next;
        length = reader->data[next];
        if (length - 1 >= LABEL_SIZE_MAX)
            return;
    }
    if (next == reader->size)
        reader->offset = next;
}

/* Steps over a name that lies whole at the reader's place. Otherwise leaves the reader as it is,
 * and returns false. */
ALWAYS_INLINE bool wire_name_skip_whole(struct reader *reader)
{
    struct reader at = *reader;
    wire_name_skip_labels(&at);
    if (reader_u8(&at) != 0 || at.failed || at.offset - reader->offset > NAME_SIZE_MAX)
        return false;
    reader->offset = at.offset;
    return true;
}

/* The part of wire_name_read for names with a pointer or a fault. */
bool wire_name_follow(struct reader *message, struct wire_name *name);

/* Checks the name at the reader's place and steps over it. Pointers count from the start of the
 * reader's data, and must lead backwards. On failure the reader stays at the name. */
static inline bool wire_name_read(struct reader *message, struct wire_name *name)
{
    const size_t offset = message->offset;
    if (wire_name_skip_whole(message)) {
        const uint8_t *start = message->data + offset;
        *name =
            (struct wire_name){.start = start, .whole = start, .size = message->offset - offset};
        return true;
    }
    /* Copies, so that the caller's own can stay in registers. */
    struct reader copy = *message;
    struct wire_name followed;
    const bool sound = wire_name_follow(&copy, &followed);
    *message = copy;
    *name = followed;
    return sound;
}

/* Writes out a name that has been read from `wire`, and begins at `start`. */
void wire_name_expand(const uint8_t *start, const uint8_t *wire, uint8_t *out);
/* The target of the pointer that ends a compressed name, whose last octets these are. */
static inline size_t wire_name_target(const uint8_t *pointer)
{
    return (size_t)(pointer[0] & ~POINTER_MARK) << 8 | pointer[1];
}
/* A name that must not be compressed. NULL, with the reader failed, if there is none. */
const uint8_t *wire_name_read_plain(struct reader *reader);
