#include "base/memory.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/util.h"

enum {
    HUGE_PAGE = 2 << 20,
};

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

/* Large zeroed blocks are tables, used at random. The kernel is free to refuse. */
static void advise_huge_pages(char *block, size_t size)
{
    const size_t before = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    (void)madvise(block + before, (size - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

static bool is_on_huge_pages(size_t size)
{
    return size >= HUGE_PAGE && size <= SIZE_MAX - HUGE_PAGE;
}

static size_t in_huge_pages(size_t size)
{
    return (size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
}

/* Giving the pages back zeroes them without touching them, as calloc would. */
void memory_zero_again(void *block, size_t size)
{
    if (!is_on_huge_pages(size) || madvise(block, in_huge_pages(size), MADV_DONTNEED) != 0)
        memset(block, 0, size);
}

/* Only whole, aligned huge pages can be had. */
static void *zeroed_on_huge_pages(size_t size)
{
    char *block = checked(aligned_alloc(HUGE_PAGE, in_huge_pages(size)));
    advise_huge_pages(block, in_huge_pages(size));
    memory_zero_again(block, size);
    return block;
}

void *memory_alloc(size_t size)
{
    return checked(malloc(MAX_OF(size, 1)));
}

void *memory_zeroed(size_t count, size_t size)
{
    /* One struct of this size holds fixed tables, all in use. An array may be filled from its
     * start. */
    if (count == 1 && is_on_huge_pages(size))
        return zeroed_on_huge_pages(size);
    void *block = checked(calloc(MAX_OF(count, 1), MAX_OF(size, 1)));
    if (count * size >= HUGE_PAGE)
        advise_huge_pages(block, count * size);
    return block;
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

void memory_give_back(void)
{
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}
