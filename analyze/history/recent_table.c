#include "analyze/history/recent_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "decode/name.h"

enum {
    FIRST_BUCKETS = 64,
    EXTRA_STEP = 32,
};

void recent_init(struct recent_table *table, size_t row_size, uint32_t capacity)
{
    capacity = TABLE_SIZE(capacity);
    *table = (struct recent_table){.rows = memory_resize(NULL, capacity, row_size),
                                   .row_size = row_size,
                                   .buckets = memory_zeroed(FIRST_BUCKETS, sizeof(uint32_t)),
                                   .bucket_mask = FIRST_BUCKETS - 1,
                                   .capacity = capacity};
}

void recent_free(struct recent_table *table)
{
    for (uint32_t number = 1; number <= table->touched; number++)
        free(recent_row(table, number)->extra);
    free(table->rows);
    free(table->buckets);
}

/* The fields that point to the row after `older`, and to the row before `newer`. */
static uint32_t *link_after(struct recent_table *table, uint32_t older)
{
    return older != 0 ? &recent_row(table, older)->newer : &table->oldest;
}

static uint32_t *link_before(struct recent_table *table, uint32_t newer)
{
    return newer != 0 ? &recent_row(table, newer)->older : &table->newest;
}

/* Returns its number. */
static uint32_t leave_order(struct recent_table *table, const struct recent_row *row)
{
    uint32_t *link = link_after(table, row->older);
    const uint32_t number = *link;
    *link = row->newer;
    *link_before(table, row->newer) = row->older;
    return number;
}

static void join_order(struct recent_table *table, struct recent_row *row, uint32_t number)
{
    row->older = table->newest;
    row->newer = 0;
    *link_after(table, table->newest) = number;
    table->newest = number;
}

static void join_bucket(struct recent_table *table, struct recent_row *row, uint32_t number)
{
    uint32_t *bucket = recent_bucket(table, row->key);
    row->chain = *bucket;
    *bucket = number;
}

/* The buckets follow the rows in use, so that a table with few rows stays in the cache. */
static void double_buckets(struct recent_table *table)
{
    free(table->buckets);
    table->bucket_mask = table->bucket_mask * 2 + 1;
    table->buckets = memory_zeroed(table->bucket_mask + (size_t)1, sizeof *table->buckets);
    for (uint32_t number = table->oldest; number != 0; number = recent_row(table, number)->newer)
        join_bucket(table, recent_row(table, number), number);
}

static uint32_t take_unused(struct recent_table *table)
{
    const uint32_t number = table->free;
    if (number != 0) {
        table->free = recent_row(table, number)->chain;
        return number;
    }
    *recent_row(table, ++table->touched) = (struct recent_row){0};
    return table->touched;
}

void *recent_add(struct recent_table *table, uint64_t key)
{
    if (recent_is_full(table))
        recent_remove(table, recent_oldest(table));
    if (table->count++ > table->bucket_mask / 2)
        double_buckets(table);
    const uint32_t number = take_unused(table);
    struct recent_row *row = recent_row(table, number);
    memset(row + 1, 0, table->row_size - sizeof *row);
    row->key = key;
    join_bucket(table, row, number);
    join_order(table, row, number);
    return row;
}

void recent_renew(struct recent_table *table, struct recent_row *row)
{
    if (row->newer != 0)
        join_order(table, row, leave_order(table, row));
}

void *recent_put(struct recent_table *table, uint64_t key)
{
    struct recent_row *row = recent_find(table, key);
    if (row == NULL)
        return recent_add(table, key);
    recent_renew(table, row);
    return row;
}

void recent_remove(struct recent_table *table, struct recent_row *row)
{
    const uint32_t number = leave_order(table, row);
    uint32_t *link = recent_bucket(table, row->key);
    while (*link != number)
        link = &recent_row(table, *link)->chain;
    *link = row->chain;
    row->chain = table->free;
    table->free = number;
    table->count--;
}

void *recent_extra(struct recent_row *row, size_t size)
{
    if (size > row->extra_size) {
        free(row->extra);
        row->extra_size = (uint32_t)(size / EXTRA_STEP + 1) * EXTRA_STEP;
        row->extra = memory_alloc(row->extra_size);
    }
    return row->extra;
}

const uint8_t *recent_keep_name(struct recent_row *row, const uint8_t *name)
{
    const size_t size = name_size(name);
    return memcpy(recent_extra(row, size), name, size);
}
