/* The tables that a summary is made from. A run fills them response by response, and a merge
 * summary by summary. Zeroed, they are empty. */
#pragma once

#include "analyze/summary/summary.h"
#include "base/map.h"

enum {
    TABLES_ZONES_MAX = 1 << 18,
    ZONE_KEYS_MAX = 32,
    ZONE_SERVERS_MAX = 64,
    TABLES_DETAILS_MAX = 1 << 20, /* the keys and servers of all zones together */
    TABLES_LACKING_MAX = 4096,
    TABLES_RECENT_ZONES = 4096,
    TABLES_SYMPTOMS_MAX = 4096, /* of each severity */
};

struct summary_tables {
    struct totals totals;
    struct verdict_timeline timeline;
    struct map zones;   /* of struct zone_summary */
    struct map lacking; /* of struct lacking_use */
    struct map symptom_index;
    struct symptom **symptoms; /* by id - 1 */
    size_t symptom_count;
    size_t symptoms_by_severity[SEVERITY_ERROR + 1];
    size_t detail_count;
    struct recent_zone {
        uint64_t hash;
        struct zone_summary *zone;
    } recent_zones[TABLES_RECENT_ZONES];
    struct arena arena;
};

void tables_free(struct summary_tables *tables);

struct zone_summary *tables_find_zone(const struct summary_tables *tables, const uint8_t *name);

/* The zone with keys that `name` most likely lies in, as a suffix of `name`, or NULL. A name may
 * lie below a delegation that was not captured, most of all under a top-level zone, so unless it is
 * `known_signed` only the apex counts, and one label below any other zone's. */
const uint8_t *tables_signed_zone(const struct summary_tables *tables, const uint8_t *name,
                                  bool known_signed);

/* Each finds the row or adds it. With no room, they count the loss and return NULL. */
struct zone_summary *tables_zone(struct summary_tables *tables, const uint8_t *name);
/* Quicker for a caller that has a hash of the name already, of any kind. */
struct zone_summary *tables_zone_hashed(struct summary_tables *tables, const uint8_t *name,
                                        uint64_t hash);
/* Two steps that start to load a recent zone's row, and then its first key and server. */
void tables_prefetch_zone(const struct summary_tables *tables, uint64_t hash);
void tables_prefetch_details(const struct summary_tables *tables, uint64_t hash);
struct key_use *tables_key(struct summary_tables *tables, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm);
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
