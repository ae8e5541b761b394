#include "tests/validate/model.h"

enum {
    ALIASES_MAX = 5,
    LABELS_MAX = 24, /* ends a DNAME that leads below itself */
};

struct model_set model_unsigned(struct record_list records)
{
    return (struct model_set){records.items->owner, records.items->type, records, {0}};
}

struct model_set model_renamed(struct model_set set, const uint8_t *owner)
{
    set = (struct model_set){owner, set.type, JOIN(set.records), JOIN(set.signatures)};
    for (size_t i = 0; i < set.records.count; i++)
        set.records.items[i].owner = owner;
    for (size_t i = 0; i < set.signatures.count; i++)
        set.signatures.items[i].owner = owner;
    return set;
}

/* The closest node at or above the name; with `listed`, the closest that has an NSEC3. */
static const struct model_node *encloser_of(const struct model_zone *zone, const uint8_t *name,
                                            bool listed)
{
    const struct model_node *node = model_node_at(zone, name);
    return node != NULL && (!listed || node->span_owner != NULL)
               ? node
               : encloser_of(zone, name_parent(name), listed);
}

static bool is_in_opt_out_span(const struct model_zone *zone, const uint8_t *name)
{
    if (zone->denial != MODEL_OPT_OUT)
        return false;
    const struct model_node *encloser = encloser_of(zone, name, true);
    return !name_equal(encloser->name, name) && encloser->type != TYPE_DNAME;
}

bool model_is_unprotected(struct model *model, const uint8_t *name, uint16_t type)
{
    const struct model_zone *zone = model_zone_of(model, name, type);
    return !model_is_secure(model, zone) || is_in_opt_out_span(zone, name);
}

/* RFC 4035 §3.1.3, RFC 5155 §7.2. Returns the encloser that the proof shows. */
static const uint8_t *add_name_proof(const struct model *model, struct model_zone *zone,
                                     const uint8_t *name, bool with_encloser,
                                     struct model_section *authority)
{
    const bool hashed = zone->denial != MODEL_NSEC;
    const uint8_t *encloser = encloser_of(zone, name, hashed)->name;
    if (hashed && with_encloser)
        model_add_span(model, zone, encloser, authority);
    model_add_span(model, zone, hashed ? name_suffix(name, name_labels(encloser) + 1) : name,
                   authority);
    return encloser;
}

static const uint8_t *add_dname(struct model *model, struct model_zone *zone,
                                const struct model_node *node, const uint8_t *name,
                                struct model_reply *reply)
{
    const uint8_t *target = name_substitute(scratch_arena(), name, node->name, node->target);
    model_add(&reply->answer, model_set_at(model, zone, node, TYPE_DNAME));
    model_add(&reply->answer, model_unsigned(test_records("%s %u CNAME %s", model_text(name),
                                                          zone->ttl, model_text(target))));
    return target;
}

/* Adds what the name's own zone says (RFC 1034 §4.3.2). Returns where an alias leads, or NULL. */
static const uint8_t *add_step(struct model *model, const uint8_t *name, struct model_reply *reply)
{
    struct model_zone *zone = model_zone_of(model, name, reply->qtype);
    if (model_is_unprotected(model, name, reply->qtype))
        reply->verdict = VERDICT_INSECURE;
    const struct model_node *encloser = encloser_of(zone, name, false);
    const bool exists = name_equal(encloser->name, name);
    if (!exists && encloser->type == TYPE_DNAME)
        return add_dname(model, zone, encloser, name, reply);
    const struct model_node *source =
        exists ? encloser : model_node_at(zone, model_below("*", encloser->name));
    const bool alias = source != NULL && source->type == TYPE_CNAME;
    if (alias || (source != NULL && model_has_type(model, zone, source, reply->qtype))) {
        const uint16_t type = alias ? TYPE_CNAME : reply->qtype;
        model_add(&reply->answer, model_renamed(model_set_at(model, zone, source, type), name));
        if (!exists)
            add_name_proof(model, zone, name, false, &reply->authority);
        return alias ? source->target : NULL;
    }
    reply->nxdomain = source == NULL;
    model_add(&reply->authority, model_set_at(model, zone, zone->nodes, TYPE_SOA));
    const uint8_t *shown = add_name_proof(model, zone, name, true, &reply->authority);
    if (!exists)
        model_add_span(model, zone, model_below("*", shown), &reply->authority);
    return NULL;
}

