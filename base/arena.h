/* Memory that is handed out piece by piece and released at once. A zeroed arena is empty. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "base/util.h"

struct arena_block;

struct arena {
    uint8_t *next;
    size_t left;
    size_t size; /* of the blocks in use */
    struct arena_block *used;
    struct arena_block *spare;
};

/* Uninitialised, aligned to 8 bytes, never NULL. */
void *arena_alloc(struct arena *arena, size_t size) __attribute__((returns_nonnull));
void *arena_zeroed(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(struct arena *arena, const void *bytes, size_t size);
char *arena_copy_string(struct arena *arena, const char *string);
/* These two move a text here as a string. The first leaves it empty, and the second frees it. */
char *arena_take_text(struct arena *arena, struct text *text);
char *arena_finish_text(struct arena *arena, struct text *text);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
char *arena_vprintf(struct arena *arena, const char *format, va_list args) PRINTF_LIKE(2, 0);

/* Returns `items`, or a larger copy of it, with room for one more after its `count` items. The
 * array must have begun as NULL and grown only through this function. */
void *arena_extend(struct arena *arena, void *items, size_t count, size_t size);

/* Ends the life of all that was handed out, and keeps the blocks for reuse. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);
