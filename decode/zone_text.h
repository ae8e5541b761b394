/* Records from text: zone files, dig output, and the anchor files of BIND and Unbound. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"
#include "decode/record.h"

/* A zeroed list is empty. */
struct record_list {
    struct record *items;
    size_t count;
};

static inline void record_list_add(struct record_list *list, const struct record *record,
                                   struct arena *arena)
{
    list->items = arena_extend(arena, list->items, list->count, sizeof *record);
    list->items[list->count++] = *record;
}

/* Appends the records in `text`, the bytes of the file `file_name`, to `records`; all memory comes
 * from `arena`. An error names the file, the line and the cause. Text with no record is no error
 * here. */
bool zone_text_read(const uint8_t *text, size_t size, const char *file_name, struct arena *arena,
                    struct record_list *records, struct error *error);
