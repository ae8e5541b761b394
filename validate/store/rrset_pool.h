/* Lasting copies of RRsets, one for each distinct set of records and signatures. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/map.h"
#include "validate/crypto/verifier.h"
#include "validate/rrset.h"

/* A zeroed pool is empty. */
struct rrset_pool {
    struct map rrsets;
    struct hasher hasher;
    size_t bytes;
};

/* The pool's copy, or NULL. TTLs and sections do not tell RRsets apart. */
const struct rrset *pool_find(const struct rrset_pool *pool, const struct rrset *rrset);
/* The pool's copy, made if need be, which lasts until it is released as often as it was taken. */
const struct rrset *pool_take(struct rrset_pool *pool, const struct rrset *rrset);
void pool_release(struct rrset_pool *pool, const struct rrset *pooled);
/* With all the copies that it still has. */
void pool_free(struct rrset_pool *pool);

/* Empty unless it is a DNSKEY or KEY set. */
const struct key_ring *pooled_keys(const struct rrset *pooled);
/* A hash of the records without their signatures. */
uint64_t pooled_content(const struct rrset *pooled);
/* The same, of an RRset that need not be in a pool. */
uint64_t pool_content_of(const struct rrset *rrset);
/* In bytes. */
size_t pooled_size(const struct rrset *pooled);
