/* Hints that memory will soon be used. They change no result, and may be given any address.
 *
 * The tables of a large capture outgrow a processor's cache. So a stage takes its messages in
 * groups: it first asks for all that the group will need, and those loads overlap. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    CACHE_LINE = 64,
    PREFETCH_GROUP = 32, /* messages */
};

/* Without this, gcc drops a call to a function that does nothing but prefetch. */
static inline void prefetch_keep(void)
{
    __asm__ volatile("");
}

static inline void prefetch(const void *start, size_t size)
{
    for (size_t done = 0; start != NULL && done < size + CACHE_LINE - sizeof(void *);
         done += CACHE_LINE)
        __builtin_prefetch((const char *)start + (done < size ? done : size - 1));
    prefetch_keep();
}

/* Also takes the lines away from the processor that wrote them last. */
static inline void prefetch_to_write(const void *start, size_t size)
{
    for (size_t done = 0; start != NULL && done < size + CACHE_LINE - sizeof(void *);
         done += CACHE_LINE)
        __builtin_prefetch((const char *)start + (done < size ? done : size - 1), 1);
    prefetch_keep();
}
