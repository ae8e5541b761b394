#include "analyze/pairing/query_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/prefetch.h"

enum {
    FIRST_CAPACITY = 256,
    PREFETCH_AHEAD = 32, /* places in the ring */
};

static struct query *slot(const struct query_table *table, uint32_t serial)
{
    return &table->ring[serial & (table->capacity - 1)];
}

static struct query_chain *chain_of(const struct query_table *table, uint64_t key)
{
    return &table->chains[key & (table->capacity - 1)];
}

static uint32_t key_bit(uint64_t key)
{
    return UINT32_C(1) << (key >> 59);
}

/* Time may run backwards, a little between interfaces or a lot where files were joined. */
static bool has_expired(const struct query *query, timestamp now)
{
    return llabs(now - query->latest) > (query->awaited ? QUERY_TIMEOUT : QUERY_LINGER);
}

static bool is_unanswered(const struct query *query)
{
    return query->sent > 0 && query->replies == 0 && !query->reply_unlogged;
}

static void link_newest(struct query_table *table)
{
    const uint32_t serial = table->oldest + table->count;
    struct query *query = slot(table, serial);
    struct query_chain *chain = chain_of(table, query->key);
    const bool in_use = chain->newest - table->oldest < table->count;
    query->older = chain->newest;
    *chain = (struct query_chain){serial, (in_use ? chain->key_bits : 0) | key_bit(query->key)};
    table->count++;
}

static void forget_oldest(struct query_table *table, uint64_t *unanswered)
{
    struct query *query = slot(table, table->oldest++);
    table->count--;
    table->awaited_count -= query->awaited;
    *unanswered += is_unanswered(query);
    if (query->wire != NULL) {
        table->wire_bytes -= query->wire_size;
        free(query->wire);
    }
}

/* Doubles a full ring in place. The queries are numbered anew, far from the 0 of an empty chain. */
RARE static void grow(struct query_table *table)
{
    const uint32_t count = table->count;
    const uint32_t start = count > 0 ? table->oldest & (count - 1) : 0;
    table->capacity = count > 0 ? count * 2 : FIRST_CAPACITY;
    table->ring = memory_resize(table->ring, table->capacity, sizeof *table->ring);
    memcpy(table->ring + count, table->ring, start * sizeof *table->ring);
    free(table->chains);
    table->chains = memory_zeroed(table->capacity, sizeof *table->chains);
    table->oldest = table->capacity + start;
    for (table->count = 0; table->count < count;)
        link_newest(table);
}

NOT_INLINED static void evict(struct query_table *table, timestamp now)
{
    /* In a full ring, the oldest becomes the newest without moving. */
    while (slot(table, table->oldest)->awaited && !has_expired(slot(table, table->oldest), now) &&
           table->awaited_count < MAX_QUERIES / 4 * 3) {
        table->oldest++;
        table->count--;
        link_newest(table);
    }
    const struct query *query = slot(table, table->oldest);
    const bool early = is_unanswered(query) && !has_expired(query, now);
    if (early)
        table->last_drop = now;
    forget_oldest(table, early ? &table->dropped : &table->unanswered);
}

struct query *query_table_add(struct query_table *table, uint64_t key, uint64_t question,
                              timestamp now)
{
    while (table->count > 0 && has_expired(slot(table, table->oldest), now))
        forget_oldest(table, &table->unanswered);
    if (table->count == MAX_QUERIES)
        evict(table, now);
    else if (table->count == table->capacity)
        grow(table);
    prefetch(&slot(table, table->oldest + PREFETCH_AHEAD)->latest,
             sizeof(struct query) - offsetof(struct query, latest));
    prefetch_to_write(slot(table, table->oldest + table->count + PREFETCH_AHEAD),
                      sizeof(struct query));
    struct query *query = slot(table, table->oldest + table->count);
    CLEAR(query);
    query->key = key;
    query->question = question;
    query->time = now;
    query->latest = now;
    link_newest(table);
    return query;
}

void query_table_prefetch(const struct query_table *table, uint64_t key)
{
    if (table->count > 0)
        prefetch_to_write(chain_of(table, key), sizeof(struct query_chain));
}

struct query *query_table_find(const struct query_table *table, uint64_t key, uint64_t question,
                               timestamp now)
{
    if (table->count == 0 || (chain_of(table, key)->key_bits & key_bit(key)) == 0)
        return NULL;
    struct query *settled = NULL;
    uint32_t alike = 0;
    /* Each step must lead to an older query: serial numbers wrap, so a stale one may not. */
    uint32_t newer = table->count;
    for (uint32_t serial = chain_of(table, key)->newest;
         serial - table->oldest < newer && alike < MAX_QUERIES_ALIKE;) {
        struct query *query = slot(table, serial);
        newer = serial - table->oldest;
        serial = query->older;
        if (query->key != key)
            continue;
        alike++;
        if (has_expired(query, now))
            continue;
        const bool vague = question == QUESTION_UNKNOWN || query->question == QUESTION_UNKNOWN;
        if (vague ? query->awaited : query->question == question)
            return query;
        if (vague && settled == NULL)
            settled = query;
    }
    return settled;
}

void query_table_await(struct query_table *table, struct query *query, bool awaited)
{
    table->awaited_count += (uint32_t)awaited - query->awaited;
    query->awaited = awaited;
}

void query_table_keep_wire(struct query_table *table, struct query *query, const uint8_t *wire,
                           size_t size)
{
    if (size > UINT16_MAX || table->wire_bytes + size > MAX_SIGNED_QUERY_BYTES)
        return;
    query->wire = memory_copy(wire, size);
    query->wire_size = (uint16_t)size;
    table->wire_bytes += size;
}

bool query_table_dropped_lately(const struct query_table *table, timestamp now)
{
    return table->dropped > 0 && llabs(now - table->last_drop) <= QUERY_TIMEOUT;
}

void query_table_clear(struct query_table *table)
{
    while (table->count > 0)
        forget_oldest(table, &table->unanswered);
    free(table->ring);
    free(table->chains);
    *table = (struct query_table){.unanswered = table->unanswered, .dropped = table->dropped};
}
