/* The prefixes that resolvers have been seen to synthesise addresses under. Zeroed, it holds none.
 */
#pragma once

#include "decode/nat64.h"

enum {
    DNS64_PREFIXES_MAX = 16,
};

struct dns64_prefixes {
    struct nat64_prefix items[DNS64_PREFIXES_MAX]; /* a newcomer takes the oldest one's place */
    size_t added;
};

void dns64_prefixes_add(struct dns64_prefixes *prefixes, const struct nat64_prefix *prefix);
/* The one that holds the address, of these and the standard ones; or NULL. */
const struct nat64_prefix *dns64_prefixes_find(const struct dns64_prefixes *prefixes,
                                               const uint8_t address[IPV6_SIZE]);
