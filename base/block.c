#include "base/block.h"

#include <stdlib.h>

#include "base/memory.h"

struct block *block_create(size_t capacity)
{
    struct block *block = memory_alloc(sizeof *block + capacity);
    atomic_init(&block->holders, 1);
    block->capacity = capacity;
    return block;
}

struct block *block_hold(struct block *block)
{
    block->holders++;
    return block;
}

void block_release(struct block *block)
{
    if (block != NULL && --block->holders == 0)
        free(block);
}
