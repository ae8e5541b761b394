#include "base/arena.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Under AddressSanitizer each piece is a heap block of its own, so that overruns show. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SEPARATE_PIECES true
#endif
#endif
#if !defined(SEPARATE_PIECES) && defined(__SANITIZE_ADDRESS__)
#define SEPARATE_PIECES true
#endif
#ifndef SEPARATE_PIECES
#define SEPARATE_PIECES false
#endif

enum {
    BLOCK_SIZE = 64 * 1024,
    LARGE_PIECE = BLOCK_SIZE / 4,
    ALIGNMENT = 8,
    FIRST_CAPACITY = 4,
};

struct arena_block {
    struct arena_block *next;
    size_t reusable; /* a flag, as wide as the alignment needs */
    uint8_t bytes[];
};

NOT_INLINED static uint8_t *add_block(struct arena *arena, size_t size, bool reusable)
{
    struct arena_block *block = reusable ? arena->spare : NULL;
    if (block != NULL) {
        arena->spare = block->next;
    } else {
        if (size > SIZE_MAX - sizeof *block)
            memory_exhausted();
        block = memory_alloc(sizeof *block + size);
    }
    arena->size += size;
    block->reusable = reusable;
    block->next = arena->used;
    arena->used = block;
    return block->bytes;
}

void *arena_alloc(struct arena *arena, size_t size)
{
    if (SEPARATE_PIECES || size > LARGE_PIECE)
        return add_block(arena, size, false);
    size = (size + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (size >= arena->left) {
        arena->next = add_block(arena, BLOCK_SIZE, true);
        arena->left = BLOCK_SIZE;
    }
    void *piece = arena->next;
    arena->next += size;
    arena->left -= size;
    return piece;
}

void *arena_zeroed(struct arena *arena, size_t count, size_t size)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, size, &total))
        memory_exhausted();
    return memset(arena_alloc(arena, total), 0, total);
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    void *copy = arena_alloc(arena, size);
    return size > 0 ? memcpy(copy, bytes, size) : copy;
}

char *arena_copy_string(struct arena *arena, const char *string)
{
    return arena_copy(arena, string, strlen(string) + 1);
}

char *arena_take_text(struct arena *arena, struct text *text)
{
    char *string = arena_copy(arena, text_string(text), text->size + 1);
    text_clear(text);
    return string;
}

char *arena_finish_text(struct arena *arena, struct text *text)
{
    char *string = arena_take_text(arena, text);
    text_free(text);
    return string;
}

char *arena_vprintf(struct arena *arena, const char *format, va_list args)
{
    char usual[512];
    va_list again;
    va_copy(again, args);
    const int length = vsnprintf(usual, sizeof usual, format, args);
    const size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *string = arena_alloc(arena, size);
    if (size <= sizeof usual)
        memcpy(string, usual, size);
    else
        (void)vsnprintf(string, size, format, again);
    string[size - 1] = '\0';
    va_end(again);
    return string;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *string = arena_vprintf(arena, format, args);
    va_end(args);
    return string;
}

void *arena_extend(struct arena *arena, void *items, size_t count, size_t size)
{
    if (count == 0)
        return arena_alloc(arena, FIRST_CAPACITY * size);
    const bool full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    return full ? memcpy(arena_alloc(arena, 2 * count * size), items, count * size) : items;
}

void arena_reset(struct arena *arena)
{
    while (arena->used != NULL) {
        struct arena_block *block = arena->used;
        arena->used = block->next;
        if (block->reusable) {
            block->next = arena->spare;
            arena->spare = block;
        } else {
            free(block);
        }
    }
    arena->next = NULL;
    arena->left = 0;
    arena->size = 0;
}

void arena_free(struct arena *arena)
{
    arena_reset(arena);
    while (arena->spare != NULL) {
        struct arena_block *block = arena->spare;
        arena->spare = block->next;
        free(block);
    }
}
