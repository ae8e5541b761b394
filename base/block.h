/* Bytes that several holders share, and the last one frees. They are written only while there is
 * one holder. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct block {
    atomic_size_t holders;
    size_t capacity;
    uint8_t bytes[];
};

/* The caller is its one holder. */
struct block *block_create(size_t capacity);
struct block *block_hold(struct block *block);
/* `block` may be NULL. */
void block_release(struct block *block);

static inline bool block_is_shared(const struct block *block)
{
    return block->holders > 1;
}
