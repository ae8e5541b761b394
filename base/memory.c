#include "base/memory.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"

void memory_exhausted(void)
{
    /* exit() must run once, however many threads fail. */
    static atomic_flag exiting = ATOMIC_FLAG_INIT;
    static _Thread_local int depth;
    if (depth++ > 0)
        _exit(2);
    while (atomic_flag_test_and_set(&exiting))
        pause();
    (void)fputs("rrsight: out of memory\n", stderr);
    exit(2);
}

static void *checked(void *block)
{
    if (block == NULL)
        memory_exhausted();
    return block;
}

void *memory_alloc(size_t size)
{
    return checked(malloc(MAX_OF(size, 1)));
}

void *memory_zeroed(size_t count, size_t size)
{
    return checked(calloc(MAX_OF(count, 1), MAX_OF(size, 1)));
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return checked(reallocarray(block, MAX_OF(count, 1), MAX_OF(size, 1)));
}

void *memory_copy(const void *bytes, size_t size)
{
    void *copy = memory_alloc(size);
    return size > 0 ? memcpy(copy, bytes, size) : copy;
}

char *memory_copy_string(const char *string)
{
    return memory_copy(string, strlen(string) + 1);
}

void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return items;
    *capacity = MAX_OF(needed, *capacity * 2);
    return memory_resize(items, *capacity, size);
}
