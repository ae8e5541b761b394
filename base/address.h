/* An IPv4 or IPv6 address. Unused bytes are zero, so the whole struct may be hashed and compared.
 * A zeroed one is no address. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/text.h"

enum address_family {
    ADDRESS_NONE = 0,
    ADDRESS_V4 = 4,
    ADDRESS_V6 = 6,
};

struct address {
    uint8_t bytes[16];
    uint8_t family; /* enum address_family */
};

static inline bool address_equal(const struct address *a, const struct address *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* False for 0.0.0.0 and :: too, which stand for an address that a log does not give. */
static inline bool address_is_known(const struct address *address)
{
    static const uint8_t zeros[sizeof address->bytes];
    return memcmp(address->bytes, zeros, sizeof zeros) != 0;
}

enum {
    ADDRESS_HASH_BITS = 62,
};

/* Seeded, as hash_bytes. It is never 0, and leaves two bits of a word free. */
uint64_t address_hash(const struct address *address);

void address_print(struct text *out, const struct address *address);
bool address_parse(const char *string, struct address *address);
