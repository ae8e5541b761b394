#include "decode/mnemonic.h"
#include "tests/validate/model.h"

enum {
    LONG_TTL = 86400,
};

/* Sets of keys, by bit: 1 and 2 are KSKs, 4 and 8 ZSKs. */
struct key_step {
    uint8_t published;
    uint8_t signs_data;
    uint8_t has_ds;
};

enum plan {
    PLAN_STEADY,
    PLAN_NEW_ZSK,
    PLAN_NEW_KSK, /* from here on the DS changes */
    PLAN_NEW_DS_FIRST,
    PLAN_UNSIGN,
    PLAN_DROP_DS,
    PLAN_COUNT,
};

/* RFC 6781 §4.1.1.1, §4.1.2 and §4.1.3; RFC 8078 §4. */
static const struct key_step plans[PLAN_COUNT][MODEL_EPOCHS] = {
    [PLAN_STEADY] = {{5, 4, 1}, {5, 4, 1}, {5, 4, 1}, {5, 4, 1}},
    [PLAN_NEW_ZSK] = {{5, 4, 1}, {13, 4, 1}, {13, 8, 1}, {9, 8, 1}},
    [PLAN_NEW_KSK] = {{5, 4, 1}, {7, 4, 1}, {7, 4, 2}, {6, 4, 2}},
    [PLAN_NEW_DS_FIRST] = {{5, 4, 1}, {5, 4, 3}, {6, 4, 3}, {6, 4, 2}},
    [PLAN_UNSIGN] = {{5, 4, 1}, {5, 4, 0}, {5, 4, 0}, {0, 0, 0}},
    [PLAN_DROP_DS] = {{5, 4, 1}, {5, 4, 1}, {5, 4, 0}, {5, 4, 0}},
};

/* Signing is most of the cost, so each RRset is signed once in an epoch. */
struct signed_set {
    struct signed_set *next;
    const struct model_node *node;
    uint16_t type;
    size_t epoch;
    struct model_set set;
};

const char *model_text(const uint8_t *name)
{
    return name_string(scratch_arena(), name);
}

const uint8_t *model_below(const char *label, const uint8_t *name)
{
    return test_name(arena_printf(scratch_arena(), "%s.%s", label, *name ? model_text(name) : ""));
}

const struct model_node *model_node_at(const struct model_zone *zone, const uint8_t *name)
{
    for (size_t i = 0; i < zone->node_count; i++) {
        if (name_equal(zone->nodes[i].name, name))
            return &zone->nodes[i];
    }
    return NULL;
}

static const uint8_t *with_labels(struct model *model, const uint8_t *name, size_t count)
{
    static const char *const labels[] = {"a", "b", "c", "*"};
    /* Only the first label may be a star. */
    while (count-- > 0)
        name = model_below(labels[model_pick(model, COUNT_OF(labels) - (count > 0))], name);
    return name;
}

const uint8_t *model_some_name(struct model *model)
{
    const struct model_zone *zone = &model->zones[model_pick(model, model->zone_count)];
    const uint8_t *name = zone->nodes[model_pick(model, zone->node_count)].name;
    if (name_is_wildcard(name) && model_chance(model, 80))
        return model_below("x", name_parent(name));
    return with_labels(model, name, model_pick(model, 5) / 2);
}

/* A step is correct only if what it replaces runs out within an epoch. */
static size_t choose_plan(struct model *model, const struct model_zone *zone)
{
    const bool ds_may_change = !zone->anchored && zone->parent->ttl == MODEL_SHORT_TTL;
    if (zone->ttl == LONG_TTL)
        return ds_may_change && model_chance(model, 70) ? PLAN_DROP_DS : PLAN_STEADY;
    return model_pick(model, ds_may_change ? PLAN_DROP_DS : PLAN_NEW_KSK);
}

