/* denial-contradicted: a valid proof denies a name or type that another valid response supplies. A
 * resolver may answer from the proof (RFC 8198), so the data then comes and goes with its cache.
 * The two may come in either order, and the later one gets the finding. */

#include "analyze/checks/check.h"
#include "decode/dnssec.h"
#include "decode/name.h"

#define CLAIM_LIFE_MIN (60 * SECOND)

/* Not the types of the chain, which come and go as zones are signed and unsigned. */
static const uint16_t watched_types[] = {TYPE_A,    TYPE_AAAA,  TYPE_CNAME, TYPE_MX,
                                         TYPE_TXT,  TYPE_PTR,   TYPE_SRV,   TYPE_TLSA,
                                         TYPE_SVCB, TYPE_HTTPS, TYPE_CAA};

/* One response's claim about one name. */
struct claim {
    struct signed_claims *all;
    const struct reply *reply;
    const uint8_t *zone;
    const uint8_t *name;
    struct witness witness;
};

static uint16_t type_bit(uint16_t type)
{
    for (size_t i = 0; i < COUNT_OF(watched_types); i++) {
        if (watched_types[i] == type)
            return (uint16_t)(1U << i);
    }
    return 0;
}

static struct witness witness_of(const struct reply *reply, uint32_t ttl)
{
    return (struct witness){reply->observation->event.frame,
                            reply->time + MAX_OF(ttl * SECOND, CLAIM_LIFE_MIN)};
}

static bool is_cached(const struct witness *witness, const struct claim *claim)
{
    return witness->until > claim->reply->time && witness->frame != claim->witness.frame;
}

static void report(const struct claim *claim, const char *what, frame_id denial, frame_id supply)
{
    const struct reply *reply = claim->reply;
    if (reply_find(reply, FINDING_DENIAL_CONTRADICTED))
        return;
    struct finding_site site = on_reply(reply, claim->zone);
    site.server = NULL;
    site.frame = denial;
    finding_add_frame(finding_raise(site, FINDING_DENIAL_CONTRADICTED,
                                    "a valid proof in %s denies %s, which %s supplies",
                                    sentence_frame(site.arena, denial), what,
                                    sentence_frame(site.arena, supply)),
                      supply);
}

static struct zone_claims *claims_of_zone(const struct claim *claim)
{
    const struct reply *reply = claim->reply;
    const uint64_t zone = claim->zone == reply->zone ? reply->zone_key : name_key(claim->zone);
    return signed_claims_of_zone(claim->all, zone);
}

static uint64_t key_of(const struct claim *claim)
{
    const struct reply *reply = claim->reply;
    return claim->name == reply->observation->message.qname ? reply->name : name_key(claim->name);
}

/* See struct zone_claims. The apex has position 0. */
static uint64_t position_in(const uint8_t *name, const uint8_t *zone)
{
    const size_t zone_size = name_size(zone);
    size_t size = name_size(name);
    if (size <= zone_size)
        return 0;
    for (; size - 1 - name[0] > zone_size; name += 1 + name[0])
        size -= 1U + name[0];
    uint64_t position = 0;
    for (size_t i = 0; i < MIN_OF(name[0], sizeof position); i++) {
        const uint64_t octet = name[1 + i];
        position |= (octet - 'A' <= 'Z' - 'A' ? octet | 0x20U : octet) << (56 - 8 * i);
    }
    return position;
}

static void supply_type(const struct claim *claim, uint64_t name, uint16_t type)
{
    struct name_claims *claims = signed_claims_of_name(claim->all, name);
    if ((claims->denied_name || (claims->denied_types & type_bit(type))) &&
        is_cached(&claims->denial, claim))
        report(claim, question_string(claim->reply->arena, claim->name, type), claims->denial.frame,
               claim->witness.frame);
    size_t slot = 0;
    for (size_t i = 1; i < CLAIMS_KEPT && claims->supplied_types[slot] != type; i++) {
        if (claims->supplied_types[i] == type ||
            claims->supplied[i].until < claims->supplied[slot].until)
            slot = i;
    }
    claims->supplied_types[slot] = type;
    claims->supplied[slot] = claim->witness;
}

static void supply_position(const struct claim *claim)
{
    struct zone_claims *claims = claims_of_zone(claim);
    const uint64_t position = position_in(claim->name, claim->zone);
    for (size_t i = 0; i < CLAIMS_KEPT; i++) {
        if (claims->spans[i].after < position && position < claims->spans[i].before &&
            is_cached(&claims->spans[i].witness, claim))
            report(claim, name_string(claim->reply->arena, claim->name),
                   claims->spans[i].witness.frame, claim->witness.frame);
    }
    claims->names[claims->next_name].position = position;
    claims->names[claims->next_name].witness = claim->witness;
    claims->next_name = (uint8_t)((claims->next_name + 1) % CLAIMS_KEPT);
}

