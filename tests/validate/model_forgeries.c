#include "decode/dnssec.h"
#include "tests/validate/model.h"

static struct model_set false_address(const uint8_t *name)
{
    return model_unsigned(test_records("%s 300 A 203.0.113.66", model_text(name)));
}

static const uint8_t *some_ancestor(struct model *model, const uint8_t *name)
{
    return name_suffix(name, model_pick(model, name_labels(name) + 1));
}

static struct model_zone *some_zone_above(struct model *model, const uint8_t *name)
{
    return model_zone_of(model, model_chance(model, 50) ? name : some_ancestor(model, name),
                         TYPE_A);
}

/* Starts anew, with most of the real spans that one zone has around the name. */
static struct model_zone *keep_only_spans(struct model *model, struct model_reply *reply)
{
    struct model_zone *zone = some_zone_above(model, reply->qname);
    reply->answer.count = reply->authority.count = 0;
    reply->nxdomain = false;
    for (size_t labels = name_labels(zone->apex); labels <= name_labels(reply->qname); labels++) {
        const uint8_t *name = name_suffix(reply->qname, labels);
        if (model_chance(model, 90))
            model_add_span(model, zone, name, &reply->authority);
        if (model_chance(model, 80))
            model_add_span(model, zone, model_below("*", name), &reply->authority);
    }
    return zone;
}

static void flip_rcode(struct model *model, struct model_reply *reply)
{
    (void)model;
    reply->nxdomain = !reply->nxdomain;
}

static void change_question(struct model *model, struct model_reply *reply)
{
    const struct model_reply other = model_honest_reply(model);
    const uint8_t *names[] = {reply->qname, model_below("a", reply->qname), other.qname,
                              some_ancestor(model, reply->qname)};
    reply->qname = names[model_pick(model, COUNT_OF(names))];
    reply->qtype = other.qtype;
}

static struct record_list with_signer(struct record_list signatures, const uint8_t *signer)
{
    signatures = JOIN(signatures);
    for (struct record *sig = signatures.items; sig < signatures.items + signatures.count; sig++) {
        const size_t head = SIGNATURE_FIXED_SIZE + name_size(sig->rdata + SIGNATURE_FIXED_SIZE);
        struct text rdata = {0};
        text_append(&rdata, sig->rdata, SIGNATURE_FIXED_SIZE);
        text_append(&rdata, signer, name_size(signer));
        text_append(&rdata, sig->rdata + head, sig->rdata_size - head);
        sig->rdata_size = (uint16_t)rdata.size;
        sig->rdata = (const uint8_t *)scratch_keep(&rdata);
    }
    return signatures;
}

static void damage_section(struct model *model, struct model_section *section, size_t kind)
{
    size_t kept = 0;
    for (size_t i = 0; i < section->count; i++) {
        struct model_set set = section->sets[i];
        const bool hit = model_chance(model, 50);
        if (hit && kind == 0)
            continue;
        if (hit && kind == 1)
            set.signatures.count = 0;
        else if (hit && set.signatures.count > 0)
            set.signatures = with_signer(set.signatures, some_ancestor(model, set.owner));
        section->sets[kept++] = set;
    }
    section->count = kept;
}

/* Drops RRsets, strips their signatures, or names another signer. */
static void damage(struct model *model, struct model_reply *reply)
{
    const size_t kind = model_pick(model, 3);
    damage_section(model, &reply->answer, kind);
    damage_section(model, &reply->authority, kind);
}

static void damage_chain(struct model *model, struct model_reply *reply)
{
    struct model_zone *zone = model_zone_of(model, reply->qname, TYPE_A);
    *reply = model_resolve(model, zone->apex, model_chance(model, 60) ? TYPE_DS : TYPE_DNSKEY, 1);
    damage(model, reply);
}

static void give_address(struct model *model, struct model_reply *reply)
{
    keep_only_spans(model, reply);
    reply->qtype = TYPE_A;
    model_add(&reply->answer, false_address(reply->qname));
}

/* Any secure zone above the name is trusted for it. */
static void sign_with_other_key(struct model *model, struct model_reply *reply)
{
    const struct model_zone *zone = &model->zones[model_pick(model, model->zone_count)];
    give_address(model, reply);
    if (!name_is_within(reply->qname, zone->apex) || !model_is_secure(model, zone))
        reply->answer.sets[0] = model_sign(model, zone, reply->answer.sets[0].records);
}