static struct model_zone *add_zone(struct model *model, const uint8_t *apex,
                                   struct model_zone *parent)
{
    struct model_zone *zone = &model->zones[model->zone_count++];
    zone->apex = apex;
    zone->parent = parent;
    zone->denial = (enum model_denial)model_pick(model, parent ? 7 : 3) % (MODEL_UNSIGNED + 1);
    const bool is_signed = zone->denial != MODEL_UNSIGNED;
    zone->has_ds = is_signed && parent != NULL && model_chance(model, 75);
    /* An anchor matters most where no chain reaches. */
    const bool reached = zone->has_ds && model_is_secure(model, parent);
    zone->anchored = parent == NULL || (is_signed && model_chance(model, reached ? 10 : 60));
    zone->spare_validity = model_chance(model, 60) ? MODEL_EPOCHS * MODEL_EPOCH_SECONDS : 0;
    zone->ttl = model_chance(model, 30) ? LONG_TTL : MODEL_SHORT_TTL;
    zone->steps = plans[choose_plan(model, zone)];
    for (size_t i = 0; is_signed && i < COUNT_OF(zone->keys); i++)
        zone->keys[i] =
            KEY(model_text(apex), .flags = i < 2 ? TEST_KSK : TEST_ZSK, .ttl = zone->ttl);
    zone->nodes[zone->node_count++] = (struct model_node){.name = apex};
    return zone;
}

static bool ends_zone(const struct model_node *node)
{
    return node->type == TYPE_NS || node->type == TYPE_DNAME;
}

static void add_node(struct model *model, struct model_zone *zone, const uint8_t *name,
                     uint16_t type)
{
    if (model_node_at(zone, name) != NULL ||
        (type == TYPE_NS && model->zone_count == MODEL_ZONES_MAX) ||
        (name_is_wildcard(name) && (type == TYPE_NS || type == TYPE_DNAME)))
        return;
    for (size_t i = 0; i < zone->node_count; i++) {
        if (ends_zone(&zone->nodes[i]) && name_is_below(name, zone->nodes[i].name))
            return;
    }
    for (const uint8_t *up = name_parent(name); !model_node_at(zone, up); up = name_parent(up))
        zone->nodes[zone->node_count++] = (struct model_node){.name = up};
    zone->nodes[zone->node_count++] = (struct model_node){
        .name = name, .type = type, .child = type == TYPE_NS ? add_zone(model, name, zone) : NULL};
}

static void populate(struct model *model, struct model_zone *zone)
{
    static const uint16_t types[] = {TYPE_A,     TYPE_A,  TYPE_TXT, TYPE_CNAME, TYPE_CNAME,
                                     TYPE_DNAME, TYPE_NS, TYPE_NS,  TYPE_NS};
    if (zone->parent != NULL && model_chance(model, 10))
        zone->nodes[0].type = TYPE_DNAME;
    const size_t last_zone = model->zone_count + 2; /* so that the tree grows deep */
    for (size_t left = 5 + model_pick(model, 7); left > 0; left--) {
        const uint16_t type = types[model_pick(model, COUNT_OF(types))];
        if (type != TYPE_NS || model->zone_count < last_zone)
            add_node(model, zone, with_labels(model, zone->apex, 1 + model_pick(model, 5) / 2),
                     type);
    }
}

/* RFC 5155 §7.1: opt-out leaves out unsigned delegations, and the names that only lead to them. A
 * zone with a wildcard keeps the latter, since some of its true answers would have no proof. */
static bool is_opted_out(const struct model_zone *zone, const struct model_node *node)
{
    for (const struct model_node *other = zone->nodes; other < zone->nodes + zone->node_count;
         other++) {
        const bool needs_proof = other->child ? other->child->has_ds : other->type != 0;
        if ((needs_proof && name_is_within(other->name, node->name)) ||
            (node->type == 0 && name_is_wildcard(other->name)))
            return false;
    }
    return node != zone->nodes;
}

static const uint8_t *span_key(const struct model_zone *zone, const uint8_t *name)
{
    return zone->denial == MODEL_NSEC ? name
                                      : model_below(NSEC3_HASH(model_text(name)), zone->apex);
}

static void finish(struct model *model, struct model_zone *zone)
{
    for (struct model_node *node = zone->nodes; node < zone->nodes + zone->node_count; node++) {
        node->target = model_some_name(model);
        const bool unlisted = zone->denial == MODEL_NSEC
                                  ? node->type == 0 && node != zone->nodes
                                  : zone->denial == MODEL_OPT_OUT && is_opted_out(zone, node);
        node->span_owner = unlisted ? NULL : span_key(zone, node->name);
    }
}

