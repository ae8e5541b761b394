/* The tables that a summary is made from. A run fills them response by response, and a merge
 * summary by summary. Zeroed, they are empty.
 *
 * Each keeps its heavy rows (base/roster.h). Callers hold pointers to zones and symptoms while they
 * count one message, so those tables may pass their bounds, until tables_tidy. */
#pragma once

#include "analyze/summary/server_table.h"
#include "analyze/summary/summary.h"
#include "base/map.h"

enum {
    TABLES_ZONES_MAX = 1 << 18,
    ZONE_KEYS_MAX = 32,
    ZONE_SERVERS_MAX = 64,
    TABLES_DETAILS_MAX = 1 << 20, /* the keys and servers of all zones together */
    TABLES_LACKING_MAX = 4096,
    TABLES_RECENT_ZONES = TABLE_SIZE(4096),
    TABLES_SYMPTOMS_MAX = 4096, /* of each severity */
    TABLES_SLACK = 1024,        /* the rows by which one message can pass a bound */
};

struct summary_tables {
    struct totals totals;
    struct verdict_timeline timeline;
    struct server_table servers;
    bool is_crowded; /* there is work for tables_tidy */

    struct map zones; /* of struct zone_summary */
    struct roster zone_roster;
    size_t detail_count;
    struct recent_zone {
        uint64_t hash;
        struct zone_summary *zone;
    } recent_zones[TABLES_RECENT_ZONES];
    struct arena zone_arena;
    size_t stale_zone_bytes; /* in that arena, of servers that were replaced */

    struct map lacking; /* of struct lacking_use */
    struct roster lacking_roster;

    struct symptom **symptoms; /* by id - 1, the vacant ones too */
    size_t symptom_count;
    size_t first_vacancy; /* none lies before it */
    struct map symptom_index;
    struct roster symptom_rosters[SEVERITY_ERROR + 1];
    uint16_t era; /* how often symptoms have been dropped */
    struct arena row_arena;
    struct arena arena;    /* holds what symptoms point to */
    size_t stale_symptoms; /* dropped ones, whose contents are still there */
};

void tables_free(struct summary_tables *tables);

void tables_tidy_zones(struct summary_tables *tables);
bool tables_tidy_symptoms(struct summary_tables *tables);

/* Brings the tables back within their bounds, and so ends the life of every pointer into them but
 * those to symptoms. True if some of these are now vacant: let go of them before adding another. */
static inline bool tables_tidy(struct summary_tables *tables)
{
    if (!tables->is_crowded)
        return false;
    tables->is_crowded = false;
    tables_tidy_zones(tables);
    return tables_tidy_symptoms(tables);
}

struct zone_summary *tables_find_zone(const struct summary_tables *tables, const uint8_t *name);

/* The zone with keys that `name` most likely lies in, as a suffix of `name`, or NULL. A name may
 * lie below a delegation that was not captured, most of all under a top-level zone, so unless it is
 * `known_signed` only the apex counts, and one label below any other zone's. */
const uint8_t *tables_signed_zone(const struct summary_tables *tables, const uint8_t *name,
                                  bool known_signed);

/* Each finds the row or adds it. With no room, they count the loss and return NULL. A new key or
 * server may take the place of another of its zone. */
struct zone_summary *tables_zone(struct summary_tables *tables, const uint8_t *name);
/* Quicker for a caller that has a hash of the name already, of any kind. */
struct zone_summary *tables_zone_hashed(struct summary_tables *tables, const uint8_t *name,
                                        uint64_t hash);
/* Two steps that start to load a recent zone's row, and then its first key and server. */
void tables_prefetch_zone(const struct summary_tables *tables, uint64_t hash);
void tables_prefetch_details(const struct summary_tables *tables, uint64_t hash);
struct key_use *tables_key(struct summary_tables *tables, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm);
/* For a key that is only listed, and so takes no other's place. */
struct key_use *tables_unused_key(struct summary_tables *tables, struct zone_summary *zone,
                                  uint16_t tag, uint8_t algorithm);
struct server_use *tables_server(struct summary_tables *tables, struct zone_summary *zone,
                                 const struct node *node);
void tables_add_lacking(struct summary_tables *tables, const struct lacking_use *use);

struct symptom_key {
    enum finding_code code;
    enum severity severity;
    const uint8_t *zone;
    const struct node *node;
};

/* Never NULL: with no room it is the symptom of that code that has neither zone nor node. A new
 * one has no responses and no example yet. */
struct symptom *tables_symptom(struct summary_tables *tables, const struct symptom_key *key);
