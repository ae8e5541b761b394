/* Heap allocation that never returns NULL. Out of memory, the program says so and exits with
 * status 2 through exit(), so atexit handlers restore the terminal and remove partial files.
 * Release with free(). */
#pragma once

#include <stddef.h>

_Noreturn void memory_exhausted(void);

void *memory_alloc(size_t size) __attribute__((returns_nonnull));
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
/* Zeroes what memory_zeroed(1, size) gave. If that is large, its pages are given back. */
void memory_zero_again(void *block, size_t size);
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_copy(const void *bytes, size_t size) __attribute__((returns_nonnull));
char *memory_copy_string(const char *string) __attribute__((returns_nonnull));

/* Returns `items` with room for at least `needed` items, doubling `*capacity` as required. */
void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size);

/* Gives what has been freed back to the system, so that another thread's heap can have it. */
void memory_give_back(void);
