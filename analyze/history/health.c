#include "analyze/history/health.h"

uint64_t zone_health_key(const uint8_t *zone, const struct address *server)
{
    return zone != NULL ? name_key(zone) : address_hash(server);
}

void health_note_reply(struct health *health, const struct reply *reply)
{
    const uint64_t key = address_hash(&reply->node.address);
    struct known_server *server = recent_find(&health->servers, key);
    /* Renewing touches two more rows, so a busy server's is renewed only once a second. */
    if (server == NULL || server->replied / SECOND != reply->time / SECOND)
        server = recent_put(&health->servers, key);
    server->replied = reply->time;
    server->recursive |= reply->node.recursive;
    health->has_replies = true;
    health->has_matched_replies |= reply->observation->exchange.matched;
}

const struct known_server *health_server(const struct health *health, const struct address *address)
{
    return recent_find(&health->servers, address_hash(address));
}

bool health_trusts_silence(const struct health *health)
{
    return health->has_replies ? health->has_matched_replies
                               : 2 * health->overdue_repeats >= health->overdue_queries;
}

struct server_health *zone_health_server(struct zone_health *zone, const struct address *server)
{
    for (size_t i = 0; i < zone->server_count; i++) {
        if (address_equal(&zone->servers[i].address, server))
            return &zone->servers[i];
    }
    return NULL;
}

/* With no room, the server that has failed least gives way. */
struct server_health *zone_health_put_server(struct zone_health *zone, const struct address *server)
{
    struct server_health *row = zone_health_server(zone, server);
    if (row != NULL)
        return row;
    if (zone->server_count < ZONE_HEALTH_SERVERS) {
        row = &zone->servers[zone->server_count++];
    } else {
        row = zone->servers;
        for (size_t i = 1; i < ZONE_HEALTH_SERVERS; i++)
            row = zone->servers[i].missed < row->missed ? &zone->servers[i] : row;
    }
    *row = (struct server_health){.address = *server};
    return row;
}
