/* Domain names. A name is a pointer to its wire form: uncompressed, well-formed, at most
 * NAME_SIZE_MAX octets, in the case that it was sent in. Comparisons ignore case. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/text.h"

enum {
    NAME_SIZE_MAX = 255,
    NAME_LABELS_MAX = 127,
    LABEL_SIZE_MAX = 63,
};

extern const uint8_t name_root[1];

static inline size_t name_size(const uint8_t *name)
{
    size_t size = 0;
    while (name[size] != 0)
        size += name[size] + 1U;
    return size + 1;
}

/* The root has none. */
static inline size_t name_labels(const uint8_t *name)
{
    size_t labels = 0;
    for (; *name != 0; name += *name + 1)
        labels++;
    return labels;
}

/* Points into `name`. NULL for the root. */
static inline const uint8_t *name_parent(const uint8_t *name)
{
    return *name == 0 ? NULL : name + *name + 1;
}

/* The last `labels` labels, or all of it if it has fewer. Points into `name`. */
const uint8_t *name_suffix(const uint8_t *name, size_t labels);
bool name_is_wildcard(const uint8_t *name);

bool name_equal(const uint8_t *a, const uint8_t *b);
/* Canonical order (RFC 4034 §6.1). */
int name_compare(const uint8_t *a, const uint8_t *b);
/* Whether `name` is `zone` or lies below it. */
bool name_is_within(const uint8_t *name, const uint8_t *zone);
/* Whether `name` lies strictly below `zone`. */
bool name_is_below(const uint8_t *name, const uint8_t *zone);
/* How many last labels the two share. */
size_t name_common_labels(const uint8_t *a, const uint8_t *b);
/* Seeded, as hash_bytes; equal names hash alike. */
uint64_t name_hash(const uint8_t *name);
/* hash_stable of the name in lower case, so the same in every run. */
uint64_t name_key(const uint8_t *name);
uint64_t name_key_sized(const uint8_t *name, size_t size);

/* `name` is a name_key. */
static inline uint64_t question_key(uint64_t name, uint16_t type)
{
    return name + type * UINT64_C(0x9e3779b97f4a7c15);
}

/* Writes the name in lower case, and returns its size. `out` may be `name`. */
size_t name_lower(uint8_t *out, const uint8_t *name);
const uint8_t *name_copy(struct arena *arena, const uint8_t *name);
const uint8_t *name_copy_lower(struct arena *arena, const uint8_t *name);
/* `name` with `target` in place of its ancestor `owner`, as a DNAME has it (RFC 6672 §2.2). NULL if
 * that would be too long. */
const uint8_t *name_substitute(struct arena *arena, const uint8_t *name, const uint8_t *owner,
                               const uint8_t *target);

/* Presentation format, with the final dot: printable ASCII, whatever the name holds. */
void name_print(struct text *out, const uint8_t *name);
const char *name_string(struct arena *arena, const uint8_t *name);
/* Without a final dot the name is relative to `origin`, or to the root if that is NULL; "@" is
 * the origin itself. `out` has room for NAME_SIZE_MAX. */
bool name_parse(const char *string, const uint8_t *origin, uint8_t *out, struct error *error);
