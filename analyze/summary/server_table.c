/* Nothing is kept for each query. A server's row counts the queries that await a reply, and how
 * many of them were sent in each of the last few ticks. At the end, those are in flight and the
 * rest have timed out. */
#include "analyze/summary/server_table.h"

#include <stdlib.h>

#include "analyze/history/open_queries.h"
#include "analyze/summary/counters.h"
#include "base/hash.h"
#include "base/memory.h"

#define TICK (500 * MILLISECOND)

enum {
    TICKS = 16,
    FAILURE_WEIGHT = 16, /* a failure holds a row in the table as long as this many queries do */
};

_Static_assert(CLIENT_PATIENCE / TICK < TICKS, "the ticks must cover every query in flight");

struct server_row {
    uint64_t awaited;
    int64_t tick;               /* of the latest query */
    uint32_t awaited_of[TICKS]; /* by tick, in a ring */
    struct server_summary server;
};

void server_table_free(struct server_table *table)
{
    for (size_t i = 0; i < table->roster.count; i++)
        free(table->roster.entries[i].row);
    roster_free(&table->roster);
    map_free(&table->index);
}

/* Anyone can make these collide, which costs only a look into the index. */
static struct server_row **recent_row_of(struct server_table *table, const struct address *address)
{
    uint64_t words[2];
    memcpy(words, address->bytes, sizeof words);
    const uint64_t mixed = (words[0] ^ __builtin_bswap64(words[1])) * UINT64_C(0x9e3779b97f4a7c15);
    return &table->recent[mixed >> (64 - SERVER_RECENT_BITS)];
}

static bool row_matches(const void *row, const void *address)
{
    return address_equal(&((const struct server_row *)row)->server.address, address);
}

static uint64_t weigh_row(void *table, const void *item)
{
    (void)table;
    const struct server_row *row = item;
    const struct server_summary *server = &row->server;
    return MAX_OF(server->queries, server->responses) +
           FAILURE_WEIGHT * (row->awaited + server_failures(server));
}

static void drop_row(void *context, void *item)
{
    struct server_table *table = context;
    struct server_row *row = item;
    map_remove(&table->index, address_hash(&row->server.address), row);
    *recent_row_of(table, &row->server.address) = NULL;
    table->dropped++;
    free(row);
}

NOT_INLINED static struct server_row *put_row(struct server_table *table,
                                              const struct address *address)
{
    const uint64_t hash = address_hash(address);
    struct server_row *row = map_find(&table->index, hash, row_matches, address);
    if (row != NULL || !address_is_known(address))
        return row;
    if (table->roster.count == SERVER_TABLE_MAX)
        roster_thin(&table->roster, weigh_row, drop_row, table);
    row = memory_zeroed(1, sizeof *row);
    row->server.address = *address;
    map_insert(&table->index, hash, row);
    roster_add(&table->roster, row);
    return row;
}

/* NULL if the ring does not reach back so far. */
static uint32_t *awaited_at(struct server_row *row, int64_t tick)
{
    return (uint64_t)(row->tick - tick) < TICKS ? &row->awaited_of[(uint64_t)tick % TICKS] : NULL;
}

/* Where files were joined, time may jump either way. */
static void move_to(struct server_row *row, int64_t tick)
{
    if (llabs(tick - row->tick) >= TICKS) {
        memset(row->awaited_of, 0, sizeof row->awaited_of);
        row->tick = tick;
    }
    while (row->tick < tick)
        row->awaited_of[(uint64_t)++row->tick % TICKS] = 0;
}

static void note_query(struct server_row *row, const struct observation *query)
{
    row->server.queries++;
    if (query->pairing.reply_unlogged)
        return;
    const int64_t tick = query->event.time / TICK;
    move_to(row, tick);
    row->awaited_of[(uint64_t)tick % TICKS]++;
    row->awaited++;
}

