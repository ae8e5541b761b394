#include "analyze/history/apex_claims.h"

#include "decode/dnssec.h"

#define ONE_TIME_MIN (2 * SECOND)
#define ONE_TIME_MAX (60 * SECOND)

static void hash_rrset(struct served_keys *served, const struct rrset *rrset)
{
    uint32_t previous = UINT32_MAX;
    for (size_t i = 0; i < rrset->record_count; i++) {
        const struct record *record = rrset->records[i];
        const uint32_t identity = record_key_identity(record);
        served->records += hash_stable(record->rdata, record->rdata_size);
        /* Canonical order puts the digests of one key side by side. */
        served->keys += identity != previous ? hash_stable(&identity, sizeof identity) : 0;
        previous = identity;
    }
}

bool served_keys_read(struct served_keys *served, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct validation *validation = &reply->observation->validation;
    if (message->qtype == TYPE_DS || !(reply->traits & TRAIT_AUTHORITATIVE) || reply->has_error)
        return false;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        const bool is_empty = rrset->type == TYPE_SOA && validation->shape == SHAPE_NODATA;
        if ((rrset->type != message->qtype && !is_empty) ||
            !name_equal(rrset->owner, message->qname))
            continue;
        *served = (struct served_keys){.node = node_key(&reply->node),
                                       .frame = reply->observation->event.frame,
                                       .time = reply->time,
                                       .ttl = rrset->ttl,
                                       .server = reply->node.address};
        if (!is_empty)
            hash_rrset(served, rrset);
        return true;
    }
    return false;
}

/* A resolver asks again as the TTL runs out, so each rollover lies between two of its questions. */
bool served_keys_at_one_time(const struct served_keys *earlier, const struct served_keys *later)
{
    const timestamp span = MIN_OF(MAX_OF(earlier->ttl * SECOND / 2, ONE_TIME_MIN), ONE_TIME_MAX);
    return earlier->frame != FRAME_NONE && later->time - earlier->time <= span;
}

static bool step_denies_delegation(const struct denial_step *step)
{
    struct nsec nsec;
    struct nsec3 nsec3;
    if (!step->holds || step->record == NULL)
        return false;
    const bool hashed = step->record->type == TYPE_NSEC3;
    if (hashed ? !nsec3_read(step->record, &nsec3) : !nsec_read(step->record, &nsec))
        return false;
    if (step->claim == CLAIM_TYPE_ABSENT)
        return !type_bitmap_has(hashed ? &nsec3.types : &nsec.types, TYPE_NS);
    if (step->claim == CLAIM_NEXT_CLOSER_ABSENT)
        return hashed && !(nsec3.flags & NSEC3_FLAG_OPT_OUT);
    return step->claim == CLAIM_NAME_ABSENT || step->claim == CLAIM_EMPTY_NON_TERMINAL;
}

/* The records are enough, whatever the rcode: a server that holds both zones may say NODATA, since
 * it knows the name, and then show the parent's proof that there is no such name. */
static bool proves_no_delegation(const struct proof_link *link)
{
    const struct denial_proof *proof = link->denial;
    if (link->kind != LINK_DENIAL || proof == NULL || link->zone == NULL)
        return false;
    for (size_t i = 0; i < proof->support_count; i++) {
        if (proof->supports[i]->verdict != VERDICT_SECURE)
            return false;
    }
    for (size_t i = 0; i < proof->step_count; i++) {
        if (step_denies_delegation(&proof->steps[i]))
            return true;
    }
    return false;
}

bool undelegated_read(struct undelegated *undelegated, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct validation *validation = &reply->observation->validation;
    if (message->qtype != TYPE_DS || !(reply->traits & TRAIT_NEGATIVE) ||
        (reply->traits & TRAIT_ALIAS) || validation->part_count == 0)
        return false;
    const bool proved = proves_no_delegation(validation->parts[0]);
    const bool claimed = message->rcode == RCODE_NXDOMAIN && (reply->traits & TRAIT_AUTHORITATIVE);
    const uint8_t *parent = proved    ? validation->parts[0]->zone
                            : claimed ? reply_apex(reply)
                                      : NULL;
    if (parent == NULL || !name_is_below(message->qname, parent))
        return false;
    undelegated->frame = reply->observation->event.frame;
    undelegated->time = reply->time;
    undelegated->parent_labels = (uint8_t)name_labels(parent);
    undelegated->proved = proved;
    return true;
}

void apex_claims_note_reply(struct apex_claims *claims, const struct reply *reply)
{
    if (!(reply->traits & TRAIT_ABOUT_KEYS))
        return;
    struct served_keys served;
    if (served_keys_read(&served, reply)) {
        struct key_versions *versions = recent_put(&claims->keys, reply_question(reply));
        if (versions->latest.records != served.records)
            versions->former = versions->latest;
        versions->latest = served;
    }
    struct undelegated undelegated;
    if (undelegated_read(&undelegated, reply)) {
        struct undelegated *row = recent_put(&claims->undelegated, reply->name);
        undelegated.row = row->row;
        *row = undelegated;
    }
}
