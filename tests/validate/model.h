/* A random hierarchy of zones whose true content is known, for test_model.c.
 *
 * model_zones.c builds and signs it, model_answers.c answers questions as honest servers would and
 * says what is true of any reply, and model_forgeries.c lies. Time passes in epochs. From one to
 * the next, a zone may take a step of a correct key rollover, or of going unsigned. */
#pragma once

#include "decode/name.h"
#include "tests/support/outcome.h"
#include "tests/support/random.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    MODEL_EPOCHS = 4,
    MODEL_SHORT_TTL = 300,
    /* Longer than the short TTL and the 60 s by which a sighting is in force ahead of its time. */
    MODEL_EPOCH_SECONDS = 500,
    MODEL_ZONES_MAX = 7,
    MODEL_NODES_MAX = 40,
    MODEL_SETS_MAX = 48,
};

enum model_denial {
    MODEL_NSEC,
    MODEL_NSEC3,
    MODEL_OPT_OUT,
    MODEL_UNSIGNED,
};

struct model_set {
    const uint8_t *owner;
    uint16_t type;
    struct record_list records;
    struct record_list signatures;
};

struct model_section {
    struct model_set sets[MODEL_SETS_MAX];
    size_t count;
};

struct model_node {
    const uint8_t *name;
    uint16_t type;         /* the one that it has, beside those of an apex; 0 for none */
    const uint8_t *target; /* of a CNAME or DNAME */
    struct model_zone *child;
    const uint8_t *span_owner; /* of its NSEC or NSEC3; NULL if it has none */
};

struct model_zone {
    const uint8_t *apex;
    struct model_zone *parent;
    enum model_denial denial;
    bool has_ds;
    bool anchored;
    uint32_t ttl;
    uint32_t spare_validity;      /* seconds by which its signatures outlast their need */
    const struct key_step *steps; /* one for each epoch */
    const struct test_key *keys[4];
    struct model_node nodes[MODEL_NODES_MAX]; /* the apex first */
    size_t node_count;
    struct signed_set *signed_sets;
};

struct model {
    uint64_t seed;
    struct model_zone zones[MODEL_ZONES_MAX]; /* each after its parent */
    size_t zone_count;
    size_t epoch; /* that all functions speak of */
};

struct model_reply {
    const uint8_t *qname;
    uint16_t qtype;
    bool nxdomain;
    struct model_section answer;
    struct model_section authority;
    enum verdict verdict; /* that it must get under a whole chain; none for a forgery */
    const char *how;      /* it was made */
};

static inline size_t model_pick(struct model *model, size_t count)
{
    return random_below(&model->seed, count);
}

static inline bool model_chance(struct model *model, size_t percent)
{
    return model_pick(model, 100) < percent;
}

/* model_zones.c */

struct model *model_create(uint64_t seed);
struct record_list model_anchors(const struct model *model);
const char *model_text(const uint8_t *name);
const uint8_t *model_below(const char *label, const uint8_t *name);
/* A name that exists, or lies near one that does. */
const uint8_t *model_some_name(struct model *model);
/* For a DS, that is the parent. */
struct model_zone *model_zone_of(struct model *model, const uint8_t *name, uint16_t type);
bool model_is_secure(const struct model *model, const struct model_zone *zone);
/* NULL if the name does not exist in the zone. */
const struct model_node *model_node_at(const struct model_zone *zone, const uint8_t *name);
bool model_has_type(const struct model *model, const struct model_zone *zone,
                    const struct model_node *node, uint16_t type);
/* With its signatures. TYPE_NSEC gives the node's NSEC or NSEC3. */
struct model_set model_set_at(const struct model *model, struct model_zone *zone,
                              const struct model_node *node, uint16_t type);
/* Signs anything with the zone's key. */
struct model_set model_sign(const struct model *model, const struct model_zone *zone,
                            struct record_list records);
/* Adds the NSEC or NSEC3 that matches or covers the name, if the zone is signed. */
void model_add_span(const struct model *model, struct model_zone *zone, const uint8_t *name,
                    struct model_section *section);
bool model_is_signed(const struct model *model, const struct model_zone *zone);
/* Unless the section has it already. */
void model_add(struct model_section *section, struct model_set set);
struct record_list model_records(const struct model_section *section, bool with_dnssec);

/* model_answers.c */

struct model_set model_unsigned(struct record_list records);
/* As a wildcard is expanded. */
struct model_set model_renamed(struct model_set set, const uint8_t *owner);
/* Follows aliases for up to `steps` names. */
struct model_reply model_resolve(struct model *model, const uint8_t *name, uint16_t type,
                                 size_t steps);
struct model_reply model_refer(struct model *model, struct model_zone *child);
struct model_reply model_honest_reply(struct model *model);
/* The zone as an AXFR gives it, with glue; if `shuffled`, its records are in any order. */
struct record_list model_listing(struct model *model, struct model_zone *zone, bool shuffled);
/* Whether an honest server would send that very RRset. */
bool model_is_true(struct model *model, const struct model_set *set);
/* Whether DNSSEC leaves the name open to forgery. */
bool model_is_unprotected(struct model *model, const uint8_t *name, uint16_t type);
/* Whether a reply may be called secure, or insecure, without deceiving a client. */
bool model_allows(struct model *model, const struct model_reply *reply, enum verdict verdict);

/* model_forgeries.c */

/* What can be made from real records, and with the keys of zones that do not protect the name. */
struct model_reply model_forged_reply(struct model *model);
/* The listing with a false record put in at `place`. */
struct record_list model_forge_listing(struct model *model, const struct model_zone *zone,
                                       struct record_list listing, size_t place);
