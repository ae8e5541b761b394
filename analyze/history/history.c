#include "analyze/history/history.h"

#define TABLE(member, row, capacity)                                                               \
    {                                                                                              \
        offsetof(struct history, member), sizeof(row), capacity                                    \
    }

static const struct {
    size_t offset;
    size_t row_size;
    uint32_t capacity;
} tables[] = {
    TABLE(queries.fresh, struct open_query, FRESH_QUERIES_MAX),
    TABLE(queries.overdue, struct open_query, OVERDUE_QUERIES_MAX),
    TABLE(failures.tables[FAILURES_ITERATIVE], struct failed_exchange, ITERATIVE_FAILURES_MAX),
    TABLE(failures.tables[FAILURES_RECURSIVE], struct failed_exchange, RECURSIVE_FAILURES_MAX),
    TABLE(failures.tables[FAILURES_OF_ZONES], struct failed_exchange, ZONE_FAILURES_MAX),
    TABLE(health.servers, struct known_server, KNOWN_SERVERS_MAX),
    TABLE(health.zones, struct zone_health, ZONE_HEALTH_MAX),
    TABLE(health.uplinks, struct uplink, UPLINKS_MAX),
    TABLE(health.floods, struct flood, FLOODS_MAX),
    TABLE(health.notices, struct notice, NOTICES_MAX),
    TABLE(aliases.table, struct alias, ALIASES_MAX),
    TABLE(delegations.sets[SIDE_PARENT], struct ns_set, PARENT_SETS_MAX),
    TABLE(delegations.sets[SIDE_CHILD], struct ns_set, CHILD_SETS_MAX),
    TABLE(delegations.hosts, struct host, HOSTS_MAX),
    TABLE(apexes.keys, struct key_versions, SERVED_KEYS_MAX),
    TABLE(apexes.undelegated, struct undelegated, UNDELEGATED_MAX),
    TABLE(paths, struct path, PATHS_MAX),
};

static struct recent_table *table_at(struct history *history, size_t index)
{
    return (void *)((uint8_t *)history + tables[index].offset);
}

void history_init(struct history *history)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        recent_init(table_at(history, i), tables[i].row_size, tables[i].capacity);
}

void history_free(struct history *history)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        recent_free(table_at(history, i));
}

void history_note_reply(struct history *history, const struct reply *reply)
{
    aliases_note_reply(&history->aliases, reply);
    delegations_note_reply(&history->delegations, reply);
    server_claims_note_reply(&history->servers_said, reply);
    apex_claims_note_reply(&history->apexes, reply);
    good_answers_note_reply(&history->answers, reply);
}

void history_expire(struct history *history, timestamp now)
{
    failed_exchanges_expire(&history->failures, now);
    struct recent_table *zones = &history->health.zones;
    for (struct zone_health *oldest;
         (oldest = recent_oldest(zones)) != NULL && oldest->failed + FAILURE_LIFE < now;)
        recent_remove(zones, &oldest->row);
}

void history_prefetch(const struct history *history, const struct reply *reply)
{
    signed_claims_prefetch(&history->claims, reply);
    server_claims_prefetch(&history->servers_said, reply);
    good_answers_prefetch(&history->answers, reply);
}
