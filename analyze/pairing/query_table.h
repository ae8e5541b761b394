/* Recent queries, in a ring in order of arrival. Each hash chain runs from newer to older and ends
 * where it leaves the ring, so that forgetting a query, which happens to every one, costs nothing.
 *
 * Short of a collision (see message_key.h), neither what is found nor what is dropped depends on
 * the seed of the hashes. A zeroed table is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/pairing/message_key.h"
#include "base/frame.h"
#include "base/timestamp.h"
#include "validate/query_form.h"

enum {
    MAX_QUERIES = 131072,
    MAX_SIGNED_QUERY_BYTES = 4 << 20,
};

struct query {
    uint64_t key;
    uint64_t question;
    uint64_t first_reply_hash;
    frame_id frame;
    frame_id first_reply;
    frame_id truncated_frame;
    timestamp time;
    timestamp latest; /* of any message that belongs to it */
    uint8_t *wire;    /* see query_table_keep_wire */
    uint32_t older;   /* the serial number of the next in its chain */
    uint32_t sent;    /* 0: stands for a reply whose query was not seen */
    uint32_t replies;
    uint32_t copies; /* of those `sent`, the ones that were only captured again */
    struct query_form form;
    uint16_t wire_size;
    uint16_t flags;
    uint16_t transfer_type;
    uint8_t dnssec;      /* enum asked_dnssec */
    bool reply_unlogged; /* as in struct pairing */
    bool unsolicited;    /* it stands for a reply that was counted as such */
    bool awaited;        /* more replies are expected: see query_table_await */
};

struct query_chain {
    uint32_t newest;   /* a serial number */
    uint32_t key_bits; /* a Bloom filter of its keys, which spares most new queries a walk */
};

struct query_table {
    struct query *ring;
    struct query_chain *chains;
    uint32_t capacity; /* of both */
    uint32_t oldest;   /* a serial number */
    uint32_t count;
    uint32_t awaited_count;
    size_t wire_bytes;
    uint64_t unanswered;
    uint64_t dropped;
    timestamp last_drop;
};

/* Zeroed but for its key, question and times. Ends the life of every pointer into the table. */
struct query *query_table_add(struct query_table *table, uint64_t key, uint64_t question,
                              timestamp now);
void query_table_prefetch(const struct query_table *table, uint64_t key);
/* The newest that fits, or NULL. QUESTION_UNKNOWN fits every question, and then one that is awaited
 * goes first. */
struct query *query_table_find(const struct query_table *table, uint64_t key, uint64_t question,
                               timestamp now);
/* Awaited queries are kept for longer, and are the last to go from a full table. */
void query_table_await(struct query_table *table, struct query *query, bool awaited);
/* Copies the query's bytes, if there is room. */
void query_table_keep_wire(struct query_table *table, struct query *query, const uint8_t *wire,
                           size_t size);
/* Whether the query of a reply seen at `now` may have been dropped for lack of room. */
bool query_table_dropped_lately(const struct query_table *table, timestamp now);
/* Forgets every query, and frees the memory. The counts stay. */
void query_table_clear(struct query_table *table);
