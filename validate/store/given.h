/* The signed RRsets of --keys, which lend their signatures to answers that have none. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "validate/store/rrset_pool.h"

enum {
    GIVEN_COPIES_MAX = 4,
};

/* The same records, under signatures of different times. */
struct given_rrset {
    uint64_t hash;
    size_t count;
    const struct pooled *copies[GIVEN_COPIES_MAX];
};

/* A zeroed one is empty. */
struct given {
    struct map rrsets;
    struct rrset_pool pool;
    struct text scratch;
    uint64_t dropped;
};

void given_add(struct given *given, const struct rrset *rrset);
/* Goes by a fast hash, so the caller must compare the records. NULL if there are none. */
const struct given_rrset *given_find(const struct given *given, const struct rrset *rrset,
                                     struct text *scratch);
void given_free(struct given *given);
