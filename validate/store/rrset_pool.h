/* Lasting copies of RRsets, with their signatures. Most are needed
 * seldom, so they are kept packed, in little more than their size on the wire. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/map.h"
#include "validate/crypto/verifier.h"
#include "validate/rrset.h"

/* A result that the first thread to need it works out for all: see workspace.h. */
typedef _Atomic(const void *) shared_memo;

struct pooled {
    shared_memo unpacked;
    uint64_t content; /* a hash of the records without their signatures */
    uint32_t size;    /* of all this, in bytes */
    uint32_t references;
    uint32_t ttl;
    uint16_t type;
    uint16_t rclass;
    uint16_t record_count;
    uint16_t signature_count;
    uint16_t duplicate_count;
    uint8_t section;
    uint8_t bytes[]; /* the owner, and then each record */
};

/* A zeroed pool is empty. */
struct rrset_pool {
    struct map denials;
    size_t bytes;
};

/* A copy, which lasts until it is released. Copies of one denial are shared, since it may prove
 * many things; other RRsets are not looked for. */
const struct pooled *pool_take(struct rrset_pool *pool, const struct rrset *rrset);
void pool_release(struct rrset_pool *pool, const struct pooled *pooled);
/* At the end. After it, copies can only be released, which then costs less. */
void pool_close(struct rrset_pool *pool);

/* The `content` that its copy would have. */
uint64_t pool_content_of(const struct rrset *rrset);
/* A hash of the records and signatures: the same for an RRset and for its copy. */
uint64_t pool_hash_of(const struct rrset *rrset);
uint64_t pooled_hash(const struct pooled *pooled);
/* TTLs and sections do not tell RRsets apart. */
bool pooled_is(const struct pooled *pooled, const struct rrset *rrset);

/* The result points into `pooled` and `arena`. With no `hasher`, it has no keys ready. */
const struct rrset *pooled_unpack(const struct pooled *pooled, struct arena *arena,
                                  struct hasher *hasher);

/* These two take a result of that. The ring is empty unless it is a DNSKEY or KEY set. */
const struct key_ring *unpacked_keys(const struct rrset *unpacked);
const struct pooled *unpacked_from(const struct rrset *unpacked);