struct model *model_create(uint64_t seed)
{
    struct model *model = arena_zeroed(scratch_arena(), 1, sizeof *model);
    model->seed = seed;
    add_zone(model, name_root, NULL);
    for (size_t i = 0; i < model->zone_count; i++)
        populate(model, &model->zones[i]);
    for (size_t i = 0; i < model->zone_count; i++)
        finish(model, &model->zones[i]);
    return model;
}

struct record_list model_anchors(const struct model *model)
{
    struct record_list anchors = {0};
    for (size_t i = 0; i < model->zone_count; i++) {
        if (model->zones[i].anchored)
            anchors = JOIN(anchors, test_key_ds(model->zones[i].keys[0], 2));
    }
    return anchors;
}

struct model_zone *model_zone_of(struct model *model, const uint8_t *name, uint16_t type)
{
    const uint8_t *home = type == TYPE_DS && *name != 0 ? name_parent(name) : name;
    size_t i = model->zone_count - 1;
    while (!name_is_within(home, model->zones[i].apex))
        i--;
    return &model->zones[i];
}

static struct key_step step_of(const struct model *model, const struct model_zone *zone)
{
    return zone->denial != MODEL_UNSIGNED ? zone->steps[model->epoch] : (struct key_step){0};
}

bool model_is_signed(const struct model *model, const struct model_zone *zone)
{
    return step_of(model, zone).signs_data != 0;
}

static bool has_ds(const struct model *model, const struct model_zone *zone)
{
    return zone->has_ds && step_of(model, zone).has_ds != 0;
}

bool model_is_secure(const struct model *model, const struct model_zone *zone)
{
    return zone->anchored || (has_ds(model, zone) && model_is_secure(model, zone->parent));
}

bool model_has_type(const struct model *model, const struct model_zone *zone,
                    const struct model_node *node, uint16_t type)
{
    if (type == TYPE_DS)
        return node->child != NULL && has_ds(model, node->child);
    if (type == TYPE_DNSKEY)
        return node == zone->nodes && step_of(model, zone).published != 0;
    return type == node->type || (node == zone->nodes && (type == TYPE_SOA || type == TYPE_NS));
}

struct model_set model_sign(const struct model *model, const struct model_zone *zone,
                            struct record_list records)
{
    struct model_set set = model_unsigned(records);
    const struct key_step step = step_of(model, zone);
    const uint8_t signers = set.type == TYPE_DNSKEY ? step.published & 3 : step.signs_data;
    const int64_t start = TEST_NOW + (int64_t)model->epoch * MODEL_EPOCH_SECONDS;
    for (size_t i = 0; i < COUNT_OF(zone->keys); i++) {
        if (signers >> i & 1)
            set.signatures =
                JOIN(set.signatures, SIGNATURES(zone->keys[i], records, .inception = start - 100,
                                                .expiration = start + MODEL_EPOCH_SECONDS +
                                                              zone->ttl + zone->spare_validity));
    }
    return set;
}

/* The listed node whose span owner is the last at or before `key`, or the first after it. */
static const struct model_node *neighbour(const struct model_zone *zone, const uint8_t *key,
                                          bool after)
{
    const int sign = after ? -1 : 1;
    const struct model_node *nearest = NULL;
    const struct model_node *wrapped = zone->nodes;
    for (const struct model_node *node = zone->nodes; node < zone->nodes + zone->node_count;
         node++) {
        if (node->span_owner == NULL)
            continue;
        if (sign * name_compare(node->span_owner, wrapped->span_owner) > 0)
            wrapped = node;
        if ((name_compare(node->span_owner, key) > 0) == after &&
            (nearest == NULL || sign * name_compare(node->span_owner, nearest->span_owner) > 0))
            nearest = node;
    }
    return nearest != NULL ? nearest : wrapped;
}

