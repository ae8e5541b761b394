/* The tables that a summary is made from. A run fills them response by response, and a merge
 * summary by summary. A zeroed ledger is empty. */
#pragma once

#include "analyze/summary.h"
#include "base/map.h"

enum {
    LEDGER_ZONES_MAX = 1 << 18,
    ZONE_KEYS_MAX = 32,
    ZONE_SERVERS_MAX = 64,
    LEDGER_DETAILS_MAX = 1 << 20, /* the keys and servers of all zones together */
    LEDGER_LACKING_MAX = 4096,
    LEDGER_RECENT_ZONES = 4096,
    LEDGER_SYMPTOMS_MAX = 4096, /* of each severity */
};

struct ledger {
    struct totals totals;
    struct timeline timeline;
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
    } recent_zones[LEDGER_RECENT_ZONES];
    struct arena arena;
};

void ledger_free(struct ledger *ledger);

struct zone_summary *ledger_find_zone(const struct ledger *ledger, const uint8_t *name);

/* The zone with keys that `name` most likely lies in, as a suffix of `name`, or NULL. A name may
 * lie below a delegation that was not captured, most of all under a top-level zone, so unless it is
 * `known_signed` only the apex counts, and one label below any other zone's. */
const uint8_t *ledger_signed_zone(const struct ledger *ledger, const uint8_t *name,
                                  bool known_signed);

/* Each finds the row or adds it. With no room, they count the loss and return NULL. */
struct zone_summary *ledger_zone(struct ledger *ledger, const uint8_t *name);
/* Quicker for a caller that has a hash of the name already, of any kind. */
struct zone_summary *ledger_zone_hashed(struct ledger *ledger, const uint8_t *name, uint64_t hash);
/* Two steps that start to load a recent zone's row, and then its first key and server. */
void ledger_prefetch_zone(const struct ledger *ledger, uint64_t hash);
void ledger_prefetch_details(const struct ledger *ledger, uint64_t hash);
struct key_use *ledger_key(struct ledger *ledger, struct zone_summary *zone, uint16_t tag,
                           uint8_t algorithm);
struct server_use *ledger_server(struct ledger *ledger, struct zone_summary *zone,
                                 const struct node *node);
void ledger_add_lacking(struct ledger *ledger, const struct lacking_use *use);

struct symptom_key {
    enum finding_code code;
    enum severity severity;
    const uint8_t *zone;
    const struct node *node;
};

/* Never NULL: with no room it is the symptom of that code that has neither zone nor node. A new
 * one has no responses and no example yet. */
struct symptom *ledger_symptom(struct ledger *ledger, const struct symptom_key *key);