static bool has_alias_at(const struct model_section *answer, const uint8_t *name)
{
    for (size_t i = 0; i < answer->count; i++) {
        if (answer->sets[i].type == TYPE_CNAME && name_equal(answer->sets[i].owner, name))
            return true;
    }
    return false;
}

struct model_reply model_resolve(struct model *model, const uint8_t *name, uint16_t type,
                                 size_t steps)
{
    struct model_reply reply = {
        .qname = name, .qtype = type, .verdict = VERDICT_SECURE, .how = "honest"};
    do
        name = add_step(model, name, &reply);
    while (name != NULL && --steps > 0 && type != TYPE_CNAME &&
           !has_alias_at(&reply.answer, name) && name_labels(name) < LABELS_MAX);
    return reply;
}

struct model_reply model_refer(struct model *model, struct model_zone *child)
{
    struct model_zone *zone = child->parent;
    const struct model_node *cut = model_node_at(zone, child->apex);
    struct model_reply reply = {.qname = model_below("x", child->apex),
                                .qtype = TYPE_A,
                                .verdict = VERDICT_INSECURE,
                                .how = "referral"};
    model_add(&reply.authority, model_set_at(model, zone, cut, TYPE_NS));
    if (!model_has_type(model, zone, cut, TYPE_DS)) {
        add_name_proof(model, zone, cut->name, true, &reply.authority);
        return reply;
    }
    model_add(&reply.authority, model_set_at(model, zone, cut, TYPE_DS));
    reply.verdict = model_is_secure(model, zone) ? VERDICT_SECURE : VERDICT_INSECURE;
    return reply;
}

static const struct model_set *find_enclosing(const struct model_section *section,
                                              const uint8_t *name, uint16_t type)
{
    for (size_t i = 0; i < section->count; i++) {
        if (section->sets[i].type == type && name_is_within(name, section->sets[i].owner))
            return &section->sets[i];
    }
    return NULL;
}

struct model_reply model_honest_reply(struct model *model)
{
    static const uint16_t types[] = {TYPE_A,  TYPE_A,     TYPE_A,  TYPE_TXT,   TYPE_MX,    TYPE_DS,
                                     TYPE_DS, TYPE_CNAME, TYPE_NS, TYPE_DNAME, TYPE_DNSKEY};
    const uint8_t *name = model_some_name(model);
    const uint16_t type = types[model_pick(model, COUNT_OF(types))];
    struct model_reply reply =
        model_resolve(model, name, type, model_chance(model, 20) ? 1 : ALIASES_MAX);
    /* RFC 2308 §2: the SOA is optional. A NODATA after an alias then reads as no claim at all. */
    if ((reply.nxdomain || reply.answer.count == 0) && model_chance(model, 25)) {
        const struct model_section full = reply.authority;
        reply.authority.count = 0;
        for (size_t i = 0; i < full.count; i++) {
            if (full.sets[i].type != TYPE_SOA)
                model_add(&reply.authority, full.sets[i]);
        }
    }
    return reply;
}

static struct record_list node_listing(struct model *model, struct model_zone *zone,
                                       const struct model_node *node)
{
    static const uint16_t types[] = {TYPE_SOA, TYPE_NS,    TYPE_DNSKEY, TYPE_DS,
                                     TYPE_A,   TYPE_CNAME, TYPE_DNAME,  TYPE_TXT};
    struct model_section section = {.count = 0};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (model_has_type(model, zone, node, types[i]))
            model_add(&section, model_set_at(model, zone, node, types[i]));
    }
    if (node->span_owner != NULL && model_is_signed(model, zone))
        model_add(&section, model_set_at(model, zone, node, TYPE_NSEC));
    if (node->child != NULL)
        model_add(&section,
                  model_unsigned(test_records("ns.%s A 192.0.2.53", model_text(node->name))));
    return model_records(&section, true);
}

struct record_list model_listing(struct model *model, struct model_zone *zone, bool shuffled)
{
    struct record_list records = {0};
    for (size_t i = 0; i < zone->node_count; i++)
        records = JOIN(records, node_listing(model, zone, &zone->nodes[i]));
    for (size_t i = 2; shuffled && i < records.count; i++) {
        struct record *other = &records.items[1 + model_pick(model, i)];
        const struct record swapped = *other;
        *other = records.items[i];
        records.items[i] = swapped;
    }
    return JOIN(records, (struct record_list){records.items, 1});
}