static struct record_list span_record(const struct model *model, const struct model_zone *zone,
                                      const struct model_node *node)
{
    static const uint16_t types[] = {TYPE_A,   TYPE_NS,    TYPE_CNAME, TYPE_SOA,
                                     TYPE_TXT, TYPE_DNAME, TYPE_DS,    TYPE_DNSKEY};
    struct text listed = {0};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (model_has_type(model, zone, node, types[i]))
            text_printf(&listed, " %s", type_string(scratch_arena(), types[i]));
    }
    const char *owner = model_text(node->span_owner);
    const char *next = model_text(neighbour(zone, node->span_owner, true)->span_owner);
    if (zone->denial == MODEL_NSEC)
        return test_records("%s %u NSEC %s%s RRSIG NSEC", owner, zone->ttl, next,
                            scratch_keep(&listed));
    return test_records("%s %u NSEC3 1 %d 0 - %.32s%s", owner, zone->ttl,
                        zone->denial == MODEL_OPT_OUT, next, scratch_keep(&listed));
}

/* The key set of `zone`, or its DS set. */
static struct record_list key_records(const struct model *model, const struct model_zone *zone,
                                      bool ds)
{
    const struct key_step step = step_of(model, zone);
    struct record_list records = {0};
    for (size_t i = 0; i < COUNT_OF(zone->keys); i++) {
        if ((ds ? step.has_ds : step.published) >> i & 1)
            records = JOIN(records, ds ? test_key_ds(zone->keys[i], 2) : zone->keys[i]->record);
    }
    for (size_t i = 0; ds && i < records.count; i++)
        records.items[i].ttl = zone->parent->ttl;
    return records;
}

static struct record_list plain_records(const struct model *model, const struct model_zone *zone,
                                        const struct model_node *node, uint16_t type)
{
    const char *head = arena_printf(scratch_arena(), "%s %u %s", model_text(node->name), zone->ttl,
                                    type_string(scratch_arena(), type));
    switch (type) {
    case TYPE_NSEC:
        return span_record(model, zone, node);
    case TYPE_DNSKEY:
    case TYPE_DS:
        return key_records(model, type == TYPE_DS ? node->child : zone, type == TYPE_DS);
    case TYPE_A:
        return test_records("%s 192.0.2.1\n%s 192.0.2.2", head, head);
    case TYPE_SOA:
        return test_records("%s ns. admin. 1 1 1 1 %u", head, zone->ttl);
    default:
        return test_records("%s %s", head, type == TYPE_NS ? "ns." : model_text(node->target));
    }
}

struct model_set model_set_at(const struct model *model, struct model_zone *zone,
                              const struct model_node *node, uint16_t type)
{
    for (const struct signed_set *held = zone->signed_sets; held != NULL; held = held->next) {
        if (held->node == node && held->type == type && held->epoch == model->epoch)
            return held->set;
    }
    const struct record_list records = plain_records(model, zone, node, type);
    const struct signed_set made = {zone->signed_sets, node, type, model->epoch,
                                    type == TYPE_NS && node->child != NULL
                                        ? model_unsigned(records)
                                        : model_sign(model, zone, records)};
    zone->signed_sets = arena_copy(scratch_arena(), &made, sizeof made);
    return made.set;
}

void model_add_span(const struct model *model, struct model_zone *zone, const uint8_t *name,
                    struct model_section *section)
{
    if (model_is_signed(model, zone))
        model_add(section, model_set_at(model, zone, neighbour(zone, span_key(zone, name), false),
                                        TYPE_NSEC));
}

void model_add(struct model_section *section, struct model_set set)
{
    for (size_t i = 0; i < section->count; i++) {
        const struct model_set *held = &section->sets[i];
        if (held->records.items->rdata == set.records.items->rdata &&
            name_equal(held->owner, set.owner))
            return;
    }
    assert_true(section->count < MODEL_SETS_MAX);
    section->sets[section->count++] = set;
}

struct record_list model_records(const struct model_section *section, bool with_dnssec)
{
    struct record_list records = {0};
    for (const struct model_set *set = section->sets; set < section->sets + section->count; set++) {
        if (!with_dnssec && (set->type == TYPE_NSEC || set->type == TYPE_NSEC3))
            continue;
        for (size_t i = 0; i < set->records.count; i++)
            test_records_add(&records, set->records.items[i]);
        for (size_t i = 0; with_dnssec && i < set->signatures.count; i++)
            test_records_add(&records, set->signatures.items[i]);
    }
    return records;
}
