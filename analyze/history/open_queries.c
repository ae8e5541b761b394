#include "analyze/history/open_queries.h"

enum {
    NEWEST_SEARCHED = 256,
};

static uint64_t key_of(const struct address *client, uint16_t port, uint16_t id)
{
    uint64_t words[2];
    memcpy(words, client->bytes, sizeof words);
    return hash_pair(words[0], words[1], (uint32_t)port << 16 | id);
}

/* Some programs log a reply with another port than its query's. */
static uint16_t port_of(const struct event *event, uint16_t port)
{
    return event->origin == ORIGIN_LOG ? 0 : port;
}

static struct open_query *find_in(const struct recent_table *table, uint64_t key,
                                  const struct address *server)
{
    struct open_query *query = recent_find(table, key);
    while (query != NULL && server != NULL && !address_equal(&query->attempt.server, server))
        query = recent_next(table, &query->row);
    return query;
}

/* Keeps the searches short, whatever is sent. */
static struct open_query *add_to(struct recent_table *table, uint64_t key)
{
    size_t alike = 0;
    for (struct recent_row *row = recent_find(table, key); row; row = recent_next(table, row)) {
        if (++alike == QUERIES_ALIKE_MAX) {
            recent_remove(table, row);
            break;
        }
    }
    return recent_add(table, key);
}

void open_queries_add(struct open_queries *queries, const struct observation *query)
{
    const struct event *event = &query->event;
    const uint16_t port = port_of(event, event->flow.source_port);
    struct open_query *open =
        add_to(&queries->fresh, key_of(&event->flow.source, port, query->message.id));
    open->attempt = attempt_of_query(query);
    open->name = recent_keep_name(&open->row, query->message.qname);
    open->frame = event->frame;
    open->time = event->time;
    open->client_port = port;
}

static size_t close_in(struct recent_table *table, uint64_t key, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    size_t count = 0;
    for (struct open_query *query = recent_find(table, key), *next; query != NULL; query = next) {
        next = recent_next(table, &query->row);
        if (address_equal(&query->attempt.server, &reply->node.address) &&
            (message->qname == NULL || message->qtype == query->attempt.type)) {
            recent_remove(table, &query->row);
            count++;
        }
    }
    return count;
}

bool open_queries_close(struct open_queries *queries, const struct reply *reply)
{
    const bool unkept = queries->has_one_unkept;
    queries->has_one_unkept = false;
    if (queries->fresh.count == 0 && queries->overdue.count == 0)
        return unkept;
    const struct event *event = &reply->observation->event;
    const uint64_t key =
        key_of(&event->flow.destination, port_of(event, event->flow.destination_port),
               reply->observation->message.id);
    const size_t fresh = close_in(&queries->fresh, key, reply);
    return close_in(&queries->overdue, key, reply) == 0 && (fresh > 0 || unkept);
}

const struct open_query *open_queries_mark_overdue(struct open_queries *queries,
                                                   struct open_query *query)
{
    struct open_query *moved = add_to(&queries->overdue, query->row.key);
    const struct recent_row row = moved->row;
    *moved = *query;
    moved->row = row;
    moved->name = recent_keep_name(&moved->row, query->name);
    moved->attempt.name = attempt_key(moved->name, name_key(moved->name));
    moved->is_overdue = true;
    recent_remove(&queries->fresh, &query->row);
    return moved;
}

struct open_query *open_queries_find(const struct open_queries *queries,
                                     const struct address *client, uint16_t port, uint16_t id,
                                     const struct address *server)
{
    const uint64_t key = key_of(client, port, id);
    struct open_query *query = find_in(&queries->fresh, key, server);
    return query != NULL ? query : find_in(&queries->overdue, key, server);
}

static struct open_query *newest_on(const struct recent_table *table, const struct flow *flow)
{
    struct open_query *query = (void *)recent_row(table, table->newest);
    for (size_t i = 0; query != NULL && i < NEWEST_SEARCHED; i++) {
        if (query->client_port == flow->source_port &&
            address_equal(&query->attempt.client, &flow->source) &&
            address_equal(&query->attempt.server, &flow->destination))
            return query;
        query = (void *)recent_row(table, query->row.older);
    }
    return NULL;
}

struct open_query *open_queries_find_on(const struct open_queries *queries, const struct flow *flow)
{
    struct open_query *query = newest_on(&queries->fresh, flow);
    return query != NULL ? query : newest_on(&queries->overdue, flow);
}