static bool same_records(struct record_list a, struct record_list b)
{
    for (size_t i = 0; i < a.count && a.count == b.count; i++) {
        if (a.items[i].rdata_size != b.items[i].rdata_size ||
            memcmp(a.items[i].rdata, b.items[i].rdata, a.items[i].rdata_size) != 0)
            return false;
    }
    return a.count == b.count;
}

bool model_is_true(struct model *model, const struct model_set *set)
{
    const struct model_reply real = model_resolve(model, set->owner, set->type, 1);
    if (real.answer.count == 0)
        return false;
    const struct model_set *last = &real.answer.sets[real.answer.count - 1];
    return last->type == set->type && same_records(last->records, set->records);
}

/* What a client would take from a reply. */
struct reading {
    bool any_false;
    bool any_unprotected;
    bool protected_false;
};

static void read_claim(struct model *model, struct reading *reading, const uint8_t *name,
                       uint16_t type, bool is_true)
{
    const bool unprotected = model_is_unprotected(model, name, type);
    reading->any_false |= !is_true;
    reading->any_unprotected |= unprotected;
    reading->protected_false |= !is_true && !unprotected;
}

/* Reads what the answer says of `name`. Returns where an alias leads; `name` if it says nothing. */
static const uint8_t *read_answer(struct model *model, const struct model_reply *reply,
                                  const uint8_t *name, struct reading *reading)
{
    const uint8_t *next = name;
    const struct model_set *closest = NULL;
    for (size_t i = 0; i < reply->answer.count; i++) {
        const struct model_set *set = &reply->answer.sets[i];
        const bool dname = set->type == TYPE_DNAME && name_is_below(name, set->owner);
        if (!dname && !(name_equal(set->owner, name) &&
                        (set->type == reply->qtype || set->type == TYPE_CNAME)))
            continue;
        read_claim(model, reading, name, set->type, model_is_true(model, set));
        if (dname && (closest == NULL || name_is_below(set->owner, closest->owner)))
            closest = set;
        if (set->type == TYPE_CNAME || next == name)
            next = set->type == TYPE_CNAME ? set->records.items->rdata : NULL;
    }
    return closest == NULL ? next
                           : name_substitute(scratch_arena(), name, closest->owner,
                                             closest->records.items->rdata);
}

static void read_answers(struct model *model, const struct model_reply *reply,
                         struct reading *reading)
{
    const uint8_t *name = reply->qname;
    for (size_t step = 0; step < MODEL_SETS_MAX && name_labels(name) < 2U * LABELS_MAX; step++) {
        const uint8_t *next = read_answer(model, reply, name, reading);
        const bool denies = reply->nxdomain || step == 0 ||
                            find_enclosing(&reply->authority, name, TYPE_SOA) != NULL;
        if (next == name ? denies && !has_alias_at(&reply->answer, name)
                         : next == NULL && reply->nxdomain) {
            const struct model_reply real = model_resolve(model, name, reply->qtype, 1);
            read_claim(model, reading, name, reply->qtype,
                       real.answer.count == 0 && real.nxdomain == reply->nxdomain);
        }
        if (next == name || next == NULL || (reply->qtype == TYPE_CNAME && !reply->nxdomain))
            return;
        name = next;
    }
}

/* A referral says that there is a delegation, and whether it is signed. */
static bool referral_allows(struct model *model, const uint8_t *cut, enum verdict verdict)
{
    const struct model_zone *child = model_zone_of(model, cut, TYPE_NS);
    const struct model_zone *zone = model_zone_of(model, cut, TYPE_DS);
    const bool signed_cut = child != zone && model_is_secure(model, zone) &&
                            model_has_type(model, zone, model_node_at(zone, cut), TYPE_DS);
    if (verdict == VERDICT_SECURE)
        return signed_cut;
    return child != zone ? !signed_cut : model_is_unprotected(model, cut, TYPE_DS);
}

bool model_allows(struct model *model, const struct model_reply *reply, enum verdict verdict)
{
    const struct model_set *ns = find_enclosing(&reply->authority, reply->qname, TYPE_NS);
    if (ns != NULL && reply->answer.count == 0 && !reply->nxdomain)
        return referral_allows(model, ns->owner, verdict);
    struct reading reading = {0};
    read_answers(model, reply, &reading);
    if (verdict == VERDICT_INSECURE)
        return reading.any_unprotected && !reading.protected_false;
    for (size_t i = 0; i < reply->answer.count; i++)
        reading.any_false |= !model_is_true(model, &reply->answer.sets[i]);
    return !reading.any_false;
}
