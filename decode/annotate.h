/* A message as a tree of fields, each with its bytes and its meaning, for the wire view. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/timestamp.h"

struct annotation {
    const char *label;
    const char *value;   /* printable ASCII; may be empty */
    const char *meaning; /* one line */
    const char *rfc;     /* "RFC 4034 §3.1.5" */
    uint32_t offset;
    uint32_t size;
    int32_t pointer_target; /* the offset that a compression pointer leads to, or -1 */
    uint8_t depth;          /* a field's children follow it, one deeper */
};

/* In wire order. A malformed message is annotated up to its fault, and the rest as one field. */
const struct annotation *message_annotate(const uint8_t *wire, size_t size, timestamp near,
                                          struct arena *arena, size_t *count);
