/* A fast hash for tables. It is seeded anew in each process, so no output may depend on a hash
 * value or on the order of a table. The seed makes collisions hard to plan, but this is not a
 * cryptographic hash: never let it decide that two records or signatures are the same. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* `chain` is 0, or the hash of what came before. */
uint64_t hash_bytes(const void *bytes, size_t size, uint64_t chain);
uint64_t hash_number(uint64_t value, uint64_t chain);
uint64_t hash_pair(uint64_t first, uint64_t second, uint64_t chain);

/* The same in every run and on every machine, for sketches that are stored or merged.
 * Released summaries hold its values, so it can never change. */
uint64_t hash_stable(const void *bytes, size_t size);

/* hash_stable of 8 bytes or more, in steps, for a caller that alters them on the way. It adds each
 * 16 that are not the last, and ends with the last 16, or with the first and the last 8. */
struct hash_words {
    uint64_t first; /* little-endian */
    uint64_t second;
};

uint64_t hash_stable_begin(void);
uint64_t hash_stable_add(uint64_t state, struct hash_words words);
uint64_t hash_stable_end(uint64_t state, struct hash_words words, size_t size);
