/* Small macros that every layer uses. */
#pragma once

#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))
/* -1, 0 or 1, for qsort. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
/* For what runs on every packet: with its callees inlined, a local reader lives in registers. */
#define FLATTEN __attribute__((flatten))
#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define NOT_INLINED __attribute__((noinline))
#define RARE __attribute__((cold, noinline))

/* Clears a struct of up to some hundred bytes in line. For one above 64, gcc would call memset. */
#define CLEAR(pointer) zero_in_pieces(pointer, sizeof *(pointer))

ALWAYS_INLINE void zero_in_pieces(void *start, size_t size)
{
#pragma GCC unroll 8
    for (size_t done = 0; done < size; done += 64)
        memset((char *)start + done, 0, MIN_OF(size - done, 64));
}

/* The size of a large table that is set up whole. A fuzzer sets every table up for each input, and
 * no input of its own could fill a large one. Nor could it cross the end of a large read buffer. */
#ifdef RRSIGHT_SMALL_TABLES
#define TABLE_SIZE(rows) MIN_OF(rows, 64)
#define READ_BUFFER_SIZE(bytes) MIN_OF(bytes, 2048)
#else
#define TABLE_SIZE(rows) (rows)
#define READ_BUFFER_SIZE(bytes) (bytes)
#endif