/* The query may have counted for a row that was since dropped. */
static void end_wait(struct server_row *row, timestamp asked)
{
    uint32_t *awaited = awaited_at(row, asked / TICK);
    if (awaited != NULL && *awaited == 0)
        return;
    if (awaited != NULL)
        --*awaited;
    row->awaited -= row->awaited > 0;
}

static void note_response(struct server_row *row, const struct observation *response)
{
    struct server_summary *server = &row->server;
    const struct pairing *pairing = &response->pairing;
    server->responses++;
    server->rcodes[MIN_OF(response->message.rcode, SUMMARY_RCODES - 1)]++;
    server->truncated += (response->message.flags & FLAG_TC) != 0;
    if (pairing->state == PAIRING_NONE) {
        /* Its query may be one that a full table forgot. */
        row->awaited -= row->awaited > 0;
        return;
    }
    const timestamp rtt = MAX_OF(response->event.time - pairing->query_time, 0);
    rtt_add(&server->rtt, (uint64_t)rtt / (MILLISECOND / 1000), 1);
    if (!pairing->reply_unlogged)
        end_wait(row, pairing->query_time);
}

void server_table_note(struct server_table *table, const struct observation *observation)
{
    const struct pairing *pairing = &observation->pairing;
    if ((pairing->state != PAIRING_NONE && !pairing->is_first_reply) ||
        observation->exchange.multicast || observation->event.size < MESSAGE_HEADER_SIZE)
        return;
    const struct address *address = &observation->exchange.server;
    struct server_row **recent = recent_row_of(table, address);
    if (*recent == NULL || !row_matches(*recent, address))
        *recent = put_row(table, address);
    if (*recent != NULL)
        (observation_is_response(observation) ? note_response : note_query)(*recent, observation);
}

void server_table_merge(struct server_table *table, const struct server_summary *part)
{
    struct server_row *row = put_row(table, &part->address);
    if (row == NULL)
        return;
    struct server_summary *server = &row->server;
    server->queries += part->queries;
    server->responses += part->responses;
    server->timeouts += part->timeouts;
    server->in_flight += part->in_flight;
    server->truncated += part->truncated;
    counts_add(server->rcodes, part->rcodes, SUMMARY_RCODES);
    rtt_merge(&server->rtt, &part->rtt);
}

static uint64_t count_in_flight(struct server_row *row, timestamp end)
{
    uint64_t count = 0;
    for (int64_t tick = (end - CLIENT_PATIENCE) / TICK; tick <= end / TICK; tick++) {
        const uint32_t *awaited = awaited_at(row, tick);
        count += awaited != NULL ? *awaited : 0;
    }
    return MIN_OF(count, row->awaited);
}

static int worst_first(const void *left, const void *right)
{
    const struct server_summary *a = left;
    const struct server_summary *b = right;
    int order = COMPARE(server_failures(b), server_failures(a));
    if (order == 0)
        order = COMPARE(b->rtt_p99, a->rtt_p99);
    if (order == 0)
        order = COMPARE(b->queries, a->queries);
    return order != 0 ? order : memcmp(&a->address, &b->address, sizeof a->address);
}

void server_table_copy(const struct server_table *table, struct summary *summary)
{
    const size_t count = table->roster.count;
    struct server_summary *servers = arena_zeroed(&summary->arena, count, sizeof *servers);
    for (size_t i = 0; i < count; i++) {
        struct server_row *row = table->roster.entries[i].row;
        const uint64_t in_flight = count_in_flight(row, summary->totals.last);
        servers[i] = row->server;
        if (!table->lacks_replies) {
            servers[i].in_flight += in_flight;
            servers[i].timeouts += row->awaited - in_flight;
        }
        servers[i].rtt_median = rtt_percentile(&row->server.rtt, 50);
        servers[i].rtt_p99 = rtt_percentile(&row->server.rtt, 99);
    }
    qsort(servers, count, sizeof *servers, worst_first);
    summary->servers = servers;
    summary->server_count = count;
    summary->totals.dropped_servers += table->dropped;
}
