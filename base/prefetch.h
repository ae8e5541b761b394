/* Hints that memory will soon be used. They change no result, and may be given any address.
 *
 * The tables of a large capture outgrow a processor's cache. So a stage takes its messages in
 * groups: it first asks for all that the group will need, and those loads overlap. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/util.h"

enum {
    CACHE_LINE = 64,
    PREFETCH_GROUP = 8, /* messages; with more, the processor loses some of the hints */
};

ALWAYS_INLINE void prefetch_lines(const void *start, size_t size, bool to_write)
{
    for (size_t done = 0; start != NULL && done < size + CACHE_LINE - sizeof(void *);
         done += CACHE_LINE) {
        const char *place = (const char *)start + (done < size ? done : size - 1);
        if (to_write)
            __builtin_prefetch(place, 1);
        else
            __builtin_prefetch(place);
    }
    /* Without this, gcc drops a call to a function that does nothing but prefetch. */
    __asm__ volatile("");
}

static inline void prefetch(const void *start, size_t size)
{
    prefetch_lines(start, size, false);
}

/* Also takes the lines away from the processor that wrote them last. */
static inline void prefetch_to_write(const void *start, size_t size)
{
    prefetch_lines(start, size, true);
}
