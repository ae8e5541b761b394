/* How servers, zones and the resolver's own link have fared lately. This is what outlasts a flood
 * of names: it grows with the zones and servers that fail, and not with their queries. */
#pragma once

#include "analyze/history/recent_table.h"
#include "analyze/history/reply.h"

enum {
    KNOWN_SERVERS_MAX = 16384,
    ZONE_HEALTH_MAX = 4096,
    ZONE_HEALTH_SERVERS = 8,
    ZONE_HEALTH_NAMES = 4,
    UPLINKS_MAX = 256,
    UPLINK_PAIRS = 16,
    FLOODS_MAX = 1024,
    NOTICES_MAX = 256,
    FLOOD_BITS = 512,
};

/* An address that has replied. */
struct known_server {
    struct recent_row row;
    timestamp replied; /* last */
    bool recursive;
};

/* What one server has failed to do for one zone, since it last served that zone. */
struct server_health {
    struct address address;
    uint8_t kind; /* these three as in its latest failed_exchange */
    uint8_t reason;
    uint16_t rcode;
    bool missed_without_do;
    bool served_without_do; /* and not with it, which it had ignored until then */
    uint32_t missed;
    uint32_t outright; /* of those, by an error and not by silence */
    uint32_t charged;  /* of those, counted for an outage */
    uint32_t bypassed; /* of those, made up for by another server */
    uint32_t warned;   /* of those, counted for a warning */
    uint32_t delayed;  /* lookups that it held up, not yet counted for a warning */
    timestamp delay;   /* of those, in all */
    timestamp first;
    frame_id first_frame;
    struct symptom *symptom; /* of the outage, or NULL */
};

/* The queries for a zone that failed since it last answered one. */
struct streak {
    timestamp first; /* or 0 */
    timestamp last;
    uint32_t count;
    uint32_t names[ZONE_HEALTH_NAMES]; /* some of those asked for, by their keys */
    uint8_t name_count;
    bool credible; /* the capture would have shown replies: see outages.c */
    bool is_outage;
};

/* Kept under the zone's name_key. Where the zone is not known, as for a resolver, it is kept for
 * one server under its address_hash, and `zone` is the closest ancestor of all the names that
 * failed. */
struct zone_health {
    struct recent_row row;
    const uint8_t *zone;
    bool of_server;
    timestamp failed;   /* last */
    timestamp answered; /* last, or 0 */
    struct streak streak;
    size_t server_count;
    struct server_health servers[ZONE_HEALTH_SERVERS];
};

/* The iterative queries from one address since any server replied to it. */
struct uplink {
    struct recent_row row;
    timestamp first;
    timestamp last;
    frame_id first_frame;
    uint32_t missed;
    /* Pairs that share a zone or a server are of one group, as one operator may be behind them. */
    struct {
        uint64_t zone;
        uint64_t server;
        uint8_t group;
    } pairs[UPLINK_PAIRS];
    uint8_t pair_count;
    uint8_t group_count;
    uint8_t root_servers;
    bool has_top_zone; /* the root or a top-level zone */
    bool credible;
    bool bypassed;           /* a lookup got by from another address */
    struct symptom *symptom; /* once it is known to be down */
};

/* The failed lookups below one name, in one window of time. */
struct flood {
    struct recent_row row;
    timestamp start;
    timestamp last;
    uint32_t lookups;
    uint32_t bits_set;
    uint64_t bits[FLOOD_BITS / 64]; /* one for each name, by its hash */
    struct symptom *symptom;        /* once it is known to be a flood */
};

/* See servfail/notices.h. */
struct notice {
    struct recent_row row;
    sentence message;
    const uint8_t *zone; /* or NULL */
    timestamp time;
    enum finding_code code;
};

struct health {
    struct recent_table servers;
    struct recent_table zones;
    struct recent_table uplinks;
    struct recent_table floods;
    struct recent_table notices;

    bool has_clients; /* the capture shows recursive queries */
    /* Whether the capture shows both directions. */
    bool has_replies;
    bool has_matched_replies;
    uint64_t overdue_queries;
    uint64_t overdue_repeats;
};

/* `zone` may be NULL. */
uint64_t zone_health_key(const uint8_t *zone, const struct address *server);

void health_note_reply(struct health *health, const struct reply *reply);
/* NULL if it has not been seen to reply. */
const struct known_server *health_server(const struct health *health,
                                         const struct address *address);
/* Whether a query without a reply in the capture had none on the wire. A capture may hold only one
 * direction; but if it holds nothing but queries and most are repeats, then nothing came back. */
bool health_trusts_silence(const struct health *health);

/* The zone's row for this server, which is added if need be. */
struct server_health *zone_health_put_server(struct zone_health *zone,
                                             const struct address *server);
/* NULL if it has none. */
struct server_health *zone_health_server(struct zone_health *zone, const struct address *server);
