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
};

extern const uint8_t name_root[1];

size_t name_size(const uint8_t *name);
/* The root has none. */
size_t name_labels(const uint8_t *name);
/* Points into `name`. NULL for the root. */
const uint8_t *name_parent(const uint8_t *name);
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

/* Writes the name in lower case, and returns its size. */
size_t name_lower(uint8_t *out, const uint8_t *name);
const uint8_t *name_copy(struct arena *arena, const uint8_t *name);

/* Presentation format, with the final dot: printable ASCII, whatever the name holds. */
void name_print(struct text *out, const uint8_t *name);
const char *name_string(struct arena *arena, const uint8_t *name);
/* Without a final dot the name is relative to `origin`. `out` has room for NAME_SIZE_MAX. */
bool name_parse(const char *string, const uint8_t *origin, uint8_t *out, struct error *error);