/* `proof` is the part after `link`: for a wildcard's answer, that no closer name exists. */
static void note_supply(struct claim claim, const struct proof_link *link,
                        const struct proof_link *proof)
{
    if (type_bit(link->type) == 0 || link->rrset == NULL || link->check.signature == NULL ||
        link->zone == NULL)
        return;
    claim.zone = link->zone;
    claim.name = link->name;
    claim.witness = witness_of(claim.reply, link->rrset->ttl);
    supply_type(&claim, key_of(&claim), link->type);

    struct rrsig sig;
    uint8_t wildcard[NAME_SIZE_MAX];
    if (proof != NULL && proof->kind == LINK_DENIAL && rrsig_read(link->check.signature, &sig) &&
        sig.labels < name_labels(link->name)) {
        wildcard[0] = 1;
        wildcard[1] = '*';
        name_lower(wildcard + 2, name_suffix(link->name, sig.labels));
        claim.name = wildcard;
        supply_type(&claim, name_key(wildcard), link->type);
    }
    supply_position(&claim);
}

static void deny(const struct claim *claim, uint16_t types, bool whole_name)
{
    struct name_claims *claims = signed_claims_of_name(claim->all, key_of(claim));
    for (size_t i = 0; i < CLAIMS_KEPT; i++) {
        const uint16_t type = claims->supplied_types[i];
        if ((whole_name || (types & type_bit(type))) && is_cached(&claims->supplied[i], claim))
            report(claim, question_string(claim->reply->arena, claim->name, type),
                   claim->witness.frame, claims->supplied[i].frame);
    }
    claims->denial = claim->witness;
    claims->denied_types = types;
    claims->denied_name = whole_name;
}

/* A bit map denies every type that it lacks, not only the one asked for (RFC 8198 §5.1). */
static void deny_types(const struct claim *claim, const struct record *record)
{
    struct nsec nsec;
    struct nsec3 nsec3;
    if (record->type == TYPE_NSEC3 ? !nsec3_read(record, &nsec3) : !nsec_read(record, &nsec))
        return;
    const struct type_bitmap *bitmap = record->type == TYPE_NSEC3 ? &nsec3.types : &nsec.types;
    if (type_bitmap_has(bitmap, TYPE_NS) && !type_bitmap_has(bitmap, TYPE_SOA))
        return; /* the parent's side of a delegation */
    uint16_t denied = 0;
    for (size_t i = 0; i < COUNT_OF(watched_types); i++) {
        if (!type_bitmap_has(bitmap, watched_types[i]))
            denied |= (uint16_t)(1U << i);
    }
    deny(claim, denied, false);
}

static void deny_span(const struct claim *claim, const struct record *record)
{
    struct nsec nsec;
    if (record->type != TYPE_NSEC || !nsec_read(record, &nsec))
        return;
    const uint64_t after = position_in(record->owner, claim->zone);
    const uint64_t before =
        name_equal(nsec.next, claim->zone) ? UINT64_MAX : position_in(nsec.next, claim->zone);
    if (before <= after) /* an online signer's span, which holds no position */
        return;
    struct zone_claims *claims = claims_of_zone(claim);
    for (size_t i = 0; i < CLAIMS_KEPT; i++) {
        if (after < claims->names[i].position && claims->names[i].position < before &&
            is_cached(&claims->names[i].witness, claim))
            report(claim,
                   arena_printf(claim->reply->arena, "a name between %s and %s",
                                name_string(claim->reply->arena, record->owner),
                                name_string(claim->reply->arena, nsec.next)),
                   claim->witness.frame, claims->names[i].witness.frame);
    }
    claims->spans[claims->next_span].after = after;
    claims->spans[claims->next_span].before = before;
    claims->spans[claims->next_span].witness = claim->witness;
    claims->next_span = (uint8_t)((claims->next_span + 1) % CLAIMS_KEPT);
}

static void note_denial(struct claim claim, const struct proof_link *link)
{
    const struct validation *validation = &claim.reply->observation->validation;
    claim.zone = link->zone;
    for (size_t i = 0; claim.zone != NULL && i < link->denial->step_count; i++) {
        const struct denial_step *step = &link->denial->steps[i];
        if (!step->holds || step->record == NULL)
            continue;
        claim.name = step->name;
        claim.witness = witness_of(claim.reply, step->record->ttl);
        if (step->claim == CLAIM_TYPE_ABSENT || step->claim == CLAIM_WILDCARD_TYPE_ABSENT) {
            deny_types(&claim, step->record);
            deny_span(&claim, step->record);
        } else if (step->claim == CLAIM_NAME_ABSENT || step->claim == CLAIM_NEXT_CLOSER_ABSENT) {
            claim.name = validation->final_name;
            if (validation->shape == SHAPE_NXDOMAIN && name_equal(link->name, claim.name))
                deny(&claim, 0, true);
            deny_span(&claim, step->record);
        }
    }
}

void check_denial_contradicted(struct reply *reply, struct history *history)
{
    const struct validation *validation = &reply->observation->validation;
    const struct claim claim = {.all = &history->claims, .reply = reply};
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *link = validation->parts[i];
        if (link->kind == LINK_RRSET)
            note_supply(claim, link,
                        i + 1 < validation->part_count ? validation->parts[i + 1] : NULL);
        else if (link->kind == LINK_DENIAL && link->denial != NULL)
            note_denial(claim, link);
    }
}
