/* A bounded set of addresses. A zeroed one is empty. */
#pragma once

#include <stdbool.h>

#include "base/address.h"
#include "base/arena.h"
#include "base/map.h"

struct address_set {
    struct map map;
    struct arena arena;
    struct address latest;
    bool overflowed; /* some were left out */
};

void address_set_add(struct address_set *set, const struct address *address, size_t limit);
bool address_set_has(const struct address_set *set, const struct address *address);
/* By its address_hash alone. */
bool address_set_may_have(const struct address_set *set, uint64_t hash);
void address_set_free(struct address_set *set);
