/* A bounded table of rows under 64-bit keys, which forgets the least recently renewed row first.
 *
 * Nothing is forgotten before the table is full, and what is forgotten depends on no hash. Memory
 * is touched only as rows are needed. A row stays where it is until it is removed or forgotten. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/hash.h"

/* The first member of every row. Rows are numbered from 1, and 0 is no row. */
struct recent_row {
    uint64_t key;
    void *extra; /* see recent_extra */
    uint32_t extra_size;
    uint32_t chain; /* the next in its bucket, or among the free rows */
    uint32_t older;
    uint32_t newer;
};

struct recent_table {
    uint8_t *rows;
    size_t row_size;
    uint32_t *buckets;
    uint32_t bucket_mask;
    uint32_t capacity;
    uint32_t count;
    uint32_t touched; /* how many rows have ever been in use */
    uint32_t free;
    uint32_t oldest;
    uint32_t newest;
};

void recent_init(struct recent_table *table, size_t row_size, uint32_t capacity);
void recent_free(struct recent_table *table);

static inline struct recent_row *recent_row(const struct recent_table *table, uint32_t number)
{
    return number != 0 ? (void *)(table->rows + (number - 1) * table->row_size) : NULL;
}

static inline uint32_t *recent_bucket(const struct recent_table *table, uint64_t key)
{
    return &table->buckets[hash_number(key, 0) & table->bucket_mask];
}

static inline void *recent_search(const struct recent_table *table, uint32_t number, uint64_t key)
{
    struct recent_row *row = recent_row(table, number);
    while (row != NULL && row->key != key)
        row = recent_row(table, row->chain);
    return row;
}

/* A row with this key, or NULL. Several may have it: recent_next gives the others. Their user must
 * keep them few. */
static inline void *recent_find(const struct recent_table *table, uint64_t key)
{
    return table->count > 0 ? recent_search(table, *recent_bucket(table, key), key) : NULL;
}

static inline void *recent_next(const struct recent_table *table, const struct recent_row *row)
{
    return recent_search(table, row->chain, row->key);
}

/* NULL if the table is empty. */
static inline void *recent_oldest(const struct recent_table *table)
{
    return recent_row(table, table->oldest);
}

static inline bool recent_is_full(const struct recent_table *table)
{
    return table->count == table->capacity;
}

/* A new row, zeroed but for its first member. A full table forgets its oldest. */
void *recent_add(struct recent_table *table, uint64_t key);
/* Makes it the newest. */
void recent_renew(struct recent_table *table, struct recent_row *row);
/* The row with this key, renewed; or else a new one. */
void *recent_put(struct recent_table *table, uint64_t key);
void recent_remove(struct recent_table *table, struct recent_row *row);

/* Room for what varies in size, such as names. It belongs to the row, and each call ends the life
 * of what the last one gave. The room is passed on to later rows, so a busy table seldom allocates.
 */
void *recent_extra(struct recent_row *row, size_t size);
/* Keeps a copy of the name there. */
const uint8_t *recent_keep_name(struct recent_row *row, const uint8_t *name);