static void add_address(struct model *model, struct model_reply *reply)
{
    *reply = model_resolve(model, reply->qname, TYPE_A, 3);
    const size_t count = reply->answer.count;
    const uint8_t *name = count > 0 && model_chance(model, 70)
                              ? reply->answer.sets[model_pick(model, count)].owner
                              : model_some_name(model);
    model_add(&reply->answer, false_address(name));
}

static void deny(struct model *model, struct model_reply *reply)
{
    struct model_zone *zone = keep_only_spans(model, reply);
    if (model_chance(model, 80))
        model_add(&reply->authority, model_set_at(model, zone, zone->nodes, TYPE_SOA));
    reply->nxdomain = model_chance(model, 50);
}

static void refer(struct model *model, struct model_reply *reply)
{
    const struct model_zone *zone = keep_only_spans(model, reply);
    const uint8_t *cut = some_ancestor(model, reply->qname);
    reply->qtype = TYPE_A;
    /* A zone's own NS RRset beside its spans would make a NODATA. */
    if (name_is_below(cut, zone->apex))
        model_add(&reply->authority,
                  model_unsigned(test_records("%s 300 NS evil.", model_text(cut))));
}

static void redirect(struct model *model, struct model_reply *reply)
{
    const uint8_t *owner = some_ancestor(model, reply->qname);
    keep_only_spans(model, reply);
    reply->qname = model_below("x", reply->qname);
    const uint8_t *target =
        name_substitute(scratch_arena(), reply->qname, owner, test_name("evil"));
    model_add(&reply->answer, model_unsigned(test_records("%s DNAME evil.", model_text(owner))));
    if (model_chance(model, 70))
        model_add(&reply->answer,
                  model_unsigned(
                      test_records("%s CNAME %s", model_text(reply->qname), model_text(target))));
}

static void replay_wildcard(struct model *model, struct model_reply *reply)
{
    struct model_zone *zone = keep_only_spans(model, reply);
    for (const struct model_node *node = zone->nodes; node < zone->nodes + zone->node_count;
         node++) {
        if (!name_is_wildcard(node->name) || !name_is_below(reply->qname, name_parent(node->name)))
            continue;
        reply->qtype = node->type == TYPE_CNAME && model_chance(model, 50) ? TYPE_DS : node->type;
        model_add(&reply->answer,
                  model_renamed(model_set_at(model, zone, node, node->type), reply->qname));
        return;
    }
}

/* Keys that the question did not call for. */
static void add_stray_keys(struct model *model, struct model_reply *reply)
{
    const char *apex = model_text(model->zones[model_pick(model, model->zone_count)].apex);
    model_add(
        model_chance(model, 50) ? &reply->authority : &reply->answer,
        model_unsigned(test_records(
            model_chance(model, 50) ? "%s DNSKEY 257 3 15 AAAA" : "%s DS 1 15 200 00", apex)));
}

struct model_reply model_forged_reply(struct model *model)
{
    static const struct {
        const char *name;
        void (*forge)(struct model *model, struct model_reply *reply);
    } tricks[] = {
        {"other rcode", flip_rcode},
        {"other question", change_question},
        {"damaged", damage},
        {"damaged chain", damage_chain},
        {"unsigned address", give_address},
        {"other zone's key", sign_with_other_key},
        {"added address", add_address},
        {"false denial", deny},
        {"false referral", refer},
        {"false DNAME", redirect},
        {"replayed wildcard", replay_wildcard},
        {"stray keys", add_stray_keys},
    };
    struct model_reply reply = model_honest_reply(model);
    const struct model_zone *zone = &model->zones[model_pick(model, model->zone_count)];
    if (zone->anchored && zone->parent != NULL) /* there are few, and they are easy to get wrong */
        reply = model_resolve(model, zone->apex, TYPE_SOA, 1);
    const size_t trick = model_pick(model, COUNT_OF(tricks));
    tricks[trick].forge(model, &reply);
    reply.verdict = VERDICT_NONE;
    reply.how = tricks[trick].name;
    return reply;
}

struct record_list model_forge_listing(struct model *model, const struct model_zone *zone,
                                       struct record_list listing, size_t place)
{
    const uint8_t *name = zone->nodes[model_pick(model, zone->node_count)].name;
    if (model_chance(model, 40))
        name = model_below("x", name);
    const struct record_list added = model_chance(model, 50)
                                         ? false_address(name).records
                                         : test_records("%s NS evil.", model_text(name));
    return JOIN((struct record_list){listing.items, place}, added,
                (struct record_list){listing.items + place, listing.count - place});
}
