/* The type bit maps of NSEC and NSEC3 (RFC 4034 §4.1.2), and of NXT (RFC 2535 §5.2). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

enum {
    WINDOW_SIZE_MAX = 32,
    FLAT_BITMAP_SIZE_MAX = 16,
};

struct type_bitmap {
    const uint8_t *bytes;
    size_t size;
    bool flat; /* NXT's form, without windows */
};

/* Looks in every window, whatever their order. */
bool type_bitmap_has(const struct type_bitmap *bitmap, uint16_t type);
void type_bitmap_print(struct text *out, const struct type_bitmap *bitmap);
/* The rules that it breaks, as enum record_defect; DEFECT_RDATA if it is not made of windows. */
uint8_t type_bitmap_defects(const struct type_bitmap *bitmap);
